"""A plan as GeoJSON for GIS, and as CSV for spreadsheets. Both hold the same rows."""

import csv
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from snowcore.common.arrays import Floats
from snowcore.report.briefing import Briefing
from snowcore.report.moves import places
from snowcore.report.trips import Trip
from snowcore.schemas.plan import Plan
from snowcore.streets.network import Network

ROUTE_COLUMNS = (
    *("vehicle", "line", "action", "sweep", "priority", "instruction", "street", "until"),
    *("start_s", "end_s", "length_m", "junctions"),
)
LATER_ROUTE_COLUMNS = ("shift", "lap", "interim", "starts_at", "cue")
UNSERVED_COLUMNS = ("street", "reason", "length_m", "cause_lat", "cause_lon")
FORMULA_SIGNS = ("=", "+", "-", "@")


class _Echo:
    """Makes a CSV writer return each line, so that a city's file is never held whole."""

    def write(self, line: str) -> str:
        return line


@dataclass(frozen=True)
class Export:
    """Rows of values, each with its place: one point, or a line."""

    columns: Sequence[str]
    rows: list[tuple[Sequence[Any], Floats]]
    credit: str
    place_at: int  # how many columns of the CSV come before `lat` and `lon`

    def csv(self) -> Iterator[str]:
        """Its lines, with each row's first point, and the mark by which Excel knows UTF-8."""
        spell, at = csv.writer(_Echo()).writerow, self.place_at
        yield "\ufeff" + spell([*self.columns[:at], "lat", "lon", *self.columns[at:]])
        for values, lat_lon in self.rows:
            cells = list(map(_no_formula, values))
            yield spell([*cells[:at], *lat_lon[0].tolist(), *cells[at:]])

    def geojson(self) -> Iterator[str]:
        """In pieces, with a feature on each line of the file."""
        spell = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
        yield f'{{"type":"FeatureCollection","attribution":{spell(self.credit)},"features":['
        for number, feature in enumerate(self._features()):
            yield (",\n" if number else "\n") + spell(feature)
        yield "\n]}\n"

    def _features(self) -> Iterator[dict[str, Any]]:
        for values, lat_lon in self.rows:
            line = lat_lon[:, ::-1].tolist()
            kind, coordinates = ("LineString", line) if len(line) > 1 else ("Point", line[0])
            yield {
                "type": "Feature",
                "properties": dict(zip(self.columns, values, strict=True)),
                "geometry": {"type": kind, "coordinates": coordinates},
            }


def route_layer(briefing: Briefing, trips: Sequence[Trip]) -> Export:
    """A row for each line of each turn sheet."""
    rows: list[tuple[Sequence[Any], Floats]] = []
    wall = briefing.wall
    for trip in trips:
        lat_lon = trip.lat_lon.round(7)
        shift_of = {lap.number: shift.number for shift in trip.shifts for lap in shift.laps}
        for number, (line, first, last) in enumerate(trip.spans(), start=1):
            values = (
                *(trip.route.vehicle, number, line.step.action, line.step.sweep),
                *(line.step.priority, line.instruction, line.street, line.until),
                *(round(amount, 1) for amount in (line.start_s, line.end_s, line.length_m)),
                sum(move.step.action == "junction" for move in line.moves),
                *(shift_of.get(line.step.lap or 0), line.step.lap),
                bool(line.step.interim) if trip.shifts and line.step.sweep else None,
                wall.local(line.start_s).isoformat() if wall.starts_at else None,
                line.cue,
            )
            rows.append((values, lat_lon[first : last + 1]))
    columns = (*ROUTE_COLUMNS, *LATER_ROUTE_COLUMNS)
    return Export(columns, rows, briefing.network.credit, len(ROUTE_COLUMNS))


def unserved_layer(network: Network, plan: Plan) -> Export:
    """A row for each street that the plan leaves."""
    rows: list[tuple[Sequence[Any], Floats]] = []
    for each in plan.unserved:
        cause = (each.cause_at.lat, each.cause_at.lon) if each.cause_at else (None, None)
        values = (each.street, each.reason, round(each.length_m, 1), *cause)
        rows.append((values, places(network, each.nodes).round(7)))
    return Export(UNSERVED_COLUMNS, rows, network.credit, len(UNSERVED_COLUMNS))


def _no_formula(value: Any) -> Any:
    """A leading apostrophe makes a spreadsheet keep `=1+1` as text."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(FORMULA_SIGNS)
    return f"'{value}" if is_formula else value
