"""Nothing disappears: each sweep is made once, by a vehicle that may, or is listed as unserved."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from snowcore.common.arrays import Flags, Ints
from snowcore.streets.rules import Free
from snowcore.streets.select import within_boundary
from snowcore.verify.faults import Fault, Kind
from snowcore.verify.replay import Replay
from snowcore.verify.survey import Survey


def sweep_faults(replay: Replay) -> Iterator[Fault]:
    """Sweeps by the wrong vehicle, too many, too few, and a wrong list of what is left."""
    survey = replay.survey
    yield from _wrong_vehicle_faults(replay)
    able = _able(survey, replay.rules.main)
    listed, entry = survey.links_along([each.nodes for each in replay.plan.unserved])
    is_listed = _either_way(np.bincount(listed[listed >= 0], minlength=len(survey.arc))) > 0
    excused = _fleet_too_small(replay, able)
    left = np.zeros(len(survey.arc), np.bool_)
    for sweep, due in _due(survey).items():
        moves = replay.sweeps(sweep)
        made, done = np.bincount(replay.link[moves], minlength=len(due)), replay.done(sweep)
        can = able.sum(axis=0)[survey.arc] > 0
        if sweep != "side":
            made, done, can = _either_way(made), _either_way(done), _either_way(can)
        # A street that was left half done before a re-plan may be ploughed from its start.
        wholly_done = np.full(2 * survey.network.segments, done.max())
        np.minimum.at(wholly_done, survey.arc[survey.real], done[survey.real])
        room = np.maximum(due - wholly_done[survey.arc], 0) * ~survey.excluded[survey.segment]
        message = f"makes a {sweep} sweep of {{street}} that is not due, or is made twice"
        yield from replay.faults("extra_sweep", moves & (made > room)[replay.link], message)

        missing = made + done < due
        left |= made < np.maximum(due - wholly_done[survey.arc], 0)
        if sweep != "side":
            missing[1::2] = False  # one fault for the two directions
        owed = can & ~excused
        message = f"a {sweep} sweep of {{street}} is not made"
        yield from _street_faults(survey, "missing_sweep", missing & owed, message)
        message += ", and is not listed as unserved"
        yield from _street_faults(survey, "unserved", missing & ~owed & ~is_listed, message)
    yield from _listing_faults(replay, entry[(listed < 0) | ~_either_way(left)[listed]])


def sweeps_left(replay: Replay) -> dict[int, list[tuple[int, ...]]]:
    """By segment: each sweep that is not made, as the arcs that would do. Middle sweeps lead."""
    survey = replay.survey
    left: dict[int, list[tuple[int, ...]]] = defaultdict(list)
    for sweep, due in reversed(_due(survey).items()):
        made = np.bincount(replay.link[replay.sweeps(sweep)], minlength=len(due))
        made += replay.done(sweep)
        missing = np.zeros(2 * survey.network.segments, np.int64)
        np.maximum.at(missing, survey.arc, due - (made if sweep == "side" else _either_way(made)))
        for arc in np.flatnonzero(missing).tolist():
            if sweep == "side" or arc % 2 == 0:
                left[arc >> 1] += [(arc,) if sweep == "side" else (arc, arc + 1)] * missing[arc]
    return dict(left)


def lanes_of(survey: Survey) -> tuple[Ints, Ints]:
    """By link: how many lanes it has, and the link whose lanes a pass of it clears."""
    due, links = _due(survey), np.arange(len(survey.arc))
    cleared = np.where(due["single"] > 0, links & ~1, links)
    lanes = (due["side"] + due["single"]) * (cleared == links)
    return lanes * ~survey.excluded[survey.segment], cleared


def within_reach(replay: Replay) -> Flags:
    """By link: whether any vehicle in service could clear its lanes."""
    survey = replay.survey
    able = _able(survey, replay.rules.main).sum(axis=0)[survey.arc]
    return np.where(survey.network.free[survey.segment] == Free.SINGLE, _either_way(able), able) > 0


def _due(survey: Survey) -> dict[str, Ints]:
    """By link: the sweeps of each kind. One that may go either way stands in both directions."""
    network = survey.network
    ours = within_boundary(network)[survey.segment] & survey.real
    free = network.free[survey.segment]
    return {
        "side": network.sides[survey.arc] * ours,
        "single": ((free == Free.SINGLE) & ours).astype(np.int64),
        "middle": ((free == Free.MIDDLE) & ours).astype(np.int64),
    }


def _either_way(by_link: np.ndarray) -> np.ndarray:
    return np.repeat(by_link[::2] + by_link[1::2], 2)


def _able(survey: Survey, main: Flags) -> Ints:
    """By type and arc: how many vehicles in service could plough it."""
    area = survey.area
    in_service = Counter(survey.kind_of[name] for name in area.fleet)
    pinned_kind = np.array([*(survey.kind_of[pin.vehicle] for pin in area.pins), -1])[survey.keeper]
    # A hopper cannot be refilled between two junctions.
    salt_kg = survey.salt_kg_per_m * survey.network.length_m
    able = np.zeros(main.shape, np.int64)
    for kind, vehicle in enumerate(area.vehicles):
        may = survey.served[kind] & ~survey.excluded & np.isin(pinned_kind, (-1, kind))
        may &= salt_kg <= (vehicle.salt_kg or np.inf)
        able[kind] = in_service[kind] * (np.repeat(may, 2) & main[kind])
    return able


def _fleet_too_small(replay: Replay, able: Ints) -> Flags:
    """By link: whether the plan says that vehicles are lacking, and that can be so there."""
    survey, network = replay.survey, replay.network
    if replay.plan.summary.vehicles_needed is None:
        return np.zeros(len(survey.arc), np.bool_)
    limited = [any((v.salt_kg, v.shift_h, v.max_km, v.max_work_h)) for v in survey.area.vehicles]
    tandem = np.repeat(network.by_rule("tandem", False), 2)
    short = able[limited].any(axis=0) | (tandem & (able.sum(axis=0) < network.sides))
    return _either_way(short)[survey.arc]


def _wrong_vehicle_faults(replay: Replay) -> Iterator[Fault]:
    survey, pins = replay.survey, replay.network.area.pins
    unfit = replay.ploughs & ~survey.served[replay.kind, replay.segment]
    yield from replay.faults("not_served", unfit, "ploughs {street}, which its type does not serve")
    route_of = {route.vehicle: index for index, route in enumerate(replay.plan.routes)}
    pin = survey.keeper[replay.segment]
    keeper = np.array([*(route_of.get(each.vehicle, -1) for each in pins), -1])[pin]
    yield from replay.faults(
        "pin",
        replay.ploughs & (pin >= 0) & (keeper != replay.route),
        lambda move: f"ploughs {{street}}, which is pinned to {pins[pin[move]].vehicle}",
    )


def _street_faults(survey: Survey, kind: Kind, links: Flags, text: str) -> Iterator[Fault]:
    found = np.flatnonzero(links)
    for link in found[np.unique(survey.arc[found], return_index=True)[1]].tolist():
        yield Fault(kind, text.replace("{street}", survey.describe(link)))


def _listing_faults(replay: Replay, needless: Ints) -> Iterator[Fault]:
    for entry in np.unique(needless).tolist():
        yield Fault("unserved", f"unserved[{entry + 1}] lists a street that has no sweep left")
    for number, entry in enumerate(replay.plan.unserved, start=1):
        if not entry.reason.strip():
            yield Fault("unserved", f"unserved[{number}] gives no reason")
