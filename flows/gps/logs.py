"""Fetch and read the logs that an area names. One that cannot be used is only a warning."""

import hashlib
import logging
from collections.abc import Callable, Container, Iterator
from functools import partial
from pathlib import Path
from urllib.parse import unquote, urlsplit

from snowcore.flows.common.http import OutsideError, host_of, request, with_retries
from snowcore.flows.common.settings import load_settings
from snowcore.gps.account import LogsAccount, far_files, listed, paragraphs
from snowcore.gps.doubts import doubtful_places
from snowcore.gps.log import Log, join_logs, log_bytes, log_files, parse_log, settings_of
from snowcore.gps.match import check_position, match_log
from snowcore.gps.names import untyped
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.streets.network import Network

DOWNLOAD_S = 60
MOST_DOWNLOAD_MB = 200
READER = 2  # raised when the same bytes come to be read otherwise, so that they are read again
ALL = "gps.logs"

logger = logging.getLogger(__name__)


def reading_of(area: Area) -> str:
    """The settings that decide what a log's bytes mean."""
    others = {"logs", "vehicles", "noise_m", "half_life_days"}
    given = settings_of(area).model_dump_json(exclude=others, exclude_defaults=True)
    return f"{area.timezone} {given} {READER}"


def new_logs(
    network: Network, warn: Callable[[str], None], known: Container[str] = ()
) -> Iterator[tuple[str, Log]]:
    """The digest and fixes of each usable log whose digest is not `known`.

    `warn` is told of logs that cannot be used, and last of how the others were read.
    """
    accounts, times_s = [], []
    for digest, log in _usable_logs(network, warn, known):
        accounts += log.accounts
        times_s.append(log.time_s)
        yield digest, log
    warnings = [warning for account in accounts for warning in account.warnings]
    for note in (*warnings, *far_files(ALL, times_s), *map(" ".join, paragraphs(accounts))):
        warn(f"GPS logs: {note}")


def inspect_logs(network: Network) -> LogsAccount:
    """Read and match all the area's logs afresh, to tell how that went. Nothing is stored."""
    warnings: list[str] = []
    logs = [log for _, log in _usable_logs(network, warnings.append)]
    if not logs:
        return LogsAccount(["No GPS log could be used."], warnings, [])
    match = match_log(network, join_logs(logs, ALL))
    accounts = match.log.accounts
    warnings += [warning for account in accounts for warning in account.warnings]
    warnings += untyped(network.area, match.log.names)
    lines = [line for paragraph in paragraphs(accounts) for line in paragraph]
    lines += [f"Vehicles: {listed(match.log.names)}.", match.summary()]
    return LogsAccount(lines, warnings, doubtful_places(network, match))


def _usable_logs(
    network: Network, warn: Callable[[str], None], known: Container[str] = ()
) -> Iterator[tuple[str, Log]]:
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
                yield (
                    source,
                    unquote(urlsplit(place).path).rpartition("/")[2],
                    partial(_download, place),
                )
            else:
                files = log_files(Path(place))
                yield from ((str(f), name, partial(log_bytes, f)) for f, name in files.items())
        except (InputError, OSError) as error:
            warn(f"A GPS log was not used: {error}")
        except ValueError:
            warn(f"A GPS log was not used: gps.logs entry {number} is no valid address or path")


def _download(url: str) -> bytes:
    settings = load_settings()
    get = partial(request, "GET", url, settings, timeout_s=DOWNLOAD_S, most_mb=MOST_DOWNLOAD_MB)
    return with_retries(get, settings).body
