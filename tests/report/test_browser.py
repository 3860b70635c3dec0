"""The pages in Chromium. The map is judged by the pixels on its canvas."""

from datetime import UTC, datetime

import pytest

from snowcore.report import write_outputs
from snowcore.report.colours import COLOURS, PRIORITY_COLOURS
from snowcore.report.fleet_sizes import FleetSizes
from snowcore.report.overlay import Tracing, overlay_page
from snowcore.schemas.plan import Milestone, Point, Resumed, RouteChange, SearchRecord
from snowcore.schemas.progress import DoneSweep, Progress
from tests.report.plans import FORMULA, HOLM, MARKUP, plan_of, route, village, village_plan
from tests.report.storms import storm_plan, storm_village
from tests.towns import lat_lon

MAIN, DEAD_END, ISLAND = (320, 0), (400, 240), (100, 200)
GREY, RED, BLUE, ORANGE = "#cdd5de", "#d81e2c", *COLOURS[:2]
DRIVE_GREY = "#566579"

_COLOURS_NEAR = """async ([lat, lon]) => {
  await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
  const at = streetMap.map.latLngToContainerPoint([lat, lon]);
  const [map, canvas] = [byId("map"), streetMap.canvas].map((e) => e.getBoundingClientRect());
  const copy = new OffscreenCanvas(24, 24).getContext("2d");
  copy.drawImage(streetMap.canvas, canvas.x - map.x - at.x + 12, canvas.y - map.y - at.y + 12);
  const pixels = new DataView(copy.getImageData(0, 0, 24, 24).data.buffer);
  return Array.from({ length: 24 * 24 }, (_, n) => pixels.getUint32(4 * n));
}"""


def colours_near(page, place):
    pixels = page.evaluate(_COLOURS_NEAR, lat_lon(*place))
    return {f"#{pixel >> 8:06x}" for pixel in pixels if pixel & 255 == 255}


def tooltip_at(page, place):
    at = page.evaluate("(place) => streetMap.map.latLngToContainerPoint(place)", lat_lon(*place))
    page.locator("#map").hover(position={"x": at["x"], "y": at["y"]})
    return page.locator(".leaflet-tooltip").last.inner_text().splitlines()


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    found = [
        Milestone(seconds=s, makespan_s=m, total_s=0, objective=0)
        for s, m in ((1, 4000), (3, 3600))
    ]
    plan = village_plan(search=SearchRecord(seconds=5, convergence=found), notes=[MARKUP])
    previous = plan_of(route(("side", [1, 2], 60), ("side", [2, 4], 60)))
    folder = tmp_path_factory.mktemp("report")
    return write_outputs(village(name=HOLM), plan, folder, previous=previous, map_changes=[MARKUP])


def test_the_report_begins_with_the_answer_and_keeps_names_as_text(visit, report):
    page = visit(report)
    assert page.inner_text("h1") == f"{HOLM}: 2 vehicles finish in 1 h."
    summary = " ".join(page.inner_text("#summary").split())
    for words in ("Priority 1: clear after 40 min", "1.5 tonnes of salt", "at most 3.8 % above"):
        assert words in summary
    for section in ("#summary", "#unserved", "#map-changes"):
        assert MARKUP in page.inner_text(section)
    assert page.locator("#injected").count() == 0
    assert page.locator("#cleared polyline").count() == 2
    assert page.locator("#search polyline").count() == 2
    assert "OpenStreetMap contributors" in page.inner_text("#map")


def test_each_way_of_colouring_repaints_the_streets(visit, report):
    page = visit(report)
    assert RED in colours_near(page, ISLAND)
    for mode, main, dead_end, legend in [
        ("vehicle", BLUE, ORANGE, "truck-2"),
        ("priority", *PRIORITY_COLOURS[:2], "Priority 2"),
        ("time", "#6cc24a", "#6cc24a", "by 1:00"),
        ("change", "#7fa6d6", "#f08c00", "Another driver"),
    ]:
        page.select_option("#colour-by", mode)
        assert (colours_near(page, MAIN), colours_near(page, DEAD_END)) == ({main}, {dead_end})
        assert legend in page.inner_text("#legend")


def test_pointing_at_a_street_tells_who_clears_it_and_when(visit, report):
    page = visit(report)
    sweeps = ["0:20 truck-2, side sweep", "0:40 truck-2, side sweep"]
    assert tooltip_at(page, DEAD_END) == [FORMULA, "Priority 2, clear at 0:40", *sweeps]
    assert tooltip_at(page, ISLAND) == [MARKUP, "Not served: an island"]


