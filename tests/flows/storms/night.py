"""A tiny town's night on a false clock: the real stages and database, without Prefect or pages."""

from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from unittest.mock import patch

from snowcore.area.file import load_area
from snowcore.flows import storms
from snowcore.flows.common import clock
from snowcore.flows.home import Home
from snowcore.flows.pipeline import publishing
from snowcore.flows.pipeline.run import run_event
from snowcore.flows.service.workers import replacements
from snowcore.flows.storms import upkeep
from snowcore.schemas.request import read_request
from snowcore.search.options import Search
from snowcore.storage.events import end_event, unfinished_events
from snowcore.storage.plans import read_plan
from snowcore.streets.build import build_network
from snowcore.streets.sources import read_map
from tests.towns import grid, rule

DUSK = datetime(2027, 1, 7, 20, tzinfo=UTC)  # 21:00 in Berlin
MINUTE, HOUR = timedelta(minutes=1), timedelta(hours=1)


class Night:
    """Row 1 is due from 2 cm, and the other streets from 8 cm. One truck needs about 2 hours."""

    def __init__(self, folder, trucks=2, max_cm=None, town=None, **keys):
        town = town or grid(3, 3, seed=2, block_m=800)
        fleet = {"name": "truck", "count": trucks, "depot": town.place(1), "plough_kmh": 10}
        main = rule("main", "primary", from_cm=2, **({"max_cm": max_cm} if max_cm else {}))
        streets = [main, rule(from_cm=8, priority=2, salt_kg_per_km=10)]
        usual = {"timezone": "Europe/Berlin", "streets": streets, "vehicles": [fleet]}
        self.file = town.write(folder, **usual | keys, forecast={})
        self.home, self.area = Home(folder / "home"), load_area(self.file)
        self.database, self.now, self.posts = self.home.database, DUSK, []
        self.network = build_network(self.area, read_map(self.area))
        self.search = Search(iterations=100 if max_cm else 0)

    def hand_in(self, source="slack", starts_at=None, **keys):
        """Store a request, and return its receipt."""
        request = read_request({"area": "Testville", "asked_by": "Kim", **keys})
        request = request.model_copy(update={"starts_at": starts_at})
        return storms.take_request(self.home, self.area, self.network, request, source)

    def say(self, **keys):
        """Store a request and work the queue off. Returns the reply."""
        receipt = self.hand_in(**keys)
        self.work()
        return " ".join(receipt.said)

    def order(self, **keys):
        return self.say(kind="replan", **keys)

    def work(self):
        while queue := unfinished_events(self.database):
            for event_id, later in replacements(queue, self.area).items():
                end_event(self.database, event_id, "skipped", f"event {later} took its place")
            run_event(self.home, self.file, queue[0].id, self.search)

    def wait(self, time):
        self.now += time
        upkeep.keep_up(self.home, self.area)
        self.work()

    @property
    def storm(self):
        return storms.storm_in_force(self.database, "Testville")

    @property
    def record(self):
        return storms.plan_in_force(self.database, "Testville")

    @property
    def plan(self):
        return read_plan(self.database, self.record.plan_id)

    def passes(self, storm=None):
        return storms.passes(self.database, (storm or self.storm).storm_id)


@contextmanager
def night_in(folder, **keys):
    night = Night(folder, **keys)

    def post(text, *_, **__):
        night.posts.append(text)

    with ExitStack() as stack:
        stack.enter_context(clock.replaced(lambda: night.now.timestamp()))
        stack.enter_context(night.database.connect())  # opening it is the slow part
        for module, name, stand_in in [
            (publishing, "write_outputs", lambda _, __, draft, **___: draft.mkdir(parents=True)),
            (publishing, "write_snapshot", lambda _: None),
            (publishing, "mark_replaced", lambda *_: None),
            (upkeep, "mark_replaced", lambda *_: None),
            (publishing, "announce", post),
            (upkeep, "announce", post),
        ]:
            stack.enter_context(patch.object(module, name, stand_in))
        yield night


def sweeps(plan, vehicle=None):
    routes = (route for route in plan.routes if vehicle in (None, route.vehicle))
    return [step for route in routes for step in route.steps if step.sweep]


def lanes(made):
    """Steps, sweeps or passes as a sorted list. Each lane of the town takes one sweep."""
    return sorted(tuple(each.nodes) for each in made)


def hours(start, *snow_cm):
    return [{"time": start + number * HOUR, "snow_cm": cm} for number, cm in enumerate(snow_cm)]
