"""The `map` table of the area file: where the streets come from."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from snowcore.schemas.base import Table, Texts


class LimitColumns(Table):
    """The GIS columns that hold size limits. Usual names are found unaided; "" means none."""

    max_height: str | None = Field(None, description="The headroom.")
    max_width: str | None = None
    max_length: str | None = None
    max_weight: str | None = None


class Columns(LimitColumns):
    """The GIS columns that describe a street. Usual names are found unaided; "" means none."""

    name: str | None = Field(None, description="The street's whole name.")
    oneway: str | None = Field(None, description="Values such as FT, TF, yes, -1 or B.")
    along: Texts = Field([], description="Values of `oneway` that mean the way a line is drawn.")
    against: Texts = Field([], description="Values of `oneway` that mean the other way.")
    speed: str | None = Field(None, description="The speed limit.")
    lanes: str | None = Field(None, description="Lanes in both directions together.")
    from_level: str | None = Field(None, description="The level of a line's start, for bridges.")
    to_level: str | None = Field(None, description="The level of a line's end.")
    level: str | None = Field(None, description="The level of a whole line, 0 on the ground.")
    bridge: str | None = Field(None, description="Marks the lines that are bridges or tunnels.")


class GisOptions(Table):
    """How to read a GIS file that does not say so itself."""

    layer: str | None = Field(None, description="The layer, where the file holds several.")
    crs: str | None = Field(None, description="The projection, such as EPSG:2261.")
    encoding: str | None = Field(None, description="The text's code page, such as cp1250.")
    limit_units: Literal["metric", "us"] | None = Field(
        None, description="Of limits that name no unit: metres and tonnes, or feet and short tons."
    )


class Overlay(GisOptions):
    """GIS lines or polygons whose columns are laid over the map's streets, as further tags."""

    file: Path
    within_m: float = Field(
        15, gt=0, le=100, description="How far a line may lie from the street that it describes."
    )
    columns: LimitColumns = LimitColumns()


def _as_overlay(value: Any) -> Any:
    return {"file": value} if isinstance(value, str | Path) else value


class MapSource(GisOptions):
    """A file, or a place, boundary or address to fetch streets for."""

    file: Path | None = Field(None, description="An OpenStreetMap file, or GIS centrelines.")
    place: str | None = Field(None, min_length=1, description='Such as "Herrenberg, Germany".')
    url: str | None = Field(None, description="The address of an OpenStreetMap extract.")
    boundary: Path | None = Field(
        None,
        description="A GIS file of polygons; only streets inside are cleared. "
        "Without `file` or `url`, its streets are fetched.",
    )
    margin_m: float = Field(
        500, ge=0, le=20_000, description="Streets this far beyond the boundary may be driven."
    )
    overlay: Annotated[
        Overlay | None, BeforeValidator(_as_overlay, json_schema_input_type=Overlay | Path | None)
    ] = None
    columns: Columns = Columns()
    speed_unit: Literal["kmh", "mph"] | None = Field(
        None, description="Of a GIS speed column; by default, as its name and values suggest."
    )
    join_m: float = Field(
        2, ge=0, le=50, description="A GIS line that ends this near another is joined to it."
    )
    join_crossings: bool | None = Field(
        None,
        description="Whether GIS lines that cross with no common point are joined; by default, "
        "only where most of the file's crossings are drawn so.",
    )
    heights: bool = Field(
        True, description="Whether GIS lines that cross at different heights are kept apart."
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> "MapSource":
        given = [key for key in ("file", "place", "url") if getattr(self, key)]
        if self.boundary and given in ([], ["place"]):
            given.append("boundary")
        if len(given) != 1:
            surplus = f", not {' and '.join(given)}" if given else ""
            raise ValueError(f"give one of file, place, boundary and url{surplus}")
        if self.url and not self.url.lower().startswith(("http://", "https://")):
            raise ValueError("url must begin with https:// or http://")
        return self
