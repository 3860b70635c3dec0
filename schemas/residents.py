"""The `residents` table of the area file, which switches the public page on."""

from snowcore.schemas.base import Table


class ResidentsSettings(Table):
    """What the public page shows, and how late."""
