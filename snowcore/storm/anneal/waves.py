"""Moves of whole waves: laps that set out together, and between them cover some classes."""

from snowcore.common.arrays import step
from snowcore.common.rng import below, uniform
from snowcore.storm.anneal.picks import any_slot, any_time, any_vehicle, driver_of, nudge
from snowcore.storm.anneal.trial import edit, insert_lap, remove_lap, take_passes
from snowcore.storm.anneal.workspace import NEVER, NONE, Workspace


@step
def _add(space: Workspace, cover: int, time: int, rotation: float, rests: bool) -> None:
    now, before = space.settings[0], NONE
    now.waves += 1
    for place in range(space.shares_at[cover], space.shares_at[cover + 1]):
        number = driver_of(space, space.shares[place], rotation)
        lap = space.tried_laps[number, insert_lap(space, number, max(time, 0), False)]
        take_passes(lap, space.shares[place])
        lap.wave, lap.cover, lap.rotation = now.waves, cover, rotation
        lap.rests, before = rests and number != before, number


@step
def _drop(space: Workspace, wave: int) -> None:
    for number in range(len(space.vehicles)):
        for slot in range(space.vehicles[number].count - 1, -1, -1):
            if space.laps[number, slot].wave == wave:
                remove_lap(space, number, slot)


@step
def _stretch(space: Workspace, since: int, until: int, early: int, late: int) -> None:
    """Move the waves between two times, from the first by `early` to the last by `late`."""
    for number in range(len(space.vehicles)):
        edit(space, number)
        for slot in range(space.vehicles[number].tried_count):
            lap = space.tried_laps[number, slot]
            if not lap.last and since <= lap.not_before <= until:
                share = (lap.not_before - since) / max(until - since, 1)
                lap.not_before = max(lap.not_before + int(early + share * (late - early)), 0)


@step
def _any_cover(space: Workspace, like: int) -> int:
    """Covers of the same classes stand side by side, so one nearby is a small change."""
    covers = len(space.shares_at) - 1
    if like == NONE or uniform(space.rng) < 0.5:
        return below(space.rng, covers)
    return (like + below(space.rng, 7) - 3) % covers


@step
def move_waves(space: Workspace) -> None:
    """Add, drop, shift, repeat or change a wave, or shift many."""
    rng, number, kind = space.rng, any_vehicle(space), uniform(space.rng)
    slot = any_slot(space, number)
    if slot == NONE or kind < 0.08:
        _add(space, _any_cover(space, NONE), any_time(space), uniform(rng), False)
        return
    lap = space.laps[number, slot]
    time, horizon = lap.not_before, space.settings[0].horizon
    if kind < 0.16:
        by = abs(nudge(space)) // 2
        _stretch(space, 0, time, 0 if kind < 0.12 else -by, -by)
        _add(space, lap.cover, time + by, uniform(rng), False)
    elif kind < 0.3:
        by = nudge(space)
        since, until = (0, time) if kind < 0.23 else (time, max(horizon, time))
        fades = uniform(rng) < 0.6
        _stretch(space, since, until, by * (since > 0 or not fades), by * (since == 0 or not fades))
    else:
        _drop(space, lap.wave)
        if kind < 0.34:
            return
        if kind < 0.38:
            _stretch(space, 0, min(time, NEVER), 0, abs(nudge(space)))
            return
        cover = _any_cover(space, lap.cover) if kind < 0.62 else lap.cover
        time += nudge(space) if 0.52 < kind < 0.88 else 0
        rotation = uniform(rng) if kind > 0.84 or uniform(rng) < 0.3 else lap.rotation
        _add(space, cover, time, rotation, lap.rests != (kind > 0.97))
