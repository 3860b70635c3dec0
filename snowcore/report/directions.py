"""A route as numbered directions: moves along one street are joined into one."""

from dataclasses import dataclass, field
from functools import cache, partial
from itertools import groupby
from operator import attrgetter

from snowcore.common.units import duration, ordinal
from snowcore.report.cues import cue
from snowcore.report.moves import STANDING, Move, length_along_m
from snowcore.report.signposts import Manoeuvre, Signposts
from snowcore.report.turning_words import FINISH_U_TURN, TURN_AT
from snowcore.schemas.plan import Step

SHORT_WAIT_S = 30  # a shorter wait, as in keeping a tandem together, gets no line of its own
ROUNDABOUT = "Follow the roundabout"
_WORK = attrgetter("action", "sweep", "priority", "lap", "interim")


@dataclass
class Direction:
    """One line of a turn sheet. Junction tasks and short waits on the way belong to it."""

    instruction: str
    street: str
    moves: list[Move]
    until: str = ""  # the landmark at its end
    junctions: list[tuple[str, float]] = field(default_factory=list)  # to clear: landmark, metres
    barriers: list[tuple[str, float]] = field(default_factory=list)  # what to do there, metres
    cue: str = ""  # what to call a street with no name

    @property
    def label(self) -> str:
        """What the driver is told that the street is."""
        return self.street or self.cue

    @property
    def step(self) -> Step:
        """The first step, whose action, sweep and priority hold for the whole line."""
        return self.moves[0].step

    @property
    def start_s(self) -> float:
        """When it begins."""
        return self.moves[0].start_s

    @property
    def end_s(self) -> float:
        """When it ends."""
        return self.moves[-1].end_s

    @property
    def length_m(self) -> float:
        """The distance covered."""
        return sum(move.length_m for move in self.moves)


def directions(signposts: Signposts, moves: list[Move], kind: int = 0) -> list[Direction]:
    """Every move goes into exactly one direction, in order. `kind` is the vehicle type's index."""
    in_storm = any(move.step.lap for move in moves)
    lines: list[Direction] = []
    for in_yard, same in groupby(moves, lambda move: in_storm and move.step.lap is None):
        run = list(same)
        if in_yard:  # a vehicle leaves it in any direction, so the directions begin afresh
            waited = duration(run[-1].end_s - run[0].start_s)
            lines.append(Direction(f"Wait at the depot, {waited}", "", run))
        else:
            lines += _unbroken(signposts, run, kind)
    cued = cache(partial(cue, signposts))
    for line in lines:
        if not line.street and (arcs := [move.arc for move in line.moves if move.arc != STANDING]):
            line.cue = cued(arcs[0], arcs[-1])
    return lines


def _unbroken(signposts: Signposts, moves: list[Move], kind: int) -> list[Direction]:
    lines: list[Direction] = []
    before: Move | None = None  # the last move that went anywhere
    exits = 0  # passed since entering a roundabout
    u_turns = _u_turns(signposts, moves, kind)
    for number, move in enumerate(moves):
        if move.arc == STANDING:
            _add_stop(lines, move)
            continue
        instruction, street = u_turns.get(number) or (
            _instruction(signposts, before, move, exits),
            signposts.street(move.arc),
        )
        if instruction.startswith(TURN_AT) and not lines[-1].until:
            lines[-1].until = instruction.removeprefix(TURN_AT)
        if not (lines and _carries_on(lines[-1], instruction, street, move.step)):
            lines.append(Direction(instruction, street, []))
        _add_barriers(signposts, lines[-1], before, move)
        lines[-1].moves.append(move)
        lines[-1].until = signposts.landmark(move.arc)
        if not signposts.is_roundabout(move.arc):
            exits = 0
        elif before and signposts.is_roundabout(before.arc) and _ends_arc(signposts, before):
            exits += signposts.roundabout_exits(before.arc)
        before = move
    return lines


def _ends_arc(signposts: Signposts, move: Move) -> bool:
    network = signposts.network
    return bool(move.nodes[-1] == network.node_id[network.head[move.arc]])


def _u_turns(signposts: Signposts, moves: list[Move], kind: int) -> dict[int, tuple[str, str]]:
    """By move: the instruction and street of each one that is part of a U-turn."""
    driven = [number for number, move in enumerate(moves) if move.arc != STANDING]
    firsts = [next(same) for _, same in groupby(driven, lambda number: moves[number].arc)]
    said: dict[int, tuple[str, str]] = {}
    for turn in signposts.turning.along([moves[number].arc for number in firsts], kind):
        first, last = firsts[turn.first], firsts[turn.last]
        street = signposts.street(moves[last].arc)
        if all(_same_work(move.step, moves[last].step) for move in moves[first:last]):
            said |= dict.fromkeys(range(first, last + 1), (Manoeuvre.STRAIGHT.value, street))
        else:  # the blade goes up or down in the median
            said[last] = (FINISH_U_TURN, street)
            street = signposts.street(moves[first].arc)
        said[first] = (turn.instruction, street)
    return said


def _instruction(signposts: Signposts, before: Move | None, move: Move, exits: int) -> str:
    if before is None:
        return f"Head {signposts.compass(move.arc)}"
    if move.arc == before.arc:  # the next piece of a street, or another lap of a ring
        return Manoeuvre.STRAIGHT
    circling = signposts.is_roundabout(before.arc)
    if signposts.is_roundabout(move.arc):
        return Manoeuvre.STRAIGHT if circling else ROUNDABOUT
    if circling or signposts.ends_at_mini_roundabout(before.arc):
        return f"Take the {ordinal(exits + signposts.exit_number(before.arc, move.arc))} exit"
    return signposts.manoeuvre(before.arc, move.arc)


def _same_work(one: Step, other: Step) -> bool:
    return _WORK(one) == _WORK(other)


def _carries_on(line: Direction, instruction: str, street: str, step: Step) -> bool:
    return _same_work(line.step, step) and (instruction, street) == (
        Manoeuvre.STRAIGHT,
        line.street,
    )


def _add_barriers(signposts: Signposts, line: Direction, before: Move | None, move: Move) -> None:
    """Those that a move goes through, before it joins its line."""
    goes_on = before is not None and move.arc != before.arc ^ 1
    for at in range(0 if goes_on else 1, len(move.nodes) - 1):
        if task := signposts.barriers.get(move.nodes[at]):
            into_m = length_along_m(signposts.network, move.nodes[: at + 1])
            line.barriers.append((task, line.length_m + into_m))


def _add_stop(lines: list[Direction], move: Move) -> None:
    action, seconds = move.step.action, move.end_s - move.start_s
    is_first = not lines or lines[-1].step.lap != move.step.lap
    if action == "refill":
        lines.append(Direction(f"Refill with salt, {duration(seconds)}", "", [move]))
    elif action == "wait" and (seconds >= SHORT_WAIT_S or is_first):
        lines.append(Direction(f"Wait {duration(seconds)}", "", [move]))
    elif is_first or (action == "junction" and lines[-1].moves[0].arc == STANDING):
        lines.append(Direction("Clear the junction", "", [move]))
    else:
        line = lines[-1]
        line.moves.append(move)
        if action == "junction":
            line.junctions.append((line.until, line.length_m))
