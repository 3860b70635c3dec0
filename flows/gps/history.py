"""GPS logs and the database: keep new fixes, match what changed, and learn from all of it."""

from collections.abc import Callable

import pandas as pd

from snowcore.flows.common import clock
from snowcore.flows.gps.devices import Devices
from snowcore.flows.gps.kept import has_positions, journal_of
from snowcore.flows.gps.logs import new_logs, reading_of
from snowcore.flows.gps.watch import Watch
from snowcore.flows.home import Home
from snowcore.gps import Learned, Log, follow_plan, learn_times, match_log, observe
from snowcore.gps.learn import MOST_STRETCHES
from snowcore.live.fleet import POOREST_M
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


def observe_positions(home: Home, network: Network) -> None:
    """Store what the positions that have come since the last time show of the streets' times."""
    area, devices = network.area.name, Devices(network.area)
    cursor = stored.positions_read(home.database, area)
    for entries, after in journal_of(home).read(cursor):
        rows = [
            (vehicle, *fix[:4])
            for vehicle, fixes in devices.by_vehicle(entries).items()
            for fix in fixes
            if fix.accuracy_m <= POOREST_M
        ]
        fixes = pd.DataFrame(rows, columns=["vehicle", "time_s", "lat", "lon", "working"])
        tracks = match_log(network, Log.from_frame(fixes, "positions")).tracks if rows else []
        stored.add_stretches(home.database, area, (cursor, after), observe(tracks))
        cursor = after


def learn(home: Home, network: Network) -> tuple[Learned, list[str]]:
    """Times from every stored observation, and a summary of each match that was still to make."""
    database, area, summaries = home.database, network.area.name, []
    while changed := stored.changed_fixes(database, area):
        last, fixes = changed
        match = match_log(network, Log.from_frame(fixes, SOURCE))
        if not fixes.empty:
            summaries.append(match.summary())
            _follow_past_plans(home, network, fixes["time_s"].min(), fixes["time_s"].max())
        stored.store_stretches(database, area, last, observe(match.tracks))
    observe_positions(home, network)
    stretches = stored.latest_stretches(database, area, MOST_STRETCHES)
    learned = learn_times(network, stretches, now_s=clock.now_s())
    stored.store_street_times(database, area, learned.by_street())
    return learned, summaries


def follow(
    home: Home, network: Network, plan: Plan, plan_id: str, from_s: float, to_s: float
) -> Progress | None:
    """A plan's progress by the fixes of a span of time. The sweeps made go into the history."""
    fixes, followed = stored.fixes_between(home.database, network.area.name, from_s, to_s), None
    if not fixes.empty:
        match = match_log(network, Log.from_frame(fixes, SOURCE))
        followed = follow_plan(network, plan, match, from_s, to_s - from_s)
    if has_positions(home):
        watch = Watch(home, network, plan, plan_id, from_s, to_s)
        watch.catch_up()
        watch.save()
        if watch.fleet.followers:
            followed = watch.fleet.followed(to_s - from_s, followed)
    if followed is None:
        return None
    rows = [
        (p.vehicle, p.step, by.vehicle, by.start_s, by.end_s) for p, by in followed.made.items()
    ]
    columns = ["vehicle", "step", "actual_vehicle", "actual_start_s", "actual_end_s"]
    sweeps = pd.DataFrame(rows, columns=columns).drop_duplicates(["vehicle", "step"])
    stored.store_actual_sweeps(home.database, plan_id, sweeps)
    return followed.progress


def _follow_past_plans(home: Home, network: Network, from_s: float, to_s: float) -> None:
    plans = stored.plans_in_force(home.database, network.area.name, from_s, to_s)
    for plan_id, began_s, ended_s in plans:
        if plan := read_plan(home.database, plan_id):
            follow(home, network, plan, plan_id, began_s, ended_s)
