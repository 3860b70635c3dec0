"""The `live` table of the area file: positions as they come, and alerts."""

from snowcore.schemas.base import Table


class LiveSettings(Table):
    """How the trucks are watched."""
