"""A storm route's shifts and laps, and when the crews are called in."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from string import ascii_uppercase

from snowcore.schemas.area import Area
from snowcore.schemas.plan import Plan, Route, Step

CALL_OUT_S = 3600  # crews that leave within this time of the first are called in together
_ROUNDING_S = 0.5


@dataclass
class Lap:
    """The steps with one lap number."""

    number: int
    steps: list[Step]
    circuit: str = ""  # a letter, if another of its vehicle's laps ploughs just the same
    repeats: int | None = None  # the first such lap, if that is an earlier one

    @property
    def start_s(self) -> float:
        """When it begins."""
        return self.steps[0].start_s

    @property
    def end_s(self) -> float:
        """When it ends."""
        return self.steps[-1].end_s

    @cached_property
    def sweeps(self) -> list[Step]:
        """Its steps with the blade down."""
        return [step for step in self.steps if step.sweep]

    @cached_property
    def is_last_clearing(self) -> bool:
        """Whether it is part of the last clearing."""
        return any(not step.interim for step in self.sweeps)

    @property
    def purpose(self) -> str:
        """What it is for, in a few words."""
        if self.is_last_clearing:
            return "last clearing"
        if not self.sweeps:
            return "no ploughing"
        if self.circuit:
            return f"circuit {self.circuit}{' again' if self.repeats else ''}"
        return "interim pass"


@dataclass
class Shift:
    """Laps with no rest between them. In a re-plan the first may be `under_way` already."""

    vehicle: str
    number: int
    under_way: bool
    laps: list[Lap] = field(default_factory=list)

    @property
    def start_s(self) -> float:
        """When its first lap begins."""
        return self.laps[0].start_s

    @property
    def end_s(self) -> float:
        """When its last lap ends."""
        return self.laps[-1].end_s


def shifts(plan: Plan, route: Route, area: Area) -> list[Shift]:
    """Nothing for a plan that is one clearing."""
    if plan.storm is None:
        return []
    rest_s = 3600 * next((v.rest_h for v in area.vehicles if v.name == route.type), 8)
    position = plan.resumed.progress.positions.get(route.vehicle) if plan.resumed else None
    waited_s = (position.rested_s or 0) if position else rest_s
    in_yard = position is None or position.rested_s is not None
    found: list[Shift] = []
    for number, same in groupby(route.steps, lambda step: step.lap):
        steps = list(same)
        if number is None:
            in_yard, waited_s = True, waited_s + steps[-1].end_s - steps[0].start_s
            continue
        rested = in_yard and waited_s >= rest_s - _ROUNDING_S
        if rested or not found:
            found.append(Shift(route.vehicle, len(found) + 1, under_way=not rested))
        found[-1].laps.append(Lap(number, steps))
        in_yard, waited_s = False, 0
    _name_circuits([lap for shift in found for lap in shift.laps])
    return found


def call_outs(all_shifts: list[Shift]) -> list[list[Shift]]:
    """The shifts still to begin, in groups that leave at about the same time."""
    groups: list[list[Shift]] = []
    for shift in sorted(all_shifts, key=lambda each: each.start_s):
        if shift.under_way:
            continue
        group = groups[-1] if groups else []
        again = any(each.vehicle == shift.vehicle for each in group)
        if not group or again or shift.start_s > group[0].start_s + CALL_OUT_S:
            groups.append([])
        groups[-1].append(shift)
    return groups


def _name_circuits(laps: list[Lap]) -> None:
    alike = defaultdict(list)
    for lap in laps:
        if lap.sweeps and not lap.is_last_clearing:
            alike[tuple(node for step in lap.sweeps for node in step.nodes)].append(lap)
    for index, same in enumerate(each for each in alike.values() if len(each) > 1):
        rounds, letter = divmod(index, len(ascii_uppercase))
        for lap in same:
            lap.circuit = ascii_uppercase[letter] * (rounds + 1)
            lap.repeats = None if lap is same[0] else same[0].number
