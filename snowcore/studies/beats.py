"""Route a town's beats as they stand, and find what re-drawing them would save."""

from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from snowcore.area.beats import beat_pins
from snowcore.common.units import Units
from snowcore.planner import make_plan
from snowcore.problem.times import TaskTimes
from snowcore.schemas.area import Pin
from snowcore.schemas.errors import InputError
from snowcore.schemas.plan import Plan
from snowcore.search.options import Search, Watcher
from snowcore.streets.network import Network
from snowcore.streets.select import selected, within_boundary

OUTSIZE = 4  # a beat this many times as long as the median one may be no beat at all


@dataclass(frozen=True)
class Redrawing:
    """Two plans for the same streets and fleet. `beats` names the beat of each vehicle with one."""

    standing: Plan
    redrawn: Plan
    beats: dict[str, str]
    notes: list[str]


def compare_beats(
    network: Network,
    search: Search | None = None,
    *,
    times: TaskTimes | None = None,
    watch: Watcher | None = None,
) -> Redrawing:
    """Plan with the area's beats and without them, each with the whole of `search`.

    Both plans have the best routes that the search finds, so only the drawing differs.
    """
    area, search = network.area, search or Search()
    if not (pins := beat_pins(area)):
        raise InputError(
            f"{area.source}: there are no beats; name their GIS column as beats.column, "
            "or pin each one's streets to its vehicle under [[pins]]"
        )
    notes = _doubts(network, pins)
    standing = make_plan(network, search, times=times, watch=watch)
    redrawn = make_plan(without_beats(network), search, times=times, watch=watch)
    if _rank(redrawn) >= _rank(standing):
        # The standing plan is legal without the beats too, but its bound may not hold there.
        bound = redrawn.summary.lower_bound
        gap = standing.summary.makespan_s / bound.makespan_s - 1 if bound.makespan_s else 0
        summary = standing.summary.model_copy(update={"lower_bound": bound, "gap": gap})
        redrawn = standing.model_copy(update={"summary": summary})
        notes.append("The search found no better drawing than today's.")
    return Redrawing(standing, redrawn, {pin.vehicle: _name(pin) for pin in reversed(pins)}, notes)


def without_beats(network: Network) -> Network:
    """The same network, free to be re-drawn. Pins that are not beats stay."""
    area, beats = network.area, beat_pins(network.area)
    pins = [pin for pin in area.pins if pin not in beats]
    return replace(network, area=area.model_copy(update={"pins": pins, "beats": None}))


def _rank(plan: Plan) -> tuple[float, float]:
    return round(plan.summary.unserved_km, 3), plan.summary.objective


def _name(pin: Pin) -> str:
    values = [value for values in pin.match.values() for value in values]
    return next(iter([*values, *pin.names, pin.polygon.stem if pin.polygon else ""]))


def _doubts(network: Network, pins: list[Pin]) -> list[str]:
    """What in the town's records could make the saving look larger than it is."""
    area, units = network.area, Units(network.area.units)
    due_m = network.length_m * (network.sweeps > 0) * within_boundary(network)
    picked = [selected(network, pin, f"pins[{area.pins.index(pin) + 1}]") for pin in pins]
    notes = []
    if loose_m := due_m[~np.any(picked, axis=0)].sum():
        notes.append(
            f"{units.length(loose_m)} of streets are in no beat; both plans share them out."
        )
    if not area.beats:
        return notes
    lengths_m = [due_m[each].sum() for each in picked]
    for pin, length_m in zip(pins, lengths_m, strict=True):
        first, *others = pin.match[area.beats.column]
        if others:
            notes.append(
                f"{' and '.join([first, *others])} count as one beat; "
                "set beats.exact = true if they are not."
            )
        if length_m > OUTSIZE * median(lengths_m) > 0:
            notes.append(
                f"{first} has {units.length(length_m)} of streets, and the median beat "
                f"{units.length(median(lengths_m))}. If no one vehicle clears it, the saving is "
                "overstated: list it under beats.skip."
            )
    return notes
