"""What the area's rules made of a map: how much is cleared, only driven, or left out."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.common.units import Units, counted
from snowcore.schemas.spelling import loose
from snowcore.streets.account import LOST_WORK, Doubt, listed
from snowcore.streets.geometry import distance_m
from snowcore.streets.network import Network
from snowcore.streets.street_map import StreetMap


def with_accounts(network: Network, streets: StreetMap) -> Network:
    """The network with the readers' accounts, completed, and with those among its notes.

    An OpenStreetMap file that is used whole takes no guess, and so no note.
    """
    if not streets.accounts:
        return network
    units, (read, *overlay) = Units(network.area.units), streets.accounts
    way_m, cut = _lengths_m(streets)
    left_out = list(_left_out(network, streets, way_m, units))
    facts = [*read.facts, _usage(network, units), *left_out]
    if cut:
        facts.append(f"Cut where the file lacks a node: {counted(cut, 'way')}.")
    columns, doubts = dict(read.columns), list(read.doubts)
    if read.heading or overlay:
        facts += _unmatched(network, units)
        doubts += _idle_values(network, streets)
    if read.heading:
        laid = {column for each in overlay for column in each.columns}
        keys = (key for rule in network.area.streets for key in rule.match)
        columns = (
            dict.fromkeys((k for k in keys if k not in {"highway", *laid}), "street rules")
            | columns
        )
    else:
        ways, bans = counted(len(way_m), "way"), counted(len(streets.restrictions), "turn ban")
        facts.insert(0, f"{ways} ({units.length(way_m.sum())}) and {bans} came in.")
    heading = read.heading or _heading(streets.source)
    accounts = (
        replace(read, heading=heading, facts=facts, doubts=doubts, columns=columns),
        *overlay,
    )
    is_plain = not (read.facts or left_out or cut or overlay)
    notes = [doubt.text for each in reversed(accounts) for doubt in each.doubts]
    notes.sort(key=lambda note: not note.startswith(LOST_WORK))
    summaries = [] if is_plain else [each.summary() for each in accounts]
    return replace(network, accounts=accounts, notes=[*network.notes, *notes, *summaries])


def _heading(source: str) -> str:
    """A saved copy calls itself `the map of` its date."""
    return f"T{source[1:]}" if source.startswith("the map ") else f"Map {Path(source).name}"


def _lengths_m(streets: StreetMap) -> tuple[Floats, int]:
    """By way; and the number of ways that lack a node."""
    nowhere = (np.nan, np.nan)
    places = [streets.nodes.get(node, nowhere) for way in streets.ways for node in way.nodes]
    lat, lon = np.reshape(places, (-1, 2)).T
    way = np.repeat(np.arange(len(streets.ways)), [len(each.nodes) for each in streets.ways])
    step_m = np.nan_to_num(distance_m(lat[:-1], lon[:-1], lat[1:], lon[1:])) * (np.diff(way) == 0)
    way_m = np.bincount(way[1:], step_m, len(streets.ways)).astype(np.float64)
    return way_m, len(np.unique(way[np.isnan(lat)]))


def _usage(network: Network, units: Units) -> str:
    cleared = np.array([*(bool(rule.sweeps) for rule in network.area.streets), False])[network.rule]
    text = f"The rules clear {units.length(network.length_m[cleared].sum())}"
    if not cleared.all():
        text += f", and {units.length(network.length_m[~cleared].sum())} more may be driven"
    return text + (", counting the boundary's margin." if network.boundary is not None else ".")


def _left_out(network: Network, streets: StreetMap, way_m: Floats, units: Units) -> Iterator[str]:
    kept, why = {way.id for way in network.ways}, {out.way.id: out.why for out in network.left_out}
    metres: Counter[str] = Counter()
    for way, length_m in zip(streets.ways, way_m.round().tolist(), strict=True):
        if way.id not in kept and length_m:
            metres[why.get(way.id) or "paths and minor roads that no rule matches"] += length_m
    if metres:
        parts = [f"{units.length(total_m)} {cause}" for cause, total_m in metres.most_common()]
        yield f"Left out: {'; '.join(parts)}."


def _unmatched(network: Network, units: Units) -> Iterator[str]:
    """The values on the streets that no rule matches."""
    rules = network.area.streets
    ruleless = np.repeat(network.rule == len(rules), np.diff(network.path_at))
    way_m = np.bincount(network.piece_way, network.piece_m * ruleless)
    for key in dict.fromkeys(key for rule in rules for key in rule.match if key != "highway"):
        metres: Counter[str] = Counter()
        for index in np.flatnonzero(way_m).tolist():
            if value := network.ways[index].tags.get(key):
                metres[value] += way_m[index]
        if metres:
            yield f"No rule matches {units.length(metres.total())} with {key} = {listed(metres)}."


def _idle_values(network: Network, streets: StreetMap) -> Iterator[Doubt]:
    for rule in network.area.streets:
        for key in (key for key in rule.match if key != "highway"):
            present = {loose(value) for value in {way.tags.get(key, "") for way in streets.ways}}
            if idle := Counter(value for value in rule.match[key] if loose(value) not in present):
                yield Doubt(
                    f"The rule {rule.name!r} asks for {key} = {listed(idle)}, which no street has."
                )
