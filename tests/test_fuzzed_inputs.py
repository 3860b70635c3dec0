"""Damaged inputs give a network or an `InputError` that names a file, and nothing else."""

import gzip
import json
import os
import random
import re

import pytest

from snowcore.area.file import load_area
from snowcore.schemas.errors import InputError
from snowcore.streets.build import build_network
from snowcore.streets.select import selected
from snowcore.streets.sources import read_map
from tests.streets.drawings import box, gdal_file, geojson, line, overpass_reply, zipped
from tests.towns import grid

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "25"))
TOWN = grid(3, 2, seed=1, one_way=0.3, bans=3)
LINES = [
    line((0, 0), (100, 0), (200, 0), NAME="Row 1", ONEWAY="FT", SPEED="30", BEAT="1", F_ZLEV="0"),
    line((100, -50), (100, 100), NAME="Column 2", ONEWAY="B", SPEED="50", BEAT="2", F_ZLEV="1"),
]
ODD = ["null", "true", "[]", "{}", '""', '"x"', "-1", "0", "1e999", "NaN", "nan", "9" * 30, "[[]]"]
ODD += ["1e-320", "179.9", "89.99", '"\\u0000"', '"\\ud800"', "[1, 2]", '"."', "2020-01-01"]
VALUE = re.compile(rb'"[^"\n]*"|-?[0-9][0-9.]*|\[[^\[\]]*\]|\{[^{}]*\}')


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        at, values = rng.randrange(len(data) + 1), list(VALUE.finditer(data))
        if values and b"\0" not in data and rng.random() < 0.8:
            start, end = rng.choice(values).span()
            new = rng.choice([rng.choice(ODD).encode(), rng.choice(values)[0]])
            data = data[:start] + new + data[end:]
        else:
            data = data[:at] + rng.choice([b"", data[at + 9 :], rng.randbytes(1) + data[at + 1 :]])
    return data


def write_files(folder):
    (folder / "town.osm.gz").write_bytes(gzip.compress(TOWN.osm().encode(), mtime=0))
    (folder / "town.json").write_text(json.dumps(overpass_reply(TOWN)))
    geojson(folder / "limit.geojson", box(-50, -50, 300, 200, BEAT="1"))
    geojson(folder / "lines.geojson", *LINES)
    gdal_file(folder / "town.gpkg", *LINES)
    zipped(gdal_file(folder / "lines.shp", *LINES))


LAYERED = {"file": "town.osm", "overlay": "lines.geojson", "boundary": "limit.geojson"}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("name", "table"),
    [
        *((name, LAYERED) for name in ("town.toml", "lines.geojson", "limit.geojson", "town.osm")),
        *((f"lines.{part}", {"file": "lines.shp"}) for part in ("shp", "dbf", "prj")),
        *((name, {"file": name}) for name in ("town.osm.gz", "town.json", "town.gpkg")),
        *((name, {"file": name}) for name in ("lines.geojson", "lines.zip")),
    ],
)
def test_damage(tmp_path, name, table):
    write_files(tmp_path)
    keys = {"streets": [{"name": "all", "match": {}, "sweeps": 3}], "timezone": "Europe/Oslo"}
    keys |= {"exclude": [{"names": ["Row 1"], "polygon": "limit.geojson"}]}
    keys |= {"beats": {"column": "BEAT", "skip": ["9"]}} if table is LAYERED else {}
    area_file = TOWN.write(tmp_path, map=table, **keys)
    clean, refused = (tmp_path / name).read_bytes(), []
    for seed in range(ROUNDS + 1):
        (tmp_path / name).write_bytes(damaged(clean, random.Random(seed)) if seed else clean)
        try:
            area = load_area(area_file)
            network = build_network(area, read_map(area))
            assert (network.length_m >= 0).all()
            assert all(selected(network, each, "exclude").any() for each in area.exclude)
        except InputError as error:
            assert str(tmp_path) in str(error)
            refused.append(seed)
    assert refused and refused[0] > 0
