"""The folder where Snowcore keeps its state, and the one service that may run on it."""

from snowcore.flows.home.folder import Home

__all__ = ["Home"]
