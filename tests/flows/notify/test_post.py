import json
from datetime import UTC, datetime

import pytest

from snowcore.flows.common import clock
from snowcore.flows.common.settings import Settings
from snowcore.flows.notify import announce, tell
from snowcore.flows.notify.post import service_at
from tests.servers import LocalServer
from tests.towns import crossroads

LINK = "https://snow.example/reports/a_b/report.html"


@pytest.fixture
def chat(monkeypatch):
    with LocalServer() as server:
        monkeypatch.setenv("SNOWCORE_RETRY_S", "0")
        monkeypatch.setenv("SNOWCORE_SLACK_URL", server.url)
        for service in ("slack", "mattermost", "teams"):
            monkeypatch.setenv(f"SNOWCORE_{service.upper()}_WEBHOOK_URL", f"{server.url}/{service}")
        yield server


def test_text_stays_text_in_every_service(chat):
    """Mentions and markup in a street's name do nothing, and the link survives."""
    announce(f"<!channel> @all [a](b) & co\n{LINK}")
    assert chat.at("/slack")[0].json() == {"text": f"&lt;!channel&gt; @all [a](b) &amp; co\n{LINK}"}
    text = chat.at("/mattermost")[0].json()["text"]
    assert text == f"\\<!channel\\> @\u200ball \\[a\\](b) \\& co\n{LINK}"
    card = chat.at("/teams")[0].json()["attachments"][0]["content"]
    assert card["body"][0]["inlines"] == [
        {"type": "TextRun", "text": "<!channel> @all [a](b) & co"}
    ]
    assert card["actions"][0]["url"] == LINK


def test_a_plan_reaches_the_channel_wherever_it_was_asked_for(chat):
    """The asker's copy is private, unless the channel cannot be reached."""
    chat.answer("/slack", b"ok", 404)
    announce("one", f"{chat.url}/reply")
    announce("two", f"{chat.url}/reply")
    assert [post.json() for post in chat.at("/reply")] == [
        {"text": "one", "response_type": "ephemeral"},
        {"text": "two", "response_type": "in_channel"},
    ]
    assert [post.json()["text"] for post in chat.at("/slack")] == ["one", "two"]


def test_a_private_word_reaches_no_channel_even_if_it_is_lost(chat):
    chat.answer("/reply", 404)
    tell("one", f"{chat.url}/reply")
    tell("two", None)
    assert len(chat.at("/reply")) == len(chat.seen) == 1


def test_a_post_has_the_local_time_and_none_of_the_servers_folders(chat):
    area = crossroads().network(timezone="America/New_York").area
    with clock.replaced(lambda: datetime(2027, 1, 7, 3, tzinfo=UTC).timestamp()):
        announce(f"/srv/snow maps/a.toml: no file '/srv/b.osm' at 5 km/h\n{LINK}", area=area)
    text = chat.at("/slack")[0].json()["text"]
    assert text == f"a.toml: no file 'b.osm' at 5 km/h (Wed 6 Jan 22:00)\n{LINK}"


def test_nothing_goes_to_another_server(chat):
    """Neither a foreign reply address nor a redirect leads away from the chat service."""
    with LocalServer() as other:
        chat.answer("/slack", (307, b"", {"Location": other.url}))
        announce("hello", f"{other.url}/reply")
        assert len(chat.at("/slack")) == 1
        assert other.seen == []


@pytest.mark.parametrize(
    ("address", "service"),
    [
        ("https://hooks.slack.com/commands/1/2", "slack"),
        ("https://chat.town.example/hooks/commands/x", "mattermost"),
        ("http://hooks.slack.com/commands/1/2", None),
        ("https://hooks.slack.com:8443/commands", None),
        ("https://hooks.slack.com.other.example/", None),
        ("https://hooks.slack.com@other.example/", None),
        ("https://[", None),
    ],
)
def test_reply_addresses_are_judged_by_scheme_host_and_port(address, service):
    """Look-alikes are no service's address. Nothing is sent here."""
    assert service_at(address, Settings(mattermost_url="https://chat.town.example")) == service


def test_an_outage_is_retried_logged_and_survived(chat, caplog):
    """A 429 is tried again, a dead service three times, and no address reaches the log."""
    caplog.set_level("INFO")
    chat.answer("/slack", (429, b"", {"Retry-After": 0}), b"ok")
    chat.answer("/mattermost", 503)
    announce("x" * 9000 + LINK)
    assert [len(chat.at(path)) for path in ("/slack", "/mattermost", "/teams")] == [2, 3, 1]
    assert "HTTP 503" in caplog.text
    assert "/mattermost" not in caplog.text
    text = json.loads(chat.at("/slack")[1].body)["text"]
    assert len(text) < 4000
    assert text.endswith(LINK)
