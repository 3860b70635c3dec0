"""Each lane's spells under snow, from one pass to the next."""

from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.verify.faults import SLACK_S
from snowcore.verify.replay import Replay
from snowcore.verify.snow import TRACE_CM, Snow
from snowcore.verify.sweeps import lanes_of, within_reach
from snowcore.verify.timing import Clock


@dataclass(frozen=True)
class Spells:
    """Arrays by spell. A lane here is one link long."""

    link: Ints
    lanes: Ints  # how many its link has
    segment: Ints
    length_km: Floats
    depth_cm: Floats
    overdue_s: Floats


def spells(replay: Replay, clock: Clock, snow: Snow, *, worst: bool) -> Spells:
    """The spells that end after second 0, at their best or at their worst.

    A pass may be timed at any moment from entering a link to the end of its segment. The snow
    that no pass follows counts only at the worst, until the plan and the snowfall are both over,
    and never on a street that no vehicle can plough.
    """
    survey, network = replay.survey, replay.network
    lanes, cleared = lanes_of(survey)
    link, early_s, late_s, own = _passes(replay, clock, snow)
    link = cleared[link]
    if worst:
        last = np.repeat(np.arange(len(lanes)), lanes * within_reach(replay))
        over_s = np.full(len(last), max(snow.until_s, replay.route_s.max(initial=0)))
        link, own = np.append(link, last), np.append(own, np.ones(len(last), np.bool_))
        early_s, late_s = np.append(early_s, over_s), np.append(late_s, over_s)
    real = lanes[link] > 0
    link, early_s, late_s, own = link[real], early_s[real], late_s[real], own[real]

    # The lane that has waited longest is the one cleared as many passes ago as there are lanes.
    from_s, to_s = (early_s, late_s) if worst else (late_s, early_s)
    from_s, order = from_s[np.lexsort((from_s, link))], np.lexsort((to_s, link))
    link, to_s, own = link[order], to_s[order], own[order]
    number = np.arange(len(link)) - np.searchsorted(link, link)
    before = np.maximum(np.arange(len(link)) - lanes[link], 0)
    from_s = np.where(number >= lanes[link], from_s[before], snow.begins_s)

    segment, rules = survey.segment[link], network.area.streets
    max_cm = np.array([*(np.inf if r.max_cm is None else r.max_cm for r in rules), np.inf])
    due_cm = snow.fallen_cm(from_s) + max_cm[network.rule[segment]]
    due_s = np.maximum(snow.reaches_s(due_cm + (-TRACE_CM if worst else TRACE_CM)), from_s)
    overdue_s = np.maximum(to_s - due_s - 3600 * network.by_rule("within_h", 0.0)[segment], 0)
    depth_cm = snow.fallen_cm(to_s) - snow.fallen_cm(from_s)
    length_km = survey.length_m[link] / 1000
    columns: list[np.ndarray] = [link, lanes[link], segment, length_km, depth_cm, overdue_s]
    return Spells(*(each[own | (to_s > 0)] for each in columns))


def _passes(replay: Replay, clock: Clock, snow: Snow) -> tuple[Ints, Floats, Floats, Flags]:
    """Each pass's link, its earliest and latest moment, and whether this plan makes it."""
    survey, progress = replay.survey, replay.progress
    moves = np.flatnonzero(replay.ploughs & (replay.sweep != "middle")[replay.step])
    link = replay.link[moves]
    ends = link == survey.last_link[survey.arc[link]]
    ends[:-1] |= (np.diff(moves) > 1) | (np.diff(survey.arc[link]) != 0)
    ends[:-1] |= np.diff(replay.route[moves]) != 0
    ends[-1:] = True
    late_s = clock.arrives_s[moves[ends]][np.cumsum(ends) - ends]

    done = [each for each in progress.done if each.sweep != "middle"]
    done_link, run = survey.links_along([each.nodes for each in done])
    run, done_link = run[done_link >= 0], done_link[done_link >= 0]
    times_s = np.array([(each.start_s, each.end_s) for each in done], np.float64).reshape(-1, 2)
    began_s, ended_s = (times_s - progress.at_s).T
    began_s = np.where(np.isnan(began_s), snow.begins_s, began_s)
    return (
        np.append(link, done_link),
        np.append(clock.leaves_s[moves], began_s[run]) - SLACK_S,
        np.append(late_s + SLACK_S, np.nan_to_num(ended_s)[run]),
        np.arange(len(link) + len(run)) < len(link),
    )
