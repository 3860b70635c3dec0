"""Orders on blocks, by chat and by HTTP."""

import json
import re
from pathlib import Path

import pytest

from snowcore.flows.web import chat
from snowcore.storage.events import unfinished_events
from snowcore.storage.orders import standing_orders
from tests.flows.clients import BEARER, slack
from tests.towns import comb, street

DOCS = Path(__file__).parents[3] / "docs"
TOWN = comb("Oak Street", "Elm Street", "Ash Street")
WEST, EAST = (f"Main Street between Elm Street and {end} Street" for end in ("Oak", "Ash"))


@pytest.fixture
def client(start, tmp_path, monkeypatch):
    monkeypatch.setattr(chat, "ANSWER_WITHIN_S", 240)
    TOWN.write(tmp_path)
    return start(street(name="Mian Street").write(tmp_path / "other", name="Elsewhere"))


def say(client, text):
    return client.post(**slack(text)).json()["text"]


def closed(client):
    return re.findall(r"Closed: (.*)\.", say(client, "status Testville"))


def standing(home):
    return [order.subject for order in standing_orders(home.database, "Testville")]


def test_the_manuals_command_gets_the_manuals_answer(client, stored_plan):
    (example,) = re.findall(r"```text\n(.*?)\n```", (DOCS / "chat.md").read_text("utf-8"), re.S)
    command, answer = example.split("\n", 1)
    assert say(client, command) == answer


def test_opening_the_street_ends_the_orders_on_its_blocks(client, home, stored_plan):
    for text in (WEST, EAST, "Oak Street"):
        say(client, f"close {text}")
    assert say(client, "close main between oak and elm").endswith("is closed already.")
    assert "all 400 m of Main Street" in say(client, "open main st")
    assert closed(client) == standing(home) == ["Oak Street"]
    assert len(unfinished_events(home.database)) == 4


def test_one_block_of_a_closed_street_is_opened_and_closed_again(client):
    say(client, "close Main Street")
    assert "100 m of Main Street" in say(client, f"open {WEST}")
    assert closed(client) == [f"Main Street, except {WEST}"]
    say(client, "close Main Street between Oak and Elm")
    assert closed(client) == ["Main Street"]


def test_the_area_that_has_the_street_explains_the_refusal(client, home):
    answer = say(client, "close Main Street between Oak and Elm Stret")
    assert "did you mean 'Elm Street'" in answer
    assert "Elsewhere" not in answer
    assert standing(home) == []


def test_a_block_that_the_map_has_lost_ends_with_its_street(client, home, tmp_path):
    say(client, f"close {WEST}")
    comb("Birch Street", "Elm Street", "Ash Street").write(tmp_path)
    assert "already" not in say(client, "open Main Street")
    assert closed(client) == standing(home) == []


def test_http_says_what_it_understood_and_a_block_is_its_streets_exception(client):
    request = {"area": "Testville", "close": "main between oak and elm", "open": "Main Street"}
    answer = client.post("/events", json=request, headers=BEARER).json()
    shown = re.search(r"```json\n(.*)\n```", (DOCS / "service.md").read_text("utf-8"))[1]
    assert answer["orders"][0] == json.loads(shown)
    assert closed(client) == ["Main Street between Oak Street and Elm Street"]
    refused = client.post("/events", json={**request, "close": "Main St at Elm"}, headers=BEARER)
    assert refused.status_code == 422
    assert WEST in refused.json()["detail"]
