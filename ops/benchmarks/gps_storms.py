"""Learn from one real storm, and predict moving time in another as that goes on.

    python ops/benchmarks/gps_storms.py DATA

A prediction knows the way that will be driven and where the blade will be down, as a plan does.
Of the storm that is predicted, it uses only the times of earlier fixes.
"""

import argparse
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from snowcore.area.file import load_area
from snowcore.common.arrays import Floats, Ints
from snowcore.gps import Track, learn_times, match_log, observe, read_log
from snowcore.gps.pace import finish_range, fit_pace
from snowcore.problem.times import TaskTimes, default_times
from snowcore.streets.build import build_network
from snowcore.streets.network import Network
from snowcore.streets.sources import read_map

DAYS = ("2017-03-13", "2018-01-03")
MOVING_M_PER_S = 1.0
FIRST_S = 600  # of the fleet's moving time, before anything is predicted
LEARN_EVERY_S = 3600
# What is predicted: within what, its moving time, and the moving time from one start to the next
HORIZONS = {"Five minutes": ("track", 300, 300), "Next hour": ("vehicle", 3600, 900)}
PREDICTORS = [
    "Default speeds",
    "One speed, fitted tonight",
    "The other storm's times",
    "At the fleet's pace",
    "At the vehicle's pace",
]


def predictions(network: Network, other: Sequence[Track], storm: Sequence[Track]) -> pd.DataFrame:
    """For each prediction: its horizon, each predictor's error, and whether the range held."""
    history, tonight = observe(other), observe(storm)
    ended_s = tonight["span_s"] + tonight.groupby(["vehicle", "span_s"])["seconds"].transform("sum")
    moves = _moves(storm)
    expected_s: dict[float, Floats] = {}

    def learned_by(time_s: float) -> Floats:
        """Each move's seconds, on times that are learned again at each full hour."""
        hour_s = time_s // LEARN_EVERY_S * LEARN_EVERY_S
        if hour_s not in expected_s:
            seen = pd.concat([history, tonight[ended_s <= hour_s]])
            expected_s[hour_s] = _move_s(storm, learn_times(network, seen).times)[moves.index]
        return expected_s[hour_s]

    default_s = _move_s(storm, default_times(network))[moves.index]
    names, end_s = moves["vehicle"].to_numpy(), moves["end_s"].to_numpy()
    seconds, metres = moves["seconds"].to_numpy(), moves["metres"].to_numpy()
    rows = []
    for horizon, shape in HORIZONS.items():
        for ahead in _windows(moves, *shape):
            now_s, vehicle = end_s[ahead[0]] - seconds[ahead[0]], names[ahead[0]]
            past = end_s <= now_s
            if seconds[past].sum() < FIRST_S:
                continue
            usual_s, true_s = learned_by(now_s), seconds[ahead].sum()
            pace = fit_pace(names[past].tolist(), end_s[past], usual_s[past], seconds[past], now_s)
            finish = finish_range(usual_s[ahead].sum(), pace, vehicle)
            predicted_s = [
                default_s[ahead].sum(),
                metres[ahead].sum() * seconds[past].sum() / metres[past].sum(),
                learned_by(0)[ahead].sum(),
                usual_s[ahead].sum() * pace.fleet,
                finish.likely_s,
            ]
            held = finish.early_s <= true_s <= finish.late_s
            width = (finish.late_s - finish.early_s) / 2 / finish.likely_s
            rows.append([horizon, *np.abs(np.array(predicted_s) / true_s - 1), held, width])
    return pd.DataFrame(rows, columns=["horizon", *PREDICTORS, "Range held", "Range, each side"])


def _moves(tracks: Sequence[Track]) -> pd.DataFrame:
    """From each fix to the next, where the vehicle moved. The index counts all moves."""
    tables = [
        pd.DataFrame({"seconds": np.diff(track.time_s), "metres": np.diff(track.along_m)}).assign(
            vehicle=track.vehicle, track=number, end_s=track.time_s[1:]
        )
        for number, track in enumerate(tracks)
    ]
    moves = pd.concat(tables, ignore_index=True)
    return moves[moves["metres"] > MOVING_M_PER_S * moves["seconds"]]


def _windows(moves: pd.DataFrame, within: str, length_s: float, every_s: float) -> Iterator[Ints]:
    for rows in moves.groupby(within).indices.values():
        seconds = moves["seconds"].to_numpy()[rows]
        before_s = np.cumsum(seconds) - seconds
        for start_s in np.arange(0, seconds.sum() - length_s, every_s):
            yield rows[(before_s >= start_s) & (before_s < start_s + length_s)]


def _move_s(tracks: Sequence[Track], times: TaskTimes) -> Floats:
    turns = tracks[0].network.turns
    pairs = zip(turns.arc[turns.source].tolist(), turns.arc[turns.target].tolist(), strict=True)
    kinds = dict(zip(pairs, turns.kind.tolist(), strict=True))
    return np.concatenate([np.diff(_clock_s(track, times, kinds)) for track in tracks])


def _clock_s(track: Track, times: TaskTimes, kinds: dict[tuple[int, int], int]) -> Floats:
    """The planner's clock at each fix. A vehicle ploughs unless its log says that it does not."""
    network = track.network
    arcs = track.arcs.tolist()
    turn_s = times.turn_s[[0, *(kinds.get(pair, -1) for pair in pairwise(arcs))]]
    driving = track.share_of_legs(track.working[:-1] == 0)
    arc_s = driving * times.drive_s[0, arcs] + (1 - driving) * times.plough_s[0, arcs]
    leg_s = arc_s * np.diff(track.leg_at_m) / network.length_m[track.arcs >> 1]
    turned = np.searchsorted(track.leg_at_m[:-1], track.along_m, side="right") - 1
    on_streets_s = np.interp(track.along_m, track.leg_at_m, np.append(0, np.cumsum(leg_s)))
    return on_streets_s + np.cumsum(turn_s)[turned]


def print_storms(data: Path) -> None:
    """Mean absolute errors on each of Syracuse's storms, with times learned from the other."""
    area = load_area(data / "towns" / "syracuse-centrelines.toml")
    network = build_network(area, read_map(area))
    files = [data / "gps" / f"syracuse-{day}.csv" for day in DAYS]
    storms = [match_log(network, read_log(file, area)).tracks for file in files]
    columns = {}
    for day, storm, other in zip(DAYS, storms, storms[::-1], strict=True):
        for horizon, rows in predictions(network, other, storm).groupby("horizon"):
            columns[f"{day[:4]}: {str(horizon).lower()} ({len(rows)})"] = rows.iloc[:, 1:].mean()
    print("| Storm and predictions |", " | ".join(columns), "|")
    print("| --- " * (len(columns) + 1) + "|")
    for name, shares in pd.DataFrame(columns).iterrows():
        print(f"| {name} |", " | ".join(f"{100 * share:.1f} %" for share in shares), "|")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Measure learned times on two real storms.")
    parser.add_argument("data", type=Path, help="the folder with towns/ and gps/")
    print_storms(parser.parse_args().data)
