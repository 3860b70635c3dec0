"""Live positions: how true the progress is, memory over a day, and the service under load.

    python ops/benchmarks/live.py DATA [following] [memory] [load]

`LIVE_TOWN`, `LIVE_VEHICLES` and `LIVE_SECONDS` make the load smaller than 250 vehicles on columbus.
"""

import os
import pickle
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import psutil
from live_drives import drive
from live_load import load
from tables import SMALL_TOWNS, print_head, print_row, run_parts

from snowcore import Network, Plan, Search, load_network, make_plan
from snowcore.live.fleet import Fleet
from snowcore.live.lanes import earlier_passes
from snowcore.live.standing import Standing
from snowcore.planner import plan_storm
from snowcore.schemas.snowfall import Snowfall
from snowcore.snow.file import read_snowfall

NOISE_M = 5.0
LOOK_EVERY_S = 60
FIRST_KM = 2.0  # before that, one fix's worth of street is too large a share


def plans(data: Path) -> Iterator[tuple[str, Network, Plan]]:
    """Four vehicles in each small town, and a storm."""
    for town in SMALL_TOWNS:
        network = load_network(data / "towns" / f"{town}.toml", vehicles=4)
        yield town, network, make_plan(network, Search(seconds=2))
    snowfall = read_snowfall(data / "storms" / "steady.csv")
    network = load_network(data / "storms" / "kotka.toml", snow_cm=snowfall.total_cm)
    yield "kotka, in a storm", network, plan_storm(network, snowfall, Search(seconds=3))


def following(data: Path) -> None:
    """Against simulated drivers who leave up to ten minutes late and keep a pace of their own."""
    print_head(
        *("Plan", "A fix every", "`ploughed_km`, worst error", "At the end"),
        *("`late_s` within 60 s", "Worst error"),
    )
    for name, network, plan in plans(data):
        for every_s in (10, 30):
            print_row([name, f"{every_s} s", *_errors(network, plan, every_s)])


def _errors(network: Network, plan: Plan, every_s: int) -> list[str]:
    delays_s = np.random.default_rng(1).uniform(0, 600, len(plan.routes))
    drives = {r.vehicle: drive(network, r, n, delays_s[n]) for n, r in enumerate(plan.routes)}
    fleet, earlier = Fleet(network, plan, 0), earlier_passes(network, plan, 0)
    km_errors, late_errors_s = [], []
    for from_s in range(0, int(max(d.real_s[-1] for d in drives.values())) + 60, LOOK_EVERY_S):
        times_s = np.arange(from_s, from_s + LOOK_EVERY_S, every_s, dtype=float)
        for number, (name, each) in enumerate(drives.items()):
            fleet.take(name, each.fixes(times_s, 0, NOISE_M, from_s + number))
        standing = Standing.of(fleet, earlier, times_s[-1])
        truth = {name: each.truth(times_s[-1]) for name, each in drives.items()}
        if (true_km := sum(km for km, _ in truth.values())) >= FIRST_KM:
            km_errors.append(100 * abs(standing.ploughed_km / true_km - 1))
        late_errors_s += [abs((standing.vehicles[v].late_s or 0) - truth[v][1]) for v in truth]
    within = 100 * np.mean(np.array(late_errors_s) <= 60)
    worst = f"{max(late_errors_s):.0f} s"
    return [f"{max(km_errors):.1f} %", f"{km_errors[-1]:.1f} %", f"{within:.2f} %", worst]


def memory(data: Path) -> None:
    """A storm plan of over 24 hours, with a fix every 5 s from each vehicle."""
    snowfall = Snowfall.even(datetime(2026, 1, 10, tzinfo=UTC), 36, 24)
    network = load_network(data / "storms" / "kotka.toml", snow_cm=snowfall.total_cm)
    plan = plan_storm(network, snowfall, Search(seconds=3))
    drives = {route.vehicle: drive(network, route, n) for n, route in enumerate(plan.routes)}
    fleet, process, took_s = Fleet(network, plan, 0), psutil.Process(os.getpid()), 0.0
    print_head("Hour", "Ploughed", "The process", "Remembered for each vehicle", "For each fix")
    for minute in range(1, 24 * 60 + 1):
        times_s = np.arange(60.0 * (minute - 1), 60 * minute, 5)
        for number, (name, each) in enumerate(drives.items()):
            fixes = each.fixes(times_s, 0, NOISE_M, 100 * minute + number)
            began = time.process_time()
            fleet.take(name, fixes)
            took_s += time.process_time() - began
        if minute % 240 == 0:
            km = Standing.of(fleet, earlier_passes(network, plan, 0), times_s[-1]).ploughed_km
            kept_kb = len(pickle.dumps(fleet.remembered())) / len(drives) / 1000
            each_ms, took_s = 1000 * took_s / (240 * len(times_s) * len(drives)), 0
            rss = f"{process.memory_info().rss / 1e6:.0f} MB"
            print_row([minute // 60, f"{km:.0f} km", rss, f"{kept_kb:.0f} kB", f"{each_ms:.2f} ms"])


if __name__ == "__main__":
    run_parts(__doc__, {"following": following, "memory": memory, "load": load})
