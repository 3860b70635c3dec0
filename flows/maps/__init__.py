"""Fresh maps: fetch, check against the last good one, keep, and say what changed."""

from snowcore.flows.maps.fresh import FreshMap, fresh_map, known_map
from snowcore.flows.maps.place import known_place

__all__ = ["FreshMap", "fresh_map", "known_map", "known_place"]