def test_one_vehicle_shows_its_ploughing_apart_from_its_driving(visit, report):
    page = visit(report)
    page.click("#vehicles button:has-text('truck-2')")
    assert ORANGE in colours_near(page, DEAD_END)
    assert DRIVE_GREY in colours_near(page, (360, 0))
    assert BLUE not in colours_near(page, (360, 0))
    assert "Driving, blade up" in page.inner_text("#legend")
    page.fill("#time", "600")
    assert f"At 0:10, truck-2 ploughs {FORMULA} (line 2 of its sheet)" in page.inner_text("#status")
    page.click("#unserved button")
    assert page.input_value("#vehicle") == ""
    assert RED in colours_near(page, ISLAND)


def test_the_map_marks_where_a_cause_stands(visit, tmp_path):
    plan, gate = village_plan(), (100, 100)
    lat, lon = lat_lon(*gate)
    plan.unserved[0].reason, plan.unserved[0].cause_at = MARKUP, Point(lat=lat, lon=lon)
    plan.unserved.append(plan.unserved[0].model_copy(update={"reason": "too", "length_m": 9}))
    page = visit(write_outputs(village(), plan, tmp_path))
    assert page.locator("#unserved .mark").all_inner_texts() == ["1", "1"]
    page.click("#unserved button")  # the view must take in the cause, far from its street
    assert RED in colours_near(page, gate)
    said = [f"Cause 1, at {lat:.5f}, {lon:.5f}", f"200 m not served: {MARKUP}"]
    assert tooltip_at(page, gate) == [*said, "9 m not served: too"]
    assert f"200.0,{lat},{lon}," in (tmp_path / "unserved.csv").read_text("utf-8")


@pytest.mark.parametrize(("traffic", "east_m"), [("right", 1), ("left", -1)])
def test_each_direction_is_drawn_on_its_own_side(visit, tmp_path, traffic, east_m):
    """The truck ploughs north from 2 to 4. At the closest zoom a metre is seven pixels."""
    plan = plan_of(route(("side", [2, 4], 60)))
    page = visit(write_outputs(village(traffic=traffic), plan, tmp_path))
    page.select_option("#vehicle", "0")
    page.evaluate("(at) => { streetMap.map.setView(at, 19, {animate: false}) }", lat_lon(400, 30))
    assert BLUE in colours_near(page, (400 + 1.8 * east_m, 30))
    assert BLUE not in colours_near(page, (400 - 1.8 * east_m, 30))


def test_the_slider_and_the_play_button_move_through_time(visit, report):
    page = visit(report)
    page.fill("#time", "1800")
    assert page.inner_text("#status") == "At 0:30, 36 % of the planned streets are clear."
    assert (colours_near(page, (720, 0)), colours_near(page, MAIN)) == ({BLUE}, {GREY})
    page.fill("#time", "3590")
    page.click("#play")
    page.wait_for_function("byId('time').value === '3600' && byId('play').textContent === 'Play'")
    page.click("#play")  # from the end, it begins again
    page.wait_for_function("painter.seconds > 0 && painter.playing")
    page.click("#play")
    assert page.inner_text("#play") == "Play"


def test_the_map_is_drawn_anew_after_a_zoom_and_a_drag(visit, report):
    page = visit(report)
    zoom = page.evaluate("streetMap.zoom")
    page.click(".leaflet-control-zoom-out")
    page.wait_for_function(f"Math.abs(streetMap.zoom - {zoom - 1}) < 0.01")
    west = page.evaluate("streetMap.corner.lng")
    ends = {"source_position": {"x": 500, "y": 90}, "target_position": {"x": 400, "y": 90}}
    page.drag_and_drop("#map", "#map", **ends)
    page.wait_for_function(f"streetMap.corner.lng > {west}")
    assert BLUE in colours_near(page, MAIN)


def test_a_page_on_disk_does_not_ask_for_tiles_that_would_be_refused(visit, report):
    page = visit(report)
    assert page.is_disabled("#tiles")
    assert "SNOWCORE_TILE_URL" in page.get_attribute(".tiles", "title")


def test_background_tiles_load_only_when_asked_for(visit, tmp_path, monkeypatch):
    monkeypatch.setenv("SNOWCORE_TILE_URL", "https://tiles.test/{z}/{x}/{y}.png")
    without = write_outputs(village(), village_plan(), tmp_path, tile_url="none")
    assert visit(without).locator("#tiles").count() == 0
    page = visit(write_outputs(village(), village_plan(), tmp_path))
    tile = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'
    answer = {"body": tile, "content_type": "image/svg+xml"}
    page.route("https://tiles.test/**", lambda asked: asked.fulfill(**answer))
    assert page.locator(".leaflet-tile").count() == 0
    page.check("#tiles")
    page.wait_for_selector(".leaflet-tile-loaded")
    page.uncheck("#tiles")
    assert page.locator(".leaflet-tile").count() == 0


