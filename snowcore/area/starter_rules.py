"""Guess a town's street rules from the tags or columns of its map."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from snowcore.area.beats import spellings
from snowcore.schemas.area import StreetRule
from snowcore.schemas.spelling import loose, words
from snowcore.streets.gis_columns import UNCLASSED
from snowcore.streets.gis_files import Row
from snowcore.streets.rules import PUBLIC_ROADS, matches

PATHS = "paths"  # the rule for lines that no truck should drive
MOST_CLASSES = 30

_NEEDS: dict[str, dict[str, Any]] = {
    "main": {"priority": 1, "sweeps": "lanes", "salt_kg_per_km": 60},
    "collector": {"priority": 2, "sweeps": 2, "salt_kg_per_km": 50},
    "local": {"priority": 3, "sweeps": 2, "from_cm": 5, "salt_kg_per_km": 30},
    "narrow": {"priority": 3, "sweeps": 1, "from_cm": 5, "salt_kg_per_km": 30},
    "motorways": {"sweeps": 0},
    "private": {"sweeps": 0},
    PATHS: {"sweeps": 0},
}
_HIGHWAYS = {
    "main": "trunk trunk_link primary primary_link secondary secondary_link",
    "collector": "tertiary tertiary_link",
    "local": "residential unclassified road",
    "narrow": "living_street",
    "motorways": "motorway motorway_link",
}
# What GIS classes are called, with the codes of the US census. The first to fit wins, so that a
# "minor arterial" is a main road.
_CLASS_WORDS = {
    PATHS: r"trail|path|pedestrian|foot|walk|cycle|bike|steps|rail|ferry|paper|^s ?1[78][123]0",
    "private": r"private|driveway|parking|service|track|^s ?17[48]0|^a ?7",
    "motorways": r"interstate|freeway|motorway|expressway|autobahn|ramp|^s ?1(100|630)|^a ?[16]\d",
    "collector": r"collector|tertiary|distributor|kreis|^a ?3\d",
    "main": r"arterial|major|main|primary|principal|secondary|trunk|highway|haupt|bundes|landes"
    r"|^s ?1200|^a ?2\d",
    "narrow": r"alley|living",
    "local": r"local|minor|residential|unclassified|neighbo|gemeinde|wohn|^s ?1400|^a ?4\d",
}
_CLASS_COLUMN = re.compile(r"class|klass|func|categor|kategor|hierarch|type|fcc|highway")
_PRIORITY_COLUMN = re.compile(r"prio")
_BEAT_COLUMN = re.compile(r"(snow|plough|plow|winter|salt|grit).*(route|zone|district|area)|beat")


def guess_rules(rows: Sequence[Row]) -> list[StreetRule]:
    """Rules for the kinds of street that these ways have; none where no way is a road."""
    if all(row["highway"] == UNCLASSED for row in rows):
        rules = _by_priority(rows) or _by_class(rows)
        unmatched = any(not any(matches(rule.match, row) for rule in rules) for row in rows)
        if not unmatched:
            return rules
        last = max((rule.priority for rule in rules if rule.sweeps), default=0)
        rest = {"name": "other" if rules else "all", "match": {"highway": UNCLASSED}}
        needs = _NEEDS["local"] | {"priority": last + 1} | ({} if rules else {"from_cm": 0})
        return [*rules, StreetRule.model_validate(rest | needs)]
    present = {row["highway"] for row in rows} & PUBLIC_ROADS
    kinds = {kind: text.split() for kind, text in _HIGHWAYS.items() if present & {*text.split()}}
    return _rules("highway", kinds)


def guess_beat_column(rows: Sequence[Row]) -> str | None:
    """A column that seems to hold the town's present beats."""
    fitting = _columns(rows, _BEAT_COLUMN, most_values=max(len(rows) // 4, MOST_CLASSES))
    return next(iter(fitting), None)


def _rules(column: str, kinds: dict[str, list[str]]) -> list[StreetRule]:
    """A rule for each kind that is there. The most urgent of them gets priority 1."""
    if not any(_NEEDS[kind]["sweeps"] for kind in kinds):  # then they must be the town's own
        kinds = {"main": kinds["motorways"]} if "motorways" in kinds else {}
    levels = sorted({_NEEDS[kind]["priority"] for kind in kinds if _NEEDS[kind]["sweeps"]})
    rules = []
    for kind in (kind for kind in _NEEDS if kind in kinds):
        needs = dict(_NEEDS[kind])
        if needs["sweeps"]:
            needs["priority"] = levels.index(needs["priority"]) + 1
            if needs["priority"] == 1:
                needs.pop("from_cm", None)
        rules.append(StreetRule(name=kind, match={column: kinds[kind]}, **needs))
    return rules


def _columns(rows: Sequence[Row], name: re.Pattern[str], most_values: int) -> dict[str, Counter]:
    """The values of each column with such a name, unless they are all alike or too many."""
    keys = dict.fromkeys(key for row in rows for key in row)
    counts = {
        key: Counter(row.get(key, "") for row in rows) for key in keys if name.search(loose(key))
    }
    return {key: values for key, values in counts.items() if 2 <= len(values) <= most_values}


def _by_priority(rows: Sequence[Row]) -> list[StreetRule]:
    """A rule for each numbered value of a column that the town calls its priority."""
    for column, values in _columns(rows, _PRIORITY_COLUMN, MOST_CLASSES).items():
        numbered = [each for each in spellings(values) if re.search("[1-9]", each[0])]
        if numbered:
            return [
                StreetRule(
                    name=f"priority {n}", match={column: each}, priority=n, salt_kg_per_km=50
                )
                for n, each in enumerate(numbered, start=1)
            ]
    return []


def _by_class(rows: Sequence[Row]) -> list[StreetRule]:
    """Rules from the column whose values read most like road classes."""
    best: list[StreetRule] = []
    best_score = 0.0
    for column, values in _columns(rows, _CLASS_COLUMN, MOST_CLASSES).items():
        kinds = defaultdict(list)
        for value in sorted(values):
            text = " ".join(words(value))
            if kind := next((k for k, sign in _CLASS_WORDS.items() if re.search(sign, text)), ""):
                kinds[kind].append(value)
        known = [value for each in kinds.values() for value in each]
        share = sum(values[value] for value in known) / len(rows)
        # Words go before codes, as the town will want to read its rules.
        score = share + 0.1 * all(not re.search("[0-9]", value) for value in known)
        if share > 0.5 and score > best_score:
            best, best_score = _rules(column, kinds), score
    return best
