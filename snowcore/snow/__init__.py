"""Snow on the streets: how it falls, and how deep it gets between passes."""