def test_the_pages_fit_a_phone_and_print_without_controls(visit, report):
    page = visit(report, width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.emulate_media(media="print")
    assert not page.is_visible("#play")
    assert BLUE in colours_near(page, MAIN)
    page.emulate_media(media="screen")
    page.click("tr:has-text('truck-2') a:text('Sheet')")
    page.wait_for_url("**/truck-2.html")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("tbody tr").nth(1).locator("td").all_inner_texts()[:6] == [
        *("2", "0:05", "←", f"Turn left: {FORMULA}", "Down side", "300 m")
    ]


def test_a_plan_with_no_work_still_has_a_report(visit, tmp_path):
    page = visit(write_outputs(village(), plan_of(route()), tmp_path))
    assert page.inner_text("h1") == "Testville: no street needs clearing."
    assert tooltip_at(page, MAIN) == [HOLM, "Not due for clearing"]


def test_an_overlay_can_be_switched_off(visit, tmp_path):
    track = Tracing(MARKUP, lines=[[lat_lon(0, 0), lat_lon(400, 0)]], dots=[lat_lon(10, 5)])
    (tmp_path / "page.html").write_text(overlay_page(village(), "Tracks", [track]), "utf-8")
    page = visit(tmp_path / "page.html")
    assert BLUE in colours_near(page, MAIN)
    page.get_by_label(MARKUP).uncheck()
    assert BLUE not in colours_near(page, MAIN)


def test_the_fleet_page_marks_its_answers(visit, tmp_path):
    figures = {1: (7200, 9000), 2: (3600, 8000), 3: (2400, 8500)}
    summaries = {
        n: plan_of(summary={"makespan_s": t, "objective": cost}).summary
        for n, (t, cost) in figures.items()
    }
    sizes = FleetSizes(village().area, summaries, deadline_s=3000)
    (tmp_path / "fleet.html").write_text(sizes.page("© Testville"), "utf-8")
    page = visit(tmp_path / "fleet.html", width=360)
    assert page.locator("text.mark").all_text_contents() == ["3: in time", "2: cheapest"]
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_replan_shows_what_is_done_what_is_closed_and_each_drivers_change(visit, tmp_path):
    done = [DoneSweep(sweep="side", nodes=nodes) for nodes in ([1, 2], [2, 1])]
    change = RouteChange(vehicle="truck-2", gained_km=0.6, lost_km=0, left_s=600, now_s=3600)
    resumed = Resumed(progress=Progress(at_s=1200, done=done), delay_s=3000, changes=[change])
    plan = plan_of(village_plan().routes[1], resumed=resumed)
    page = visit(write_outputs(village(closed=[MARKUP]), plan, tmp_path))
    assert "finishes 50 min later than planned" in page.inner_text("#summary")
    assert page.locator("#changes td").all_inner_texts() == [
        "truck-2",
        "600 m",
        "–",
        "10 min",
        "1 h",
    ]
    assert tooltip_at(page, MAIN) == [HOLM, "Ploughed before the re-plan"]
    assert tooltip_at(page, ISLAND) == [MARKUP, "Closed"]


def test_the_map_plays_a_storm_by_depth(visit, tmp_path):
    page = visit(write_outputs(storm_village(), storm_plan(), tmp_path))
    assert "Call in for Sun 03:00: truck-1, truck-2" in page.inner_text("#crews")
    assert page.inner_text("#clock") == "Sun 03:00"
    assert page.locator("#depth rect").count() == 10
    for hours, main, dead_end in [(3, "#1a9c5b", "#6db4e6"), (8.5, "#f2600c", "#2f4fb0")]:
        page.fill("#time", str(round(3600 * hours)))
        assert main in colours_near(page, MAIN)
        assert dead_end in colours_near(page, DEAD_END)
    assert "8.5 cm has fallen, and about 73 % of the lanes are overdue" in page.inner_text(
        "#status"
    )
    assert tooltip_at(page, MAIN)[1] == "4.3 cm deep at Sun 02:30 (limit 3 cm), overdue"
    page.click("#vehicles .laps button:text('2A')")
    assert "Shown: shift 1, lap 2, circuit A again" in page.inner_text("#status")
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_maps_clock_changes_with_the_areas(visit, tmp_path):
    start = datetime(2026, 10, 25, 0, 30, tzinfo=UTC)
    page = visit(write_outputs(storm_village(), village_plan(), tmp_path, starts_at=start))
    for seconds, said in [("1700", "Sun 03:58 EEST"), ("1800", "Sun 03:00 EET")]:
        page.fill("#time", seconds)
        assert page.inner_text("#clock") == said
