"""Take in an area's GPS logs and live positions: for task times, and for a plan's progress."""

import logging
from datetime import datetime
from typing import TYPE_CHECKING

from snowcore.flows.gps.kept import has_positions
from snowcore.problem.times import TaskTimes, default_times
from snowcore.schemas.plan import Plan
from snowcore.schemas.progress import Progress
from snowcore.streets.network import Network

if TYPE_CHECKING:
    from snowcore.flows.home import Home

MOST_WARNINGS = 8

logger = logging.getLogger(__name__)

# The imports are late, so that an area without logs loads no pandas, and `home=None` no DuckDB.


def learned_times(home: "Home | None", network: Network) -> tuple[TaskTimes, list[str]]:
    """The times to plan with, and notes for the plan. With no home, nothing is kept."""
    if network.area.gps is None and not (home and has_positions(home)):
        return default_times(network), []
    from snowcore.flows.gps.logs import new_logs
    from snowcore.gps import learn_times, match_log, observe
    from snowcore.gps.log import join_logs

    warnings: list[str] = []
    if home is not None:
        from snowcore.flows.gps import history

        history.store_new_logs(home.database, network, warnings.append)
        learned, summaries = history.learn(home, network)
    elif logs := [log for _, log in new_logs(network, warnings.append)]:
        match = match_log(network, join_logs(logs, "gps.logs"))
        learned, summaries = learn_times(network, observe(match.tracks)), [match.summary()]
    else:
        return default_times(network), _few(warnings)
    if network.area.gps is None and learned.by_street().empty:  # the positions are another area's
        return default_times(network), []
    notes = [f"GPS logs: {summary}" for summary in summaries]
    return learned.times, [*_few(warnings), *learned.warnings, *_few(notes)]


def progress_from_logs(
    home: "Home", network: Network, plan: Plan, plan_id: str, started_at: datetime, now: datetime
) -> Progress | None:
    """How far logs and positions show a plan to have come; None if there are none of its time."""
    if network.area.gps is None and not has_positions(home):
        return None
    from snowcore.flows.gps import history

    history.store_new_logs(home.database, network, logger.warning)
    span_s = started_at.timestamp(), now.timestamp()
    return history.follow(home, network, plan, plan_id, *span_s)


def _few(notes: list[str]) -> list[str]:
    if len(notes) <= MOST_WARNINGS + 1:
        return notes
    notes = sorted(notes, key=lambda note: "was not used" not in note)
    return [*notes[:MOST_WARNINGS], f"{len(notes) - MOST_WARNINGS:,} more notes are like these."]
