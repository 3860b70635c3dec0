"""The few U-turns without which some street could not be reached, or not be left."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.streets.turns import TurnGraph


def needed_turns(
    turns: TurnGraph, legal: Flags, shunned: Flags, length_m: Floats, goals: Sequence[Ints]
) -> Flags:
    """The legal turns that are not shunned, and enough others for one round trip to every goal.

    The legal turns lead from each of their states to each other. `length_m` is by state. So is each
    array of `goals`, in which the states that would do for one goal share a number; -1 is none.
    """
    kept = legal & ~shunned
    while legal.any():
        _, part = connected_components(turns.graph(kept), connection="strong")
        circling = kept & (part[turns.source] == part[turns.target])
        if not circling.any():
            return legal
        source = turns.source[circling]
        core = part == np.bincount(part[source], 1 + length_m[source]).argmax()
        lost = [np.where(np.isin(goal, goal[core]), -1, goal) for goal in goals]
        if max(each.max() for each in lost) < 0:
            break
        kept |= _ways_there_and_back(turns, legal, kept, core, length_m, lost)
    return kept


def _ways_there_and_back(
    turns: TurnGraph, legal: Flags, kept: Flags, core: Flags, length_m: Floats, lost: list[Ints]
) -> Flags:
    """The turns to and from the farthest lost goal in each pocket, which may bring in the rest."""
    # One more shunned turn outweighs any detour.
    graph = turns.graph(legal, 1 + length_m[turns.target] + ~kept * (1 + length_m).sum())
    seeds = np.flatnonzero(core)
    there, before, _ = dijkstra(graph, indices=seeds, min_only=True, return_predecessors=True)
    back, after, _ = dijkstra(graph.T, indices=seeds, min_only=True, return_predecessors=True)
    nearest_first = np.argsort(there + back, kind="stable")
    best = np.zeros(len(core), np.bool_)
    for goal in lost:
        states = nearest_first[goal[nearest_first] >= 0]
        best[states[np.unique(goal[states], return_index=True)[1]]] = True
    _, pocket = connected_components(turns.graph(legal & ~core[turns.source] & ~core[turns.target]))
    states = nearest_first[best[nearest_first]][::-1]
    way_in, way_out = np.full((2, len(core)), -1)
    for farthest in states[np.unique(pocket[states], return_index=True)[1]].tolist():
        for way, step in ((way_in, before), (way_out, after)):
            state = farthest
            while not core[state]:
                way[state] = step[state]
                state = step[state]
    return (way_in[turns.target] == turns.source) | (way_out[turns.source] == turns.target)
