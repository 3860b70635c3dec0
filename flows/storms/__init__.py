"""A storm as it goes: its forecasts, plans and orders, and the record of what is cleared."""

from snowcore.flows.storms.lookup import (
    open_storms,
    passes,
    plan_in_force,
    recent_storms,
    replacement,
    storm_in_force,
    storm_of,
    storm_under_way,
)
from snowcore.flows.storms.record import storm_network, update_record
from snowcore.flows.storms.requests import Receipt, take_request
from snowcore.storage.plans import storm_plans
from snowcore.storage.storms import get_storm

__all__ = [
    "Receipt",
    "get_storm",
    "open_storms",
    "passes",
    "plan_in_force",
    "recent_storms",
    "replacement",
    "storm_in_force",
    "storm_network",
    "storm_of",
    "storm_plans",
    "storm_under_way",
    "take_request",
    "update_record",
]
