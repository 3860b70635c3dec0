"""Settings of the service and of outside services, from `SNOWCORE_*` environment variables."""

import base64
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from snowcore.schemas.errors import InputError


def _checked_address(address: str) -> str:
    parts = urlsplit(address)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError("must be an address that starts with http:// or https://")
    return address


def _checked_webhook(address: SecretStr) -> SecretStr:
    _checked_address(address.get_secret_value())
    return address


def _checked_base64(secret: SecretStr) -> SecretStr:
    try:
        base64.b64decode(secret.get_secret_value(), validate=True)
    except ValueError:
        raise ValueError("must be the Base64 text that Teams showed for the webhook") from None
    return secret


Address = Annotated[str, AfterValidator(lambda address: _checked_address(address).rstrip("/"))]
Webhook = Annotated[SecretStr, AfterValidator(_checked_webhook)]
Seconds = Annotated[float, Field(gt=0, le=86_400)]


class Settings(BaseSettings):
    """Each field is read from `SNOWCORE_` and its name in capitals. docs/service.md lists them."""

    model_config = SettingsConfigDict(env_prefix="SNOWCORE_", frozen=True, allow_inf_nan=False)

    api_token: SecretStr | None = None
    public_url: Address | None = None
    search_s: Seconds | None = None
    replan_s: Seconds = 4
    dask: str | None = None

    tracker_token: SecretStr | None = None
    tracker_blade: str | None = None
    positions_days: float = Field(30, ge=1, le=3660)
    tile_url: str | None = None  # `report.tiles.tile_address` checks it

    slack_signing_secret: SecretStr | None = None
    slack_webhook_url: Webhook | None = None
    slack_url: Address = "https://hooks.slack.com"
    mattermost_token: SecretStr | None = None
    mattermost_webhook_url: Webhook | None = None
    mattermost_url: Address | None = None
    teams_secret: Annotated[SecretStr, AfterValidator(_checked_base64)] | None = None
    teams_webhook_url: Webhook | None = None
    chat_users: Annotated[list[str], NoDecode] = []

    forecast_every_s: float = Field(3600, ge=10, le=86_400)
    open_meteo_url: Address = "https://api.open-meteo.com/v1/forecast"
    open_meteo_key: SecretStr | None = None
    met_norway_url: Address = "https://api.met.no/weatherapi/locationforecast/2.0/compact"
    nws_url: Address = "https://api.weather.gov"
    overpass_url: Address = "https://overpass-api.de/api/interpreter"
    nominatim_url: Address = "https://nominatim.openstreetmap.org"
    map_loss_share: float = Field(0.2, gt=0, le=1)
    contact: str = Field("", pattern=r"^[ -~]*$")
    retry_s: float = Field(2, ge=0, le=60)

    @field_validator("*", mode="before")
    @classmethod
    def _trimmed(cls, value: Any, info: Any) -> Any:
        """A blank variable counts as unset, so that a blank secret lets nobody in."""
        if not isinstance(value, str):
            return value
        if info.field_name == "chat_users":
            return value.replace(",", " ").split()
        return value.strip() or cls.model_fields[info.field_name].default

    @property
    def user_agent(self) -> str:
        """How Snowcore names itself, as the weather and map services require."""
        return f"snowcore/1 ({self.contact or 'snow-clearing planner'})"

    def report_url(self, link: str) -> str:
        """Where the service shows the report of the plan with this `link`."""
        return f"{self.public_url or ''}/reports/{link}/report.html"


def load_settings() -> Settings:
    """Read the environment. A bad value is named, and never repeated, as it may be a secret."""
    try:
        return Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        raise InputError(f"SNOWCORE_{str(fault['loc'][0]).upper()}: {cause}") from None
