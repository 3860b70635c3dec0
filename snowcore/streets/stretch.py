"""What a text stands for wherever a street is named: the whole street, or a block of it.

Main Street
Main Street between Oak and Elm [near LAT,LON]
[Main Street] around LAT,LON
[Main Street] within 200 m of LAT,LON
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from snowcore.common.arrays import Flags
from snowcore.schemas.errors import InputError
from snowcore.streets.blocks import BlockError, Spot, around, between, next_blocks
from snowcore.streets.names import called, names_of, no_such_street, partly_called, with_names
from snowcore.streets.network import Network

MOST_RADIUS_M = 5000  # so that "200 km", typed for "200 m", does not close the town

_M_IN = {"m": 1, "meter": 1, "metre": 1, "km": 1000, "ft": 0.3048, "feet": 0.3048}
_M_IN |= {"yd": 0.9144, "yard": 0.9144, "mi": 1609.344, "mile": 1609.344}
_DEGREES = r"[-+]?[0-9]{1,3}(?:\.[0-9]+)?"
_SPOT = rf"\(?(?P<lat>{_DEGREES})(?: ?, ?| )(?P<lon>{_DEGREES})\)?"
_RADIUS = r"(?P<radius>[0-9]{1,6}(?:\.[0-9]+)?) ?(?P<unit>[a-z]*)"
_AROUND = [
    re.compile(rf"(?:(?P<street>.+?) )??{form}", re.IGNORECASE)
    for form in (
        rf"(?:within {_RADIUS} of) {_SPOT}",
        rf"(?:around|near|at) {_SPOT}(?:,? (?:radius |within )?{_RADIUS})?",
    )
]
_NEAR = re.compile(rf"(?P<rest>.+) near {_SPOT}", re.IGNORECASE)
_QUOTES = " ,\"'“”‘’`"
FORMS = "say STREET between A and B, STREET around LAT,LON, or within 200 m of LAT,LON"


@dataclass(frozen=True)
class Stretch:
    """A whole street, or a part of one, or all streets around a place."""

    text: str  # as the map spells it
    segments: Flags
    is_whole: bool = False
    is_divided: bool = False  # it takes in both carriageways
    ends: tuple[str, ...] = ()  # the side streets of a block that was given by a place


# Standing orders are read again for every command and every stage of a plan.
_found: WeakKeyDictionary[Network, dict[str, Stretch]] = WeakKeyDictionary()


def find_stretch(network: Network, text: str) -> Stretch:
    """A street's whole name goes first, whatever words it holds. Errors give only the cause."""
    known = _found.setdefault(network, {})
    if text not in known:
        known[text] = _find(network, " ".join(text.split()))
        known[text].segments.flags.writeable = False
    return known[text]


def _find(network: Network, text: str) -> Stretch:
    if (street := called(network, text)).any():
        return Stretch(_spelling(network, street, text), street, is_whole=True)
    refusals = []
    near = _NEAR.fullmatch(text)
    for name, one, other in _splits(near["rest"] if near else text):
        try:
            return _between(network, name, one, other, _spot(near) if near else None)
        except InputError as error:
            refusals.append(error)
    if refusals:
        raise max(refusals, key=lambda error: isinstance(error, BlockError))
    for form in _AROUND:
        if found := form.fullmatch(text):
            return _around(network, found)
    raise _advice(network, text)


def _splits(text: str) -> Iterator[tuple[str, str, str]]:
    """Each way to read a text as a street and two cross streets: names may hold these words too."""
    for word in re.finditer(" (?:between|from) ", text, re.IGNORECASE):
        rest = text[word.end() :]
        for joint in re.finditer(" (?:and|to|&) ", rest, re.IGNORECASE):
            name, one, other = text[: word.start()], rest[: joint.start()], rest[joint.end() :]
            yield name.strip(_QUOTES), one.strip(_QUOTES), other.strip(_QUOTES)


def _between(network: Network, name: str, one: str, other: str, near: Spot | None) -> Stretch:
    """Where a short name fits several streets, the cross streets tell which is meant."""

    def block_of(street: Flags) -> Stretch:
        text, block = between(network, street, _spelling(network, street, name), one, other, near)
        return Stretch(text, block.segments, is_divided=block.is_divided)

    street = _street(network, name)
    fitting = []
    if not called(network, name).any():
        for each in names_of(network, street):
            try:
                fitting.append(block_of(with_names(network, {each})))
            except BlockError:
                continue
    if len(fitting) > 1:
        raise BlockError(f"say which: {'; or '.join(each.text for each in fitting)}")
    return fitting[0] if fitting else block_of(street)


def _around(network: Network, found: re.Match[str]) -> Stretch:
    spot, name = _spot(found), (found["street"] or "").strip(_QUOTES)
    radius_m, words = 0.0, f"around {spot}"
    if found["radius"]:
        unit = found["unit"].lower().removesuffix("s")
        if unit not in _M_IN:
            raise BlockError(
                f"give the radius in m or ft, as in within {found['radius']} m of {spot}"
            )
        radius_m = float(found["radius"]) * _M_IN[unit]
        if radius_m > MOST_RADIUS_M:
            raise BlockError(f"a radius may be {MOST_RADIUS_M / 1000:g} km at most")
        words = f"within {found['radius']} {found['unit']} of {spot}"
    street = _street(network, name) if name else None
    label = "" if street is None else _spelling(network, street, name)
    block, ends = around(network, street, label, spot, radius_m)
    if not label and not radius_m and len(names := names_of(network, block.segments)) == 1:
        label = names[0]
    return Stretch(f"{label} {words}".strip(), block.segments, False, block.is_divided, ends)


def _advice(network: Network, text: str) -> InputError:
    """A text that fits no form: a misspelt name, or half of a block."""
    for word in re.finditer(" (between|from|around|near|within|at) ", text, re.IGNORECASE):
        name, rest = text[: word.start()], text[word.end() :]
        if (street := partly_called(network, name)).any():
            blocks = next_blocks(network, street, _spelling(network, street, name), rest)
            return BlockError(f"say which block: {'; or '.join(blocks)}" if blocks else FORMS)
    if re.match("(?i)(between|around|near|within|at) ", text):
        return BlockError(FORMS)
    return InputError(no_such_street(network, text))


def _street(network: Network, name: str) -> Flags:
    street = partly_called(network, name)
    if not street.any():
        raise InputError(no_such_street(network, name))
    return street


def _spelling(network: Network, street: Flags, typed: str) -> str:
    """The street's name. A road number spans several names, and stays as it was typed."""
    names = names_of(network, street)
    is_one = len(names) == 1 and np.array_equal(street, with_names(network, {*names}))
    return names[0] if is_one else typed


def _spot(found: re.Match[str]) -> Spot:
    spot = Spot(float(found["lat"]), float(found["lon"]))
    if max(map(abs, spot)) > 180:
        raise BlockError(f"{spot} is no place; give latitude,longitude in degrees")
    return spot
