"""A page that draws any lines and points, such as matched GPS tracks, over an area's streets."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import ArrayLike

from snowcore.report.colours import COLOURS
from snowcore.report.page import base_map, packed_lines, render
from snowcore.report.wall_clock import WallClock
from snowcore.streets.network import Network


@dataclass(frozen=True)
class Tracing:
    """What is drawn in one colour, and switched on and off together."""

    name: str
    lines: Sequence[ArrayLike] = ()  # each has rows of latitude and longitude, in driving order
    dots: ArrayLike = ()  # rows of latitude and longitude


def overlay_page(
    network: Network, title: str, overlays: Sequence[Tracing], remarks: Sequence[str] = ()
) -> str:
    """The page's HTML. `remarks` are sentences that stand above the map."""
    layers = []
    for overlay, colour in zip(overlays, cycle(COLOURS)):
        lines = [np.reshape(line, (-1, 2)) for line in overlay.lines if np.size(line)]
        dots = np.reshape(overlay.dots, (-1, 2))
        sizes = np.array([len(line) for line in lines], np.int64)
        layers.append(
            {
                "name": overlay.name,
                "colour": colour,
                "lines": packed_lines(np.concatenate([np.empty((0, 2)), *lines]), sizes),
                "dots": packed_lines(dots, np.ones(len(dots), np.int64)),
            }
        )
    streets = base_map(network)
    remarks = [*remarks, f"Written {WallClock(ZoneInfo(network.area.timezone)).written}."]
    return render("overlay.html", title=title, remarks=remarks, layers=layers, streets=streets)
