import pytest

from snowcore.flows.dispatch.areas import served_areas
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.service.workers import MOST_ATTEMPTS, Workers, replacements
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Event
from snowcore.storage.events import add_event, begin_event, get_event, unfinished_events
from tests.servers import wait_for
from tests.towns import rule, street


@pytest.mark.parametrize(
    ("queue", "replaced"),
    [
        ([5, 9, None], {"0": "2", "1": "2"}),
        ([5, "replan", "replan"], {"1": "2"}),
        (["replan", 5, "replan"], {"0": "1"}),
        ([5, 1], {}),
    ],
)
def test_only_events_whose_plan_would_be_out_of_date_are_replaced(home, queue, replaced):
    """A re-plan needs the plan before it, and 1 cm makes no plan, so it replaces none."""
    for number, each in enumerate(queue):
        keys = {"kind": each} if each == "replan" else {"snow_cm": each}
        add_event(home.database, Event(id=str(number), area="Testville", **keys))
    area = street().area(streets=[rule(from_cm=2)])
    assert replacements(unfinished_events(home.database), area) == replaced


def test_an_event_that_keeps_killing_the_service_is_given_up(home, area_file):
    """Events of other areas, and those that a command has only just stored, are left alone."""
    add_event(home.database, Event(id="other", area="Otherby"))
    add_event(home.database, Event(id="deadly", area="Testville"))
    for _ in range(MOST_ATTEMPTS):
        begin_event(home.database, "deadly")
    workers = Workers(Dispatcher(home, served_areas(home, [area_file])))
    add_event(home.database, Event(id="own", area="Testville", source="cli"))
    workers.hand_out()
    wait_for(lambda: not workers.busy)
    assert "stopped in each of 8 runs" in get_event(home.database, "deadly").message
    assert [event.id for event in unfinished_events(home.database)] == ["other", "own"]


def test_two_areas_may_not_share_a_name(home, tmp_path):
    """Commands could not tell them apart."""
    files = [street().write(tmp_path, stem, name=stem) for stem in ("Old Town", "old-town")]
    with pytest.raises(InputError, match="is named 'Old Town' too"):
        served_areas(home, files)
