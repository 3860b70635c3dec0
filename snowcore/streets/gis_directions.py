"""One-way streets, from the values of a GIS column."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from snowcore.common.units import counted
from snowcore.schemas.errors import InputError
from snowcore.schemas.map import Columns
from snowcore.schemas.spelling import loose
from snowcore.streets.account import Account, Doubt, listed
from snowcore.streets.gis_layer import Row

_WORDS = {
    "yes": "yes y true 1 ft f fromto forward with along positive oneway ja oui",
    "-1": "-1 tf t tofrom backward reverse against negative",
    "no": "no n false 0 b both bidirectional twoway tw none null nein non reversible alternating "
    "bothways bothdirections 2way",
}
_MEANING = {word: tag for tag, words in _WORDS.items() for word in words.split()}
_ALWAYS_ONE_WAY = ("ft", "tf", "fromto", "tofrom", "forward", "backward", "against", "oneway", "-1")
_MOST_UNKNOWN_SHARE = 0.002  # of one-way values: slips of the keyboard, not another code
_ADVICE = "list the one-way values under map.columns.along and map.columns.against"


def directions(
    values: list[str], named: Columns, source: str, column: str, account: Account
) -> list[str]:
    """Each value as a `oneway` tag. Values that contradict the area's lists are refused."""
    counts, own = Counter(filter(loose, values)), bool(named.along or named.against)
    if own:
        meaning = {loose(v): "yes" for v in named.along} | {loose(v): "-1" for v in named.against}
    elif set(map(loose, values)) == {"t", "f"}:  # with no value for "both": true and false
        meaning = {"t": "yes", "f": "no"}
    else:
        meaning = _MEANING
    unknown = Counter({value: n for value, n in counts.items() if loose(value) not in meaning})
    if own:
        unknown = Counter({v: n for v, n in unknown.items() if _MEANING.get(loose(v)) != "no"})
        if _contradict(meaning, counts, unknown, len(values)):
            lists = " or ".join(map(repr, [*named.along, *named.against]))
            raise InputError(
                f"{source}: {column}: its values are {listed(counts, 12)}, and only {lists} "
                f"would be one-way; {_ADVICE}, as the file spells them"
            )
    elif unknown.total() > _MOST_UNKNOWN_SHARE * len(values):
        raise InputError(
            f"{source}: {column}: unknown direction {listed(unknown)}; {_ADVICE}, "
            'or set map.columns.oneway = ""'
        )
    if unknown:
        text = f"{listed(unknown)}, on {counted(unknown.total(), 'line')}, taken as two-way"
        account.doubts.append(Doubt(f"{Path(source).name}: {column}: {text}; if wrong, {_ADVICE}."))
    tags = [meaning.get(loose(value), "no" * own) for value in values]
    account.facts.append(f"One-way: {counted(sum(t in ('yes', '-1') for t in tags), 'line')}.")
    return tags


def looks_like_directions(rows: Sequence[Row], column: str, named: Columns) -> bool:
    """Whether a column holds the area's one-way values, or both directions in a usual code."""
    values = {row.get(column, "") for row in rows}
    keys = set(map(loose, values)) if len(values) < 8 else set()
    usual = ({"ft", "tf"}, {"ft", "b"}, {"tf", "b"}, {"oneway", "twoway"})
    listed_here = not keys.isdisjoint(map(loose, [*named.along, *named.against]))
    return listed_here or any(pair <= keys for pair in usual) or any("against" in k for k in keys)


def _contradict(meaning: dict[str, str], counts: Counter, unlisted: Counter, lines: int) -> bool:
    """Whether values that the lists leave out seem to mean one-way."""
    others, unused = set(map(loose, unlisted)), meaning.keys() - set(map(loose, counts))
    if others and len(unused) == len(meaning):
        return True
    if unlisted.total() <= _MOST_UNKNOWN_SHARE * lines:
        return False
    alike = any(len(key) > 2 and (key in each or each in key) for key in unused for each in others)
    # One unlisted value may be the code for two-way. Of two, one is what a list failed to name.
    return alike or (bool(unused) and len(others) > 1) or not others.isdisjoint(_ALWAYS_ONE_WAY)
