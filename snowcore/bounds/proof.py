"""What relaxations prove about a plan's figures."""

from typing import NamedTuple

ROUNDING = 1 - 1e-6  # of the solvers' tolerances


class Figure(NamedTuple):
    """One of a plan's times."""

    name: str
    rank: int = 0


MAKESPAN, TOTAL = Figure("makespan"), Figure("total")


def finish(rank: int) -> Figure:
    """When the last sweep of one rank ends."""
    return Figure("finish", rank)


def through(rank: int) -> Figure:
    """When that rank and all the more urgent ones are clear."""
    return Figure("through", rank) if rank else finish(0)


class Proof(NamedTuple):
    """In every legal plan, the figures with these weights add up to `least_s` or more."""

    weights: dict[Figure, float]
    least_s: float


class Relaxed(NamedTuple):
    """What relaxations have proven; nothing where time allowed no solution."""

    driven_s: float = 0.0  # the least total time, were the sweeps only driven
    proofs: tuple[Proof, ...] = ()
    failure: str = ""  # why the solving broke off
