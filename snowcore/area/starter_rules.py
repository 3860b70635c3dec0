"""Guess a town's street rules from the tags or columns of its map."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from snowcore.area.beats import spellings
from snowcore.area.starter_words import (
    PATHS,
    UNMAINTAINED,
    is_not_cleared,
    priority_rank,
    road_kind,
)
from snowcore.schemas.area import StreetRule
from snowcore.schemas.spelling import loose
from snowcore.streets.account import listed
from snowcore.streets.gis_columns import UNCLASSED
from snowcore.streets.gis_layer import Row
from snowcore.streets.rules import PUBLIC_ROADS, matches

MOST_CLASSES = 30

_NEEDS: dict[str, dict[str, Any]] = {
    "main": {"priority": 1, "sweeps": "lanes", "salt_kg_per_km": 60},
    "collector": {"priority": 2, "sweeps": 2, "salt_kg_per_km": 50},
    "local": {"priority": 3, "sweeps": 2, "from_cm": 5, "salt_kg_per_km": 30},
    "narrow": {"priority": 3, "sweeps": 1, "from_cm": 5, "salt_kg_per_km": 30},
    "access": {"priority": 4, "sweeps": 2, "from_cm": 5, "salt_kg_per_km": 30},
    UNMAINTAINED: {"sweeps": 0},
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
_CLASS_COLUMN = re.compile(r"class|klass|func|categor|kategor|hierarch|type|fcc|highway")
_PRIORITY_COLUMN = re.compile(r"prio|dringlich")
_BEAT_COLUMN = re.compile(r"(snow|plough|plow|winter|salt|grit).*(route|zone|district|area)|beat")


def guess_rules(rows: Sequence[Row], laid_over: Collection[str] = ()) -> list[StreetRule]:
    """Rules for the kinds of street that these ways have; none where no way is a road.

    `laid_over` are an overlay's columns. Its priorities go before OpenStreetMap's classes.
    """
    if all(row["highway"] == UNCLASSED for row in rows):
        rules = _by_priority(rows) or _by_class(rows)
        unmatched = any(not any(matches(rule.match, row) for rule in rules) for row in rows)
        if not unmatched:
            return rules
        rest = {"name": "other" if rules else "all", "match": {"highway": UNCLASSED}}
        needs = _NEEDS["local"] | {"priority": _last(rules) + 1}
        return [*rules, StreetRule.model_validate(rest | needs | ({} if rules else {"from_cm": 0}))]
    present = {row["highway"] for row in rows} & PUBLIC_ROADS
    kinds = {kind: text.split() for kind, text in _HIGHWAYS.items() if present & {*text.split()}}
    first = _by_priority([{key: row[key] for key in laid_over if key in row} for row in rows])
    rest_rules = _rules("highway", kinds)
    if first:  # what the town's own file leaves unranked comes last, whatever its class
        last = {"priority": _last(first) + 1}
        rest_rules = [rule.model_copy(update=last) if rule.sweeps else rule for rule in rest_rules]
    return [*first, *rest_rules]


def passed_over(
    rows: Sequence[Row], rules: Sequence[StreetRule], columns: Collection[str]
) -> Iterator[str]:
    """Sentences on the values, and the GIS columns of priorities, that the rules do not use."""
    used = dict.fromkeys(key for rule in rules for key in rule.match if key != "highway")
    for column in used:
        known = {value for rule in rules for value in rule.match.get(column, ())}
        if rest := Counter(row[column] for row in rows if row.get(column, "") not in {*known, ""}):
            yield f"{column}: {listed(rest, 12)} not understood, so those streets come last."
    for column in columns:
        values = Counter(row[column] for row in rows if column in row)
        if column not in used and values and _PRIORITY_COLUMN.search(loose(column)):
            yield (
                f"The column {column} was passed over ({listed(values)}). If it holds your "
                "priorities, write a rule for each value."
            )


def guess_beat_column(rows: Sequence[Row]) -> str | None:
    """A column that seems to hold the town's present beats."""
    fitting = _columns(rows, _BEAT_COLUMN, most_values=max(len(rows) // 4, MOST_CLASSES))
    return next(iter(fitting), None)


def _last(rules: Sequence[StreetRule]) -> int:
    return max((rule.priority for rule in rules if rule.sweeps), default=0)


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
    """Rules from the column of priorities that ranks the most streets."""
    best: list[StreetRule] = []
    most = 0
    for column, counts in _columns(rows, _PRIORITY_COLUMN, MOST_CLASSES).items():
        idle = [value for value in counts if is_not_cleared(value)]
        levels = _levels(spellings(value for value in counts if value not in idle))
        if (ranked := sum(counts[value] for level in levels for value in level)) > most:
            most = ranked
            best = [
                StreetRule(
                    name=f"priority {n}", match={column: each}, priority=n, salt_kg_per_km=50
                )
                for n, each in enumerate(levels, start=1)
            ]
            if idle:
                best.append(StreetRule(name="not cleared", match={column: idle}, sweeps=0))
    return best


def _levels(values: list[list[str]]) -> list[list[str]]:
    """The spellings of each priority, the most urgent first. Numbers go before words."""
    numbered = [each for each in values if re.search("[1-9]", each[0])]
    numbered.sort(key=lambda each: int(re.findall("[0-9]{1,9}", each[0])[0]))
    by_rank: dict[int, list[str]] = defaultdict(list)
    for each in (each for each in values if each not in numbered):
        if (rank := priority_rank(each[0])) is not None:
            by_rank[rank] += each
    if numbered:  # beside numbers, only "Emergency" and its like have a sure place
        return [*filter(None, [by_rank[0]]), *numbered]
    return [by_rank[rank] for rank in sorted(by_rank)]


def _by_class(rows: Sequence[Row]) -> list[StreetRule]:
    """Rules from the column whose values read most like road classes."""
    best: list[StreetRule] = []
    best_score = 0.0
    for column, values in _columns(rows, _CLASS_COLUMN, MOST_CLASSES).items():
        kinds = defaultdict(list)
        for value in sorted(values):
            if kind := road_kind(value):
                kinds[kind].append(value)
        known = [value for each in kinds.values() for value in each]
        share = sum(values[value] for value in known) / len(rows)
        # Words go before codes, as the town will want to read its rules.
        score = share + 0.1 * all(not re.search("[0-9]", value) for value in known)
        if share > 0.5 and score > best_score:
            best, best_score = _rules(column, kinds), score
    return best
