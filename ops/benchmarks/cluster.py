"""What more Dask workers bring to a city's search of a set number of moves."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from distributed import LocalCluster
from tables import print_head, print_row, run_parts, timed_plan

from snowcore import Search, load_network, make_plan
from snowcore.search.options import Job

CITY, MOVES = "portland-central", 300_000


def workers(data: Path) -> None:
    """`snowcore run` with one worker process, and with two."""
    print_head("Workers", "Seconds of search", "Makespan, s")
    for count in (1, 2):
        shape = {"n_workers": count, "threads_per_worker": 1, "dashboard_address": None}
        with LocalCluster(**shape, host="127.0.0.1") as cluster, TemporaryDirectory() as home:
            command = ["run", data / "towns" / f"{CITY}.toml", "--iterations", str(MOVES)]
            subprocess.run(
                [sys.executable, "-m", "snowcore.flows.cli", *command, "--home", home],
                env=os.environ | {"SNOWCORE_DASK": cluster.scheduler_address},
                stdout=subprocess.DEVNULL,
                check=True,
            )
            plan = json.loads(next(Path(home).glob("published/**/plan.json")).read_bytes())
        print_row([count, plan["search"]["seconds"], f"{plan['summary']['makespan_s']:,.0f}"])


def serial(data: Path) -> None:
    """The share of a search on one thread that lies outside its jobs, and on the longest path."""
    batches_s: list[list[float]] = []

    def one_by_one(jobs: Sequence[Job]) -> list[Any]:
        results, clock = [], [time.perf_counter()]
        for job in jobs:
            results.append(job())
            clock.append(time.perf_counter())
        batches_s.append([end - begin for begin, end in pairwise(clock)])
        return results

    network = load_network(data / "towns" / f"{CITY}.toml")
    timed_plan(network, Search(seconds=0.1))  # so that no kernel is left to load
    plan = make_plan(network, Search(iterations=MOVES), runner=one_by_one)
    outside_s = plan.search.seconds - sum(map(sum, batches_s))
    longest_s = outside_s + sum(max(batch, default=0) for batch in batches_s)
    print_head("Seconds on one thread", "Outside the jobs", "With a worker for every job")
    shares = (f"{each / plan.search.seconds:.0%}" for each in (outside_s, longest_s))
    print_row([plan.search.seconds, *shares])


if __name__ == "__main__":
    run_parts(__doc__, {"workers": workers, "serial": serial})
