"""Crossings and turning spaces: which are due, and whose time they are likely to take."""

import numpy as np

from snowcore.common.arrays import Flags, Floats
from snowcore.problem.roads import Roads
from snowcore.problem.work import Work
from snowcore.streets.network import Network


def junction_times(network: Network) -> Floats:
    """By point: how long its junction task would take."""
    times = network.area.junctions
    return np.select(
        [network.degree == 1, network.degree > 2], [times.turning_space_s, times.crossing_s], 0.0
    ).astype(np.float64)


def junctions_due(roads: Roads, junction_s: Floats, swept: Flags) -> Floats:
    """By vertex: the time of the tasks that are due once these segments are swept."""
    streets = np.bincount(roads.head, minlength=len(junction_s))
    cleared = np.bincount(roads.head, np.repeat(swept, 2), minlength=len(junction_s))
    return junction_s * ((cleared > 2) | ((cleared == 1) & (streets == 1)))


def junction_shares(roads: Roads, due_s: Floats, work: Work) -> Floats:
    """By arc: each junction's time, spread over the sweeps of the streets that meet there."""
    sweeps = np.bincount(roads.head, np.repeat(work.sweeps, 2), minlength=len(due_s))
    share_s = due_s / np.maximum(sweeps, 1)
    return share_s[roads.head] + share_s[roads.tail]
