"""A storm as it goes: its forecasts, plans and orders, and the record of what is cleared."""
