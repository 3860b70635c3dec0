"""Fetch and read the logs that an area names. One that cannot be used is only a warning."""

import hashlib
import logging
from collections.abc import Callable, Container, Iterator
from functools import partial
from pathlib import Path
from urllib.parse import unquote, urlsplit

from snowcore.flows.common.http import OutsideError, host_of, request, with_retries
from snowcore.flows.common.settings import load_settings
from snowcore.gps.log import Log, log_bytes, log_files, parse_log, settings_of
from snowcore.gps.match import check_position
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.streets.network import Network

DOWNLOAD_S = 60
MOST_DOWNLOAD_MB = 200

logger = logging.getLogger(__name__)


def reading_of(area: Area) -> str:
    """The settings that decide what a log's bytes mean."""
    others = {"logs", "vehicles", "noise_m", "half_life_days"}
    given = settings_of(area).model_dump_json(exclude=others, exclude_defaults=True)
    return f"{area.timezone} {given}"


def new_logs(
    network: Network, warn: Callable[[str], None], known: Container[str] = ()
) -> Iterator[tuple[str, Log]]:
    """The digest and fixes of each usable log whose digest is not `known`."""
    for source, name, fetch in _sources(network.area, warn):
        try:
            data = fetch()
            digest = hashlib.sha256(data).hexdigest()
            if digest in known:
                continue
            log = parse_log(data, source, network.area, file_name=name)
            check_position(network, log)
            if not log.is_timed:
                raise InputError(f"{source}: its points have no times to tell them apart")
        except (InputError, OutsideError, OSError) as error:
            warn(f"A GPS log was not used: {error}")
        except Exception as error:  # whatever a log holds, the streets must be planned
            logger.exception("Reading %s failed", source)
            warn(f"A GPS log was not used: {source}: reading it failed ({type(error).__name__})")
        else:
            yield digest, log


def _sources(
    area: Area, warn: Callable[[str], None]
) -> Iterator[tuple[str, str, Callable[[], bytes]]]:
    """For each log: what messages call it, its file's name, and how to get its bytes."""
    for number, place in enumerate(settings_of(area).logs, start=1):
        try:
            if "://" in place:
                # An address may hold a key, so only its host is shown or stored.
                source = f"gps.logs entry {number}, from {host_of(place)}"
                yield source, unquote(urlsplit(place).path), partial(_download, place)
            else:
                files = log_files(Path(place))
                yield from ((str(file), file.name, partial(log_bytes, file)) for file in files)
        except (InputError, OSError) as error:
            warn(f"A GPS log was not used: {error}")
        except ValueError:
            warn(f"A GPS log was not used: gps.logs entry {number} is no valid address or path")


def _download(url: str) -> bytes:
    settings = load_settings()
    get = partial(request, "GET", url, settings, timeout_s=DOWNLOAD_S, most_mb=MOST_DOWNLOAD_MB)
    return with_retries(get, settings).body
