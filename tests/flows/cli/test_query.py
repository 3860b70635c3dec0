import csv
import io
import re
import shlex
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import pandas as pd
import pytest

from snowcore.flows.home import Home
from snowcore.flows.storms import recent_storms
from snowcore.schemas.event import Order
from snowcore.schemas.storm import Pass
from snowcore.storage import console
from snowcore.storage.events import end_event
from snowcore.storage.orders import add_orders
from snowcore.storage.snapshot import write_snapshot
from snowcore.storage.storms import store_passes
from tests.flows.cli.commands import refusal, rows, snowcore
from tests.storage.history import STARTS_AT, begun, held_elsewhere, small_plan, store

MANUAL = (Path(__file__).parents[3] / "docs" / "querying.md").read_text("utf-8")
AWKWARD = ["=1+1", "+1", "-Lane", " @home", 'Holm & Søn, "Øst"\n[b]']


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """A storm under way whose only sweep ended two minutes late, a failed event, and an order."""
    home = Home(tmp_path_factory.mktemp("history"))
    database = home.database
    plan_id = store(database, "storm").plan_id
    (storm,) = recent_storms(database, "Testville")
    times = STARTS_AT, STARTS_AT + timedelta(minutes=12)
    made = Pass(
        plan_id, "truck-1", "Main Street", 1, "side", [1, 2], 1000, 500, *times, None, "gps"
    )
    store_passes(database, storm.storm_id, [made], times[1])
    database.rows("UPDATE stored_storms SET ends_at = now() + INTERVAL 1 DAY")
    end_event(database, begun(database, "broken").id, "failed", "no map")
    add_orders(database, "Testville", [Order(verb="down", subject="truck-2", asked_by="ops")])
    database.rows(
        "INSERT INTO stored_actual_sweeps VALUES (?, 'truck-1', 1, '7', 0, 720)", [plan_id]
    )
    database.rows(
        """INSERT INTO stored_street_times BY NAME
           SELECT 'Testville' area, 'truck' vehicle_type, 'Main Street' street, 1 from_node,
                  2 to_node, 720 plough_s, 600 default_plough_s, 1 plough_passes"""
    )
    write_snapshot(database)
    return home


def test_the_manuals_questions_get_the_right_answers(history):
    expected = [
        {"minutes": 15, "gap_percent": 25},
        {"cleared_at": "2026-01-15T03:12:00+00:00", "evidence": ["gps"]},
        {"clear_at": "2026-01-15T03:10:00+00:00", "vehicles": ["truck-1"]},
        {"month": "2026-01", "storms": 1, "plough_h": 0.2, "salt_t": 0.5},
        {"vehicle": "truck-1", "blade_up_percent": 50},
        {"street": "Main Street", "minutes": 12},
        {"reason": "an island", "metres": 80},
        {"status": "failed", "message": "no map"},
        {"subject": "truck-2", "asked_by": "ops"},
        {"times_slower": 1.2},
        {"seen": 1, "late_min": 2},
    ]
    for sql, values in zip(re.findall(r"```sql\n(.*?)```", MANUAL, re.S), expected, strict=True):
        (row,) = rows(history, sql)
        assert {key: row[key] for key in values} == values


def test_the_manual_lists_exactly_the_views_and_their_columns(history):
    listed = {
        view: re.findall(r"`(\w+)`", columns)
        for view, columns in re.findall(r"^\| `(\w+)` \| .*? \| (.*) \|$", MANUAL, re.M)
    }
    assert listed == {row["name"]: row["column_names"] for row in rows(history, "SHOW ALL TABLES")}


def test_the_manuals_commands_and_python_run(history, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SNOWCORE_HOME", str(history.path))
    for line in re.search(r"```sh\n(.*?)```", MANUAL, re.S)[1].splitlines():
        assert "routes" in line + snowcore(*shlex.split(line)[1:]).stdout
    assert pd.read_csv("winter/routes.csv")["time_s"].tolist() == [900, 0]
    names = {"home": history.path}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.S)[1], names)
    assert names["plans"]["makespan_s"].tolist() == [900]


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM plans",
        "SELECT 1; DROP TABLE plans",
        "EXPLAIN ANALYZE DELETE FROM plans",
        "FROM read_text('{folder}/private.csv')",
        "FROM '{folder}/private.csv'",
        "FROM glob('{folder}/*')",
        "FROM read_blob('{home}/snowcore.duckdb')",
        "COPY plans TO '{folder}/out.csv'",
        "EXPLAIN ANALYZE COPY plans TO '{folder}/out.csv'",
        "ATTACH '{folder}/new.duckdb'",
        "SET enable_external_access = true",
        "FROM stored_events",
        "SELEC 1",
        " -- nothing",
    ],
)
def test_a_query_changes_nothing_and_reads_no_other_file(history, tmp_path, sql):
    (tmp_path / "private.csv").write_text("word\nhidden\n")
    sql = sql.format(folder=tmp_path, home=history.path)
    message = refusal("query", sql, "--home", history.path)
    assert message.startswith("Error: query: ")
    assert "hidden" not in message
    assert [path.name for path in tmp_path.iterdir()] == ["private.csv"]
    assert len(rows(history, "FROM plans")) == 1


