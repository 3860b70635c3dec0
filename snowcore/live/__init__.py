"""Vehicles followed along their routes, one position at a time."""
