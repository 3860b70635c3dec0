"""The `[[corrections]]` of the area file: where the town knows better than its map."""

from typing import Literal

from pydantic import Field, model_validator

from snowcore.schemas.base import BadKeyError, Name, Positive, Table

Limit = Positive | Literal["none"] | None
Compass = Literal[
    "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"
]
CHANGES = ("barrier", "height_m", "width_m", "length_m", "weight_t", "oneway", "open")


class Correction(Table):
    """What really holds at one node, on one way, or at one place."""

    node: int | None = Field(None, description="An OpenStreetMap node id.")
    way: int | None = Field(None, description="An OpenStreetMap way id.")
    lat: float | None = Field(None, ge=-90, le=90)
    lon: float | None = Field(None, ge=-180, le=180)
    barrier: Name | None = Field(None, description='"none", or a closed one such as "bollard".')
    height_m: Limit = Field(None, description='The true limit, or "none".')
    width_m: Limit = None
    length_m: Limit = None
    weight_t: Limit = Field(None, description="It also replaces a lorry ban.")
    oneway: Literal["no", "along", "against", Compass] | None = Field(
        None, description='The direction that traffic takes; "no" for both.'
    )
    open: bool = Field(False, description="A road that the map has as private or shut is open.")

    @property
    def changes(self) -> list[str]:
        """The keys that say what holds."""
        return [key for key in CHANGES if getattr(self, key)]

    @model_validator(mode="after")
    def _says_where_and_what(self) -> "Correction":
        given = [key for key in ("node", "way", "lat", "lon") if getattr(self, key) is not None]
        if given not in (["node"], ["way"], ["lat", "lon"]):
            raise ValueError("give one of node, way, and lat with lon")
        if not self.changes:
            raise ValueError(f"give what holds there: {', '.join(CHANGES)}")
        if self.barrier and given == ["way"]:
            raise BadKeyError(("barrier",), "stands at one spot, so give node, or lat and lon")
        for key in ("oneway", "open"):
            if key in self.changes and given == ["node"]:
                raise BadKeyError((key,), "holds along a street, so give way, or lat and lon")
        return self
