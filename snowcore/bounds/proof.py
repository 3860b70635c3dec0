"""What relaxations prove about a plan's figures."""

from typing import NamedTuple

ROUNDING = 1 - 1e-6  # of the solvers' tolerances


class Figure(NamedTuple):
    """One of a plan's times."""

    name: str
    ranks: tuple[int, ...] = ()


MAKESPAN, TOTAL = Figure("makespan"), Figure("total")


def finish(*ranks: int) -> Figure:
    """When the last sweep of these ranks ends."""
    return Figure("finish", tuple(sorted(ranks)))


class Proof(NamedTuple):
    """In every legal plan, the figures with these weights add up to `least_s` or more."""

    weights: dict[Figure, float]
    least_s: float


class Relaxed(NamedTuple):
    """What relaxations have proven; nothing where time allowed no solution."""

    driven_s: float = 0.0  # the least total time, were the sweeps only driven
    proofs: tuple[Proof, ...] = ()
    failure: str = ""  # why the solving broke off
