"""The `gps` table of the area file: where the ploughs' logs are, and how to read them."""

from zoneinfo import ZoneInfo

from pydantic import Field, field_validator

from snowcore.schemas.base import Table, Texts


class GpsColumns(Table):
    """Columns of a log, for those that are not recognised by name."""

    time: Texts = Field([], max_length=2, description="One column, or a date and a time of day.")
    lat: str | None = None
    lon: str | None = None
    vehicle: str | None = None
    blade: Texts = Field([], description="States or events of blades and spreaders.")
    valid: str | None = Field(None, description="Whether a fix is valid; empty for none.")
    accuracy: str | None = Field(None, description="A fix's accuracy in metres; empty for none.")


class GpsSettings(Table):
    """Logs to learn task times from."""

    logs: Texts = Field([], description="Files, folders or URLs.")
    columns: GpsColumns = GpsColumns()
    timezone: str | None = Field(None, description="Of times that name none; else the area's.")
    day_first: bool | None = Field(None, description="Whether 03/04/2026 is in April.")
    time_format: str | None = Field(None, description="A strptime pattern, for unusual times.")
    epoch_is_local: bool = Field(False, description="Whether seconds since 1970 are local time.")
    worst_accuracy_m: float = Field(50, gt=0, description="Less accurate fixes are left out.")
    crs: str | None = Field(None, description="Of positions that are not degrees: EPSG:3067.")
    working: Texts = Field([], description="The values of `columns.blade` that mean clearing.")
    vehicles: dict[str, str] = Field({}, description="The vehicle or type of each logged name.")
    noise_m: float | None = Field(None, ge=1, le=50, description="Else estimated from the log.")
    half_life_days: float = Field(30, ge=0.1, description="A pass this much older counts half.")

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{name!r} is not a time zone such as Europe/Oslo") from None
