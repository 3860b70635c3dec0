"""`snowcore init`: a town's first area file."""

import json
import re
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from snowcore.flows.cli.accounts import print_accounts
from snowcore.flows.cli.local_map import area_streets
from snowcore.flows.cli.options import HomeOption
from snowcore.schemas.errors import InputError

if TYPE_CHECKING:
    from snowcore.schemas.area import Area
    from snowcore.streets.network import Network

_MAP_ENDING = re.compile(
    r"(\.(osm|pbf|gz|bz2|xml|overpass|(geo)?json|gpkg|zip|shp|km[lz]|gdb))+/?$", re.I
)


def _print_schema(asked: bool) -> None:
    if asked:
        from snowcore.area.file import area_schema

        typer.echo(json.dumps(area_schema(), indent=1))
        raise typer.Exit


def init(
    town: Annotated[
        str,
        typer.Argument(
            metavar="TOWN",
            help='A place such as "Herrenberg, Germany" or its id, a map file or its address, '
            "or a GIS file of the boundary. Given an area file, it only checks it and measures "
            "its rules.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The file to write; by default named after the town."),
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The area's name.")] = None,
    keys: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="map.KEY=VALUE",
            help="How to read the map, such as map.layer=roads or map.crs=EPSG:2261. Repeatable.",
        ),
    ] = None,
    beats: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Keep the beats that this column holds.")
    ] = None,
    standard: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="The published service standard to write into the rules: ontario, sweden, "
            "norway, finland or none.",
        ),
    ] = "ontario",
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
    schema: Annotated[
        bool,
        typer.Option(
            "--schema", callback=_print_schema, is_eager=True, help="Print the file's JSON Schema."
        ),
    ] = False,
    home: HomeOption = None,
) -> None:
    """Write a town's area file, with street rules, a depot and a fleet that fit its map."""
    from snowcore.area.file import load_area, parse_area
    from snowcore.area.standards import standard_named
    from snowcore.area.starter import blank_area, locality_of, starter_text
    from snowcore.area.starter_rules import passed_over
    from snowcore.flows.common.files import write_atomically
    from snowcore.streets.build import build_network

    if town.lower().endswith(".toml"):
        _check(load_area(town), home)
        return
    chosen = standard_named(standard)
    name = (name or _name_of(town)).strip()
    path = _target(out, name, town, force)
    blank = blank_area(name, _map_table(town) | _map_keys(keys or []), source=town)
    streets = area_streets(blank, home)
    text = starter_text(blank, streets, path.parent, beats, chosen)
    area = parse_area(text, path)
    # The rules decide between an overlay's lines, and the units how a GIS file's limits are read.
    if area.map.overlay or (area.units != blank.units and streets.accounts[0].tags):
        streets = area_streets(area, home)
    network = build_network(area, streets)
    write_atomically(path, text.encode())
    print_accounts(network.accounts)
    _print_coverage(network)
    columns = dict.fromkeys(tag for account in streets.accounts for tag in account.tags)
    for line in passed_over([way.tags for way in streets.ways], area.streets, columns):
        typer.echo(line)
    if chosen:
        typer.echo(f"Depths and hours follow {chosen.credit}; --standard has others.")
    typer.echo(f"Traffic keeps {area.traffic}, {locality_of(network).side_because}.")
    typer.echo(
        f"\nWrote {path}. Its fleet of {len(area.fleet)}, the trucks' size and the depot are "
        f"guesses: put in yours. Then:\n  snowcore plan {shlex.quote(str(path))} --out plan"
    )


def _check(area: "Area", home: Path | None) -> None:
    from snowcore.area.starter import locality_of
    from snowcore.problem.build import build_problem
    from snowcore.streets.build import build_network

    network = build_network(area, area_streets(area, home))
    build_problem(network)  # holds the depots, pins and street names against the map
    print_accounts(network.accounts)
    _print_coverage(network)
    if (place := locality_of(network)).side != area.traffic and place.country:
        typer.echo(
            f"Traffic here keeps {place.side}, {place.side_because}, but the area is planned "
            f'for the {area.traffic}. Set traffic = "{place.side}".'
        )


def _name_of(town: str) -> str:
    if _is_address(town) or _is_path(town):
        return _MAP_ENDING.sub("", Path(town.split("?")[0]).name) or "town"
    return town.split(",")[0]


def _is_address(town: str) -> bool:
    return town.lower().startswith(("http://", "https://"))


def _is_path(town: str) -> bool:
    """A mistyped path must not be sent out as the name of a place."""
    looks_so = _MAP_ENDING.search(town) or re.search(r"^[./~]|\\|/.*\.\w+$|^\S+\.\w{2,}$", town)
    return bool(looks_so) or Path(town).is_file()


def _map_table(town: str) -> dict[str, Any]:
    from snowcore.streets.sources import is_outline

    if _is_address(town):
        return {"url": town}
    if not _is_path(town):
        return {"place": town.strip()}
    path = Path(town).expanduser()
    return {"boundary" if is_outline(path) else "file": path}


def _map_keys(settings: list[str]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for setting in settings:
        if not (found := re.fullmatch(r"map\.(?:(\w+)\.)?(\w+) *= *(.*)", setting)):
            raise InputError(f"--set: {setting!r} should look like map.layer=roads")
        outer, key, text = found.groups()
        value = text.strip('"').split(",") if key in ("along", "against") else text.strip('"')
        if key == "overlay":
            outer, key = "overlay", "file"
        if outer and not isinstance(table.setdefault(outer, {}), dict):
            raise InputError(f"--set: map.{outer} has no keys of its own")
        (table[outer] if outer else table)[key] = value
    return table


def _target(out: Path | None, name: str, town: str, force: bool) -> Path:
    stem = "-".join(re.findall(r"\w+", name.lower()))[:80] or "town"
    path = out if out and not out.is_dir() else (out or Path()) / f"{stem}.toml"
    if path.exists() and Path(town).exists() and path.samefile(town):
        raise InputError(f"{path}: is the map itself; name another file with --out")
    if path.exists() and not force:
        raise InputError(f"{path}: exists already; name another with --out, or add --force")
    return path


def _print_coverage(network: "Network") -> None:
    from snowcore.area.starter import coverage
    from snowcore.flows.cli.columns import aligned
    from snowcore.streets.street_map import StreetMap

    covered = coverage(network)
    rows = [["Rule", "Priority", "Streets, km", "To plough, km"]]
    for each in covered:
        priority = str(each.rule.priority) if each.rule.sweeps else "-"
        rows.append([each.rule.name, priority, _km(each.street_m), _km(each.plough_m)])
    street_m, plough_m = sum(c.street_m for c in covered), sum(c.plough_m for c in covered)
    typer.echo(aligned([*rows, ["Total", "", _km(street_m), _km(plough_m)]]))
    if network.credit != StreetMap.credit and not any("oneway" in w.tags for w in network.ways):
        typer.echo(
            "The map marks no one-way street, so routes may break such rules. Name the column "
            "as map.columns.oneway, or lay the file over OpenStreetMap as map.overlay."
        )
    if cut_off_m := sum(each.cut_off_m for each in covered):
        typer.echo(
            f"{_km(cut_off_m)} km of the streets to clear have no legal way there and back on "
            "this map. A plan lists them."
        )
    if too_tight_m := sum(each.too_tight_m for each in covered):
        typer.echo(
            f"For {_km(too_tight_m)} km of those, the cause is a size limit or a lorry ban. Check "
            "the vehicles' sizes and passes, or add a smaller type."
        )


def _km(metres: float) -> str:
    return f"{metres / 1000:,.1f}"
