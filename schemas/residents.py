"""The `residents` table of the area file, which switches the public page on."""

from pydantic import Field

from snowcore.schemas.base import Table


class ResidentsSettings(Table):
    """What the public page shows, and how late."""

    lag_min: float = Field(
        30, ge=0, le=24 * 60, description="It shows the streets as they were so long ago."
    )
    refresh_min: float = Field(2, ge=0.5, le=60, description="It is made anew at most this often.")
    notice: str = Field("", max_length=1000, description="Shown at the top, such as whom to call.")
