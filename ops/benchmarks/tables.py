"""What the optimisers' benchmarks share: their command line, reference figures and tables."""

import argparse
import csv
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from snowcore import Area, Network, Plan, Search, make_plan

SMALL_TOWNS = [
    "deufringen",
    "manhattan-les",
    "kotka",
    "helsinki-centre",
    "herrenberg",
    "north-bayreuth",
]


def run_parts(about: str | None, parts: Mapping[str, Callable[[Path], None]]) -> None:
    """Run the parts named on the command line, or all."""
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("data", type=Path, help="the folder with towns/ and benchmarks/")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part is named {unknown.pop()}")
    for name in arguments.parts or parts:
        parts[name](arguments.data)


def tour_bounds_s(data: Path) -> dict[str, float]:
    """The reference bound on one vehicle's tour, by town."""
    with (data / "towns" / "bounds.csv").open(encoding="utf-8") as file:
        return {row["town"]: float(row["tour_bound_s"]) for row in csv.DictReader(file)}


def changed(area: Area, **keys: Any) -> Area:
    """The area with other values for some of its keys."""
    return Area.model_validate(area.model_dump(exclude_unset=True) | keys)


def timed_plan(network: Network, search: Search) -> tuple[Plan, float]:
    """A plan, and the seconds that it took."""
    began = time.perf_counter()
    return make_plan(network, search), time.perf_counter() - began


def percent(ratio: float) -> str:
    """How far a ratio lies above one."""
    return f"{100 * (ratio - 1):.2f} %"


def print_head(*titles: str) -> None:
    """Begin a Markdown table."""
    print()
    print_row(titles)
    print("|---" * len(titles) + "|")


def print_row(cells: Iterable[object]) -> None:
    """Print a row as soon as it is measured."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
