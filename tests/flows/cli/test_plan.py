import signal
import subprocess
import sys

import pytest

from snowcore.flows.cli import COMMANDS
from snowcore.verify import load_plan, verify
from tests.flows.cli.commands import refusal, snowcore
from tests.towns import rule


def modules_loaded_by(*arguments):
    """The modules that a command has imported by its end, in a process of its own."""
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    script += "from snowcore.flows.cli import main; main()"
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return set(subprocess.check_output(command, text=True).splitlines()[-1].split())


def test_help_loads_no_heavy_library():
    assert not modules_loaded_by("--help") & {"numpy", "pydantic", "duckdb", "prefect", "httpx"}
    for command in COMMANDS:
        assert f" {command} " in snowcore(command, "--help").stdout


def test_query_loads_neither_prefect_nor_the_planner(home):
    assert not modules_loaded_by("query", "SELECT 1", "--home", home.path) & {"prefect", "numba"}


def test_ctrl_c_keeps_a_legal_plan_made_without_prefect_or_a_home(
    area_file, network, home, tmp_path
):
    script = """
import signal, sys
from snowcore.flows.cli import main, progress
signal.signal(signal.SIGINT, signal.default_int_handler)
watch = progress.Display.watch
progress.Display.watch = lambda *heard: (watch(*heard), print("searching", flush=True))
sys.modules["prefect"] = None
main()
"""
    command = [sys.executable, "-c", script, "plan", area_file, "--out", tmp_path / "out"]
    command += ["--seconds", "900", "--home", home.path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        try:
            assert run.stdout.readline() == "searching\n"
            run.send_signal(signal.SIGINT)
            printed = run.communicate(timeout=300)[0]
        finally:
            run.kill()
    assert run.returncode == 0
    assert printed.splitlines()[-1] == f"Report: {tmp_path / 'out' / 'report.html'}"
    assert verify(network, load_plan(tmp_path / "out" / "plan.json")) == []
    assert not home.path.exists()


def test_the_options_reach_the_search_and_one_seed_gives_one_plan(area_file, tmp_path):
    options = [
        "--iterations",
        50,
        "--seed",
        3,
        "--vehicles",
        3,
        "--snow-cm",
        7,
        "--start",
        "KMeans",
    ]
    for name in "ab":
        snowcore("plan", area_file, "--out", tmp_path / name, *options)
    a, b = (load_plan(tmp_path / name / "plan.json") for name in "ab")
    assert a.routes == b.routes
    assert (len(a.routes), a.snow_cm, a.search.seed, a.search.start) == (3, 7, 3, "kmeans")
    assert list((tmp_path / "a").rglob("*.gpx"))

    snowcore(
        "plan", area_file, "--out", tmp_path / "b", *options[:-1], tmp_path / "a" / "plan.json"
    )
    resumed = load_plan(tmp_path / "b" / "plan.json")
    assert resumed.search.start == "plan"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--seconds", "nan"], "--seconds"),
        (["--snow-cm", "-1"], "--snow-cm"),
        (["--vehicles", "0"], "--vehicles"),
        (["--start", "kmens"], "kmeans"),
        (["--start", "lost.json"], "lost.json"),
    ],
)
def test_a_bad_option_is_named(area_file, tmp_path, options, words):
    assert words in refusal("plan", area_file, "--out", tmp_path / "out", *options)
    assert not (tmp_path / "out").exists()


def test_a_folder_that_cannot_be_written_is_refused_before_the_search(area_file):
    message = refusal("plan", area_file, "--out", area_file / "out")
    assert "not a folder" in message
    assert "Searching" not in message


@pytest.mark.parametrize("command", ["plan", "run"])
@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"map": {"file": "lost.osm"}}, "lost.osm"),
        ({"map": {"file": "town.toml"}}, "town.toml"),
        ({"streets": [rule(highway="motorway")]}, "match"),
        ({"vehicles": [{"name": "truck", "depot": {"lat": 15.0, "lon": 60.0}}]}, "swapped"),
        ({"vehicles": [{"name": "truck", "depot": {"lat": 61.0, "lon": 15.0}}]}, "depot"),
        ({"vehicels": []}, "vehicles"),
        ({"vehicles": [{"name": "truck", "plough_kmh": -5}]}, "plough_kmh"),
    ],
)
def test_a_bad_area_is_explained_and_nothing_is_stored(town, home, tmp_path, command, keys, words):
    area_file = town.write(tmp_path / "area", **keys)
    out = ["--out", tmp_path / "out"] if command == "plan" else []
    assert words in refusal(command, area_file, *out, "--home", home.path)
    assert [path.name for path in tmp_path.iterdir()] == ["area"]


def test_a_snowfall_gives_a_storm_plan_whose_notes_say_how_it_was_read(town, area_keys, tmp_path):
    area_keys["streets"][0] |= {"max_cm": 1}
    area_file, snow = town.write(tmp_path, **area_keys), tmp_path / "snow.csv"
    snow.write_text("Time;Snow (in)\n20.1.2026 21:00;1,5\n21.1.2026 00:00;1\n")
    command = ["plan", area_file, "--out", tmp_path / "out", "--snowfall", snow]
    snowcore(*command, "--iterations", "50")
    plan = load_plan(tmp_path / "out")
    assert (plan.snow_cm, plan.storm.starts_at.isoformat()) == (6.35, "2026-01-20T21:00:00+00:00")
    assert any(step.interim for route in plan.routes for step in route.steps)
    assert any("'Snow (in)', in inches" in note for note in plan.notes)
    snowcore("check", area_file, tmp_path / "out")
    assert "leave out --snow-cm" in refusal(*command, "--snow-cm", "5")
    assert "cannot plan a storm" in refusal(*command, "--exact")
