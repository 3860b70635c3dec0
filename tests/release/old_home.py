"""Open a home that an earlier release stored, and use all of it.

`python -m tests.release.old_home ARCHIVE...` does so for archives outside the suite. Each holds
a folder with `home/`, its area files, and `EXPECTED.json` as `write_home.py` makes it.
"""

import json
import re
import sys
import tarfile
import tempfile
from pathlib import Path

from fastapi.testclient import TestClient

from snowcore import Area, load_area, load_plan
from snowcore.flows.common.settings import Settings
from snowcore.flows.dispatch.areas import served_areas
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.forecast.watch import last_outlook
from snowcore.flows.home import Home
from snowcore.flows.maps.snapshots import Snapshot, Snapshots
from snowcore.flows.web.app import web_app
from snowcore.storage.orders import standing_orders
from snowcore.storage.plans import current_plan, read_inputs, read_plan, recent_plans
from tests.flows.cli.commands import rows, snowcore

MANUAL = Path(__file__).parents[2] / "docs" / "querying.md"


def check_home(archive, folder):
    with tarfile.open(archive) as packed:
        packed.extractall(folder, filter="data")
    (answers,) = folder.glob("*/EXPECTED.json")
    home, area_files = Home(answers.parent / "home"), sorted(answers.parent.glob("*.toml"))
    assert area_files
    check_queries(home, json.loads(answers.read_text("utf-8")))
    check_service(home, area_files)
    for area_file in area_files:
        check_inputs(home, load_area(area_file))
        check_replan(home, area_file)


def check_queries(home, expected):
    for view, count in expected["rows"].items():
        assert rows(home, f"SELECT count(*) AS n FROM {view}") == [{"n": count}], view
    for view, order in {"events": "arrival", "plans": "created_at", "orders": "arrival"}.items():
        sql = f"SELECT {', '.join(expected[view][0])} FROM {view} ORDER BY {order}"
        assert rows(home, sql) == expected[view], view
    if seen := expected.get("sweeps_seen_by_gps"):
        assert rows(home, "SELECT count(late_s) AS n FROM planned_vs_actual") == [{"n": seen}]
    for sql in re.findall(r"```sql\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL):
        rows(home, sql)


def check_service(home, area_files):
    """Every plan is served as it was published, and the overview shows the standing orders."""
    areas = served_areas(home, area_files)
    client = TestClient(web_app(Dispatcher(home, areas), Settings(api_token="token")))
    client.headers["Authorization"] = "Bearer token"
    overview = client.get("/").text
    for name in areas:
        assert all(order.subject in overview for order in standing_orders(home.database, name))
        for record in recent_plans(home.database, name):
            published = home.published / record.link / "plan.json"
            assert record.link in overview
            assert client.get(f"/reports/{record.link}/plan.json").content == published.read_bytes()
            assert client.get(f"/events/{record.event_id}").json()["plan_id"] == record.plan_id
            assert read_plan(home.database, record.plan_id) == load_plan(published)
            served = client.get(f"/plans/{record.plan_id}").json()
            assert holds(served, json.loads(published.read_bytes()))


def holds(new, old):
    """Whether JSON has all that older JSON had. It may have more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def check_inputs(home, area):
    assert Snapshots(home.maps, area).last().streets().ways
    for record in recent_plans(home.database, area.name):
        inputs = read_inputs(home.database, record.plan_id)
        assert Snapshot(record.created_at, inputs["map"]).streets().ways
        stored = json.loads(inputs["area"]) | {"map": area.map}  # it keeps no map's address
        assert Area.model_validate(stored).vehicles == area.vehicles
    if any(home.path.glob("forecasts/*/outlook.json")):
        assert last_outlook(home, area.name).read_at


def check_replan(home, area_file):
    """The current plan goes on under the old orders and a new one, and no log counts twice."""
    name, count_observations = load_area(area_file).name, "SELECT count(*) FROM observations"
    before, observations = current_plan(home.database, name), rows(home, count_observations)
    out_of_service = read_plan(home.database, before.plan_id).routes[-1].vehicle
    options = ["--down", out_of_service, "--after-min", 2, "--iterations", 50]
    snowcore("replan", area_file, *options, "--home", home.path)
    after = current_plan(home.database, name)
    plan = read_plan(home.database, after.plan_id)
    assert (after.previous_id, after.snow_cm) == (before.plan_id, before.snow_cm)
    assert plan.resumed.progress.done
    assert home.report(after.link).stat().st_size
    working = {route.vehicle for route in plan.routes if route.steps}
    streets = {step.street for route in plan.routes for step in route.steps if step.sweep}
    assert working
    for order in standing_orders(home.database, name):
        assert order.subject not in {"down": working, "close": streets}.get(order.verb, ())
    assert rows(home, count_observations) == observations


if __name__ == "__main__":
    for path in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            check_home(path, Path(scratch))
        print(f"{path} opens whole.")
