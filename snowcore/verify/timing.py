"""How long each step must take, and when each move passes its two nodes."""

from collections.abc import Iterator

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.problem.times import TaskTimes
from snowcore.verify.faults import SLACK_S, Fault
from snowcore.verify.replay import Replay
from snowcore.verify.survey import Survey


class Clock:
    """Seconds by move: on the turn and on the street, and when it `leaves` and `arrives`."""

    def __init__(self, replay: Replay, times: TaskTimes | None) -> None:
        self.learned = bool(times and times.learned)
        turns = replay.network.area.turns
        given_s = np.array([0, turns.straight, turns.right, turns.left, turns.u_turn], np.float64)
        self.turn_s_of = times.turn_s if times else given_s  # by `Turn`
        self.turn_s = self.turn_s_of[replay.turn_kind]
        self._survey, self._times = replay.survey, times
        self._arc_s: dict[tuple[int, bool], Floats] = {}
        self.street_s = np.zeros(len(replay.link))
        for kind in np.unique(replay.kinds).tolist():
            for ploughing in (True, False):
                moves = (replay.kind == kind) & (replay.ploughs == ploughing)
                link_s = _link_seconds(replay.survey, times, kind, ploughing=ploughing)
                self.street_s[moves] = link_s[replay.link[moves]]

        # A resumed vehicle may have made its first turn already.
        taken_s = replay.end_s - replay.start_s
        firsts = replay.first_move[:-1][np.diff(replay.first_move) > 0]
        spare_s = (taken_s - replay.by_step(self.turn_s + self.street_s))[replay.step[firsts]]
        self.turn_s[firsts[np.abs(spare_s + self.turn_s[firsts]) <= SLACK_S]] = 0
        self.step_s = replay.by_step(self.turn_s + self.street_s)

        # Moves share the time that the plan gives their step, which matters where that is trusted.
        pace = np.divide(taken_s, self.step_s, out=np.ones_like(taken_s), where=self.step_s > 0)
        earlier_s = np.cumsum(self.step_s) - self.step_s
        into_step_s = np.cumsum(self.turn_s + self.street_s) - earlier_s[replay.step]
        self.arrives_s = replay.start_s[replay.step] + into_step_s * pace[replay.step]
        self.leaves_s = self.arrives_s - self.street_s * pace[replay.step]

    def arc_s(self, kind: int, *, ploughing: bool) -> Floats:
        """By arc: the seconds that a vehicle type takes."""
        if (kind, ploughing) not in self._arc_s:
            link_s = _link_seconds(self._survey, self._times, kind, ploughing=ploughing)
            self._arc_s[kind, ploughing] = np.bincount(self._survey.arc, link_s).astype(np.float64)
        return self._arc_s[kind, ploughing]


def _link_seconds(survey: Survey, times: TaskTimes | None, kind: int, *, ploughing: bool) -> Floats:
    """By link. An arc's own time in `times` is shared out as the area file's would be."""
    network, vehicle = survey.network, survey.area.vehicles[kind]
    rules = [*(rule.name for rule in survey.area.streets), None]
    kmh = np.array([vehicle.speed_kmh(rule, ploughing=ploughing) for rule in rules])
    capped = np.minimum(kmh[network.rule[survey.segment]], np.repeat(network.piece_limit_kmh, 2))
    link_s = 3.6 * survey.length_m / capped
    if times is None:
        return link_s
    weight = np.maximum(link_s, 1e-12) * survey.real
    share = weight / np.bincount(survey.arc, weight)[survey.arc]
    return share * (times.plough_s if ploughing else times.drive_s)[kind, survey.arc]


def timing_faults(replay: Replay, clock: Clock, *, trust_times: bool) -> Iterator[Fault]:
    """Steps follow each other from 0, and each takes the time that it must."""
    due_s = np.roll(replay.end_s, 1)
    due_s[replay.first_step[:-1][np.diff(replay.first_step) > 0]] = 0
    for step in np.flatnonzero(np.abs(replay.start_s - due_s) > SLACK_S).tolist():
        message = f"starts at {replay.start_s[step]:.1f} s instead of {due_s[step]:.1f} s"
        yield replay.fault("time", step, message)

    area, taken_s = replay.network.area, replay.end_s - replay.start_s
    refill_s = np.array([vehicle.refill_s for vehicle in area.vehicles])
    dead_end = replay.network.degree[replay.point] == 1
    needed_s = np.select(
        [replay.action == "refill", replay.action == "junction", replay.action == "wait"],
        [
            refill_s[replay.kinds[replay.step_route]],
            np.where(dead_end, area.junctions.turning_space_s, area.junctions.crossing_s),
            np.maximum(taken_s, 0),
        ],
        np.maximum(taken_s, 0) if trust_times else clock.step_s,
    )
    for step in np.flatnonzero(np.abs(taken_s - needed_s) > SLACK_S).tolist():
        message = f"takes {taken_s[step]:.1f} s instead of {needed_s[step]:.1f} s"
        yield replay.fault("time", step, message)

    if clock.learned or trust_times:
        inside = np.diff(replay.step, prepend=-1) == 0
        junction = replay.network.degree[replay.survey.tail[replay.link]] > 2
        message = "on learned times a plough step ends at each junction, but goes on into {street}"
        yield from replay.faults("step", replay.ploughs & inside & junction, message)
