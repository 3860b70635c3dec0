"""GPS logs and the database: keep new fixes, match what changed, and learn from all of it."""

from collections.abc import Callable

import pandas as pd

from snowcore.flows.gps.logs import new_logs, reading_of
from snowcore.gps import Learned, Log, follow_plan, learn_times, match_log, observe
from snowcore.gps.learn import MOST_STRETCHES
from snowcore.gps.match import in_words
from snowcore.schemas.plan import Plan
from snowcore.schemas.progress import Progress
from snowcore.storage import gps as stored
from snowcore.storage.database import Database
from snowcore.storage.plans import read_plan
from snowcore.streets.network import Network

SOURCE = "the stored GPS logs"


def store_new_logs(database: Database, network: Network, note: Callable[[str], None]) -> None:
    """Store the fixes of the area's logs that are new, or that are now read in another way."""
    area, reading = network.area.name, reading_of(network.area)
    known = {digest for digest, how in stored.logs_read(database, area) if how == reading}
    for digest, log in new_logs(network, note, known):
        record = stored.LogRecord(area, log.source, digest, reading)
        stored.store_log(database, record, log.to_frame(), log.dropped)
        known.add(digest)
        if log.dropped:
            note(f"{log.source}: points dropped: {in_words(log.dropped)}.")


def learn(database: Database, network: Network) -> tuple[Learned, list[str]]:
    """Times from every stored observation, and a summary of each match that was still to make."""
    area, summaries = network.area.name, []
    while changed := stored.changed_fixes(database, area):
        last, fixes = changed
        match = match_log(network, Log.from_frame(fixes, SOURCE))
        if not fixes.empty:
            summaries.append(match.summary())
            _follow_past_plans(database, network, fixes["time_s"].min(), fixes["time_s"].max())
        stored.store_stretches(database, area, last, observe(match.tracks))
    learned = learn_times(network, stored.latest_stretches(database, area, MOST_STRETCHES))
    stored.store_street_times(database, area, learned.by_street())
    return learned, summaries


def follow(
    database: Database, network: Network, plan: Plan, plan_id: str, from_s: float, to_s: float
) -> Progress | None:
    """A plan's progress by the fixes of a span of time. The sweeps made go into the history."""
    fixes = stored.fixes_between(database, network.area.name, from_s, to_s)
    if fixes.empty:
        return None
    match = match_log(network, Log.from_frame(fixes, SOURCE))
    followed = follow_plan(network, plan, match, from_s, to_s - from_s)
    rows = [
        (p.vehicle, p.step, by.vehicle, by.start_s, by.end_s) for p, by in followed.made.items()
    ]
    columns = ["vehicle", "step", "actual_vehicle", "actual_start_s", "actual_end_s"]
    sweeps = pd.DataFrame(rows, columns=columns).drop_duplicates(["vehicle", "step"])
    stored.store_actual_sweeps(database, plan_id, sweeps)
    return followed.progress


def _follow_past_plans(database: Database, network: Network, from_s: float, to_s: float) -> None:
    for plan_id, began_s, ended_s in stored.plans_in_force(
        database, network.area.name, from_s, to_s
    ):
        if plan := read_plan(database, plan_id):
            follow(database, network, plan, plan_id, began_s, ended_s)
