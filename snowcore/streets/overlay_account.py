"""What became of an overlay's lines: taken by a street, outvoted, or lost."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from snowcore.common.arrays import Flags
from snowcore.streets.account import LOST_WORK, Account, Doubt, at, listed
from snowcore.streets.gis_doubts import Sheet
from snowcore.streets.overlay_choice import NOT_CLEARED, Choice, Urgency
from snowcore.streets.overlay_cover import NONE, Samples, beside, overshoot_m
from snowcore.streets.street_map import OVERLAID, Way

OVERSHOOT_M = 5  # past the end of a street, a line is no longer along it
LEAST_RUN_M = 30  # of a line that is otherwise taken, less is a corner cut or an overshoot
LEAST_LINE_M = 15  # a whole line that is shorter lies inside a junction

_HALF = "A block takes a line that runs along half of it: draw the line on to the junction."
# A title, whether it is work that no plan holds, what the lines lie along, and what to do.
_FAULTS = [
    (
        "Not on the map",
        True,
        "no street of the map",
        "Add the streets to the map, or raise map.overlay.within_m if they lie aside.",
    ),
    ("Not cleared", True, "streets that did not take them", _HALF),
    ("Cleared later than asked", False, "streets that are cleared later than those ask", _HALF),
    ("Not on the map, and not due", False, "no street of the map, which no rule would clear", ""),
    (
        "Under no rule",
        False,
        "streets that the rules do not clear",
        "Add a rule if they are yours.",
    ),
]


@dataclass(frozen=True)
class Laid:
    """An overlay on a map. `ways` is by block, and `labels` name the overlay's rows."""

    sheet: Sheet
    ways: Sequence[Way]
    streets: Samples
    choice: Choice
    urgency: Urgency
    labels: Sequence[str]

    def tell_of_blocks(self, account: Account) -> None:
        """Add how much street took the columns, and where lines disagree."""
        block, length = self.streets.owner, self.sheet.units.length
        taken = np.array(self.choice.rows)[block] != NONE
        account.facts.append(f"{length(self.streets.length_m[taken].sum())} of street took them.")
        if disputed := self.choice.disputed:
            picked = np.isin(block, list(disputed))
            columns = (key.removeprefix(OVERLAID) for each in disputed.values() for key in each)
            keys = " or ".join(dict.fromkeys(columns))
            names = [self.ways[each].tags.get("name", "") for each in block.tolist()]
            text = (
                f"{self.sheet.name}: routes that differ in {keys} overlap on "
                f"{self._extent(self.streets, picked, names)}. The most urgent was taken, "
                "and of equally urgent ones the nearest."
            )
            lines = self._drawn(self.streets, picked)
            account.doubts.append(Doubt(text, "Routes overlap", lines))

    def tell_of_lines(
        self, account: Account, lines: Samples, inside: Flags, within_m: float
    ) -> None:
        """Add what no street took. `inside` marks the samples within the area's boundary."""
        piece, sample, _ = beside(lines.ends, self.streets.ends, within_m)
        abreast = overshoot_m(lines.ends[piece], self.streets.ends[sample]) <= OVERSHOOT_M
        piece, sample = piece[abreast], sample[abreast]
        near, taken, as_asked, cleared, wanted = np.zeros((5, len(inside)), np.bool_)
        near[piece] = True
        met = np.c_[self.streets.owner[sample], lines.owner[piece]]
        pairs, pair = np.unique(met, axis=0, return_inverse=True)
        ranks = [
            (self.urgency.on(self.ways[b], row), self.urgency.on(self.ways[b], self.choice.rows[b]))
            for b, row in pairs.tolist()
        ]
        asked, got = np.reshape(ranks, (-1, 2))[pair.ravel()].T
        taken[piece[np.array(self.choice.rows)[met[:, 0]] != NONE]] = True
        wanted[piece[asked < NOT_CLEARED]] = cleared[piece[got < NOT_CLEARED]] = True
        as_asked[piece[(got <= asked) & (got < NOT_CLEARED)]] = True
        due = np.array([self.urgency.may_be_due(row) for row in range(len(self.labels))])
        due = due[lines.owner]

        fates = {
            "along a street that took them": taken,
            "outside the boundary": ~taken & ~inside,
            "along too little of a block, or a minor road": ~taken & inside & near,
            f"along no street within {within_m:g} m": ~near & inside,
        }
        length = self.sheet.units.length
        told = [f"{length(lines.length_m[f].sum())} {fate}" for fate, f in fates.items() if f.any()]
        account.facts.append(f"Of the lines: {'; '.join(told)}.")
        astray, short = inside & ~near, inside & wanted & ~as_asked
        faults = [astray & due, short & ~cleared, short & cleared, astray & ~due]
        faults.append(inside & near & due & ~wanted & ~cleared)
        account.doubts += self._doubts(lines, faults)

    def _doubts(self, lines: Samples, faults: list[Flags]) -> Iterator[Doubt]:
        """`faults` lies beside `_FAULTS`."""
        labels = [self.labels[row] for row in lines.owner.tolist()]
        for flags, (title, is_lost, where, advice) in zip(faults, _FAULTS, strict=True):
            if (picked := _in_long_runs(lines, flags)).any():
                text = f"{self.sheet.name} has lines along {where}, "
                text += f"{self._extent(lines, picked, labels)}. {advice}"
                yield Doubt(
                    f"{LOST_WORK}: " * is_lost + text.strip(), title, self._drawn(lines, picked)
                )

    def _extent(self, samples: Samples, picked: Flags, labels: Sequence[str]) -> str:
        """Such as `800 m ('Mill Lane'), such as at 48.60000, 8.90000`."""
        metres: Counter[str] = Counter()
        indices, length_m = np.flatnonzero(picked), samples.length_m
        for index in indices.tolist():
            metres[labels[index]] += round(100 * length_m[index])
        longest = metres.most_common(1)[0][0]
        own = [index for index in indices.tolist() if labels[index] == longest]
        place = at(self.sheet.places(samples.ends[own[len(own) // 2]])[0])
        del metres[""]
        names = f" ({listed(metres)})" if metres else ""
        return f"{self.sheet.units.length(length_m[picked].sum())}{names}, such as at {place}"

    def _drawn(self, samples: Samples, picked: Flags) -> list[list[tuple[float, float]]]:
        whole = shapely.line_merge(shapely.multilinestrings(samples.ends[picked]))
        runs = shapely.simplify(shapely.get_parts(whole), 0.5)
        return [self.sheet.places(shapely.get_coordinates(run)) for run in runs]


def _in_long_runs(lines: Samples, flags: Flags) -> Flags:
    """The flags of the samples that join up to some length, or to a whole line."""
    if not flags.any():
        return flags
    tips = np.unique(lines.ends[flags].reshape(-1, 2).round(1), axis=0, return_inverse=True)[1]
    a, b = tips.reshape(-1, 2).T
    links = coo_array((np.ones(len(a)), (a, b)), shape=(tips.max() + 1,) * 2)
    run = connected_components(links, directed=False)[1][a]
    run_m = np.bincount(run, lines.length_m[flags])[run]
    is_whole = ~np.isin(lines.owner[flags], lines.owner[~flags])
    kept = flags.copy()
    kept[flags] = run_m >= np.where(is_whole, LEAST_LINE_M, LEAST_RUN_M)
    return kept
