"""Ask a weather service, on its terms: named, and no more often than it allows."""

import hashlib
import json
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any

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


class _Cached(BaseModel):
    expires: datetime
    modified: str | None
    reply: Any


def fetch_snow(
    forecast: ForecastSettings, place: Place, cache: Path, settings: Settings
) -> replies.Hours:
    """The snow by the hour at a place. Raises `OutsideError` if there is no usable answer."""
    lat, lon = round(place.lat, 4), round(place.lon, 4)  # MET Norway refuses more decimals

    def get(url: str, **query: Any) -> Any:
        return _get_json(str(httpx.URL(url).copy_merge_params(query)), cache, settings)

    try:
        if forecast.service == "met-norway":
            reply = get(settings.met_norway_url, lat=lat, lon=lon)
            return replies.met_norway(reply, forecast.snow_cm_per_mm)
        if forecast.service == "nws":
            point = get(f"{settings.nws_url}/points/{lat},{lon}")["properties"]
            cell = f"{point['gridId']}/{point['gridX']:d},{point['gridY']:d}"
            return replies.nws(get(f"{settings.nws_url}/gridpoints/{cell}"))
        query = {"latitude": lat, "longitude": lon, "hourly": "snowfall", "timeformat": "unixtime"}
        query["forecast_days"] = forecast.window_h // 24 + 2
        if settings.open_meteo_key:
            query["apikey"] = settings.open_meteo_key.get_secret_value()
        return replies.open_meteo(get(settings.open_meteo_url, **query))
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, OSError) as error:
        name = CREDITS[forecast.service]
        raise OutsideError(f"{name}'s reply could not be read ({type(error).__name__})") from None


def _get_json(url: str, cache: Path, settings: Settings) -> Any:
    path = cache / f"reply-{hashlib.sha256(url.encode()).hexdigest()[:16]}.json"
    try:
        known = _Cached.model_validate_json(path.read_bytes())
    except (OSError, ValidationError):
        known = None
    now = datetime.now(UTC)
    if known and now < known.expires:
        return known.reply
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
    kept = _Cached(expires=expires, modified=modified, reply=reply)
    write_atomically(path, kept.model_dump_json().encode())
    return reply
