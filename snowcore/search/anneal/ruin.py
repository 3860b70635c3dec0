"""Ruin and recreate, after Christiaens and Vanden Berghe (2020)."""

from snowcore.common.arrays import inline, step
from snowcore.common.rng import below, uniform
from snowcore.search.anneal.directions import choose_directions
from snowcore.search.anneal.insert import insert_lifted
from snowcore.search.anneal.links import lift
from snowcore.search.anneal.rules import is_movable
from snowcore.search.anneal.workspace import UNSERVED, Workspace


@inline
def _lift_string(space: Workspace, sweep: int, length: int) -> None:
    """Lift up to `length` sweeps in a row of one trip, among them the one given."""
    nodes, first, last = space.nodes, sweep, sweep
    for _ in range(below(space.rng, length)):
        if is_movable(space, nodes[first].before) and not nodes[first].refills:
            first = nodes[first].before
            length -= 1
    for _ in range(length - 1):
        if is_movable(space, nodes[last].after) and not nodes[nodes[last].after].refills:
            last = nodes[last].after
    lift(space, first, last)


@inline
def _ruin(space: Workspace, seed: int) -> None:
    """Lift strings near a seed, and pick up any unserved sweeps there for another try."""
    now, rng, own = space.settings[0], space.rng, space.visits[space.nodes[seed].visit].segment
    wanted = 1 + below(rng, int(2 * now.ruin))
    longest = 1 + uniform(rng) * now.string
    for place in range(space.near.shape[1]):
        segment = space.near[own, place]
        if segment < 0 or now.lifted >= wanted:
            break
        first, count = (
            space.sweeps_at[segment],
            space.sweeps_at[segment + 1] - space.sweeps_at[segment],
        )
        turn = below(rng, count)
        for number in range(count):
            node = space.nodes[first + (number + turn) % count]
            if not is_movable(space, node.id):
                continue
            if node.route == UNSERVED and node.saved_in != now.move:
                space.lifted[now.lifted].sweep = node.id
                now.lifted += 1
            elif node.route >= 0 and now.lifted < wanted:
                is_ruined = space.trips[node.trip].saved_in == now.move
                if not is_ruined or uniform(rng) < now.same_trip:
                    _lift_string(space, node.id, 1 + int(uniform(rng) * longest))


@inline
def _lift_whole_streets(space: Workspace) -> None:
    """Lift the other sweeps of ordered streets, so that these can change hands."""
    for number in range(space.settings[0].lifted):
        street = space.visits[space.nodes[space.lifted[number].sweep].visit]
        for sweep in range(street.first, street.first + street.count if street.ordered else 0):
            if space.nodes[sweep].route >= 0:
                lift(space, sweep, sweep)


@inline
def _sort_lifted(space: Workspace) -> None:
    """Order the waiting sweeps: at random, as they stood, by salt, or by remoteness."""
    now, lifted = space.settings[0], space.lifted
    way, by_salt = below(space.rng, 11), uniform(space.rng) < now.big_first
    for number in range(now.lifted):
        sweep = lifted[number].sweep
        street = space.visits[space.nodes[sweep].visit]
        key = uniform(space.rng)
        if way >= 8:
            key += street.remoteness * (1 if way == 10 else -1)
        elif way >= 4:
            key -= street.salt if by_salt else number * (way - 5.5)
        if now.limited or now.strict:
            key += street.rank * 1e9
        while number and lifted[number - 1].key > key:
            lifted[number] = lifted[number - 1]
            number -= 1
        lifted[number].key, lifted[number].sweep = key, sweep


@step
def ruin_and_recreate(space: Workspace, seed: int) -> None:
    """Lift sweeps around a seed, and put each back where it is cheapest.

    Holmberg's move and swap of streets, and Omer's five exchanges, are all cases of this.
    """
    now = space.settings[0]
    _ruin(space, seed)
    if uniform(space.rng) < now.whole_streets:
        _lift_whole_streets(space)
    now.try_ends = uniform(space.rng) < now.ends
    _sort_lifted(space)
    insert_lifted(space)
    choose_directions(space)
