"""Random nights against a plain model of trucks that drive the routes that they were last given.

No lane counts as cleared unless a truck in service could have cleared it or a person said so. What
was surely cleared stays so. Each due lane is done, planned or listed, and only one of these.
"""

import os
import random
from contextlib import suppress
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple
from unittest.mock import patch

import pytest

from snowcore.flows import storms
from snowcore.flows.pipeline import publishing
from snowcore.schemas.errors import InputError
from snowcore.storage.plans import read_plan, recent_plans
from tests.flows.storms.night import HOUR, MINUTE, lanes, night_in, sweeps

NIGHTS = int(os.environ.get("RANDOM_NIGHTS", "2"))
TRUCKS = ["truck-1", "truck-2"]
STREETS = ["Row 1", "Row 2", "Row 3", "Column 2", "Column 3"]


class Sweep(NamedTuple):
    lane: tuple
    street: str
    vehicle: str
    start: object
    end: object


class Model:
    """One storm. `may` holds each sweep that could have been made, and `sure` those that were."""

    def __init__(self):
        self.ahead, self.may, self.sure, self.vouched = [], set(), set(), set()
        self.under_way = []  # begun under an earlier plan, and finished before the new route

    def drive(self, now):
        made = {each for each in self.ahead + self.under_way if each.end <= now}
        self.may |= made
        self.sure |= made
        self.drop(lambda each: each in made)

    def hand_out(self, record, plan, now):
        self.under_way += [each for each in self.ahead if each.start < now and plan.resumed]
        self.ahead = [
            Sweep(
                tuple(step.nodes),
                step.street,
                route.vehicle,
                *(record.starts_at + timedelta(seconds=s) for s in (step.start_s, step.end_s)),
            )
            for route in plan.routes
            for step in route.steps
            if step.sweep
        ]

    def drop(self, is_off):
        self.ahead = [each for each in self.ahead if not is_off(each)]
        self.under_way = [each for each in self.under_way if not is_off(each)]

    def strike(self, is_off):
        """Returns what was struck, for an `undo`."""
        struck = {each for each in self.may | {*self.ahead, *self.under_way} if is_off(each)}
        self.may -= struck
        self.sure -= struck
        self.drop(is_off)
        return struck


