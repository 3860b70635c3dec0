import time

import pytest

from snowcore.flows.web import chat, guards
from snowcore.schemas.event import Event
from snowcore.storage.events import add_event, end_event, unfinished_events
from snowcore.storage.orders import standing_orders
from tests.flows.clients import mattermost, slack, teams
from tests.servers import LocalServer, wait_for
from tests.towns import street


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(chat, "ANSWER_WITHIN_S", 240)


def say(client, text, **fields):
    return client.post(**slack(text, **fields)).json()["text"]


@pytest.mark.parametrize(
    ("send", "shape"),
    [
        (slack, {"response_type": "in_channel"}),
        (mattermost, {"response_type": "in_channel"}),
        (teams, {"type": "message"}),
    ],
)
def test_each_service_asks_for_a_plan_and_is_answered_in_its_format(client, home, send, shape):
    """The event is on disk by then, with who asked."""
    answer = client.post(**send("plan testville 12cm")).json()
    assert answer == {"text": "Planning Testville for 12 cm. The result follows.", **shape}
    (event,) = unfinished_events(home.database)
    assert (event.area, event.snow_cm, event.source) == ("Testville", 12, send.__name__)
    assert event.asked_by == f"operator (U1) on {send.__name__.title()}"


@pytest.mark.parametrize("send", [slack, mattermost, teams])
def test_wrong_missing_and_unset_secrets_get_401(start, home, send):
    """Nothing is stored."""
    client = start()
    assert client.post(**send("plan", secret="wrong")).status_code == 401
    assert client.post(send("")["url"], content="text=plan").status_code == 401
    unset = start(slack_signing_secret="", mattermost_token="", teams_secret="")
    assert unset.post(**send("plan")).status_code == 401
    assert not home.database.path.exists()


@pytest.mark.parametrize("send", [slack, teams])
def test_a_signed_message_works_once_and_only_as_signed(start, send):
    """A restart forgets none."""
    client, request = start(), send("help")
    altered = {**request, "content": request["content"].replace("help", "plan")}
    answers = [client.post(**altered), client.post(**request), client.post(**request)]
    answers.append(start().post(**request))
    assert [answer.status_code for answer in answers] == [401, 200, 401, 401]


def test_slack_messages_from_another_time_get_401(client):
    """Slack allows five minutes either way."""
    codes = [client.post(**slack("help", age_s=age_s)).status_code for age_s in (310, -600, 100)]
    assert codes == [401, 401, 200]


def test_only_the_chat_services_own_reply_address_is_kept(client, home, outside):
    """Another server's is dropped, and the plan is still made."""
    with LocalServer() as other:
        for server in (outside, other):
            say(client, "plan", response_url=f"{server.url}/reply")
    kept = [event.reply_to for event in unfinished_events(home.database)]
    assert kept == [f"{outside.url}/reply", None]


def test_the_list_of_users_goes_by_id(start, home):
    """Anyone can take any name."""
    client = start(chat_users="U7, U8")
    assert "your id, U1," in say(client, "plan", user_name="U7")
    assert "not on the list" in say(client, "status")
    assert "replan" in say(client, "help")
    assert unfinished_events(home.database) == []
    assert say(client, "plan", user_id="U8").startswith("Planning")


def test_orders_replan_a_plan_and_show_in_the_status(client, home, stored_plan):
    """An order that changes nothing disturbs no driver."""
    assert say(client, "down Truck 3").startswith("truck-3 is out of service.\nRe-planning")
    assert say(client, "down truck-3") == "truck-3 is out of service already."
    assert say(client, "open East Street") == "East Street is open already."
    for text in ("close east st", "first North Street", "close West Street", "open West Street"):
        say(client, text)
    assert [event.kind for event in unfinished_events(home.database)] == ["replan"] * 5
    status = say(client, "status")
    assert f"Plan {stored_plan.plan_id} for 12 cm: 2 vehicles" in status
    assert "Out of service: truck-3.\nClosed: East Street.\nCleared first: North Street." in status
    assert "5 requests queued." in status
    assert status.endswith(f"/reports/{stored_plan.link}/report.html")


