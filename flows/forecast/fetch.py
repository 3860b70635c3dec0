"""Ask a weather service, on its terms: named, and no more often than it allows."""

import hashlib
import json
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any, NamedTuple

import httpx
from pydantic import BaseModel, ValidationError

from snowcore.flows.common.files import write_atomically
from snowcore.flows.common.http import OutsideError, host_of, request, with_retries
from snowcore.flows.common.settings import Settings
from snowcore.flows.forecast import replies
from snowcore.schemas.base import Place
from snowcore.schemas.forecast import ForecastSettings

CREDITS = {"open-meteo": "Open-Meteo", "met-norway": "MET Norway", "nws": "US NWS"}
LONGEST_CACHE = timedelta(hours=6)
PAST_DAYS = 2  # more would find the start of a longer storm, in a larger reply
_ENDS_SOON = (
    "MET Norway marks this forecast as deprecated (status 203), and may end it in about a month. "
    "Upgrade Snowcore, set SNOWCORE_MET_NORWAY_URL to its successor, or use another service."
)


class Reading(NamedTuple):
    """The snow by the hour, and anything that the service warns of."""

    hours: replies.Hours
    warning: str | None = None


class _Cached(BaseModel):
    expires: datetime
    modified: str | None
    reply: Any
    status: int = 200


def contact_warning(forecast: ForecastSettings | None, settings: Settings) -> str | None:
    """A warning if the service asks for a way to reach its users, and none is set."""
    if forecast is None or forecast.service == "open-meteo" or settings.contact:
        return None
    return (
        f"SNOWCORE_CONTACT is not set. {CREDITS[forecast.service]} asks for an e-mail address, "
        "and may block a caller that it cannot reach."
    )


def fetch_snow(
    forecast: ForecastSettings, place: Place, cache: Path, settings: Settings
) -> Reading:
    """The snow by the hour at a place. Raises `OutsideError` if there is no usable answer."""
    lat, lon = round(place.lat, 4), round(place.lon, 4)  # MET Norway refuses more decimals

    def get(url: str, **query: Any) -> _Cached:
        return _get_json(str(httpx.URL(url).copy_merge_params(query)), cache, settings)

    try:
        if forecast.service == "met-norway":
            answer = get(settings.met_norway_url, lat=lat, lon=lon)
            hours = replies.met_norway(answer.reply, forecast.snow_cm_per_mm)
            return Reading(hours, _ENDS_SOON if answer.status == 203 else None)
        if forecast.service == "nws":
            point = get(f"{settings.nws_url}/points/{lat},{lon}").reply["properties"]
            cell = f"{point['gridId']}/{point['gridX']:d},{point['gridY']:d}"
            return Reading(replies.nws(get(f"{settings.nws_url}/gridpoints/{cell}").reply))
        query = {"latitude": lat, "longitude": lon, "hourly": "snowfall", "timeformat": "unixtime"}
        query |= {"past_days": PAST_DAYS, "forecast_days": forecast.window_h // 24 + 2}
        if settings.open_meteo_key:
            query["apikey"] = settings.open_meteo_key.get_secret_value()
        return Reading(replies.open_meteo(get(settings.open_meteo_url, **query).reply))
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, OSError) as error:
        name = CREDITS[forecast.service]
        raise OutsideError(f"{name}'s reply could not be read ({type(error).__name__})") from None


def _get_json(url: str, cache: Path, settings: Settings) -> _Cached:
    path = cache / f"reply-{hashlib.sha256(url.encode()).hexdigest()[:16]}.json"
    try:
        known = _Cached.model_validate_json(path.read_bytes())
    except (OSError, ValidationError):
        known = None
    now = datetime.now(UTC)
    if known and now < known.expires:
        return known
    headers = {"If-Modified-Since": known.modified} if known and known.modified else {}
    answer = with_retries(lambda: request("GET", url, settings, headers=headers), settings)
    try:
        reply = known.reply if known and answer.status == 304 else json.loads(answer.body)
    except (ValueError, RecursionError):
        raise OutsideError(f"{host_of(url)} sent something other than a forecast") from None
    try:
        expires = min(parsedate_to_datetime(answer.headers["Expires"]), now + LONGEST_CACHE)
    except (KeyError, ValueError, TypeError):
        expires = now
    modified = answer.headers.get("Last-Modified", headers.get("If-Modified-Since"))
    status = known.status if known and answer.status == 304 else answer.status
    kept = _Cached(expires=expires, modified=modified, reply=reply, status=status)
    write_atomically(path, kept.model_dump_json().encode())
    return kept
