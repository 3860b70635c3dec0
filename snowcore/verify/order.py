"""What must come before what, or together: middle sweeps, tandem, junctions and priorities."""

from collections.abc import Iterator

import numpy as np

from snowcore.common.arrays import Flags
from snowcore.streets.rules import Free
from snowcore.verify.faults import SLACK_S, Fault
from snowcore.verify.replay import Replay
from snowcore.verify.timing import Clock

TANDEM_S = 60


def order_faults(replay: Replay, clock: Clock) -> Iterator[Fault]:
    """Faults in the order of the work."""
    yield from _middle_faults(replay, clock)
    yield from _tandem_faults(replay, clock)
    yield from _junction_faults(replay, clock)
    if replay.network.area.objective.priorities == "strict":
        yield from _priority_faults(replay)


def _middle_faults(replay: Replay, clock: Clock) -> Iterator[Fault]:
    # By link: when the middle sweep passes its tail.
    passed_s = np.full(len(replay.survey.arc), np.inf)
    middle = replay.sweeps("middle")
    np.minimum.at(passed_s, replay.link[middle], clock.leaves_s[middle])
    np.minimum.at(passed_s, replay.link[middle] ^ 1, clock.arrives_s[middle])
    done = np.flatnonzero(replay.done("middle"))
    passed_s[done] = passed_s[done ^ 1] = 0
    early = (clock.leaves_s + SLACK_S < passed_s[replay.link]) | (
        clock.arrives_s + SLACK_S < passed_s[replay.link ^ 1]
    )
    early &= replay.sweeps("side") & (replay.network.free[replay.segment] == Free.MIDDLE)
    message = "makes a side sweep of {street} before its middle sweep"
    yield from replay.faults("middle_first", early, message)


def _tandem_faults(replay: Replay, clock: Clock) -> Iterator[Fault]:
    paired = replay.sweeps("side") & replay.network.by_rule("tandem", False)[replay.segment]
    moves, first_s = np.flatnonzero(paired), np.full(len(replay.survey.arc), np.inf)
    # Partners can wait for each other only at nodes, so it is setting off from each that counts.
    np.minimum.at(first_s, replay.link[moves], clock.leaves_s[moves])
    late = paired & (clock.leaves_s > first_s[replay.link] + TANDEM_S + SLACK_S)
    again = paired.copy()
    keys = replay.link[moves] * len(replay.kinds) + replay.route[moves]
    again[moves[np.unique(keys, return_index=True)[1]]] = False
    yield from replay.faults("tandem", again, "makes two of the tandem sweeps of {street} itself")
    message = f"ploughs {{street}} more than {TANDEM_S} s behind its tandem partner"
    yield from replay.faults("tandem", late & ~again, message)


def _junction_faults(replay: Replay, clock: Clock) -> Iterator[Fault]:
    survey, network = replay.survey, replay.network
    due, links = _junctions_due(replay), replay.link[replay.clears]
    last_s = np.full(len(due), -np.inf)
    np.maximum.at(last_s, survey.head[links], clock.arrives_s[replay.clears])
    # A re-plan owes only the junctions of the streets that it ploughs, and may redo one of those.
    touched = np.zeros_like(due)
    touched[survey.head[links]] = touched[survey.tail[links]] = True
    earlier = np.isin(np.arange(len(due)), survey.points(replay.progress.junctions))
    cleared = earlier & np.isinf(last_s)
    for step in np.flatnonzero(replay.action == "junction").tolist():
        point, node = replay.point[step], replay.steps[step].nodes[0]
        if not due[point]:
            yield replay.fault("junction", step, f"node {node} has no junction task")
        elif cleared[point]:
            yield replay.fault("junction", step, f"clears node {node} a second time")
        elif replay.start_s[step] + SLACK_S < last_s[point]:
            message = f"clears node {node} before its last sweep arrives, at {last_s[point]:.1f} s"
            yield replay.fault("junction", step, message)
        cleared[point] = True
    for point in np.flatnonzero(due & touched & ~cleared & ~earlier).tolist():
        task = "turning space" if network.degree[point] == 1 else "crossing"
        yield Fault("junction", f"the {task} at node {network.node_id[point]} is not cleared")


def _junctions_due(replay: Replay) -> Flags:
    """By point: the crossings and turning spaces of the streets that are swept."""
    survey, network = replay.survey, replay.network
    swept = replay.done("single", "middle", "side") > 0
    swept[replay.link[replay.clears]] = True
    either_way = np.repeat(swept[::2] | swept[1::2], 2)
    streets = np.bincount(survey.head[either_way], minlength=len(network.degree))
    tasks = network.area.junctions
    crossing = (streets > 2) & (tasks.crossing_s > 0)
    return crossing | ((streets == 1) & (network.degree == 1) & (tasks.turning_space_s > 0))


def _priority_faults(replay: Replay) -> Iterator[Fault]:
    ranked = replay.clears & ~replay.survey.any_time[replay.segment]
    priority = np.where(ranked, replay.survey.priority[replay.segment], np.iinfo(np.int64).max)
    to_come = np.empty_like(priority)  # the most urgent that the vehicle has still to plough
    for first, last in zip(replay.first_move, replay.first_move[1:], strict=False):
        to_come[first:last] = np.minimum.accumulate(priority[first:last][::-1])[::-1]
    yield from replay.faults(
        "priority",
        ranked & (priority > to_come),
        lambda move: (
            f"ploughs {{street}}, of priority {priority[move]}, "
            f"before a street of priority {to_come[move]}"
        ),
    )