def test_before_any_plan_orders_wait_and_there_is_nothing_to_replan(client, home):
    """No event is made."""
    assert "stands for the next storm" in say(client, "down truck-1")
    assert "has no plan yet" in say(client, "replan")
    assert unfinished_events(home.database) == []
    assert standing_orders(home.database, "Testville")[0].asked_by == "operator (U1) on Slack"


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("down truk-2", "did you mean 'truck-2'"),
        ("close Noth Street", "did you mean 'North Street'"),
        ("plan 2000cm", "less than or equal to 1000"),
        ("close &lt;!channel&gt;", "'&lt;!channel&gt;'"),
    ],
)
def test_mistakes_get_advice_that_only_the_asker_sees(client, home, text, advice):
    """What was typed comes back as text, and no path of the server's does."""
    answer = client.post(**slack(text)).json()
    assert advice in answer["text"]
    assert ".toml" not in answer["text"]
    assert answer["response_type"] == "ephemeral"
    assert unfinished_events(home.database) == []


def test_among_several_areas_a_name_finds_its_own(start, home, tmp_path):
    """Where two have it, the asker must say which."""
    client = start(street(name="Mill Lane").write(tmp_path, "other", name="Otherby"))
    assert "Otherby" in say(client, "mill lane closed")
    assert "down truck-1 in Testville" in say(client, "down truck-1")
    assert "Otherby" in say(client, "down truck-1 in otherby")
    assert say(client, "down truck-1 in otherby") == "Otherby: truck-1 is out of service already."
    assert "say which area" in say(client, "plan 3cm")
    assert standing_orders(home.database, "Testville") == []


def test_an_edit_of_the_area_file_counts_at_once(client, tmp_path):
    """An order can still be lifted once its vehicle is gone."""
    say(client, "down truck-3")
    area_file = tmp_path / "town.toml"
    area_file.write_text(area_file.read_text().replace('"truck"', '"grader"'))
    assert say(client, "down grader-1").startswith("grader-1 is out of service")
    assert say(client, "up truck-3").startswith("truck-3 is in service")


def test_the_status_has_what_the_positions_tell(start):
    client = start(tracker_token="k3y-of-the-trackers")
    fix = {"id": "van-9", "lat": 60, "lon": 15, "timestamp": int(time.time())}
    client.get("/positions/k3y-of-the-trackers", params=fix)
    assert 'the device "van-9"' in say(client, "how is it going?")


def test_a_failed_run_shows_in_the_status(client, home):
    """With its cause."""
    add_event(home.database, Event(id="storm-9", area="Testville"))
    end_event(home.database, "storm-9", "failed", "the map is gone")
    assert "Request storm-9 failed" in (status := say(client, "status"))
    assert "the map is gone" in status


def test_a_slow_answer_is_posted_later(client, home, outside, monkeypatch):
    """Slack hears something in time though the database is taken, and only the asker the rest."""
    monkeypatch.setattr(chat, "ANSWER_WITHIN_S", 0.05)
    monkeypatch.setenv("SNOWCORE_MATTERMOST_WEBHOOK_URL", f"{outside.url}/channel")
    with client:
        with home.database.connect():
            assert "busy" in say(client, "status", response_url=f"{outside.url}/reply")
        late = wait_for(lambda: outside.at("/reply"))[0].json()
    assert "No plan yet" in late["text"]
    assert (late["response_type"], len(outside.seen)) == ("ephemeral", 1)


def test_one_users_flood_stops_no_other(client, monkeypatch):
    """Each has a limit of their own."""
    monkeypatch.setitem(guards.A_MINUTE, "commands", 2)
    codes = [client.post(**slack("help", user_id=user)).status_code for user in "AAAB"]
    assert codes == [200, 200, 429, 200]
