"""How often the cab page shows the right next instruction, by its own JavaScript in Chromium.

Each town is planned, and each route is driven with a fix every 10 s, 5 m of noise on each axis,
and no heading. An instruction is *right* if it is the next one at the truck's true place, or 10 m
before or after it: the page holds a turn until it has been made. *Exact* allows no such margin.
"""

import shutil
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright
from tables import SMALL_TOWNS, print_head, print_row, run_parts

from snowcore import Network, Plan, Search, load_area, load_network, make_plan
from snowcore.live.cab_route import cab_directions, cab_route
from snowcore.planner import plan_storm
from snowcore.report.directions import Direction
from snowcore.report.moves import joined_nodes, route_moves
from snowcore.report.signposts import Signposts
from snowcore.schemas.plan import Route
from snowcore.snow.file import read_snowfall
from snowcore.streets.geometry import EARTH_RADIUS_M

EVERY_S, NOISE_M, MARGIN_M = 10, 5, 10
START_S = 1_768_446_000
SEARCH = Search(seconds=5)
SCRIPTS = ("route", "belief", "streets", "follower", "guide")
SHOWN = """([data, fixes]) => {
  const guide = new Guide(data);
  return fixes.map(([timeS, lat, lon]) => {
    guide.take({ timeS, lat, lon, accuracyM: 5 });
    const view = guide.view(timeS);
    return view.state === "off" ? -1 : view.number;
  });
}"""


def drive(network: Network, route: Route, rng: np.random.Generator, own_pace: bool) -> np.ndarray:
    """Rows of time, latitude, longitude, true metres along the route, and whether it counts.

    A driver at their own pace is up to 40 % quicker or slower, varies by a quarter from step to
    step, takes up to twice as long over a stop or skips it, and halts after one step in twenty.
    """
    points, passed_s = [network.point_of[route.steps[0].nodes[0]]], [0.0]
    pace = rng.uniform(0.6, 1.4)
    for step in route.steps:
        along = [network.point_of[node] for node in step.nodes] * (2 if len(step.nodes) == 1 else 1)
        takes_s = step.end_s - step.start_s
        if own_pace and step.action == "wait":
            takes_s = max(step.end_s - passed_s[-1], 0)
        elif own_pace:
            takes_s *= pace * rng.lognormal(0, 0.25) if len(step.nodes) > 1 else rng.uniform(0, 2)
        piece_m = np.hypot(*np.diff(network.xy[along], axis=0).T) + 1e-9
        points += along[1:]
        passed_s += (passed_s[-1] + takes_s * np.cumsum(piece_m) / piece_m.sum()).tolist()
        if own_pace and rng.random() < 0.05:
            points.append(points[-1])
            passed_s.append(passed_s[-1] + rng.uniform(10, 90))
    at_m = np.append(0, np.cumsum(np.hypot(*np.diff(network.xy[points], axis=0).T)))
    time_s = np.arange(0, passed_s[-1], EVERY_S)
    true_m = np.interp(time_s, passed_s, at_m)
    # The hours at the depot would flatter the result.
    moved = np.interp(time_s + 120, passed_s, at_m) > np.interp(time_s - 120, passed_s, at_m)
    north, east = np.degrees(rng.normal(0, NOISE_M, (2, len(time_s))) / EARTH_RADIUS_M)
    lat = np.interp(time_s, passed_s, network.lat[points]) + north
    lon = np.interp(time_s, passed_s, network.lon[points]) + east / np.cos(np.radians(lat))
    return np.column_stack([START_S + time_s, lat, lon, true_m, moved])


def scores(page: Page, network: Network, plan: Plan, own_pace: bool) -> np.ndarray:
    """For each fix of each route: whether it was right, exact, and taken to be off the route."""
    signposts, rng, found = Signposts(network), np.random.default_rng(0), []
    kinds = [each.name for each in network.area.vehicles]
    for route in plan.routes:
        data = cab_route(signposts, plan, route.vehicle, START_S)
        if not data["lines"]:
            continue
        lines = cab_directions(signposts, route_moves(network, route), kinds.index(route.type))
        begins_m = np.append(0, np.cumsum([_length_m(network, line) for line in lines]))
        fixes = drive(network, route, rng, own_pace)
        shown = np.array(page.evaluate(SHOWN, [data, fixes[:, :3].tolist()]))
        true_m, counts = fixes[:, 3], fixes[:, 4] > 0

        def next_at(metres: np.ndarray, begins_m: np.ndarray = begins_m) -> np.ndarray:
            number = np.searchsorted(begins_m, metres - 1e-3)
            return begins_m[np.minimum(number, len(begins_m) - 1)]

        shown_m, is_on = begins_m[shown], shown >= 0
        right = (next_at(true_m - MARGIN_M) <= shown_m) & (shown_m <= next_at(true_m + MARGIN_M))
        exact = shown_m == next_at(true_m)
        found.append(np.column_stack([right & is_on, exact & is_on, ~is_on])[counts])
    return np.concatenate(found)


def _length_m(network: Network, line: Direction) -> float:
    xy = network.xy[[network.point_of[node] for node in joined_nodes(line.moves)]]
    return float(np.hypot(*np.diff(xy, axis=0).T).sum())


def table(plans: Iterator[tuple[str, Network, Plan]]) -> None:
    """A row for each plan and each kind of driver."""
    print_head("Plan", "Driver", "Fixes", "Right", "Exact", "Wrongly off the route")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        templates = files("snowcore.flows.web") / "templates"
        for name in SCRIPTS:
            page.add_script_tag(content=(templates / f"cab_{name}.js").read_text("utf-8"))
        for name, network, plan in plans:
            for driver, own_pace in (("as planned", False), ("own pace", True)):
                found = scores(page, network, plan, own_pace)
                shares = (f"{100 * share:.2f} %" for share in found.mean(axis=0))
                print_row([name, driver, f"{len(found):,}", *shares])


def towns(data: Path) -> None:
    """One clearing of each small town."""
    networks = (load_network(load_area(data / "towns" / f"{name}.toml")) for name in SMALL_TOWNS)
    table((each.area.name, each, make_plan(each, SEARCH)) for each in networks)


def storms(data: Path) -> None:
    """Storm plans, whose laps repeat one another."""

    def planned(town: str, storm: str) -> tuple[str, Network, Plan]:
        snowfall = read_snowfall(data / "storms" / f"{storm}.csv")
        network = load_network(
            load_area(data / "storms" / f"{town}.toml"), snow_cm=snowfall.total_cm
        )
        return f"{town}, {storm}", network, plan_storm(network, snowfall, SEARCH)

    table(planned(*each) for each in (("kotka", "two-peaks"), ("herrenberg", "steady")))


if __name__ == "__main__":
    run_parts(__doc__, {"towns": towns, "storms": storms})
