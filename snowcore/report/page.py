"""Self-contained HTML pages: the templates, their colours, and what a map needs."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from xstatic.pkg import leaflet

from snowcore.common.arrays import Floats, Ints
from snowcore.common.units import clock, counted, duration
from snowcore.report.finishes import priority_name
from snowcore.report.tiles import tile_address
from snowcore.streets.network import Network

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def render(template: str, **values: Any) -> str:
    """Fill in a page of `templates/`. Every value is escaped."""
    return _NOT_IN_XML.sub(" ", templates().get_template(template).render(values))


def base_map(network: Network, tile_url: str | None = None) -> dict[str, Any]:
    """The `streets` value of a page that extends `map.html`: every segment's line and name."""
    names, name_of = np.unique(network.name, return_inverse=True)
    lat_lon = np.column_stack([network.lat, network.lon])[network.path]
    return {
        "lines": packed_lines(lat_lon, np.diff(network.path_at)),
        "names": names.tolist(),
        "nameOf": name_of.tolist(),
        "credit": network.credit,
        "tiles": tile_address(tile_url),
    }


def packed_lines(lat_lon: Floats, sizes: Ints) -> dict[str, list[int]]:
    """Lines of `sizes` points each for `lines.js`, as steps in millionths of a degree."""
    steps = np.diff(np.rint(lat_lon * 1e6).astype(np.int64), axis=0, prepend=0)
    return {"sizes": sizes.tolist(), "steps": steps.ravel().tolist()}


@cache
def templates() -> Environment:
    """The pages' templates and filters. Other packages' pages extend them through an overlay."""
    made = Environment(
        loader=PackageLoader("snowcore.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    made.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    made.globals["leaflet"] = _leaflet
    for spell in (clock, counted, duration, priority_name):
        made.filters[spell.__name__] = spell
    return made


def _leaflet(name: str) -> Markup:
    """One of Leaflet's files, less its references to files that the page does not carry."""
    text = (Path(leaflet.BASE_DIR) / name).read_text("utf-8")
    return Markup(re.sub(r"//# sourceMappingURL=\S+|background-image: url\(images/\S+;", "", text))
