"""The vehicles as a storm finds them, and how much of a circuit each can drive at one go."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints, Records
from snowcore.problem.legs import METRE_BITS, METRES, NO_LEG
from snowcore.problem.problem import Problem, Vehicle
from snowcore.problem.sites import SiteLegs, site_legs
from snowcore.schemas.area import Area
from snowcore.schemas.progress import Position
from snowcore.storm.anneal.workspace import NEVER, VEHICLE
from snowcore.storm.rota import GRAMS

_MARGIN = 0.997  # of a shift and a range: legs are rounded, and junctions change hands
_CUT_WITHIN = 0.15  # of a lap's length, in which the cut nearest to the yard is taken


@dataclass(frozen=True, eq=False)
class Fleet:
    """A problem whose vehicles have their whole limits, and what each has used of them."""

    problem: Problem
    used: tuple[Position | None, ...]
    spare_s: Floats | float = 0.0  # held back from each shift, for waits that no rota foresees

    def __len__(self) -> int:
        return len(self.used)

    def with_twins(self, of: Sequence[int]) -> "Fleet":
        """With further vehicles like these, fresh in the yard."""
        vehicles = self.problem.vehicles
        twins = (replace(vehicles[n], start=vehicles[n].end, hopper_used=0) for n in of)
        problem = replace(self.problem, vehicles=(*vehicles, *twins))
        return Fleet(problem, (*self.used, *[None] * len(of)))

    @cached_property
    def sites(self) -> tuple[Ints, SiteLegs]:
        """Each vehicle's row, and the legs from and to its yard."""
        in_yard = [replace(vehicle, start=vehicle.end) for vehicle in self.problem.vehicles]
        return site_legs(self.problem.travel, in_yard)

    @cached_property
    def records(self) -> Records:
        """The vehicles, for the kernels."""
        records = np.zeros(len(self), VEHICLE)
        records["row"] = self.sites[0]
        for record, vehicle, used in zip(records, self.problem.vehicles, self.used, strict=True):
            for name, value in self._values(vehicle, used).items():
                record[name] = min(value, NEVER)
        records["shift"] -= np.int64(self.spare_s / self.problem.roads.tick_s)
        return records

    def _values(self, vehicle: Vehicle, used: Position | None) -> dict[str, float]:
        roads = self.problem.roads
        return {
            "kind": vehicle.kind,
            "state": vehicle.start.state,
            "ready": vehicle.ready_s / roads.tick_s,
            "worked": used.worked_s / roads.tick_s if used else 0,
            "driven_m": used.driven_m if used else 0,
            "rested": (used.rested_s or 0) / roads.tick_s if used else NEVER,
            "spread": np.ceil(GRAMS * vehicle.hopper_used),
            "shift": _MARGIN * vehicle.shift_s / roads.tick_s,
            "range": _MARGIN * vehicle.range_m,
            "hopper": GRAMS * vehicle.hopper + 1e-6,
            "refill": round(vehicle.refill_s / roads.tick_s),
            "rest": np.ceil(vehicle.rest_s / roads.tick_s),
            "can_refill": bool(vehicle.refills),
            "yard_has_salt": self.has_salt_in_yard(vehicle),
        }

    def has_salt_in_yard(self, vehicle: Vehicle) -> bool:
        """Whether its yard is one of its refill sites."""
        roads = self.problem.roads
        return vehicle.end.vertex in roads.head[roads.turns.arc[list(vehicle.refills)]]

    def yard_legs(self, number: int, states: Ints) -> tuple[Ints, Ints]:
        """A vehicle's legs to states, with a refill in case it needs one, and back from them."""
        record, sites = self.records[number], self.sites[1]
        out = sites.outbound[record["row"], states]
        if record["can_refill"] and not record["yard_has_salt"]:
            by_site = (
                sites.start_to_refill[record["row"]] + sites.from_refill[record["kind"], states]
            )
            out = by_site.min(axis=1, initial=NO_LEG)
        refill = record["refill"] * record["can_refill"] << METRE_BITS
        return out + refill, sites.inbound[record["row"], states]

    def fits(self, number: int, states: Ints, ticks: Ints, metres: Ints) -> Flags:
        """Whether a round trip to each state, with so much done there, fits a whole shift."""
        record, legs = self.records[number], np.add(*self.yard_legs(number, states))
        is_short = (legs & METRES) + metres <= record["range"]
        return is_short & ((legs >> METRE_BITS) + ticks <= record["shift"])

    def cut(
        self, number: int, passes: Records, *, by_salt: bool = True, spent: bool = False
    ) -> list[tuple[int, int]]:
        """Stretches that each fit a shift and a load. The first may follow what is `spent`."""
        record, ranges, first = self.records[number], [], 0
        out, back = self.yard_legs(number, passes["state"])
        while first < len(passes):
            rest, legs = passes[first:], out[first] + back[first:]
            ticks = rest["end"] - rest["begin"][0] + (legs >> METRE_BITS) + spent * record["worked"]
            metres = (
                rest["end_m"] - rest["begin_m"][0] + (legs & METRES) + spent * record["driven_m"]
            )
            fits = (ticks <= record["shift"]) & (metres <= record["range"])
            if by_salt:
                fits &= rest["salt_after"] - rest["salt_before"][0] <= record["hopper"]
            most = int(np.argmin(np.append(fits, False)))
            if 0 < most < len(rest):
                least = most - int(_CUT_WITHIN * most)
                most = least + int(np.argmin(back[first + least - 1 : first + most]))
            ranges += [(first, first + most)] * (most > 0)
            first, spent = first + (most or not spent), False
        return ranges


def fleet_of(area: Area, problem: Problem, positions: Mapping[str, Position]) -> Fleet:
    """The fleet of a problem, in which a re-plan has left only the rest of each limit."""

    def whole(vehicle: Vehicle) -> Vehicle:
        spec = area.vehicles[vehicle.kind]
        shift_s, range_m = 3600 * (spec.shift_h or np.inf), 1000 * (spec.max_km or np.inf)
        return replace(vehicle, shift_s=shift_s, range_m=range_m)

    used = tuple(positions.get(vehicle.name) for vehicle in problem.vehicles)
    return Fleet(replace(problem, vehicles=tuple(map(whole, problem.vehicles))), used)
