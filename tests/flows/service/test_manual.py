"""docs/service.md, docs/chat.md and the files in ops/ agree with the product."""

import re
import tomllib
from pathlib import Path

import yaml

from snowcore.flows.chat.commands import VERBS, parse_command
from snowcore.flows.common.settings import Settings
from snowcore.schemas.forecast import ForecastSettings
from snowcore.schemas.request import EventRequest, read_request

ROOT = Path(__file__).parents[3]
SERVICE, CHAT = ((ROOT / "docs" / name).read_text("utf-8") for name in ("service.md", "chat.md"))


def test_every_setting_is_documented_and_no_other():
    """The example file names only real ones."""
    real = {f"SNOWCORE_{name.upper()}" for name in Settings.model_fields}
    assert set(re.findall(r"(?m)^\| `(SNOWCORE_\w+)`", SERVICE + CHAT)) == real
    example = (ROOT / "ops" / "snowcore.env.example").read_text()
    assert set(re.findall(r"SNOWCORE_\w+", example)) < real


def test_the_documented_requests_and_forecast_are_valid():
    """Every key of either is described."""
    requests = [read_request(body.encode()) for body in re.findall("-d '(.*)'", SERVICE)]
    assert [request.kind for request in requests] == ["snowfall", "replan"]
    assert all(f"`{key}`" in SERVICE for key in EventRequest.model_fields)
    table = tomllib.loads(re.search("(?s)```toml(.*?)```", SERVICE)[1])["forecast"]
    assert ForecastSettings(**table).model_fields_set == set(ForecastSettings.model_fields)


def test_the_documented_commands_are_the_real_ones():
    """The Slack app calls the right route."""
    texts = re.findall(r"(?m)^\| `([a-z].*?)`", CHAT)
    assert {parse_command(text, ["Herrenberg"]).verb for text in texts} == set(VERBS)
    manifest = yaml.safe_load((ROOT / "ops" / "slack-app.yaml").read_text())
    assert manifest["features"]["slash_commands"][0]["url"].endswith("/chat/slack")
