"""How the search is steered, and where its work runs."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from snowcore.schemas.plan import Milestone, Plan

Start = Literal[
    "auto",
    "tour",
    "balanced",
    "by-priority",
    "kmeans",
    "kmeans-highest",
    "kmeans-lowest",
    "kmeans-random",
    "latitude",
    "distance",
    "random",
    "parallel",
    "cluster-first",
    "greedy",
]


@dataclass(frozen=True, kw_only=True)
class Search:
    """Limits and choices of one search. With neither limit, it stops by itself once gains end."""

    seconds: float | None = None
    iterations: int | None = None  # the same seed and iterations give the same plan
    seed: int = 0
    start: Start | Plan = "auto"
    integer_bound: bool = False  # branch-and-dive's first variation: a stronger, slower bound
    stop_when_worse: bool = False  # its second: stop branching once the tour gets longer


class Job(Protocol):
    """A piece of the search that needs nothing but itself, so it can run on another machine."""

    @property
    def name(self) -> str:
        """Such as `route truck-3` or `anneal district 2`."""

    def __call__(self) -> Any:
        """Do the work."""


Runner = Callable[[Sequence[Job]], list[Any]]  # runs jobs side by side; results keep their order
Watcher = Callable[[float, Milestone], None]  # hears the share of the search done, and its best


def cores() -> int:
    """The processor cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_on_threads(jobs: Sequence[Job]) -> list[Any]:
    """The default runner. The kernels and HiGHS release the interpreter lock."""
    pool = ThreadPoolExecutor(cores())
    try:
        return list(pool.map(lambda job: job(), jobs))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # Ctrl-C must not wait for the jobs
