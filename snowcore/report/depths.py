"""How deep the snow lies through a storm plan, for the report's chart and its map."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from snowcore.common.arrays import Floats, Ints
from snowcore.common.units import CM_PER_INCH
from snowcore.problem.build import priorities
from snowcore.report.charts import Axis, Bar, Chart, Series, number_axis
from snowcore.report.finishes import priority_name
from snowcore.report.storm_words import StormWords
from snowcore.snow.curve import HOUR_S, Curve
from snowcore.snow.depth import earlier_passes, passes_of, spells_between, standards
from snowcore.streets.network import Network

SLOTS = 400
_BAND_TOPS = {"metric": (1, 2, 3, 5, 10, 20), "us": (0.5, 1, 2, 3, 5, 8)}  # cm, or inches


class Depths:
    """The lanes that the plan, or the work before it, passes. Streets not served are left out."""

    def __init__(self, network: Network, words: StormWords) -> None:
        self._network, self._words, plan = network, words, words.plan
        self._curve = Curve.of(words.storm.snowfall, words.storm.at_s)
        self._cm_a_unit = CM_PER_INCH if network.area.units == "us" else 1
        self._priority = priorities(network)
        self._earlier = passes_of(
            network, earlier_passes(plan.resumed.progress) if plan.resumed else []
        )
        steps = (step for route in plan.routes for step in route.steps)
        own = passes_of(
            network, ((s.nodes, s.end_s) for s in steps if s.sweep in ("side", "single"))
        )
        arcs, times_s = np.append(self._earlier[0], own[0]), np.append(self._earlier[1], own[1])
        left = [arc >> 1 for street in plan.unserved for arc in network.arcs_along(street.nodes)]
        served = ~np.isin(arcs >> 1, left) & (network.sweeps[arcs >> 1] > 0)
        self._lanes = np.zeros(2 * network.segments, np.int64)
        self._lanes[arcs[served]] = np.maximum(network.sides[arcs[served]], 1)
        # One more pass of each lane, at the end of time, keeps the snow that follows its last.
        last = np.repeat(np.arange(len(self._lanes)), self._lanes)
        self._spells = spells_between(
            network,
            np.append(arcs[served], last),
            np.append(times_s[served], np.full(len(last), np.inf)),
        )

    def deepest_cm(self, priority: int, end_s: float) -> tuple[Floats, Floats]:
        """Times, and the snow on the priority's deepest lane. No peak is lost between them."""
        spells, curve = self._spells, self._curve
        own: Ints = np.flatnonzero(
            (self._priority[spells.arc >> 1] == priority) & (spells.to_s > 0)
        )
        own = own[np.argsort(spells.to_s[own])]
        to_s, oldest_s = spells.to_s[own], np.minimum.accumulate(spells.from_s[own][::-1])[::-1]
        times_s = np.union1d(np.linspace(0, end_s, SLOTS + 1), to_s[to_s < end_s])
        depths_cm = curve.by(times_s) - curve.by(oldest_s[np.searchsorted(to_s, times_s)])
        slots = np.ceil(times_s * SLOTS / max(end_s, 1) - 1e-6)
        order = np.lexsort((depths_cm, slots))
        peaks = order[np.diff(slots[order], append=np.inf) > 0]
        left_cm = curve.by(end_s) - curve.by(oldest_s[np.searchsorted(to_s, end_s, "right")])
        return np.append(times_s[peaks], end_s), np.append(depths_cm[peaks], left_cm)

    def chart(self, x: Axis, colours: Mapping[int | None, str]) -> Chart:
        """The snowfall, and each priority's deepest snow against its limit."""
        words, scale = self._words, self._cm_a_unit
        series = []
        for priority in np.unique(self._priority[self._spells.arc >> 1]).tolist():
            colour, limits_cm = colours.get(priority, "#566579"), words.limits_cm(priority)
            times_s, depths_cm = self.deepest_cm(priority, x.high)
            points = list(zip(times_s.tolist(), (depths_cm / scale).tolist(), strict=True))
            series.append(Series(priority_name(priority), colour, points))
            for limit_cm in limits_cm:
                level = [(0, limit_cm / scale), (x.high, limit_cm / scale)]
                name = f"its limit, {words.units.depth(limit_cm)}"
                series.append(Series(name, colour, level, dashed=True))
        starts_s = HOUR_S * np.arange(len(words.storm.snowfall.hours_cm)) - words.storm.at_s
        bars = [
            Bar(max(start_s, 0), min(start_s + HOUR_S, x.high), cm / scale)
            for start_s, cm in zip(starts_s.tolist(), words.storm.snowfall.hours_cm, strict=True)
            if cm and -HOUR_S < start_s < x.high
        ]
        heights = [*(y for each in series for _, y in each.points), *(bar.height for bar in bars)]
        unit = " cm" if scale == 1 else " in"
        y = number_axis("Snow on each priority's deepest lane", 0, max(heights, default=1), unit)
        ends_s = words.storm.snow_ends_s
        moments = [(ends_s, "The snow's end")] if 0 <= ends_s <= x.high else []
        return Chart(x, y, series, bars=bars, bars_name="Snowfall in the hour", moments=moments)

    def map_data(self) -> dict[str, Any]:
        """What `snow.js` needs beside the routes."""
        network, storm = self._network, self._words.storm
        max_cm, within_h = standards(network)
        rules, rule_of = np.unique(network.rule, return_index=True)
        tops = _BAND_TOPS[network.area.units]
        return {
            "fallenCm": self._curve.fallen_cm.round(4).tolist(),
            "atS": storm.at_s,
            "endsS": storm.snow_ends_s,
            "lanes": self._lanes.tolist(),
            "earlier": {
                "arcs": self._earlier[0].tolist(),
                "endS": self._earlier[1].round().tolist(),
            },
            "ruleOf": np.searchsorted(rules, network.rule).tolist(),
            "rules": [
                {"maxCm": cm if np.isfinite(cm) else None, "withinS": HOUR_S * hours}
                for cm, hours in zip(
                    max_cm[rule_of].tolist(), within_h[rule_of].tolist(), strict=True
                )
            ],
            "unit": {"cm": self._cm_a_unit, "name": "cm" if self._cm_a_unit == 1 else "in"},
            "bandTops": tops,
        }
