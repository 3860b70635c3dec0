"""Measure GPS matching and learning, and print Markdown tables.

    python ops/benchmarks/gps.py DATA

DATA has `towns/` with area files, and `gps/` with Syracuse's two storms. Times are CPU times.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pandas as pd
from gps_peer import peer_map, peer_match
from gps_simulation import score, simulated_fixes
from gps_storms import print_storms

from snowcore.area.file import load_area
from snowcore.gps import Log, match_log
from snowcore.planner import make_plan
from snowcore.schemas.plan import Plan
from snowcore.search.options import Search
from snowcore.streets.build import build_network
from snowcore.streets.network import Network
from snowcore.streets.sources import read_map

TOWNS = ["herrenberg", "helsinki-centre", "kotka", "manhattan-les", "north-bayreuth"]
PEER_TOWNS = 3
PEER_POINTS = 500  # from the start of one route, as whole plans take the peer many minutes
MILLION = 1_000_000


def load_network(area_file: Path) -> Network:
    """The streets of an area."""
    area = load_area(area_file)
    return build_network(area, read_map(area))


def print_table(*rows: Sequence[object]) -> None:
    """The first row is the header."""
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)


def simulated_log(network: Network, plan: Plan, every_s: float) -> Log:
    """With 5 m of noise on each axis."""
    return Log.from_frame(simulated_fixes(network, plan, every_s), "simulated")


def our_match(network: Network, log: Log) -> list[list[int]]:
    """Runs of nodes."""
    return [track.nodes for track in match_log(network, log).tracks]


def accuracy(network: Network, plan: Plan, runs: list[list[int]]) -> str:
    """The score of a match of the plan's log."""
    truth = [step.nodes for route in plan.routes for step in route.steps]
    return f"{100 * score(network, truth, runs):.1f} %"


def accuracy_row(network: Network, plan: Plan) -> list[str]:
    """Scores on a whole plan."""
    logs = (simulated_log(network, plan, every_s) for every_s in (5, 20, 60))
    km = f"{plan.summary.plough_km + plan.summary.drive_km:.0f}"
    return [network.area.name, km, *(accuracy(network, plan, our_match(network, x)) for x in logs)]


def timed(match: Callable[[], list[list[int]]]) -> tuple[list[list[int]], float]:
    """A match, and the seconds that it took."""
    began = time.process_time()
    return match(), time.process_time() - began


def peer_row(network: Network, plan: Plan, every_s: float) -> list[object]:
    """Both matchers on one log. Snowcore's time includes indexing the map; the peer's does not."""
    route = max(plan.routes, key=lambda route: route.time_s)
    steps = [step for step in route.steps if step.start_s < PEER_POINTS * every_s]
    part = plan.model_copy(update={"routes": [route.model_copy(update={"steps": steps})]})
    log = simulated_log(network, part, every_s)
    ours, our_s = timed(partial(our_match, network, log))
    theirs, their_s = timed(partial(peer_match, peer_map(network), network, log))
    return [
        *(network.area.name, f"{every_s} s", len(log)),
        *(accuracy(network, part, runs) for runs in (ours, theirs)),
        *(f"{len(log) / seconds:,.0f}" for seconds in (our_s, their_s)),
        f"{their_s / our_s:,.0f}",
    ]


def million_row(area_file: Path, network: Network, plan: Plan) -> list[str]:
    """`snowcore match --json` on a CSV file, from start to exit."""
    nights: list[pd.DataFrame] = []
    while sum(map(len, nights)) < MILLION:
        fixes = simulated_fixes(network, plan, 5, seed=len(nights))
        nights.append(fixes.assign(time_s=fixes["time_s"] + 86_400 * len(nights)))
    fixes = pd.concat(nights).head(MILLION)
    fixes["time"] = pd.to_datetime(fixes.pop("time_s"), unit="s")
    with tempfile.TemporaryDirectory() as folder, Path(folder, "tracks.json").open("w+") as out:
        log = Path(folder, "log.csv")
        fixes.round({"lat": 6, "lon": 6}).to_csv(log, index=False)
        command = [sys.executable, "-m", "snowcore.flows.cli", "match", "--json"]
        command += [str(area_file), str(log)]
        _, _, usage = os.wait4(subprocess.Popen(command, stdout=out).pid, 0)
        out.seek(0)
        km = sum(track["length_m"] for track in json.load(out)["tracks"]) / 1000
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    seconds = usage.ru_utime + usage.ru_stime
    return [f"{len(fixes):,}", f"{km:,.0f}", f"{seconds:.0f} s", f"{peak_mb:,.0f} MB"]


def main() -> None:
    """Run every benchmark."""
    parser = argparse.ArgumentParser(description="Measure GPS matching and learning.")
    parser.add_argument("data", type=Path, help="the folder with towns/ and gps/")
    parser.add_argument("--towns", nargs="+", default=TOWNS, metavar="NAME")
    given = parser.parse_args()
    files = [given.data / "towns" / f"{name}.toml" for name in given.towns]
    planned = [(town, make_plan(town, Search(seconds=2))) for town in map(load_network, files)]
    print_table(
        ["Town", "km driven", "A fix each 5 s", "Each 20 s", "Each 60 s"],
        *(accuracy_row(*town) for town in planned),
    )
    scores = ["Snowcore", "leuvenmapmatching"]
    speeds = ["Snowcore, points/s", "leuvenmapmatching, points/s", "Times faster"]
    print_table(
        ["Town", "A fix each", "Points", *scores, *speeds],
        *(peer_row(*town, every_s) for town in planned[:PEER_TOWNS] for every_s in (5, 20)),
    )
    print_table(["Points", "km matched", "Time", "Peak memory"], million_row(files[0], *planned[0]))
    print_storms(given.data)


if __name__ == "__main__":
    main()
