"""Learn ploughing, driving and turning times from observed stretches."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from snowcore.common.arrays import Floats, Ints
from snowcore.gps.fit import Level, fit_factors
from snowcore.gps.log import settings_of
from snowcore.gps.names import type_index, untyped
from snowcore.gps.pace import Pace, fit_pace
from snowcore.gps.roads import arcs_at, build_roads
from snowcore.gps.spells import BETWEEN_STORMS_S, spell_paces, storm_numbers
from snowcore.gps.states import CLEARING, UNKNOWN
from snowcore.gps.stretches import COLUMNS, OTHER_TURN
from snowcore.problem.times import TaskTimes, default_times
from snowcore.streets.geometry import flatten
from snowcore.streets.network import Network
from snowcore.streets.turns import Turn

MOST_STRETCHES = 1_000_000  # the newest are used: some 35,000 km
LEAST_WEIGHT = 0.1  # last winter still tells which streets are slow
LEAST_PASSES = 0.7  # over a street's length, for it to count as measured
LEAST_TURNS = 20  # of one kind; with fewer, the area file's time is the better guess
OTHER_TURN_S = 45.0
FASTEST_M_PER_S = 40.0  # faster is a wrong match
LEAST_TONIGHT_S = 300.0  # of driving, for it to set the pace
NOTED_PERCENT = 3


@dataclass(frozen=True)
class Learned:
    """Learned times, and what they rest on."""

    network: Network
    times: TaskTimes
    passes: Floats  # by type, driving or ploughing, and arc; a pass over half an arc counts half
    warnings: list[str]
    pace: Pace = field(default_factory=Pace)  # tonight's against the usual, by logged name
    usual: TaskTimes | None = None  # where `times` are at tonight's pace

    def by_street(self) -> pd.DataFrame:
        """A row for each direction of each segment, for each vehicle type that has been logged."""
        network, default = self.network, default_times(self.network)
        times = self.usual or self.times
        kind, arc = np.nonzero((self.passes.sum(axis=(1, 2)) > 0)[:, None] & network.legal)
        return pd.DataFrame(
            {
                "vehicle_type": np.array([v.name for v in network.area.vehicles], object)[kind],
                "street": np.array(network.name, object)[arc >> 1],
                "highway": _highways(network)[arc >> 1],
                "from_node": network.node_id[network.tail[arc]],
                "to_node": network.node_id[network.head[arc]],
                "length_m": network.length_m[arc >> 1],
                "plough_s": times.plough_s[kind, arc],
                "drive_s": times.drive_s[kind, arc],
                "default_plough_s": default.plough_s[kind, arc],
                "default_drive_s": default.drive_s[kind, arc],
                "plough_passes": self.passes[kind, 1, arc].round(1),
                "drive_passes": self.passes[kind, 0, arc].round(1),
            }
        )


def learn_times(network: Network, stretches: pd.DataFrame, now_s: float | None = None) -> Learned:
    """Fit times to what `observe` saw, on this map or another. Unlogged types keep their own.

    The times are at the usual pace; or at tonight's, if a storm is being cleared at `now_s`.
    """
    default = default_times(network)
    default_s = np.stack([default.drive_s, default.plough_s], axis=1)
    newest = stretches.astype(COLUMNS).nlargest(MOST_STRETCHES, "span_s")
    seen, warnings = place_stretches(network, newest)
    if seen.empty:
        return Learned(network, default, np.zeros_like(default_s), warnings)

    # The *things* that take time are each type's driving and ploughing of each arc, then the turns.
    thing = np.ravel_multi_index((seen["type"], seen["ploughing"], seen["arc"]), default_s.shape)
    share = seen["length_m"].to_numpy() / np.maximum(network.length_m[seen["arc"] // 2], 1.0)
    turn_s = np.append(np.maximum(default.turn_s, 1.0), OTHER_TURN_S)
    turn_s[Turn.NONE] = 0
    span, turn = seen["span"].to_numpy(), seen["turn"].to_numpy()
    terms = csr_array(
        (
            np.concatenate([share * default_s.ravel()[thing] + 1e-6, turn_s[turn]]),
            (np.tile(span, 2), np.concatenate([thing, default_s.size + turn])),
        )
    )
    terms.resize(span.max() + 1, default_s.size + len(turn_s))
    began_s = seen.groupby("span")["span_s"].first().to_numpy()
    # Ages count from a high quantile, so that one unit with a wrong clock does not age the rest.
    age_days = np.maximum(np.quantile(began_s, 0.99) - began_s, 0) / 86_400
    weight = np.maximum(0.5 ** (age_days / settings_of(network.area).half_life_days), LEAST_WEIGHT)
    enough = np.bincount(turn, minlength=len(turn_s)) >= LEAST_TURNS
    enough[OTHER_TURN] = True
    levels = _levels(network, default_s.shape, np.where(enough, np.arange(len(turn_s)), -1))
    seconds = seen.groupby("span")["seconds"].sum().to_numpy()
    paces = spell_paces(seen, thing, seconds / terms.sum(axis=1), weight)
    factors = fit_factors(terms, seconds / paces, weight, levels)

    passes = np.zeros(default_s.shape)
    np.add.at(passes.reshape(-1), thing, share)
    logged = passes.sum(axis=(1, 2), keepdims=True) > 0
    learned_s = default_s * np.where(logged, factors[: default_s.size].reshape(default_s.shape), 1)
    drive_s, plough_s = learned_s[:, 0], learned_s[:, 1]
    # Where only ploughing was seen, driving is at least as fast.
    unseen = logged[:, 0] & ~passes[:, 0].any(axis=1, keepdims=True)
    times = replace(
        default,
        plough_s=np.maximum(plough_s, 1e-3),
        drive_s=np.maximum(np.where(unseen, np.minimum(drive_s, plough_s), drive_s), 1e-3),
        turn_s=np.where(enough, turn_s * factors[default_s.size :], [*default.turn_s, 0])[:-1],
        measured=passes.sum(axis=(0, 1)) >= LEAST_PASSES,
        learned=True,
    )
    learned = Learned(network, times, passes, warnings)
    if now_s is None:
        return learned
    spans = seen.groupby("span")[["vehicle", "type", "span_s"]].first()
    return _at_tonights_pace(learned, spans.assign(usual_s=terms @ factors, took_s=seconds), now_s)


def _at_tonights_pace(learned: Learned, spans: pd.DataFrame, now_s: float) -> Learned:
    """Each type goes at its own vehicles' pace, and one that has not been out at the usual."""
    spans = spans[spans["span_s"] <= now_s]
    if spans.empty or now_s - spans["span_s"].max() > BETWEEN_STORMS_S:
        return learned
    storm = storm_numbers(spans["span_s"].to_numpy())
    spans = spans[storm == storm.max()]
    if spans["took_s"].sum() < LEAST_TONIGHT_S:
        return learned

    def pace_of(some: pd.DataFrame) -> Pace:
        return fit_pace(some["vehicle"].tolist(), some["span_s"], some["usual_s"], some["took_s"])

    usual, pace = learned.times, pace_of(spans)
    types = range(len(learned.network.area.vehicles))
    by_type = np.array([[pace_of(spans[spans["type"] == kind]).fleet] for kind in types])
    times = replace(
        usual,
        plough_s=usual.plough_s * by_type,
        drive_s=usual.drive_s * by_type,
        turn_s=usual.turn_s * pace.fleet,
    )
    percent = round(100 * (pace.fleet - 1))
    note = (
        f"Tonight's work takes {abs(percent)} % {'more' if percent > 0 else 'less'} time than "
        f"usual, going by {spans['took_s'].sum() / 60:,.0f} minutes of driving. The times allow "
        "for that."
    )
    warnings = learned.warnings + [note] * (abs(percent) >= NOTED_PERCENT)
    return replace(learned, times=times, warnings=warnings, pace=pace, usual=usual)