class Player:
    def __init__(self, night, rng):
        self.night, self.rng, self.models, self.seen, self.log = night, rng, {}, set(), []

    def step(self):
        night, rng = self.night, self.rng
        night.now += rng.choices([3, 11, 23, 200, 900], [8, 8, 4, 1, 0.5])[0] * MINUTE
        for model in self.models.values():
            model.drive(night.now)
        night.wait(timedelta())
        self.take_plans()
        keys, before, known = self.request(), night.storm, set(self.models)
        model = self.models.setdefault(before.storm_id, Model()) if before else Model()
        self.log.append((f"{night.now:%d %H:%M}", keys))
        try:
            receipt = night.hand_in(**keys)
        except InputError:
            return
        struck = self.obey(model, keys) if receipt.changes else set()
        is_replanned = self.run(rng.choices([None, OSError, KeyboardInterrupt], [8, 1, 1])[0])
        if receipt.changes and rng.random() < 0.15:
            self.log.append("undo")
            with suppress(InputError):
                night.hand_in(undo=True)
                model.may |= struck
                if not is_replanned:
                    model.under_way = []
                self.run(None)
                for storm_id in self.models.keys() - known:  # it is called off
                    self.models[storm_id] = Model()

    def request(self):
        rng, now = self.rng, self.night.now
        if self.night.storm is None:
            return {"snow_cm": rng.choice([5, 12, 12])}
        truck, street = rng.choice(TRUCKS), rng.choice(STREETS)
        since = now - rng.choice([0, 0, 7, 30]) * MINUTE
        until = rng.choice([None, None, "storm", now + 15 * MINUTE])
        order = {"kind": "replan"}
        return rng.choice(
            [
                *[order | {"down": truck, "since": since, "until": until}] * 3,
                *[order | {"up": truck, "at_depot": rng.random() < 0.5}] * 3,
                *[order | {"close": street, "since": since, "until": until}] * 2,
                order | {"open": street},
                order | {"first": street},
                order,
                {"done": street},
                {"not_done": street},
                {"snow_cm": 14},
                {"snow_cm": 9, "starts_at": now + 20 * HOUR},
                rng.choice([{"afresh": True}, {"leaving": True}, {"over": True}]),
            ]
        )

    def obey(self, model, keys):
        now = self.night.now
        since = keys.get("since", now)
        if "done" in keys:
            model.vouched.add(keys["done"])
        if "down" in keys:
            return model.strike(lambda s: s.vehicle == keys["down"] and s.end > since)
        if "close" in keys:
            until = keys["until"] if keys["until"] not in (None, "storm") else now + 99 * HOUR
            return model.strike(
                lambda s: s.street == keys["close"] and s.end > since and s.start < until
            )
        if "not_done" in keys:
            return model.strike(lambda s: s.street == keys["not_done"] and s.start <= now)
        if "over" in keys:
            return model.strike(lambda s: s.end > now)
        return model.strike(lambda _: "afresh" in keys or "leaving" in keys)

    def run(self, fault):
        """Work the queue off, perhaps through a full disk, or a kill and a restart."""
        if fault:
            self.log.append(fault.__name__)
            failing = patch.object(publishing, "store_plan", side_effect=fault)
            with failing, suppress(fault, InputError):
                self.night.work()
        for _ in range(3):
            with suppress(InputError):  # a first plan with every truck down
                self.night.work()
        return self.take_plans()

    def take_plans(self):
        night = self.night
        new = [p for p in recent_plans(night.database, limit=9) if p.plan_id not in self.seen]
        for record in reversed(new):
            self.seen.add(record.plan_id)
            plan = read_plan(night.database, record.plan_id)
            model = self.models.setdefault(record.storm_id, Model())
            model.hand_out(record, plan, night.now)
            self.check_plan(plan, model)
        return bool(new)

    def check_plan(self, plan, model):
        network = self.night.network
        streets = {
            tuple(network.nodes(arc)): network.name[arc >> 1] for arc in range(network.segments * 2)
        }
        due = {lane for lane, name in streets.items() if plan.snow_cm >= 8 or name == "Row 1"}
        done, planned = (
            lanes(plan.resumed.progress.done if plan.resumed else []),
            lanes(sweeps(plan)),
        )
        listed = {frozenset(pair) for street in plan.unserved for pair in pairwise(street.nodes)}
        possible = {each.lane for each in (*model.may, *model.under_way)}
        assert all(lane in possible or streets[lane] in model.vouched for lane in done)
        assert {each.lane for each in model.sure} <= set(done)
        assert len(set(planned)) == len(planned)
        assert not set(done) & set(planned)
        assert all(frozenset(lane[:2]) in listed for lane in due - {*done, *planned})

    def check_records(self):
        for storm_id, model in self.models.items():
            counted = [each for each in storms.passes(self.night.database, storm_id) if each.counts]
            driven = {(tuple(p.nodes), p.vehicle, p.ended_at) for p in counted if p.vehicle}
            assert {p.street for p in counted if not p.vehicle} <= model.vouched
            assert driven <= {(each.lane, each.vehicle, each.end) for each in model.may}
            assert driven >= {(each.lane, each.vehicle, each.end) for each in model.sure}


@pytest.mark.parametrize("seed", range(NIGHTS))
def test_the_record_is_neither_lost_nor_inflated(tmp_path, seed):
    with night_in(tmp_path) as night:
        player = Player(night, random.Random(seed))
        for _ in range(12):
            try:
                player.step()
                player.check_records()
            except AssertionError as error:
                error.add_note("\n".join(map(str, player.log)))
                raise
        assert len(player.seen) >= 3
