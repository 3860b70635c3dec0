"""Lower bounds that hold for every legal plan."""
