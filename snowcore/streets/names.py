"""Find streets by their names, as people type them."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from snowcore.common.arrays import Flags
from snowcore.schemas.spelling import loose, nearest, words
from snowcore.streets.network import Network

_KINDS = {
    "street": "st",
    "streets": "st",
    "saint": "st",
    "avenue": "ave",
    "avenues": "ave",
    "av": "ave",
    "road": "rd",
    "roads": "rd",
    "drive": "dr",
    "lane": "ln",
    "boulevard": "blvd",
    "court": "ct",
    "place": "pl",
    "parkway": "pkwy",
    "terrace": "ter",
    "circle": "cir",
    "highway": "hwy",
}
_COMPASS = {point: point[0] for point in ("north", "east", "south", "west")} | {
    first + second: first[0] + second[0]
    for first in ("north", "south")
    for second in ("east", "west")
}
_ORDINALS = words("first second third fourth fifth sixth seventh eighth ninth tenth")
_SHORT_FORMS = _KINDS | _COMPASS | {word: str(n) for n, word in enumerate(_ORDINALS, start=1)}
# What people leave off a name: words such as Street and North, and the ending of Goethestraße.
_LEFT_OFF = {*_KINDS.values(), *_COMPASS.values(), ""}
_ENDING = re.compile(
    "(str|weg|gasse|platz|alle+|ring|straat|laan|gade|vej|gat[ae]n?|ve[ig](en)?|vagen|katu|tie)$"
)


def called(network: Network, text: str, among: Flags | bool = True) -> Flags:
    """By segment: whether a text is its whole name. It may be that of none.

    Case and spacing never count. Short forms, missing accents and road numbers are tried next.
    """
    if not loose(text):
        return np.zeros(network.segments, np.bool_)
    if (found := _spelt(network, text, loose) & among).any():
        return found
    return (_spelt(network, text, _shortened) | _numbered(network, text)) & among


def partly_called(network: Network, text: str, among: Flags | bool = True) -> Flags:
    """Those of some segments whose names fit a text best: `Oak` is Oak Street, else Oak Hill."""
    if (found := called(network, text, among)).any() or not loose(text):
        return found
    among = np.broadcast_to(among, network.segments)
    given = set(_short_words(text))
    parts = {name: set(_short_words(name)) for name in names_of(network, among)}
    stems = {name: {_ENDING.sub("", word) for word in parts[name]} for name in parts}
    holding = {name for name in parts if given <= parts[name] | stems[name]}
    bare = {name for name in holding if stems[name] - given - _LEFT_OFF == set()}
    return with_names(network, bare or holding) & among


def with_names(network: Network, names: set[str]) -> Flags:
    """By segment: whether it has one of these names, exactly."""
    return np.array([name in names for name in network.name])


def names_of(network: Network, segments: Flags) -> list[str]:
    """The names of some segments, the one with the most metres first."""
    metres: dict[str, float] = {}
    for segment in np.flatnonzero(segments).tolist():
        if name := network.name[segment]:
            metres[name] = metres.get(name, 0) + network.length_m[segment]
    return sorted(metres, key=lambda name: (-metres[name], name))


def nearest_names(network: Network, text: str, among: Flags | None = None) -> list[str]:
    """Up to three street names that are spelt most like a text, best first."""
    known = set(network.name) if among is None else names_of(network, among)
    names = {_shortened(name): name for name in sorted(known) if name}
    return [names[key] for key in nearest(_shortened(text), names, 3)]


def no_such_street(network: Network, text: str) -> str:
    """Why a name is refused, with those that may have been meant."""
    close = " or ".join(map(repr, nearest_names(network, text)))
    return f"no street is named {text!r}" + (f"; did you mean {close}?" if close else "")


def _short_words(name: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    plain = re.sub(r"(?i)(?<=[0-9])(st|nd|rd|th)\b", "", plain)
    short = (_SHORT_FORMS.get(word, word) for word in words(plain))
    return [re.sub("(?<=[aou])e", "", w.replace("strasse", "str").replace("ø", "o")) for w in short]


@lru_cache(maxsize=65_536)
def _shortened(name: str) -> str:
    return loose(" ".join(_short_words(name)))


def _spelt(network: Network, text: str, spell: Callable[[str], str]) -> Flags:
    wanted = spell(text)
    return with_names(network, {name for name in set(network.name) if spell(name) == wanted})


def _numbered(network: Network, text: str) -> Flags:
    wanted = loose(text)
    numbers = (way.tags.get("ref", "").split(";") for way in network.ways)
    return network.mostly([any(n and loose(n) == wanted for n in each) for each in numbers])
