"""Cuts on how often vehicles drive outwards through rings: round refill sites, and round depots.

One ring is easily crossed by a small loop. So each cut is the mean of all the rings in a band.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import dijkstra

from snowcore.bounds.borders import Duty
from snowcore.bounds.chore import Crew, by_segment, least_by
from snowcore.bounds.flow import NONE, CrewFlow
from snowcore.common.arrays import Flags, Floats

# More bands follow the distances more closely. A hopper's band holds every sweep beyond it.
_HOPPER_BANDS, _TIME_BANDS = 8, 24


def hopper_rows(flow: CrewFlow, number: int, phase: int) -> tuple[csr_array, Floats]:
    """The salt that a crew spreads beyond a ring, up to a phase, came through it in hoppers."""
    crew, roads, arc = flow.chore.crews[number], flow.chore.roads, flow["arc"]
    ours = (flow["crew"] == number) & (flow["phase"] <= phase)
    loads = ours * flow["ploughs"] * flow.chore.salt[arc >> 1] / crew.hopper
    aboard = sum(vehicle.hopper - vehicle.hopper_used for vehicle in crew.vehicles) / crew.hopper
    rows = [csr_array((ours * flow["refills"] - loads)[None])]
    level = _from_refills_s(flow, crew)
    farthest = np.maximum(level[roads.tail], level[roads.head])[arc]
    for low, high in _bands(farthest[loads > 0], _HOPPER_BANDS):
        outwards = _outwards(flow, ours, _beyond(level, low, high))
        rows.append(csr_array((outwards - loads * _beyond(farthest, low, high))[None]))
    return vstack(rows, format="csr"), np.append(-aboard, np.zeros(len(rows) - 1))


class TimeRings:
    """The work beyond a ring is done by vehicles that have spent time getting there.

    If it takes `work_s`, and each has the time `figure - away_s` for it, then at least
    `work_s / (figure - away_s)` cross the ring. That is convex, so its tangents are cuts.
    """

    def __init__(self, flow: CrewFlow, duty: Duty, *, home: bool) -> None:
        chore, roads, arc = flow.chore, flow.chore.roads, flow.chore.roads.turns.arc
        crews = [crew for crew, ours in zip(chore.crews, duty.crews, strict=True) if ours]
        out_s = np.min([crew.out_s for crew in crews], axis=0)
        back_s = np.min([crew.back_s for crew in crews], axis=0)
        level = np.nan_to_num(least_by(roads.tail[arc], out_s, roads.vertices), posinf=0)
        back_s = least_by(roads.head[arc], back_s, roads.vertices)
        nearest = np.minimum(level[roads.tail], level[roads.head])[::2]
        speed, work = _speeds(flow, duty), flow.work.only(duty.segments)
        paced_s = [speed[n] * chore.crews[n].plough_s for n in np.flatnonzero(duty.crews)]
        sweeps_s = by_segment(work, np.min(paced_s, axis=0))
        ours = duty.crews[flow["crew"]] & (flow["phase"] <= duty.last)
        rows, bands = [csr_array((0, flow.size))], []
        for low, high in _bands(nearest[duty.segments], _TIME_BANDS):
            beyond = _beyond(level, low, high)
            rows.append(csr_array((speed[flow["crew"]] * _outwards(flow, ours, beyond))[None]))
            away_s = low + (back_s[beyond > 0].min() if home else 0)
            bands.append((sweeps_s @ _beyond(nearest, low, high), away_s))
        self.crossings = vstack(rows, format="csr")
        self._work_s, self._away_s = np.array(bands).reshape(-1, 2).T
        self._fleet = speed @ [len(crew.vehicles) for crew in chore.crews]

    def tangents(self, figure_s: float) -> tuple[Floats, Floats]:
        """By band: `slope` and `side`, where `crossings + slope * figure >= side`."""
        left_s = np.maximum(figure_s - self._away_s, self._work_s / self._fleet + 1e-9)
        slope = self._work_s / left_s**2
        return slope, slope * (2 * left_s + self._away_s)


def _speeds(flow: CrewFlow, duty: Duty) -> Floats:
    """By crew: what a second of its ploughing is worth, the quickest's being 1. Any would hold."""
    speed = np.zeros(len(duty.crews))
    for number in np.flatnonzero(duty.crews):
        plough_s = flow.chore.crews[number].plough_s
        arcs = np.repeat(duty.segments, 2) & np.isfinite(plough_s)
        speed[number] = (flow.chore.plough_s[arcs].sum() + 1) / (plough_s[arcs].sum() + 1)
    return speed


def _from_refills_s(flow: CrewFlow, crew: Crew) -> Floats:
    """By vertex: about the time from the nearest refill site, and exactly 0 at each."""
    roads = flow.chore.roads
    states = np.array(sorted({state for v in crew.vehicles for state in v.refills}), np.int64)
    sites = [*roads.head[roads.turns.arc[states]]] or [crew.vehicles[0].end.vertex]
    arcs = np.unique(roads.turns.arc[crew.usable])
    arcs = arcs[
        np.unique(roads.tail[arcs] * roads.vertices + roads.head[arcs], return_index=True)[1]
    ]
    graph = csr_array(
        (crew.drive_s[arcs], (roads.tail[arcs], roads.head[arcs])), (roads.vertices,) * 2
    )
    seconds = dijkstra(graph, directed=False, indices=np.unique(sites), min_only=True)
    return np.asarray(np.nan_to_num(seconds, posinf=0))


def _bands(levels: Floats, count: int) -> Iterator[tuple[float, float]]:
    """Bands out to the farthest work. They are narrow near the middle, where few streets cross."""
    if len(levels) and levels.max() > 0:
        count = min(count, len(levels))
        yield from pairwise((levels.max() * np.linspace(0, 1, count + 1) ** 2).tolist())


def _beyond(level: Floats, low: float, high: float) -> Floats:
    """The share of a band's rings that each level lies beyond."""
    return np.clip((level - low) / (high - low), 0, 1)


def _outwards(flow: CrewFlow, ours: Flags, beyond: Floats) -> Floats:
    """By column: the share of a band's rings that it crosses outwards, or begins beyond."""
    roads = flow.chore.roads
    rise = np.maximum(beyond[roads.head] - beyond[roads.tail], 0)
    rings = rise[flow["arc"]] * (flow["arc"] != NONE)
    return np.asarray(ours * (rings + beyond[flow["begins"]] * (flow["begins"] != NONE)))
