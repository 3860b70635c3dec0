import re
from html import unescape

from snowcore.report import change_lines, write_outputs
from snowcore.report.changes import changes_from
from snowcore.schemas.plan import Resumed
from snowcore.schemas.progress import DoneSweep, Progress
from tests.report.plans import FORMULA, HOLM, MARKUP, plan_of, route, village, village_plan


def test_streets_and_figures_are_compared_with_a_plan_on_an_older_map():
    network = village()
    gone = ("side", [4, 99], 60)
    previous = plan_of(
        route(("side", [1, 2], 60), ("side", [2, 4], 60), gone, ("side", [5, 6], 60))
    )
    changes = changes_from(network, previous, village_plan())
    assert changes.sentence(network) == (
        "Of the streets, 400 m stay with the same driver; 300 m go to another driver; "
        "400 m are new; 200 m are no longer cleared."
    )
    assert changes.figures[0] == ("Finishing time", "4 min", "1 h", "+56 min")
    assert ("Vehicles", "1", "2", "+1") in changes.figures


def test_what_was_done_before_a_replan_is_not_called_dropped():
    network, previous = village(), village_plan()
    done = [DoneSweep(sweep="side", nodes=nodes) for nodes in ([1, 2], [2, 3], [3, 2], [2, 1])]
    plan = plan_of(previous.routes[1], resumed=Resumed(progress=Progress(at_s=2400, done=done)))
    changes = changes_from(network, previous, plan)
    assert changes.sentence(network) == "Every street stays with the same driver."
    assert changes.figures == []


def test_a_replan_names_what_each_driver_gains_loses_and_finds_closed(tmp_path):
    """truck-1 has done the west half of the main street, both ways, and the dead end is closed."""
    network = village(closed=[FORMULA])
    west = ("side", [1, 2], 60), ("side", [2, 1], 60)
    east = ("side", [2, 3], 60), ("side", [3, 2], 60)
    previous = plan_of(
        route(*west, ("drive", [1, 2], 60), *east),
        route(("side", [2, 4], 600), vehicle="truck-2"),
        route(("side", [5, 6], 600), vehicle="truck-3"),
    )
    done = [DoneSweep(sweep="side", nodes=nodes, end_s=100) for _, nodes, _ in west]
    plan = plan_of(
        route(),
        route(*east, vehicle="truck-2"),
        previous.routes[2],
        resumed=Resumed(progress=Progress(at_s=120, done=done)),
    )
    assert change_lines(network, previous, plan) == [
        f"truck-1. Loses: {HOLM} (400 m).",
        f"truck-2. Gains: {HOLM} (400 m). Closed: {FORMULA} (300 m).",
        "The same streets as before: truck-3.",
    ]
    write_outputs(network, plan, tmp_path, previous=previous)
    for name in ("report.html", "drivers/truck-2.html"):
        text = unescape(re.sub("</?b>", "", (tmp_path / name).read_text("utf-8")))
        assert f"Gains: {HOLM} (400 m)." in text
        assert f"Closed: {FORMULA} (300 m)." in text
    assert "the same streets as before" in (tmp_path / "drivers/truck-3.html").read_text("utf-8")


def test_a_street_that_nobody_takes_over_is_not_passed_off_as_moved():
    previous = plan_of(route(("side", [5, 6], 60)))
    unserved = [{"nodes": [5, 6], "reason": "no vehicle is in service"}]
    plan = plan_of(route(), unserved=unserved, resumed=Resumed(progress=Progress(at_s=10)))
    assert change_lines(village(down=["truck-1"]), previous, plan) == [
        f"truck-1 (out of service). Loses, and nobody clears: {MARKUP} (200 m)."
    ]
