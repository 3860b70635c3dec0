"""One vehicle's columns in the exact model."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from snowcore.exact.hops import DEPOT, Hop


class RouteColumns:
    """One vehicle's variables: which hops it takes, and so which sweeps it makes."""

    def __init__(self, highs: Any, hops: list[Hop], sweeps: int) -> None:
        self.highs, self.sweeps = highs, sweeps
        self.takes = {hop: highs.addBinary() for hop in hops}
        self.into, self.out_of = defaultdict(list), defaultdict(list)  # by sweep
        balance = defaultdict(list)
        for hop, taken in self.takes.items():
            self.into[hop.target.sweep].append(hop)
            self.out_of[hop.origin.sweep].append(hop)
            balance[hop.target].append(1 * taken)
            balance[hop.origin].append(-1 * taken)
        for terms in balance.values():
            highs.addConstr(highs.qsum(terms) == 0)
        self.makes = [self.total(lambda _: 1, self.into[sweep]) for sweep in range(sweeps)]
        self.leaves = self.total(lambda _: 1, self.out_of[DEPOT.sweep])
        self.hops_s = self.total(lambda hop: hop.time_s, hops)
        self.longest_s = sum(max(hop.time_s for hop in each) for each in self.into.values() if each)
        highs.addConstr(self.leaves <= 1)
        # Counting also rules out cycles that miss the depot.
        self.place = self.flow(lambda _: 1, sweeps)

    def total(self, amount: Callable[[Hop], float], hops: list[Hop]) -> Any:
        """The sum of an amount over those of some hops that are taken."""
        return self.highs.qsum(float(amount(hop)) * self.takes[hop] for hop in hops)

    def flow(
        self,
        amount: Callable[[Hop], float],
        most: float,
        *,
        resets: bool = False,
        extra: list[Any] | None = None,
    ) -> list[Any]:
        """By sweep: an amount summed up to its end, or 0 if another vehicle makes it.

        `extra` is added by sweep, and `resets` begins the sum again at each refill.
        """
        highs = self.highs
        carried = {hop: highs.addVariable() for hop in self.takes if hop.origin != DEPOT}
        for hop, variable in carried.items():
            highs.addConstr(variable <= most * self.takes[hop])
        reached = []
        for sweep in range(self.sweeps):
            kept = (h for h in self.into[sweep] if h in carried and not (resets and h.refills))
            before = highs.qsum(carried[hop] for hop in kept)
            before += extra[sweep] if extra else 0
            reached.append(highs.qsum(carried[hop] for hop in self.out_of[sweep]))
            highs.addConstr(reached[-1] == before + self.total(amount, self.into[sweep]))
        return reached

    def chain(self) -> list[Hop]:
        """The hops of the solution, in order."""
        values = self.highs.getSolution().col_value
        onward = {hop.origin: hop for hop, taken in self.takes.items() if values[taken.index] > 0.5}
        chain, at = [], DEPOT
        while at in onward:
            chain.append(onward.pop(at))
            at = chain[-1].target
        return chain
