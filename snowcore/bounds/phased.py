"""The linear program over a `CrewFlow`: the least weighted sum of a plan's figures."""

import math
import time
from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack, vstack

from snowcore.bounds.borders import Borders, Cuts, duties
from snowcore.bounds.chore import by_segment
from snowcore.bounds.flow import END, NONE, CrewFlow
from snowcore.bounds.lagrange import Lagrangian
from snowcore.bounds.pdhg import RoughProgram
from snowcore.bounds.proof import MAKESPAN, TOTAL, Figure, Proof
from snowcore.bounds.rings import TimeRings, hopper_rows
from snowcore.common.arrays import Flags, Floats
from snowcore.common.deadline import Deadline

_STEPS = 200  # between two searches for cuts, which cost about as much as a quarter of them
_MOST_ROUNDS = 50
# Shares of the bound that are not worth further rounds. With priorities the gap is wider anyway.
_SETTLED, _SETTLED_IN_PHASES = 1e-3, 4e-3
_BALANCE = 3  # prices are about this many times the cost of a pass
_MOST_MENDINGS = 30


class PhasedProgram:
    """The columns are the flow's, then the figures. A crew's mean time is at most each figure."""

    def __init__(self, flow: CrewFlow, least_s: Callable[[Figure], float]) -> None:
        """`least_s` gives what is proven of a figure already."""
        chore, stages = flow.chore, flow.stages
        self._flow, self._lagrangian = flow, Lagrangian(flow)
        self._phases = {figure: phase for phase, figure in enumerate(stages.figures) if figure}
        self._phases |= {MAKESPAN: len(stages)} if stages.home else {}
        # Units in which a figure and a pass are both about 1 keep the solver's steps even.
        plough_s = by_segment(flow.work, chore.plough_s).sum() + 1
        self._figure_s, self._pass_s = plough_s / chore.fleet, plough_s / flow.work.sweeps.sum()
        sides = np.append(np.zeros(flow.nodes), flow.amounts)
        self._program = RoughProgram(self._wide(_equalities(flow)), sides)
        self._add_times(least_s)
        self._first_cut = len(self._program.sides)
        self._add_hoppers()
        self._keys = np.zeros(0, np.int64)  # of the last rows, which come and go
        rng = np.random.default_rng(0)
        self._borders = [
            Borders(flow, duty, rng)
            for stage in range(len(stages))
            for duty in duties(flow, stage, alone=True)
        ]
        self._rings = [
            (place, TimeRings(flow, duty, home=figure == MAKESPAN))
            for place, (figure, phase) in enumerate(self._phases.items())
            for duty in duties(flow, min(phase, len(stages) - 1), alone=False)
            if chore.fleet > 1
        ]

    def solve(self, weights: dict[Figure, float], deadline: Deadline) -> Proof:
        """A proof on about that sum of figures. It goes on from any earlier solve."""
        program, total = self._program, weights.get(TOTAL, 0.0)
        self._weigh(total, np.array([weights.get(figure, 0.0) for figure in self._phases]))
        values, round_s = [-math.inf], 0.0
        stages = self._flow.stages
        settled = _SETTLED if len(stages) == 1 and stages.home else _SETTLED_IN_PHASES
        # The time of one round is kept for the proof.
        while len(values) <= _MOST_ROUNDS and deadline.left_s > 2 * round_s:
            began = time.time()
            new_cuts = self._cut()
            program.run(_STEPS)
            round_s = time.time() - began
            value, reached = program.sides @ program.prices, program.cost @ program.values
            steady = abs(value - values[max(len(values) - (3 if new_cuts else 1), 0)])
            values.append(float(value))
            if max(steady, abs(reached - value)) <= settled * value:
                break
        return self._proof(total)

    def _weigh(self, total: float, figures: Floats) -> None:
        flow, program = self._flow, self._program
        cost = np.append(total * flow.seconds_through(len(flow.stages)), figures * self._figure_s)
        each = self._pass_s / flow.chore.fleet
        program.reweigh(cost, _BALANCE * (total * self._pass_s + figures.sum() * each))
        times = slice(program.equalities, self._first_cut)
        program.prices[times] = np.repeat(figures * each, len(flow.chore.crews))

    def _proof(self, total: float) -> Proof:
        """What the prices so far prove, once those of the cuts are so low that no loop pays."""
        program, size = self._program, self._flow.size
        prices, cuts = program.prices.copy(), program.matrix[self._first_cut :]
        prices[: program.equalities] = 0
        unweighted = np.append(np.zeros(size), program.cost[size:] == 0)
        prices[program.matrix @ unweighted > 0] = 0  # or the proof would hang on those figures
        local = np.append(np.zeros(cuts.shape[0] - len(self._keys), np.bool_), self._keys >= 0)
        for tries in range(1, _MOST_MENDINGS + 1):
            # A little off all prices mends the many loops that are just short.
            prices[self._first_cut :] *= 1 - 0.001 ** (1 - tries / _MOST_MENDINGS)
            charges = prices @ program.matrix
            cost = program.cost - charges
            least = self._lagrangian.least(cost[:size], program.prices[: self._flow.nodes])
            if isinstance(least, float):
                weights = zip(self._phases, (charges[size:] / self._figure_s).tolist(), strict=True)
                return Proof({TOTAL: total, **dict(weights)}, float(least + prices @ program.sides))
            loops = self._wide(least)
            _lower(prices[self._first_cut :], local, loops @ cuts.T, -(loops @ cost))
        return Proof({}, 0.0)

    def _cut(self) -> int:
        """Drop the cuts that have gone slack, add those that are violated, and count those."""
        program, size = self._program, self._flow.size
        values, first = program.values, len(program.sides) - len(self._keys)
        kept = (program.prices > 0) | (program.matrix @ values < program.sides + 0.3)
        kept[:first] = True
        program.keep_rows(kept)
        self._keys = self._keys[kept[first:]]
        found = [each.violated(values[:size]) for each in self._borders]
        found = [each._replace(rows=self._wide(each.rows)) for each in found]
        if values.any():
            found += [self._tangents(number) for number in range(len(self._rings))]
        keys, places = np.unique(np.concatenate([each.keys for each in found]), return_index=True)
        new = ~np.isin(keys, self._keys)
        rows = vstack([each.rows for each in found], format="csr")[places[new]]
        program.add_rows(rows, np.concatenate([each.sides for each in found])[places[new]])
        self._keys = np.append(self._keys, keys[new])
        return int(new.sum())

    def _tangents(self, number: int) -> Cuts:
        (place, rings), values = self._rings[number], self._program.values
        grade = round(50 * math.log(max(values[self._flow.size + place] * self._figure_s, 1)))
        slope, sides = rings.tangents(math.exp(grade / 50))
        figures = np.zeros((len(slope), len(self._phases)))
        figures[:, place] = slope * self._figure_s
        rows = hstack([rings.crossings, csr_array(figures)], format="csr")
        bands = np.flatnonzero(rows @ values < 0.99 * sides)
        return Cuts(rows[bands], sides[bands], -1 - (bands + 100 * (grade + 10_000 * number)))

    def _wide(self, rows: csr_array) -> csr_array:
        """Rows over the flow's columns, as rows over all."""
        shape = rows.shape[0], self._flow.size + len(self._phases)
        return csr_array((rows.data, rows.indices, rows.indptr), shape)

    def _add_times(self, least_s: Callable[[Figure], float]) -> None:
        """A vehicle with no work lends the others no time, so it counts as busy throughout."""
        flow, rows = self._flow, []
        for place, (figure, phase) in enumerate(self._phases.items()):
            seconds = flow.seconds_through(phase) + least_s(figure) * flow.idle_through(phase)
            for number, crew in enumerate(flow.chore.crews):
                own = np.arange(len(self._phases)) == place
                row = np.append(
                    -seconds * (flow["crew"] == number), own * len(crew.vehicles) * self._figure_s
                )
                rows.append(csr_array(row[None] / self._pass_s))
        self._program.add_rows(vstack(rows, format="csr"), np.zeros(len(rows)))

    def _add_hoppers(self) -> None:
        flow = self._flow
        refills = flow["refills"] > 0
        for number, phase in zip(flow["crew"][refills], flow["phase"][refills], strict=True):
            rows, sides = hopper_rows(flow, number, phase)
            self._program.add_rows(self._wide(rows), sides)


