"""Cut tracks into observations that name no node or way, so that they outlive the map.

A *span* runs from one fix to a later one, so its duration is measured and not interpolated.
It is made of *stretches*: short lengths of one street, each known by its middle and its heading.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.gps.roads import counted, locate
from snowcore.gps.track import Track
from snowcore.streets.turns import Turn

STRETCH_M = 50.0  # shorter follows a changed map better, and stores more rows
SPAN_M = 60.0  # shorter tells streets apart better, but its speed is mostly noise
AT_JUNCTION_M = 15.0  # about a junction's own size, with a fix's noise
STANDING_M, STANDING_M_PER_S = 8.0, 0.4
STOP_S = 25.0  # a shorter halt is traffic, and counts; a longer one is a break
JUNCTION_STOP_S = 110.0  # shorter waits at a junction are part of what a turn costs
OTHER_TURN = len(Turn)  # turning mid-street, or in a turning space, which is cleared meanwhile

COLUMNS = {
    "vehicle": "str",
    "span_s": "float64",  # when its span began, since 1970
    "lat": "float64",
    "lon": "float64",
    "heading": "float64",
    "length_m": "float64",
    "seconds": "float64",  # its share, by length, of the span's time
    "turn": "int64",  # the `Turn` into it, or `OTHER_TURN`
    "working": "int64",
}


def observe(tracks: Sequence[Track]) -> pd.DataFrame:
    """The stretches that were driven without a stop, as a table of `COLUMNS`."""
    if not tracks:
        return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)
    network = tracks[0].network
    pairs = network.turns.arc[network.turns.source] << 32 | network.turns.arc[network.turns.target]
    kinds = dict(zip(pairs.tolist(), network.turns.kind.tolist(), strict=True))
    parts = [_stretches(track, _leg_turns(track, kinds)) for track in tracks]
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    table["lat"], table["lon"], table["heading"] = locate(network, table["arc"], table["at_m"])
    return pd.DataFrame(table)[list(COLUMNS)].astype(COLUMNS)


def _leg_turns(track: Track, kinds: dict[int, int]) -> Ints:
    """The kind of turn into each leg."""
    network = track.network
    pairs = (track.arcs[:-1] << 32 | track.arcs[1:]).tolist()
    turns = np.array([Turn.NONE, *(kinds.get(pair, OTHER_TURN) for pair in pairs)], np.int64)
    unusual = (network.degree[network.tail[track.arcs]] == 1) | (track.enter_m > 0)
    turns[1:][unusual[1:]] = OTHER_TURN
    return turns


def _stretches(track: Track, turns: Ints) -> dict[str, np.ndarray]:
    along_m, time_s = track.along_m, track.time_s
    at_junction = _distances_to(track.leg_at_m[:-1][turns != Turn.NONE], along_m) < AT_JUNCTION_M
    stopped = _stops(track, at_junction)
    ends = _span_ends(along_m, stopped, at_junction)
    span_m, span_s = np.diff(along_m[ends]), np.diff(time_s[ends])
    usable = ~stopped[ends[:-1]] & (span_m > AT_JUNCTION_M) & (span_s > 0)

    switches_m = along_m[1:][np.diff(track.working) != 0]
    cuts_m = np.unique(np.concatenate([track.leg_at_m, along_m[ends], switches_m]).round(3))
    counts = np.ceil(np.diff(cuts_m) / STRETCH_M).astype(np.int64)
    cut, step = counted(counts)
    length_m = np.diff(cuts_m)[cut] / counts[cut]
    middle_m = cuts_m[cut] + (step + 0.5) * length_m

    def holder(starts_m: Floats) -> Ints:
        return np.clip(np.searchsorted(starts_m, middle_m, "right") - 1, 0, len(starts_m) - 2)

    leg, span = holder(track.leg_at_m), holder(along_m[ends])
    stretches = {
        "vehicle": np.full(len(leg), track.vehicle, object),
        "span_s": time_s[ends][span],
        "arc": track.arcs[leg],
        "at_m": track.enter_m[leg] + middle_m - track.leg_at_m[leg],
        "length_m": length_m,
        "seconds": span_s[span] * length_m / np.maximum(span_m[span], 1e-9),
        "turn": np.where(np.diff(leg, prepend=-1) != 0, turns[leg], Turn.NONE),
        "working": track.working[holder(along_m)],
    }
    kept = usable[span] & (middle_m > along_m[0]) & (middle_m < along_m[-1])
    return {name: values[kept] for name, values in stretches.items()}


def _distances_to(marks_m: Floats, along_m: Floats) -> Floats:
    marks_m = np.concatenate([[-np.inf], marks_m, [np.inf]])
    after = np.searchsorted(marks_m, along_m)
    return np.minimum(marks_m[after] - along_m, along_m - marks_m[after - 1])


def _stops(track: Track, at_junction: Flags) -> Flags:
    """Whether the vehicle was in a stop from each fix to the next."""
    along_m, time_s = track.along_m, track.time_s
    # A stop is a long enough while in which the vehicle comes no farther than noise could take it.
    until = np.searchsorted(along_m, along_m + STANDING_M, side="right") - 1
    waited = time_s[until] - time_s >= np.where(at_junction, JUNCTION_STOP_S, STOP_S)
    reach = np.maximum.accumulate(np.where(waited, until, 0))
    gaps_s = np.diff(time_s)
    crawled = (gaps_s > JUNCTION_STOP_S) & (np.diff(along_m) < STANDING_M_PER_S * gaps_s)
    return (reach[:-1] > np.arange(len(gaps_s))) | crawled


def _span_ends(along_m: Floats, stopped: Flags, at_junction: Flags) -> Ints:
    """Spans end at stops, and away from junctions, so that a turn's delay lies within one span."""
    clear = np.flatnonzero(~at_junction)
    spaced = clear[np.diff(along_m[clear] // SPAN_M, prepend=-1) != 0]
    changes = np.flatnonzero(np.diff(stopped)) + 1
    return np.unique(np.concatenate([[0, len(along_m) - 1], spaced, changes]))
