"""Who clears each crossing and turning space in the exact model, and so when each sweep ends."""

from collections import defaultdict
from itertools import permutations
from typing import Any

from snowcore.exact.hops import DEPOT
from snowcore.exact.route import RouteColumns
from snowcore.problem.junctions import junctions_due
from snowcore.problem.problem import Problem


class JunctionColumns:
    """The last sweep to arrive *closes* a junction. If none arrives, one that leaves *opens* it."""

    def __init__(self, problem: Problem, highs: Any, routes: list[RouteColumns]) -> None:
        self.highs, self.routes, roads = highs, routes, problem.roads
        self.due_s = junctions_due(roads, problem.junction_s, problem.work.sweeps > 0)
        self.are_due = bool(self.due_s.any())
        # By vehicle and sweep: the time at junctions, before and after it.
        self.spent_s = [[highs.expr() for _ in range(route.sweeps)] for route in routes]
        # By junction and sweep: whether it arrives there, and whether it closes the junction.
        self._arrives: dict[int, dict[int, Any]] = defaultdict(lambda: defaultdict(highs.expr))
        self._closes: dict[int, dict[int, Any]] = defaultdict(lambda: defaultdict(highs.expr))
        opens: dict[int, Any] = defaultdict(highs.expr)
        for route, spent_s in zip(routes, self.spent_s, strict=True):
            touches = defaultdict(list)
            for hop, taken in route.takes.items():
                if hop.target != DEPOT:
                    arc = roads.turns.arc[hop.target.state]
                    touches[int(roads.head[arc]), hop.target.sweep, True].append(taken)
                    touches[int(roads.tail[arc]), hop.target.sweep, False].append(taken)
            for (junction, sweep, arriving), hops in touches.items():
                if self.due_s[junction]:
                    clears = highs.addBinary()
                    highs.addConstr(clears <= highs.qsum(hops))
                    spent_s[sweep] += float(self.due_s[junction]) * clears
                    if arriving:
                        self._arrives[junction][sweep] += highs.qsum(hops)
                        self._closes[junction][sweep] += clears
                    else:
                        opens[junction] += clears
        for junction in {*opens, *self._closes}:
            highs.addConstr(opens[junction] + highs.qsum(self._closes[junction].values()) == 1)
            for arrives in self._arrives[junction].values():
                highs.addConstr(opens[junction] + arrives <= 1)

    def sweeps_end_s(self) -> list[Any]:
        """By sweep: when it ends. This adds the flows of time, which slow HiGHS down."""
        highs, most_s = self.highs, max(r.longest_s for r in self.routes) + float(self.due_s.sum())
        clocks_s = [
            route.flow(lambda hop: hop.time_s, most_s, extra=spent_s)
            for route, spent_s in zip(self.routes, self.spent_s, strict=True)
        ]
        ends_s = [highs.qsum(each) for each in zip(*clocks_s, strict=True)]
        for junction, closes in self._closes.items():
            for sweep, closing in closes.items():
                ends_s[sweep] -= float(self.due_s[junction]) * closing
        for junction, closes in self._closes.items():
            for last, other in permutations(closes, 2):
                unless = most_s * (2 - closes[last] - self._arrives[junction][other])
                highs.addConstr(ends_s[other] <= ends_s[last] + unless)
        return ends_s
