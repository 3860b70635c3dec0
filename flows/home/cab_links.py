"""Each vehicle's permanent link to its cab page. The key in it is all the access that it gives."""

import hmac
import secrets
from collections.abc import Collection
from pathlib import Path

from filelock import FileLock
from pydantic import TypeAdapter, ValidationError

from snowcore.flows.common.files import safe_name, write_atomically
from snowcore.flows.home import Home
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError

KEY_BYTES = 16

_KEYS = TypeAdapter(dict[str, str])


def cab_urls(home: Home, area: Area, public_url: str | None) -> dict[str, str]:
    """Each vehicle's link. There are none where the service's address is not known."""
    if not public_url:
        return {}
    return {vehicle: cab_url(public_url, key) for vehicle, key in cab_keys(home, area).items()}


def cab_url(public_url: str, key: str) -> str:
    """Where the service shows the cab page with this key."""
    return f"{public_url}/cab/{key}/"


def cab_keys(home: Home, area: Area, withdraw: Collection[str] = ()) -> dict[str, str]:
    """Each vehicle's key. One that has none gets a new one, as do those under `withdraw`."""
    path = _file(home, area)
    with FileLock(home.path / "locks" / f"cab-{path.stem}"):
        stored = _read(path)
        keys = {
            vehicle: stored[vehicle]
            if vehicle in stored and vehicle not in withdraw
            else secrets.token_urlsafe(KEY_BYTES)
            for vehicle in area.fleet
        }
        # A vehicle that is out of the area file for a while keeps the code in its cab.
        if stored | keys != stored:
            write_atomically(path, _KEYS.dump_json(stored | keys, indent=1), mode=0o600)
    return keys


def vehicle_of(home: Home, area: Area, key: str) -> str | None:
    """Whose key this is. The file is read each time, so that a withdrawal holds at once."""
    given, fleet = key.encode(errors="replace"), area.fleet
    for vehicle, own in _read(_file(home, area)).items():
        if own and hmac.compare_digest(given, own.encode()) and vehicle in fleet:
            return vehicle
    return None


def _file(home: Home, area: Area) -> Path:
    return home.path / "cab-links" / f"{safe_name(area.name)}.json"


def _read(path: Path) -> dict[str, str]:
    try:
        return _KEYS.validate_json(path.read_bytes())
    except FileNotFoundError:
        return {}
    except ValidationError:
        raise InputError(
            f"{path}: this is no list of cab links; restore it, or delete it to get new links"
        ) from None
