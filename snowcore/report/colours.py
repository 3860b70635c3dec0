"""The pages' colours. Red is kept for what is not served, and grey for what is only driven."""

from collections.abc import Iterable, Sequence
from itertools import chain, cycle

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.schemas.area import Area

COLOURS = (
    *("#1f6fd0", "#f08c00", "#1a9c5b", "#9146c8", "#00a9c0", "#e0559f"),
    *("#8a5a2b", "#8fae10", "#26358c", "#c9a400", "#0b6158", "#a08cf0"),
)
PRIORITY_COLOURS = ("#3b2a8c", "#f08c00", "#3fa7dc", "#1a9c5b", "#a08cf0", "#8a5a2b", "#c9a400")
PUT_FIRST, ANY_TIME = "#e0559f", "#8fae10"


def beat_colours(hubs: Sequence[Floats]) -> list[str]:
    """Where colours must repeat, each beat takes the one whose nearest use is farthest away."""
    xy = np.reshape(hubs, (-1, 2))
    chosen = np.arange(len(xy))
    for beat in range(len(COLOURS), len(xy)):
        nearest_m = np.full(len(COLOURS), np.inf)
        np.minimum.at(nearest_m, chosen[:beat], np.hypot(*(xy[:beat] - xy[beat]).T))
        chosen[beat] = nearest_m.argmax()
    return [COLOURS[each] for each in chosen]


def priority_colours(area: Area, priorities: Iterable[int | None]) -> dict[int | None, str]:
    """The most urgent first. A priority keeps its colour whichever others a storm brings."""
    shown = set(priorities)
    ranked = sorted({rule.priority for rule in area.streets} | {each for each in shown if each})
    colours = dict(zip([0, *ranked], chain([PUT_FIRST], cycle(PRIORITY_COLOURS)), strict=False))
    return {
        priority: colour
        for priority, colour in [*colours.items(), (None, ANY_TIME)]
        if priority in shown
    }
