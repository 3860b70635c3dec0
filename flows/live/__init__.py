"""Positions as they come, and what the live pages show of them."""
