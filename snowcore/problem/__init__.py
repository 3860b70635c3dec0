"""The task graph: one array-based problem for maps and benchmark files alike."""
