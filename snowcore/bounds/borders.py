"""Cuts on how often some crews, in some phases, cross the border of a set of junctions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from snowcore.bounds.flow import NONE, CrewFlow
from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.route.cuts import connectivity_cuts, link_graph, odd_cuts

_MOST_GROUPS = 3  # of crews with work of their own; each takes a search for cuts in every round
_MOST_LINKS = 120  # on a border; longer ones slow every step and seldom bind
_FAINT = 0.02  # passes below this are taken for the solver's noise


class Duty(NamedTuple):
    """Segments whose sweeps all fall to some crews, in the phases from `first` to `last`."""

    segments: Flags
    crews: Flags
    first: int
    last: int


class Cuts(NamedTuple):
    """Rows over the flow's columns that are at least `sides`. Equal rows have equal `keys`."""

    rows: csr_array
    sides: Floats
    keys: Ints


def duties(flow: CrewFlow, stage: int, *, alone: bool) -> Iterator[Duty]:
    """The work up to a stage, or `alone` that of the stage, and the parts that few crews can do."""
    of, due = flow.stages.of, flow.work.sweeps > 0
    first = stage if alone and not flow.stages.early[due & (of == stage)].any() else 0
    segments = due & (first <= of) & (of <= stage)
    everyone = np.asarray(flow.able[:, segments].any(axis=1))
    yield Duty(segments, everyone, first, stage)
    if everyone.sum() > 1:
        groups, sizes = np.unique(flow.able[:, due & (of == stage)], axis=1, return_counts=True)
        for crews in groups.T[np.argsort(-sizes)[:_MOST_GROUPS]]:
            if (crews != everyone).any():
                yield Duty(segments & ~flow.able[~crews].any(axis=0), crews, first, stage)


class Borders:
    """A duty's walks as closed ones: each begins and ends with a link to one further vertex."""

    def __init__(self, flow: CrewFlow, duty: Duty, rng: np.random.Generator) -> None:
        roads, phase, onward = flow.chore.roads, flow["phase"], flow["onward"]
        ours = duty.crews[flow["crew"]]
        within = ours & (duty.first <= phase) & (phase <= duty.last)
        joins = ours & (phase < duty.first) & (duty.first <= onward) & (onward <= duty.last)
        segment, segments = flow["arc"] >> 1, len(duty.segments)
        kinds = [
            (within & (segment != NONE) & ~(flow["ploughs"] & duty.segments[segment]), segment),
            (within & (flow["begins"] != NONE), segments + flow["begins"]),
            ((within & (onward > duty.last)) | joins, segments + flow["ends"]),
        ]
        columns = np.concatenate([np.flatnonzero(where) for where, _ in kinds])
        ids, links = np.unique(
            np.concatenate([at[where] for where, at in kinds]), return_inverse=True
        )
        # By link and column: the crossings beyond the duty's own sweeps.
        self._further = coo_array(
            (np.ones(len(links)), (links, columns)), (len(ids), flow.size)
        ).tocsr()
        a = np.append(roads.tail[::2], np.arange(roads.vertices))[ids]
        b = np.append(roads.head[::2], np.full(roads.vertices, roads.vertices))[ids]
        vertices, ends = np.unique(np.append(a, b), return_inverse=True)
        self._graph = link_graph(ends[: len(ids)], ends[len(ids) :], len(vertices))
        self._sweeps = np.append(flow.work.sweeps * duty.segments, np.zeros(roads.vertices))[ids]
        self._meeting = np.bincount(ends, np.tile(self._sweeps, 2)).astype(np.int64)
        self._keys = rng.integers(1 << 48, size=len(ids))

    def violated(self, values: Floats) -> Cuts:
        """Borders are crossed an even number of times, and at least twice if work lies within."""
        further = self._further @ values
        further[further < _FAINT] = 0
        due = (self._meeting > 0).astype(np.int64)
        odd_at, odd = odd_cuts(self._graph, further, self._meeting % 2)
        at, links = connectivity_cuts(self._graph, further + self._sweeps, due, len(due) - 1)
        at, links = np.append(odd_at, len(odd) + at[1:]), np.append(odd, links)
        borders = csr_array((np.ones(len(links)), links, at), (len(at) - 1, len(further)))
        sides = np.where(np.arange(len(at) - 1) < len(odd_at) - 1, 1, 2 - borders @ self._sweeps)
        sums = np.cumsum(np.append(0, self._keys[links]))
        short = np.flatnonzero(np.diff(at) <= _MOST_LINKS)
        return Cuts(borders[short] @ self._further, sides[short], np.diff(sums[at])[short])
