"""The rules of the road, and where routes begin and end."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from snowcore.common.arrays import Flags
from snowcore.verify.faults import Fault
from snowcore.verify.replay import BANNED, Replay
from snowcore.verify.signs import barrier_against, limit_against


def driving_faults(replay: Replay) -> Iterator[Fault]:
    """One-way streets, barriers, limits, turns, barred streets, the main network and depots."""
    survey, rules = replay.survey, replay.rules
    in_main = rules.main[replay.kind, replay.arc]
    returning, escaping = _ways_back(replay, in_main)
    wrong_way, shut = rules.wrong_way[replay.link], rules.shut[replay.link]
    closed, avoided = survey.closed[replay.segment], survey.avoided[replay.kind, replay.segment]
    over_limit = np.array([each.over_limit for each in rules.access])[replay.kind, replay.link]
    yield from replay.faults("one_way", wrong_way, "drives {street}, against its one-way direction")
    yield from replay.faults("closed", closed & ~escaping, "drives {street}, which is closed")
    yield from replay.faults("closed", shut, partial(_shut_text, replay))
    yield from replay.faults("avoided", avoided, "drives {street}, which its type avoids")
    yield from replay.faults("too_large", over_limit & ~escaping, partial(_limit_text, replay))
    barred = wrong_way | shut | closed | avoided | over_limit
    outside = ~in_main & ~barred & ~returning
    yield from replay.faults("outside_main", outside, "drives {street}, outside the main network")
    yield from _turn_faults(replay, escaping)
    for route in range(len(replay.plan.routes)):
        yield from (_resumed_faults if replay.position(route) else _round_trip_faults)(
            replay, route
        )


def _turn_faults(replay: Replay, escaping: Flags) -> Iterator[Fault]:
    rules, at = replay.rules, replay.survey.tail[replay.link]
    turns_round = replay.before == replay.link ^ 1
    stopped = np.array([each.stopped for each in rules.access])[replay.kind, at]
    made = replay.before >= 0
    for route in np.flatnonzero(np.diff(replay.first_move)).tolist():
        if replay.position(route) and _restarts(replay, route):
            made[replay.first_move[route]] = False  # it leaves its depot in any direction
    passes = stopped & made & ~turns_round
    yield from replay.faults("obstacle", passes & ~escaping, partial(_obstacle_text, replay))

    right_way = ~rules.wrong_way[replay.link] & ~rules.wrong_way[replay.before]
    banned = (replay.turn == BANNED) & right_way & made
    yield from replay.faults("turn_ban", banned & ~turns_round, "makes a banned turn into {street}")
    needless = np.array([np.append(each.needless, [False, False]) for each in rules.access])
    message = "turns round where it may not, into {street}"
    yield from replay.faults("u_turn", banned & turns_round, message)
    message = 'makes a U-turn into {street}, which u_turn_at = "dead_ends" bars'
    yield from replay.faults("u_turn", needless[replay.kind, replay.turn] & made, message)


def _shut_text(replay: Replay, move: int) -> str:
    tag = replay.rules.shut_by[replay.network.piece_way[replay.link[move] >> 1]]
    return f"drives {{street}}, which is shut by {tag}"


def _limit_text(replay: Replay, move: int) -> str:
    network = replay.network
    way = network.ways[network.piece_way[replay.link[move] >> 1]]
    tag = limit_against(way.tags, network.area.vehicles[replay.kind[move]])
    return f"drives {{street}}, but is too large for its {tag}"


def _obstacle_text(replay: Replay, move: int) -> str:
    network = replay.network
    node = int(network.node_id[replay.survey.tail[replay.link[move]]])
    tags, vehicle = network.node_tags[node], network.area.vehicles[replay.kind[move]]
    tag = barrier_against(tags, vehicle) or limit_against(tags, vehicle)
    return f"passes node {node}, where {tag} stops it, into {{street}}"


def _ways_back(replay: Replay, in_main: Flags) -> tuple[Flags, Flags]:
    """By move: a resumed vehicle's way to the main network, and that of one that is shut in."""
    returning, escaping = np.zeros((2, len(in_main)), np.bool_)
    for route in range(len(replay.plan.routes)):
        moves = slice(*replay.first_move[route : route + 2])
        if position := replay.position(route):
            returning[moves] = ~np.logical_or.accumulate(in_main[moves])
            if _shut_in(replay, route):
                escaping[moves] = returning[moves]
            elif (link := replay.arrival(position)[0]) >= 0:
                on_its_street = replay.arc[moves] == replay.survey.arc[link]
                escaping[moves] = np.logical_and.accumulate(on_its_street)
    return returning, escaping


def _shut_in(replay: Replay, route: int) -> bool:
    """Whether no open way leads from a resumed vehicle to its main network."""
    turns, access = replay.rules.turns, replay.access[replay.kinds[route]]
    _, state = replay.arrival(replay.position(route))
    if state < 0 or access.main_states[state]:
        return state < 0
    reached = breadth_first_order(turns.graph(access.usable), state, return_predecessors=False)
    return not access.main_states[reached].any()


def _round_trip_faults(replay: Replay, route: int) -> Iterator[Fault]:
    name, steps = replay.plan.routes[route].vehicle, replay.plan.routes[route].steps
    if not steps:
        return
    start, end = steps[0].nodes[0], steps[-1].nodes[-1]
    if not _at_depot(replay, route, start):
        yield Fault("start", f"starts at node {start}, which is not at its depot", name)
    if end != start:
        yield Fault("end", f"ends at node {end}, but started at node {start}", name)
    moves = slice(*replay.first_move[route : route + 2])
    links = replay.link[moves]
    may_turn = replay.rules.corner[replay.network.point_of[start]] or replay.afresh[moves].any()
    if len(links) and links[0] == links[-1] ^ 1 and not may_turn:
        message = f"starts at node {start}, where it can neither turn round nor drive straight on"
        yield Fault("start", message, name)


def _resumed_faults(replay: Replay, route: int) -> Iterator[Fault]:
    name, steps = replay.plan.routes[route].vehicle, replay.plan.routes[route].steps
    position, network = replay.progress.positions[name], replay.network
    link, _ = replay.arrival(position)
    places = [position.nodes[-1]]
    if link >= 0:
        places.append(int(network.node_id[network.head[replay.survey.arc[link]]]))
    # One that a closure has shut in may be planned from its depot, once its driver has got there.
    if steps and link >= 0 and steps[0].nodes[0] not in places and not _restarts(replay, route):
        message = f"starts at node {steps[0].nodes[0]}, but the vehicle is at node {places[0]}"
        yield Fault("start", message, name)
    if not steps and (name in network.area.down or _shut_in(replay, route)):
        return
    ends = [steps[-1].nodes[-1]] if steps else places
    if not any(_at_depot(replay, route, node) for node in ends):
        yield Fault("end", f"ends at node {ends[0]}, which is not at its depot", name)


def _restarts(replay: Replay, route: int) -> bool:
    start = replay.plan.routes[route].steps[0].nodes[0]
    return (replay.rests(route) or _shut_in(replay, route)) and _at_depot(replay, route, start)


def _at_depot(replay: Replay, route: int, node: int) -> bool:
    kind = replay.kinds[route]
    depot = replay.network.area.vehicles[kind].depot
    return depot is None or replay.rules.snaps_to(kind, depot, replay.network.point_of[node])