def place_stretches(network: Network, stretches: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The stretches that lie on this map, with their `arc`, `type`, `ploughing` and `span`."""
    types = {name: type_index(network.area, name) for name in stretches["vehicle"].unique()}
    xy = flatten(stretches["lat"].to_numpy(), stretches["lon"].to_numpy(), network.origin)
    seen = stretches.assign(
        arc=arcs_at(build_roads(network), xy, np.array(stretches["heading"], np.float64)),
        type=stretches["vehicle"].map(types).astype(np.int64),
    )
    possible = seen["length_m"] < FASTEST_M_PER_S * seen["seconds"]
    seen = seen[(seen["arc"] >= 0) & (seen["type"] >= 0) & possible]
    # With no blade state logged, a plough on a street that it has to clear is taken to clear it.
    has_work = network.by_rule("sweeps", 0).astype(str)[seen["arc"] // 2] != "0"
    ploughing = (seen["working"] == CLEARING) | (seen["working"] == UNKNOWN) & has_work
    seen = seen.assign(
        ploughing=ploughing.astype(np.int64), span=seen.groupby(["vehicle", "span_s"]).ngroup()
    )
    return seen, untyped(network.area, types)


def _highways(network: Network) -> np.ndarray:
    ways = network.piece_way[network.path_at[:-1]]
    return np.array([network.ways[way].tags.get("highway", "") for way in ways], object)


def _levels(network: Network, shape: tuple[int, ...], turns: Ints) -> list[Level]:
    """The factors, from a type's whole fleet down to one direction of one segment."""
    kind, ploughing, arc = (axis.ravel() for axis in np.indices(shape))
    rule_count = len(network.area.streets) + 1
    street_class = (pd.factorize(_highways(network))[0] * rule_count + network.rule)[arc >> 1]
    names = [name or str(segment) for segment, name in enumerate(network.name)]
    street = pd.factorize(np.array(names, object))[0][arc >> 1]

    def by(group: Ints, spread: float) -> Level:
        return Level(np.append(group * shape[0] + kind, np.full(len(turns), -1)), spread)

    return [
        by(ploughing, 1.0),
        by(street_class, 0.2),
        by(2 * street_class + ploughing, 0.1),
        by(street, 0.12),
        by(arc >> 1, 0.1),
        by(arc, 0.1),
        by(2 * arc + ploughing, 0.06),
        Level(np.append(np.full(len(arc), -1), turns), 1.0),
    ]
