"""What towns call their classes of road and their priorities."""

import re

from snowcore.schemas.spelling import words

PATHS = "paths"  # the rule for lines that no truck should drive
UNMAINTAINED = "unmaintained"

_NOT_CLEARED = (
    r"\b(un|non? ?|not |never |do not )(winter |snow )?(maint|plow|plough|grit|salt|treat|clear)"
    r"|unimproved|unbuilt|unopened|unadopted|proposed|planned|abandon|vacated|\bclosed|seasonal"
    r"|kein winterdienst"
)
# With the codes of the US census. The first to fit wins, so that a "minor arterial" is a main
# road, and a "secondary access road" is not.
_CLASSES = [
    (UNMAINTAINED, _NOT_CLEARED),
    (PATHS, r"trails?\b|path|pedestrian|foot|walk|cycle|bike|steps|\brail|ferry|paper"),
    (PATHS, r"^s ?1[78][123]0"),
    ("motorways", r"(limited|controlled) access"),
    ("private", r"private|driveway|parking|(?<!\bin )service|track|^s ?17[48]0|^a ?7"),
    ("local", r"\b(non|not) ?(arterial|classified)"),
    (
        "motorways",
        r"interstate|freeway|motorway|expressway|autobahn|ramp|^s ?1(100|630)|^a ?[16]\d",
    ),
    ("collector", r"collector|distributor|kreis|unnumbered|^(class )?c( class)? roads?|^a ?3\d"),
    ("main", r"arterial|^(class )?[ab]( class)? roads?\b"),
    ("access", r"\baccess|restricted|zufahrt"),
    ("narrow", r"alley|living"),
    ("local", r"\blocal|residential|neighbo|subdivision|cul de sac"),
    ("collector", r"tertiary"),
    ("main", r"\b(major|main|primary|principal|secondary|trunk|highways?|strategic)\b"),
    ("main", r"haupt|bundes|landes|huvud|hoved|^s ?1200|^a ?2\d"),
    ("local", r"minor|unclassified|gemeinde|wohn|anlieger|neben|lokal|^s ?1400|^a ?4\d"),
]
# From the most urgent down. Each scale keeps its own order, and towns mix them freely.
_PRIORITIES = [
    "emergency|critical|urgent|highest|very high|top|super|essential",
    "first|primary|high|one|arterials?|major|main|red|gold|hoch|hög",
    "second|secondary|medium|med|moderate|middle|normal|two|collectors?|amber|orange|silver|mittel",
    "third|tertiary|low|three|minor|yellow|bronze|niedrig|gering|låg",
    "fourth|quaternary|four|residential|local|neighbou?rhood|green",
    "fifth|five|lowest|very low|last|alleys?|cul de sacs?",
]
_FILLERS = re.compile(
    r"\b(prio\w*|p|snow|plow|plough|winter|routes?|roads?|streets?|level|class)\b"
)
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi")


def road_kind(value: str) -> str:
    """Such as `main` or `local`; blank where the words say nothing."""
    text = " ".join(words(value))
    return next((kind for kind, sign in _CLASSES if re.search(sign, text)), "")


def is_not_cleared(value: str) -> bool:
    """Whether a value says so, as `Not gritted` does."""
    return bool(re.search(_NOT_CLEARED, " ".join(words(value))))


def priority_rank(value: str) -> int | None:
    """The place of a word, a letter or a Roman numeral on its scale; lower is more urgent."""
    text = " ".join(_FILLERS.sub("", " ".join(words(value))).split())
    if text in _ROMAN:
        return _ROMAN.index(text) + 1
    if len(text) == 1 and text in "abcdef":
        return "abcdef".index(text) + 1
    for find in (
        re.fullmatch,
        re.match,
    ):  # "very low" as a whole, "Secondary arterial" by its start
        for rank, sign in enumerate(_PRIORITIES):
            if find(rf"({sign})\b", text):
                return rank
    return None
