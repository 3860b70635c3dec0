"""Storm plans: against the best whole-fleet laps, under wrong forecasts, and in a large city."""

import csv
import resource
import time
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from statistics import mean

import numpy as np
from tables import changed, percent, print_head, print_row, run_parts

from snowcore import (
    Area,
    Network,
    Plan,
    Search,
    Snowfall,
    load_area,
    load_network,
    plan_storm,
    progress_by_clock,
    read_snowfall,
    replan,
)
from snowcore.schemas.plan import Step
from snowcore.snow.curve import HOUR_S, Curve
from snowcore.snow.depth import passes_of, spells_between
from snowcore.storm.lanes import overdue_weights

SECONDS = {"kotka": 30, "herrenberg": 30, "bangor": 60}
WRONG_CASES = [("kotka", "steady"), ("herrenberg", "steady")]
FIRST_S, REPLAN_S, CORRECTED_EVERY_H = 6, 4, 3
CITY, CITY_STANDARD, CITY_SECONDS = "columbus", "bangor", 240


def _case(data: Path, town: str, storm: str) -> tuple[Network, Snowfall]:
    snowfall = read_snowfall(data / "storms" / f"{storm}.csv")
    return load_network(data / "storms" / f"{town}.toml", snow_cm=snowfall.total_cm), snowfall


def baselines(data: Path) -> None:
    """Each area in each storm."""
    with (data / "storms" / "baselines.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["method"] == "laps"]
    print_head("Area", "Storm", "Seconds", "Cost", "Whole-fleet laps", "Change", "Proven bound")
    ratios = []
    for row in rows:
        seconds = SECONDS[row["area"]] // (2 if row["storm"] == "light" else 1)
        plan = plan_storm(*_case(data, row["area"], row["storm"]), Search(seconds=seconds))
        cost, least = plan.summary.storm_cost or 0, plan.summary.lower_bound.storm_cost
        ratio = cost / float(row["storm_cost"])
        ratios += [ratio] * (row["storm"] != "light")
        cells = (round(plan.search.seconds), f"{cost:.1f}", row["storm_cost"], percent(ratio))
        print_row([row["area"], row["storm"], *cells, f"{least:.1f}"])
    print(f"\nWithout the light storm, the mean change is {percent(mean(ratios))}.")


def wrong_forecasts(data: Path) -> None:
    """Nights that begin on a wrong forecast, against a plan that knew the truth."""
    print_head("Area", "Storm", "The snow comes", "Cost", "Knowing the truth", "More", "Re-plan, s")
    for town, storm in WRONG_CASES:
        network, snowfall = _case(data, town, storm)
        for name, forecast_cm, true_cm in _errors(np.array(snowfall.hours_cm)):
            start = snowfall.starts_at - timedelta(hours=CORRECTED_EVERY_H)
            truth = Snowfall(starts_at=start, hours_cm=tuple(true_cm))
            known = plan_storm(network, truth, Search(seconds=FIRST_S)).summary.storm_cost or 0
            steps, slowest_s = _night(network, forecast_cm, truth)
            cost = _cost(network, truth, steps)
            cells = (f"{cost:.1f}", f"{known:.1f}", percent(cost / known), f"{slowest_s:.1f}")
            print_row([town, storm, name, *cells])


def _errors(hours_cm: np.ndarray) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    forecast_cm = np.pad(hours_cm, CORRECTED_EVERY_H)
    yield "0.6 times as deep", forecast_cm, 0.6 * forecast_cm
    yield "1.5 times as deep", forecast_cm, 1.5 * forecast_cm
    yield "3 h early", forecast_cm, np.roll(forecast_cm, -3)
    yield "3 h late", forecast_cm, np.roll(forecast_cm, 3)


def _night(network: Network, forecast_cm: np.ndarray, truth: Snowfall) -> tuple[list[Step], float]:
    """The steps driven, on the storm's clock, and the slowest re-plan.

    Each correction knows the past, and halves the error in the hours to come.
    """
    true_cm, steps, slowest_s = np.array(truth.hours_cm), list[Step](), 0.0
    believed = truth.model_copy(update={"hours_cm": tuple(forecast_cm)})
    plan = plan_storm(network, believed, Search(seconds=FIRST_S))
    for hour in range(CORRECTED_EVERY_H, len(true_cm) + CORRECTED_EVERY_H, CORRECTED_EVERY_H):
        is_past = np.arange(len(true_cm)) < hour
        forecast_cm = np.where(is_past, true_cm, (forecast_cm + true_cm) / 2)
        believed = truth.model_copy(update={"hours_cm": tuple(forecast_cm)})
        steps += _driven(plan, CORRECTED_EVERY_H * HOUR_S)
        progress, began = progress_by_clock(network, plan, CORRECTED_EVERY_H * HOUR_S), time.time()
        plan = replan(network, plan, progress, Search(seconds=REPLAN_S), snowfall=believed)
        slowest_s = max(slowest_s, time.time() - began)
    return steps + _driven(plan, np.inf), slowest_s


def _driven(plan: Plan, until_s: float) -> list[Step]:
    """The work begun by then. A sweep is finished; the next plan counts the rest of its time."""
    assert plan.storm
    at_s = plan.storm.at_s
    return [
        step.model_copy(
            update={"start_s": step.start_s + at_s, "end_s": min(step.end_s, until_s) + at_s}
        )
        for route in plan.routes
        for step in route.steps
        if step.lap and step.start_s < until_s
    ]


def _cost(network: Network, truth: Snowfall, steps: list[Step]) -> float:
    curve = Curve.of(truth)
    passes = [(step.nodes, step.end_s) for step in steps if step.sweep in ("side", "single")]
    spells = spells_between(network, *passes_of(network, passes))
    overdue_s = overdue_weights(network)[spells.arc >> 1] @ spells.overdue_s(network, curve)
    after_s = max(step.end_s for step in steps) - curve.ends_s(network.area.storm.leave_cm)
    work_s = sum(step.end_s - step.start_s for step in steps)
    return float(overdue_s + work_s + len(network.area.fleet) * after_s) / HOUR_S


def city_area(data: Path) -> Area:
    """The city's own rules and fleet, with another area's standard, speeds and shifts."""
    area = load_area(data / "towns" / f"{CITY}.toml")
    model = load_area(data / "storms" / f"{CITY_STANDARD}.toml")
    limits = {r.priority: r.model_dump(include={"max_cm", "within_h"}) for r in model.streets}
    crew = model.vehicles[0].model_dump(include={"plough_kmh", "drive_kmh", "shift_h", "rest_h"})
    return changed(
        area,
        streets=[r.model_dump(exclude_unset=True) | limits[r.priority] for r in area.streets],
        vehicles=[v.model_dump(exclude_unset=True) | crew for v in area.vehicles],
    )


def city(data: Path) -> None:
    """The longest storm in the city, from reading the map to the verified plan."""
    began, snowfall = time.time(), read_snowfall(data / "storms" / "long.csv")
    network = load_network(city_area(data), snow_cm=snowfall.total_cm)
    summary = plan_storm(network, snowfall, Search(seconds=CITY_SECONDS)).summary
    memory_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print_head("Area", "Seconds", "Peak memory", "Cost", "Of it overdue", "Proven bound")
    costs = (summary.storm_cost, summary.overdue, summary.lower_bound.storm_cost)
    print_row(
        [CITY, round(time.time() - began), f"{memory_gb:.1f} GB", *map("{:,.0f}".format, costs)]
    )


if __name__ == "__main__":
    run_parts(__doc__, {"baselines": baselines, "wrong-forecasts": wrong_forecasts, "city": city})
