"""Make a network of drawn lines, and tell each guess that this takes."""

from dataclasses import replace

import numpy as np

from snowcore.common.arrays import Floats, Ints
from snowcore.common.units import counted
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.streets.account import Account
from snowcore.streets.gis_doubts import Sheet, near_misses
from snowcore.streets.gis_joins import Lines, join_crossings, joined
from snowcore.streets.gis_layer import Row
from snowcore.streets.gis_levels import Stacking, unstacked
from snowcore.streets.gis_twins import Twins, find_twins, merged

TWIN_M = 5  # lines nearer than this cannot be two roads
MOST_OVERPASSES = 10  # more, at over half of all crossings, are a misread column


def connected(
    lines: Lines, tags: list[Row], stacking: Stacking, area: Area, sheet: Sheet, account: Account
) -> Lines:
    """The lines with a common point wherever a truck can get from one to another."""
    options = area.map
    lines = joined(lines, stacking.deck, options.join_m)
    if stacking.has_true_heights(lines):
        account.facts.append("The lines' heights tell bridges from crossings (see map.heights).")
    else:
        stacking = replace(stacking, shapes=None)
    lines = _without_twins(lines, tags, stacking, options.join_m, sheet, account)
    lines, bare, are_joined = join_crossings(lines, stacking.deck, options.join_crossings)
    lines, over, crossings = unstacked(lines, stacking)
    bare = _without(np.unique(bare, axis=0), over)
    if are_joined and len(bare):
        account.facts.append(
            f"Lines were joined at {counted(len(bare), 'crossing')} with no common point; "
            "if those are bridges, set map.join_crossings = false."
        )
    elif options.join_crossings is None:
        text = f"{counted(len(bare), 'crossing')} with no common point, taken for bridges"
        advice = "If they are junctions, set map.join_crossings = true."
        account.doubts += sheet.spots("Taken for bridges", text, bare, advice)
    if len(over):
        named = options.columns.level or options.columns.bridge
        if len(over) > max(MOST_OVERPASSES, crossings / 2) and not named:
            raise InputError(
                f"{sheet.name}: by its levels or heights, {len(over):,} of its {crossings:,} "
                'crossings would be bridges; set map.columns.level = "", map.columns.bridge = "" '
                "or map.heights = false, or name the column that is right"
            )
        text = f"{counted(len(over), 'crossing')} on two levels, where no truck turns off"
        advice = "Check the lines' levels if that is wrong."
        account.doubts += sheet.spots("On two levels", text, over, advice)
    account.doubts += near_misses(lines, stacking, options.join_m, sheet)
    return lines


def _without_twins(
    lines: Lines, tags: list[Row], stacking: Stacking, join_m: float, sheet: Sheet, account: Account
) -> Lines:
    one_way: Ints = np.array([{"yes": 1, "-1": -1}.get(row.get("oneway", ""), 0) for row in tags])
    kind = np.unique([row["highway"] for row in tags], return_inverse=True)[1]

    def twins_within(metres: float) -> Twins:
        found = find_twins(lines, one_way, metres)
        a, b = found.pairs.T
        return found.only((kind[a] == kind[b]) & ~stacking.apart(a, b, found.middles))

    within_m = float(np.clip(join_m, 0.05, TWIN_M))
    near = twins_within(TWIN_M)
    if not len(near.pairs):
        return lines
    twins = twins_within(within_m)
    text, advice = "of road is drawn twice", "It is ploughed once, under the earlier rule."
    account.doubts += sheet.stretches("Drawn twice", text, twins, advice)
    others = near.only(~np.isin(near.pairs @ (len(tags), 1), twins.pairs @ (len(tags), 1)))
    text = f"of road has another line within {TWIN_M} m, and both count"
    advice = f"If they are one road, delete one, or set map.join_m = {TWIN_M}."
    account.doubts += sheet.stretches("Side by side", text, others, advice)
    return merged(lines, twins, within_m)


def _without(places: Floats, others: Floats) -> Floats:
    return places[~np.isin(places @ (1, 1j), others @ (1, 1j))]
