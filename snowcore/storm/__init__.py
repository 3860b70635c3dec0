"""The plan of a whole storm: laps while it snows, and then the last clearing."""
