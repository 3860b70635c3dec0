"""What residents are told of each street. Times are rough, so that no truck can be followed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.live.lanes import Lanes, LaneState
from snowcore.schemas.plan import Unserved
from snowcore.streets.network import Network

PASSED_TO_S = 15 * 60
DUE_WITHIN_S = 60 * 60


@dataclass(frozen=True)
class PublicStreets:
    """By segment. Times are since 1970."""

    state: list[str]
    priority: list[int | None]
    cleared_s: list[int | None]
    due_s: list[int | None]  # the start of a window of `DUE_WITHIN_S`


def public_streets(
    network: Network, lanes: Lanes | None, unserved: Sequence[Unserved], *, is_over: bool
) -> PublicStreets:
    """A street is cleared only once both its sides are. With no lanes, nothing is planned."""
    # The rule's priority, since an order to do a street first may tell of someone who lives there.
    ranked = ~network.by_rule("any_time", True) & (network.sweeps > 0)
    rule_priority = network.by_rule("priority", 0)
    priority = [each or None for each in np.where(ranked, rule_priority, 0).tolist()]
    if lanes is None:
        nothing: list[int | None] = [None] * network.segments
        return PublicStreets(["unplanned"] * network.segments, priority, nothing, nothing)
    state, cleared_s, next_s = (
        np.reshape(each, (-1, 2)) for each in (lanes.state, lanes.cleared_s, lanes.next_s)
    )
    is_lane = state != LaneState.NONE
    is_passed = is_lane & ~np.isnan(cleared_s)
    all_passed = (is_passed == is_lane).all(axis=1)
    due_s = np.fmin(*np.where(is_lane & (not is_over), next_s, np.nan).T)
    is_left = np.zeros(network.segments, np.bool_)
    is_left[[arc >> 1 for each in unserved for arc in network.arcs_along(each.nodes)]] = True
    words = {
        "unplanned": ~is_lane.any(axis=1) | (is_left & ~is_passed.any(axis=1) & np.isnan(due_s)),
        "cleared": all_passed & ((state == LaneState.DONE) == is_lane).all(axis=1),
        "again": all_passed & ~np.isnan(due_s),
        "earlier": all_passed,
        "partly": is_passed.any(axis=1) & ~all_passed,
        "unconfirmed": (state == LaneState.ASSUMED).any(axis=1),
    }
    said = np.select(list(words.values()), list(words), "waiting")
    return PublicStreets(
        state=said.tolist(),
        priority=priority,
        cleared_s=_rounded_down(np.fmin(*np.where(is_passed, cleared_s, np.nan).T), PASSED_TO_S),
        due_s=_rounded_down(due_s - DUE_WITHIN_S / 4, DUE_WITHIN_S // 2),
    )


def public_geojson(network: Network, streets: PublicStreets, as_of_s: float) -> dict[str, Any]:
    """A feature for each block that the town clears."""
    zone = ZoneInfo(network.area.timezone)

    def date(time_s: float | None, later_s: int = 0) -> str | None:
        if time_s is None:
            return None
        return datetime.fromtimestamp(int(time_s) + later_s, zone).isoformat()

    lon_lat = np.column_stack([network.lon, network.lat]).round(6)
    features = [
        {
            "type": "Feature",
            "geometry": {
                "type": "LineString",
                "coordinates": lon_lat[network.points(2 * segment)].tolist(),
            },
            "properties": {
                "street": network.name[segment] or None,
                "priority": streets.priority[segment],
                "state": state,
                "cleared_at": date(streets.cleared_s[segment]),
                "due_from": date(streets.due_s[segment]),
                "due_until": date(streets.due_s[segment], DUE_WITHIN_S),
            },
        }
        for segment, state in enumerate(streets.state)
        if network.sweeps[segment] or state != "unplanned"
    ]
    about = {"name": network.area.name, "as_of": date(as_of_s), "attribution": network.credit}
    return {"type": "FeatureCollection", **about, "features": features}


def _rounded_down(times_s: Floats, step_s: int) -> list[int | None]:
    return [None if np.isnan(each) else int(each // step_s) * step_s for each in times_s.tolist()]