def test_an_endless_query_is_stopped(history):
    sql = "SELECT sum(hash(range)) FROM range(1000000000000000)"
    assert "stopped after 1 s" in refusal("query", sql, "--seconds", 1, "--home", history.path)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps a process's memory")
def test_a_query_cannot_take_the_memory_that_the_service_needs(history):
    script = "from snowcore.storage import console; console.MOST_BYTES = 2 * 10**8\n"
    script += "from snowcore.flows.cli import main; main()"
    sql = "SELECT max(length(repeat('x', 10000000 + range))) FROM range(100)"  # takes 1 GB
    command = [sys.executable, "-c", script, "query", sql, "--home", history.path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (2, "")
    assert "too much memory" in result.stderr


def test_json_holds_every_kind_of_value(history):
    sql = (
        "SELECT 1 a, 2 a, 'nan'::DOUBLE n, 1.5 d, INTERVAL 2 MINUTE i, priority_done_s p FROM plans"
    )
    assert rows(history, sql) == [
        {"a": 1, "a_1": 2, "n": None, "d": 1.5, "i": 120, "p": {"1": 600}}
    ]
    pivot = "PIVOT (SELECT action, length_m FROM steps) ON action USING sum(length_m)"
    assert rows(history, pivot) == [{"drive": 1000, "plough": 1000}]


def test_sql_is_read_from_standard_input_as_windows_saves_it(history):
    sql = "SELECT 'Søn' AS name, makespan_s\r\nFROM plans;\r\n".encode("utf-16")
    table = snowcore("--home", history.path, "query", "-", input=sql).stdout
    assert table.splitlines()[-1].split() == ["Søn", "900"]


def test_an_empty_home_has_empty_views_and_stays_empty(home):
    assert rows(home, "FROM plans") == []
    assert "no history" in refusal("export", home.path / "out", "--home", home.path)
    assert not home.path.exists()


def test_a_query_sees_the_latest_writes_or_else_the_last_snapshot(home, monkeypatch):
    monkeypatch.setattr(console, "WAIT_FOR_WRITER_S", 0.05)
    for count, event_id in enumerate("ab", start=1):
        begun(home.database, event_id)
        assert len(rows(home, "FROM events")) == count
    with held_elsewhere(home.database.path, "DELETE FROM stored_events WHERE id = 'a'"):
        assert len(rows(home, "FROM events")) == 2
    assert len(rows(home, "FROM events")) == 1


def test_text_stays_text_in_csv_and_unchanged_in_parquet(home, tmp_path):
    plan = small_plan()
    plan.unserved = [
        plan.unserved[0].model_copy(update={"street": name, "length_m": -1}) for name in AWKWARD
    ]
    store(home.database, "a", plan)
    for kind in ("csv", "parquet"):
        snowcore("export", tmp_path / "out", "--format", kind, "--home", home.path)
    assert pd.read_parquet(tmp_path / "out" / "unserved.parquet")["street"].tolist() == AWKWARD

    exported = (tmp_path / "out" / "unserved.csv").read_text("utf-8")
    assert exported.startswith("\N{BYTE ORDER MARK}plan_id,")
    printed = snowcore("query", "FROM unserved", "--format", "csv", "--home", home.path).stdout
    for text in (exported, printed):
        cells = [(row["street"], row["length_m"]) for row in csv.DictReader(io.StringIO(text))]
        assert cells == [*((f"'{name}", "-1.0") for name in AWKWARD[:-1]), (AWKWARD[-1], "-1.0")]
    assert pd.read_csv(tmp_path / "out" / "orders.csv").empty


def test_a_misspelt_view_gets_a_suggestion(history, tmp_path):
    assert "'routes'" in refusal("export", tmp_path, "rotues", "--home", history.path)
