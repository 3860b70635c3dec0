"""`snowcore replan --plan`: change the plan in a file, and store nothing."""

from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

from snowcore import planner
from snowcore.flows.cli.local import load_town, print_result, require_writable
from snowcore.flows.cli.orders import checked_orders
from snowcore.flows.cli.progress import show_progress
from snowcore.flows.orders import block_notes, in_sequence, with_orders
from snowcore.flows.storms.snow import followed_by, with_fallen
from snowcore.report import write_outputs
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Order
from snowcore.schemas.plan import Plan
from snowcore.schemas.snowfall import Snowfall
from snowcore.search.options import Search
from snowcore.timetable.clock import progress_by_clock
from snowcore.verify import load_plan


@dataclass(frozen=True)
class Change:
    """What is known `at_s` after the plan began."""

    at_s: float
    orders: list[Order]
    snowfall: Snowfall | None
    fallen_cm: float | None


def replan_file(
    plan_file: Path, area: Area, change: Change, search: Search, home: Path | None, out: Path
) -> None:
    """Write the re-plan and its report to `out`."""
    previous = load_plan(plan_file)
    if previous.area and previous.area != area.name:
        raise InputError(f"{plan_file}: area: this is a plan of {previous.area}, not {area.name}")
    snowfall = _snow_now_known(plan_file, previous, change)
    require_writable(out)
    with show_progress() as display:
        snow_cm = snowfall.total_cm if snowfall else previous.snow_cm
        town = load_town(area, snow_cm, home, fetch=False)
        orders = in_sequence(town.network, checked_orders(town.network, change.orders, display), [])
        network = replace(town.network, area=with_orders(area, orders, town.network))
        display.stage("Searching")
        progress = progress_by_clock(network, previous, change.at_s)
        made = planner.replan(
            network,
            previous,
            progress,
            search,
            snowfall=snowfall,
            times=town.times,
            watch=display.watch,
        )
        made.notes += [*town.notes, *block_notes(network)]
        display.stage("Writing the report")
        report = write_outputs(network, made, out, previous=previous)
    print_result(made, area, report)


def _snow_now_known(plan_file: Path, previous: Plan, change: Change) -> Snowfall | None:
    """The whole storm, if anything new is known of it."""
    if change.snowfall is None and change.fallen_cm is None:
        return None
    if not previous.storm:
        flag = "--snowfall" if change.snowfall else "--fallen-cm"
        raise InputError(f"{plan_file}: {flag} needs a storm plan, and this is one clearing")
    now = previous.storm.starts_at + timedelta(seconds=change.at_s)
    snowfall = previous.storm.snowfall
    if change.snowfall:
        snowfall = followed_by(snowfall, change.snowfall, now)
    return snowfall if change.fallen_cm is None else with_fallen(snowfall, now, change.fallen_cm)
