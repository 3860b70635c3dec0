"""What a plan's reader should be told beyond its routes."""
