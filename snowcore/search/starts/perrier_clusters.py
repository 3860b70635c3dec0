"""Perrier et al.'s (2008) cluster phase: seeds far apart, and a generalised assignment to them."""

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.roads import Site
from snowcore.search.starts.perrier_lanes import Lanes, Standing
from snowcore.search.starts.perrier_program import IntegerProgram

_TOLERANCE = 0.03  # the paper's alpha: more gives rounder clusters, and less even work


def dispersed_seeds(lanes: Lanes, rows: Flags, fleet: list[Standing]) -> list[Site]:
    """By vehicle: the lane with the largest product of round trips to its depot and the seeds."""
    roads, seeds = lanes.problem.roads, list[Site]()
    apart = np.zeros(len(lanes.arc))  # logarithms, as the product would overflow
    for standing in fleet:
        own = rows & np.isfinite(lanes.plough_s[standing.vehicle])
        far = apart + np.log1p(round_trips_s(lanes, standing.vehicle, standing.site))
        row = np.where(own, far, -np.inf).argmax()
        arcs = lanes.arc[row], lanes.arc[row] + lanes.whole[row]
        states = np.isin(roads.turns.arc, arcs) & standing.open_states(lanes.problem)
        seeds.append(Site(state=int(states.argmax())))
        trips_s = round_trips_s(lanes, standing.vehicle, seeds[-1])
        trips_s[row] = 0
        apart += np.log(np.nan_to_num(trips_s, posinf=trips_s[own].max()) + 1e-9)
    return seeds


def round_trips_s(lanes: Lanes, vehicle: int, site: Site) -> Floats:
    """By row: the drive there from a site, and back."""
    travel, roads = lanes.problem.travel, lanes.problem.roads
    kind, trips_s = lanes.problem.vehicles[vehicle].kind, np.full(len(roads.head), np.inf)
    legs = travel.from_site(kind, site).leg + travel.to_site(kind, site).leg
    np.minimum.at(trips_s, roads.turns.arc, travel.seconds(legs))
    return np.minimum(trips_s[lanes.arc], trips_s[lanes.arc + lanes.whole])


def assigned(
    lanes: Lanes, rows: Flags, fleet: list[Standing], seeds: list[Site], deadline: Deadline
) -> Ints | None:
    """By row: its vehicle, or -1. The clusters are compact, and end at about one time.

    This is the paper's 3.21 to 3.25, and with vehicles under way its 4.6 to 4.9. The common time
    is a column, so that unlike speeds count. It may be missed at a steep price, since pins and
    vehicle types can put it out of reach.
    """
    vehicles = np.array([standing.vehicle for standing in fleet])
    member, row = np.nonzero(np.isfinite(lanes.plough_s[vehicles]) & rows)
    plough_s = lanes.plough_s[vehicles[member], row]
    trips_s = np.array([round_trips_s(lanes, *each) for each in zip(vehicles, seeds, strict=True)])
    trips_s, busy_s = trips_s[member, row], np.array([standing.time_s for standing in fleet])
    program, count, each = IntegerProgram(), len(fleet), np.arange(len(fleet))
    takes, level = program.columns(len(row), most=1), program.columns(1, whole=False)
    missed = program.columns(count, whole=False)
    program.price(takes, trips_s)
    program.price(missed, 2 * (trips_s.max() + 1) / max(plough_s.mean(), 1e-3))
    program.require(int(rows.sum()), ((np.cumsum(rows) - 1)[row], takes, 1), least=1, most=1)
    for sign in (1, -1):
        work, allowance = (member, takes, sign * plough_s), (each, level, _TOLERANCE - sign)
        program.require(count, work, allowance, (each, missed, 1), least=-sign * busy_s)
    if (values := program.solve(deadline)) is None:
        return None
    owner, taken = np.full(len(rows), -1), values[takes] > 0
    owner[row[taken]] = vehicles[member[taken]]
    return owner
