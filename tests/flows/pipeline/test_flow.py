import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import duckdb
import pytest

from snowcore.flows.pipeline import publishing
from snowcore.planner import make_plan
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Event, Order
from snowcore.search.options import Search
from snowcore.storage.events import add_event, get_event
from snowcore.storage.plans import current_plan, read_inputs, read_plan
from snowcore.streets.build import build_network
from snowcore.streets.osm import overpass_map
from snowcore.verify import load_plan, verify
from tests.flows.pipeline.runs import completed_tasks, flow_runs
from tests.gps.drives import START_S, csv_of, drive
from tests.servers import wait_for
from tests.towns import crossroads, rule

START = datetime.fromtimestamp(START_S, UTC)
STAGES = ["event", "fresh map", "GPS times", "task graph", "allocate", "report", "store", "publish"]


def ploughed(plan):
    return [step for route in plan.routes for step in route.steps if step.action == "plough"]


def test_an_event_becomes_a_stored_published_and_announced_plan(
    ask, home, network, chat, monkeypatch
):
    monkeypatch.setenv("SNOWCORE_PUBLIC_URL", "https://snow.example")
    monkeypatch.setenv("SNOWCORE_API_TOKEN", "secret-token")
    event = ask(
        "storm", snow_cm=12, reply_to="unusable:secret-reply", options={"seed": 7, "iterations": 50}
    )

    record = current_plan(home.database, "Testville")
    assert (event.status, event.plan_id) == ("done", record.plan_id)
    plan = read_plan(home.database, record.plan_id)
    assert verify(network, plan) == []
    assert [path.name for path in home.published.iterdir()] == [record.link]
    assert load_plan(home.published / record.link / "plan.json") == plan
    (text,) = chat()
    assert text.endswith(f"https://snow.example/reports/{record.link}/report.html")
    with duckdb.connect(home.path / "history.duckdb", read_only=True) as history:
        assert history.sql("SELECT snow_cm, seed FROM plans").fetchall() == [(12, 7)]

    (run,) = flow_runs(home)
    assert run.state.is_completed()
    assert "secret" not in run.model_dump_json()

    def recorded():
        names = completed_tasks(run)
        stages = [name.rpartition("-")[0] for name in names]
        in_order = [name for name in stages if name in STAGES] == STAGES
        return in_order and {"route truck-1", "route truck-2"} <= set(names)

    assert wait_for(recorded)

    inputs = {
        role: json.loads(text) for role, text in read_inputs(home.database, event.plan_id).items()
    }
    again = build_network(Area(**inputs["area"]), overpass_map(inputs["map"], "stored"), 12)
    assert make_plan(again, Search(**inputs["search"])).routes == plan.routes


def test_runs_of_one_event_at_once_make_one_search_and_one_plan(ask, home, chat):
    with ThreadPoolExecutor(3) as pool:
        events = list(pool.map(ask, ["storm"] * 3))
    assert {(event.status, event.attempts) for event in events} == {("done", 1)}
    assert len(home.database.rows("FROM plans")) == len(chat()) == 1


def test_a_request_that_a_later_one_has_overtaken_does_not_become_current(ask, home):
    add_event(home.database, Event(id="earlier", area="Testville"))
    ask("later")
    assert ask("earlier").status == "skipped"
    assert current_plan(home.database, "Testville").event_id == "later"


def test_too_little_snow_and_a_replan_of_nothing_are_skipped(ask, town, area_file):
    town.write(area_file.parent, streets=[rule(from_cm=5)])
    assert ask("flurry", snow_cm=4).message == "no street is due in this snowfall"
    assert ask("change", kind="replan").status == "skipped"


def test_a_broken_map_fails_the_event_aloud_and_stores_no_plan(ask, home, area_file, chat):
    area_file.with_suffix(".osm").write_text("<osm><node")
    with pytest.raises(InputError, match=r"town\.osm") as error:
        ask("storm")
    event = get_event(home.database, "storm")
    assert (event.status, event.message) == ("failed", str(error.value))
    assert "planning failed" in chat()[0]
    assert home.database.rows("FROM plans") == []
    assert flow_runs(home)[0].state.is_failed()


@pytest.mark.parametrize("failing", ["write_outputs", "store_plan"])
def test_a_full_disk_leaves_no_plan_and_no_part_of_a_report(ask, home, monkeypatch, failing):
    def fail(*_, **__):
        raise OSError("No space left on device")

    def write_then_fail(*arguments, write=publishing.write_outputs, **keys):
        write(*arguments, **keys)
        fail()

    monkeypatch.setattr(publishing, failing, fail if failing == "store_plan" else write_then_fail)
    with pytest.raises(OSError, match="No space"):
        ask("storm")
    assert get_event(home.database, "storm").status == "failed"
    assert list(home.published.iterdir()) == home.database.rows("FROM plans") == []


def test_replans_keep_what_is_done_and_obey_the_orders_that_stand(ask, home):
    first = read_plan(home.database, ask("storm", snow_cm=9, starts_at=START).plan_id)
    orders = [Order(verb="down", subject="truck-2"), Order(verb="close", subject="Gone Lane")]
    second_id = ask("down", orders, kind="replan", starts_at=START + timedelta(minutes=4)).plan_id
    second = read_plan(home.database, second_id)
    assert (second.snow_cm, second.resumed.progress.at_s) == (9, 240)
    assert [route.vehicle for route in second.routes if route.steps] == ["truck-1"]
    assert len(ploughed(second)) + len(second.resumed.progress.done) == len(ploughed(first))
    assert sum("Gone Lane" in note for note in second.notes) == 1

    orders = [Order(verb="close", subject="Close 1"), Order(verb="open", subject="Gone Lane")]
    ask("closure", orders, kind="replan", starts_at=START + timedelta(minutes=5))
    record = current_plan(home.database, "Testville")
    third = read_plan(home.database, record.plan_id)
    assert (record.previous_id, third.resumed.progress.at_s) == (second_id, 60)
    assert [route.vehicle for route in third.routes if route.steps] == ["truck-1"]
    assert "Close 1" not in {step.street for step in ploughed(third)}
    assert not any("Gone Lane" in note for note in third.notes)

    late = ask("late", kind="replan", starts_at=START + timedelta(days=1))
    assert late.status == "skipped"
    assert current_plan(home.database, "Testville") == record


def test_a_replan_believes_the_gps_log_before_the_clock(ask, home, area_file):
    town = crossroads(400)
    vehicles = [{"name": "truck", "depot": town.place(1)}]
    town.write(area_file.parent, vehicles=vehicles, gps={"logs": ["tonight.csv"]})
    first = read_plan(home.database, ask("storm", starts_at=START).plan_id)
    assert any("tonight.csv" in note for note in first.notes)

    # By the clock all is done in an hour, but the truck has cleared only North Street.
    log = csv_of(drive(town, [1, 3, 1, {"wait_s": 3400}], start_s=START_S + 10, working=1))
    (area_file.parent / "tonight.csv").write_text(log)
    event = ask("late", kind="replan", starts_at=START + timedelta(hours=1))
    second = read_plan(home.database, event.plan_id)
    assert second.resumed.progress.source == "gps"
    assert {step.street[0] for step in ploughed(second)} == set("ESW")
