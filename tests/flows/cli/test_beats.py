import pytest
from typer.testing import CliRunner

from snowcore.area.file import load_area
from snowcore.flows.cli import app
from snowcore.search.options import Search
from snowcore.streets.build import build_network
from snowcore.streets.sources import read_map
from snowcore.studies.beats import compare_beats
from snowcore.verify import load_plan
from tests.towns import crossroads


def area_file(folder, *beats, east_m=1000):
    """Arms of 1 km, each 480 s there and back, and trucks that start in the middle."""
    town = crossroads(1000)
    town.nodes[2] = (east_m, 0)
    for (_, tags), beat in zip(town.ways, beats, strict=False):
        tags["beat"] = beat
    keys = {"vehicles": [{"name": "truck", "depot": town.place(1)}]}
    keys["turns"] = {"left": 0, "right": 0, "u_turn": 0}
    return town.write(folder, **keys, **({"beats": {"column": "beat"}} if beats else {}))


def compare(path):
    area = load_area(path)
    return compare_beats(build_network(area, read_map(area)), Search(iterations=5000))


def beats(*arguments):
    return CliRunner().invoke(app, ["beats", *map(str, arguments), "--iterations", "5000"])


def test_three_arms_and_one_are_redrawn_as_two_and_two(tmp_path):
    result = beats(area_file(tmp_path, "A", "A", "a", "B"), "--out", tmp_path / "out")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert "A truck-1 6.0 km 0 m 24 min" in lines, result.output
    assert "Last vehicle back 24 min 16 min 33 %" in lines
    assert "A and a count as one beat; set beats.exact = true if they are not." in lines
    plans = [load_plan(tmp_path / "out" / each / "plan.json") for each in ("standing", "redrawn")]
    assert [plan.summary.makespan_s for plan in plans] == pytest.approx([1440, 960], abs=1)


def test_even_beats_save_nothing_and_streets_in_none_are_shared_out(tmp_path):
    found = compare(area_file(tmp_path, "A", "A", "B"))
    makespans_s = [plan.summary.makespan_s for plan in (found.standing, found.redrawn)]
    assert makespans_s == pytest.approx([960, 960], abs=1)
    assert found.beats == {"truck-1": "A", "truck-2": "B"}
    assert found.notes[0].startswith("1.0 km of streets are in no beat")


def test_an_outsize_beat_is_doubted(tmp_path):
    """Re-drawn, two trucks each plough the long arm one way and drive it the other."""
    found = compare(area_file(tmp_path, "Rest", "A", "B", "C", east_m=9000))
    assert found.notes[0].startswith("Rest has 9.0 km of streets, and the median beat 1.0 km")
    assert found.redrawn.summary.makespan_s == pytest.approx(2160 + 1080, abs=1)


def test_an_area_with_no_beats_is_told_how_to_name_them(tmp_path):
    result = beats(area_file(tmp_path))
    assert result.exit_code == 2
    assert "town.toml: there are no beats; name their GIS column" in result.stderr
