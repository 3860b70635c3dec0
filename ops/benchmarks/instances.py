"""The published instances. `solve` works each cost out afresh from the routes."""

import csv
import time
from functools import partial
from pathlib import Path
from statistics import mean

from tables import percent, print_head, print_row, run_parts

from snowcore import Instance, Search, postman_tour, read_instance, solve

SECONDS = {"gdb": 2, "val": 10, "mval": 4, "egl": 10, "ur": 4}
LARGE, LARGE_SECONDS = ["egl-g1-A", "egl-g2-E", "Lpr-a-05", "Lpr-c-05"], 60


def _family(data: Path, family: str) -> dict[str, tuple[Instance, int]]:
    """Each instance and its best known cost, by name."""
    with (data / "benchmarks" / "best-known.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["family"] == family]
    paths = [data / "benchmarks" / row["file"] for row in rows]
    return {
        path.stem: (read_instance(path), int(row["best_known"]))
        for path, row in zip(paths, rows, strict=True)
    }


def _engine(name: str, instances: list[tuple[Instance, int]], seconds: int) -> None:
    costs = [(solve(each, Search(seconds=seconds)).cost, known) for each, known in instances]
    totals = [f"{sum(column):,}" for column in zip(*costs, strict=True)]
    reached = f"{sum(cost <= known for cost, known in costs)} of {len(costs)}"
    print_head("Files", "Seconds each", "Total", "Best known", "Mean gap", "Best known reached")
    print_row([name, seconds, *totals, percent(mean(a / b for a, b in costs)), reached])


def whole_family(family: str, data: Path) -> None:
    """The engine on every file of a family."""
    _engine(family, list(_family(data, family).values()), SECONDS[family])


def large(data: Path) -> None:
    """The engine on four of the largest files."""
    instances = _family(data, "egl-g") | _family(data, "lpr")
    for name in LARGE:
        _engine(name, [instances[name]], LARGE_SECONDS)


def heuristics(data: Path) -> None:
    """Holmberg's four heuristics on the rural postman files."""
    print_head("Method", "Mean gap", "Worst gap", "Most seconds")
    instances = _family(data, "ur").values()
    for method in ("ce0", "ce1", "ce2", "ece", "auto", "best"):
        ratios, most_s = [], 0.0
        for instance, optimum in instances:
            began = time.perf_counter()
            ratios.append(postman_tour(instance, method).cost / optimum)
            most_s = max(most_s, time.perf_counter() - began)
        print_row([method, percent(mean(ratios)), percent(max(ratios)), f"{most_s:.2f}"])


if __name__ == "__main__":
    families = {family: partial(whole_family, family) for family in SECONDS}
    run_parts(__doc__, {**families, "large": large, "heuristics": heuristics})
