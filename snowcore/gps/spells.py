"""Tell the pace of each storm and each spell of work from how slow the streets are.

Only a street that several spells have driven can tell the two apart. A vehicle that was slow on
streets of its own has shown that those streets are slow.
"""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array, hstack
from scipy.sparse.linalg import cg

from snowcore.common.arrays import Floats, Ints
from snowcore.gps.pace import FLEET_SPREAD, VEHICLE_SPREAD

BETWEEN_STORMS_S = 6 * 3600.0  # with nothing driven
SPELL_S = 3 * 3600.0
PASS_SPREAD = 0.3  # of the logarithm of the time for `PASS_M`
PASS_M = 200.0
USUAL_WITHIN = 2.0  # a spell that is this many times off the usual pace was no clearing


def storm_numbers(began_s: Floats) -> Ints:
    """The storm of each time, counted from the oldest."""
    moments = np.unique(began_s)
    starts_s = moments[1:][np.diff(moments) > BETWEEN_STORMS_S]
    return np.searchsorted(starts_s, began_s, side="right")


def spell_paces(seen: pd.DataFrame, thing: Ints, ratio: Floats, weight: Floats) -> Floats:
    """By span, the pace of its vehicle at that time, against the usual pace.

    `seen` has the stretches, and `thing` what each was: one type's driving or ploughing of one
    arc. By span, `ratio` is its time over any fixed guess, and `weight` how much it counts.
    """
    spans = seen.groupby("span").agg(
        vehicle=("vehicle", "first"), began_s=("span_s", "first"), length_m=("length_m", "sum")
    )
    storm = storm_numbers(spans["began_s"].to_numpy())
    hours = (spans["began_s"] - spans.groupby(storm)["began_s"].transform("min")) // SPELL_S
    spell = spans.groupby([storm, hours, "vehicle"]).ngroup().to_numpy()
    design = hstack([FLEET_SPREAD * _marks(storm), VEHICLE_SPREAD * _marks(spell)], format="csr")

    # Least squares, with a free level for each thing. The unknowns are in prior deviations.
    span = seen["span"].to_numpy()
    trust = seen["length_m"].to_numpy() / PASS_M / PASS_SPREAD**2
    things, rows = _marks(pd.factorize(thing)[0]), design[span]
    to_mean = diags_array(1 / (things.T @ trust)) @ things.T @ diags_array(trust)
    weighted = rows.T @ diags_array(trust)
    normal = weighted @ rows - (weighted @ things) @ (to_mean @ rows)
    normal += diags_array(np.ones(design.shape[1]))
    slow = np.log(ratio)[span]
    unknowns = cg(normal, weighted @ (slow - things @ (to_mean @ slow)), rtol=1e-6, maxiter=300)[0]

    paces, counts = np.exp(design @ unknowns), weight * spans["length_m"].to_numpy()
    middle = np.quantile(paces, 0.5, weights=counts, method="inverted_cdf")
    usual = np.abs(np.log(paces / middle)) < np.log(USUAL_WITHIN)
    return paces / np.average(paces[usual], weights=counts[usual])


def _marks(group: Ints) -> csr_array:
    return csr_array((np.ones(len(group)), (np.arange(len(group)), group)))
