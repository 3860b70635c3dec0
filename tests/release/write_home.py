"""Make a small home with the installed release, and pack it with the answers that it gives.

For a new release: `python -m tests.release.write_home tests/release/home-VERSION.tar.xz`.
It uses the command line alone, so that any release can run it.
"""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from tests.servers import LocalServer
from tests.towns import grid, lat_lon, rule

VIEWS = "events orders plans routes steps unserved street_times planned_vs_actual observations"
VIEWS += " storms"  # not `passes`, which grows with the clock
ANSWERS = {
    "events": "SELECT id, kind, source, status, plan_id FROM events ORDER BY arrival",
    "plans": """SELECT plan_id, event_id, kind, previous_id, snow_cm, vehicles, makespan_s,
                is_current FROM plans ORDER BY created_at""",
    "orders": "SELECT verb, subject, is_latest FROM orders ORDER BY arrival",
}


def snowcore(folder, *words):
    command = [sys.executable, "-m", "snowcore.flows.cli", *words, "--home", "home"]
    plain = {name: value for name, value in os.environ.items() if not name.startswith("SNOWCORE_")}
    return subprocess.check_output(command, cwd=folder, env=plain, text=True)


def query(folder, sql):
    return json.loads(snowcore(folder, "query", sql, "--format", "json"))


def use(folder):
    """Two towns: one with a map file, a GPS log and a storm plan, and one whose map was fetched."""
    town = grid(4, 3, block_m=300, bends=True)
    fleet = [{"name": "truck", "count": 3, "depot": town.place(1)}]
    keys = {"streets": [rule(max_cm=3)], "gps": {"logs": ["log.csv"]}}
    town.write(folder, "filed", name="Filed", vehicles=fleet, **keys)
    # A bollard in the middle of a street, which plans drove through before they knew of barriers.
    node = f'<node id="{town.ways[-1][0][1]}" '
    lines = town.osm().splitlines()
    bollard = '><tag k="barrier" v="bollard"/></node>'
    lines = [line.replace("/>", bollard) if line.startswith(node) else line for line in lines]
    (folder / "filed.osm").write_text("\n".join(lines), "utf-8")
    began = datetime.now(UTC) - timedelta(days=7)
    log = ["Truck,Time,Latitude,Longitude,Plow"]
    for step, node in enumerate(town.ways[0][0] + town.ways[2][0][1:] + town.ways[4][0][1:]):
        lat, lon = lat_lon(*town.nodes[node])
        log.append(f"truck-1,{(began + timedelta(seconds=30 * step)).isoformat()},{lat},{lon},down")
    (folder / "log.csv").write_text("\n".join(log), "utf-8")

    quick = ["--iterations", "200"]
    hours = [f"{(began + timedelta(hours=hour)):%Y-%m-%dT%H:00Z},2" for hour in range(5)]
    (folder / "snow.csv").write_text("\n".join(["time,snow_cm", *hours]), "utf-8")
    snowcore(folder, "run", "filed.toml", "--snowfall", "snow.csv", "--id", "storm-0", *quick)
    snowcore(folder, "run", "filed.toml", "--snow-cm", "12", "--id", "storm-1", *quick)
    orders = ["--down", "truck-2", "--close", "Column 2", "--first", "Row 2", "--open", "Row 1"]
    snowcore(folder, "replan", "filed.toml", "--after-min", "1", *orders, *quick)
    with LocalServer() as server:
        server.answer("/town.osm", town.osm().encode())
        source = {"url": f"{server.url}/town.osm"}
        town.write(folder, "fetched", name="Fetched", vehicles=fleet, map=source)
        (folder / "fetched.osm").unlink()
        snowcore(folder, "run", "fetched.toml", "--id", "storm-2", *quick)


def ownerless(member):
    member.uname = member.gname = ""
    return member


def write_home(archive):
    name = archive.name.removesuffix(".tar.xz")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        use(folder)
        counts = ", ".join(f"(SELECT count(*) FROM {view}) AS {view}" for view in VIEWS.split())
        expected = {
            "version": name.removeprefix("home-"),
            "rows": query(folder, f"SELECT {counts}")[0],
        }
        expected |= {key: query(folder, sql) for key, sql in ANSWERS.items()}
        (folder / "EXPECTED.json").write_text(json.dumps(expected, indent=1), "utf-8")
        # Prefect's state is made anew, and each page would bring a copy of Leaflet.
        for path in [*folder.glob("home/*"), *folder.glob("home/published/*/*")]:
            if path.name not in ("snowcore.duckdb", "published", "maps", "plan.json"):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
        with tarfile.open(archive, "w:xz") as packed:
            packed.add(folder, name, filter=ownerless)


if __name__ == "__main__":
    write_home(Path(sys.argv[1]).absolute())
