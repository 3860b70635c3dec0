"""Take requests for the served areas, whichever way they came, and say how each area stands."""
