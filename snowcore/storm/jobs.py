"""The pieces of a storm's search that anneal a rota, side by side."""

from dataclasses import dataclass
from typing import NamedTuple

from snowcore.common.arrays import Ints
from snowcore.common.deadline import Deadline
from snowcore.storm.anneal.annealer import Annealer, Cooling, Night
from snowcore.storm.anneal.loop import WAVES
from snowcore.storm.rota import Rota


class Priced(NamedTuple):
    """A rota with its times and its exact cost, of which some is for overdue lanes."""

    rota: Rota
    cost_s: float
    overdue_s: float
    moves: int = 0


def priced(night: Night, rota: Rota, moves: int = 0) -> Priced:
    """Drive a rota, and count every lane."""
    annealer = Annealer(night, rota)
    return Priced(annealer.rota(), annealer.cost_s, annealer.overdue_s, moves)


def cheapest(*options: Priced) -> Priced:
    """The first of the cheapest."""
    return min(options, key=lambda each: each.cost_s)


@dataclass(frozen=True)
class RotaJob:
    """Anneal a rota, or one crew's laps in it. Waves are priced on a sample of the lanes."""

    name: str
    night: Night
    rota: Rota
    coolings: tuple[Cooling, ...]
    deadline: Deadline
    seed: int
    crew: Ints | None = None

    def __call__(self) -> Priced:
        rota, moves = self.rota, 0
        for cooling in self.coolings:
            sampled = cooling.grain == WAVES
            annealer = Annealer(self.night, rota, self.seed, sampled=sampled, crew=self.crew)
            moves += annealer.anneal(cooling, self.deadline)
            rota = annealer.rota()
        return priced(self.night, rota, moves)