def _lower(prices: Floats, local: Flags, crossings: csr_array, gains: Floats) -> None:
    """Lower the cuts' prices until some loops gain nothing; only `local` ones, if that will do."""
    loop, cut = crossings.nonzero()
    paid = crossings.data[crossings.data != 0] * prices[cut]
    enough = np.bincount(loop, paid * local[cut], len(gains)) >= gains
    paid *= local[cut] | ~enough[loop]
    share = 1.2 * gains / np.maximum(np.bincount(loop, paid, len(gains)), 1e-12)
    kept = np.ones(len(prices))
    np.minimum.at(kept, cut[paid > 0], np.maximum(1 - share, 0)[loop[paid > 0]])
    prices *= kept


def _equalities(flow: CrewFlow) -> csr_array:
    """What leaves a node has come to it, and each pool is filled."""
    terms = [(flow["tail"], 0, 1.0), (flow["head"], 0, -1.0), (flow["pool"], flow.nodes, 1.0)]
    rows, columns, entries = [], [], []
    for places, first, entry in terms:
        held = np.flatnonzero((places != NONE) & (first + places != END))
        rows.append(first + places[held])
        columns.append(held)
        entries.append(np.full(len(held), entry))
    shape = flow.nodes + len(flow.amounts), flow.size
    return coo_array(
        (np.concatenate(entries), (np.concatenate(rows), np.concatenate(columns))), shape
    ).tocsr()
