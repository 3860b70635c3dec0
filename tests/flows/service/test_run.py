"""What the service warns of as it starts. It neither plans nor listens beyond this machine here."""

import logging
import socket
from unittest.mock import Mock

import pytest
from fastapi.testclient import TestClient

from snowcore.flows.service import run
from tests.flows.clients import BEARER, SECRETS
from tests.towns import street


@pytest.mark.parametrize(
    ("host", "public_url", "warns"),
    [("0.0.0.0", "", True), ("0.0.0.0", "https://snow.example", False), ("127.0.0.1", "", False)],
)
def test_links_that_would_hold_a_host_name_are_a_warning(
    host, public_url, warns, home, tmp_path, monkeypatch, caplog
):
    for name, value in {**SECRETS, "SNOWCORE_PUBLIC_URL": public_url}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(socket, "gethostname", lambda: "3f2a9c1b")
    monkeypatch.setattr(run, "_listen", lambda *_: socket.create_server(("127.0.0.1", 0)))
    monkeypatch.setattr(run.uvicorn, "Server", server := Mock())
    for name in ("PlanningThread", "signal", "_log_to_standard_error"):
        monkeypatch.setattr(run, name, Mock())
    with caplog.at_level(logging.WARNING):
        run.run_service(home, [street().write(tmp_path, forecast={"service": "nws"})], host, 0)
    overview = TestClient(server.call_args.args[0].app).get("/", headers=BEARER).text
    for text in (caplog.text, overview):
        assert ("links begin with http://3f2a9c1b:" in text) == warns
        assert "SNOWCORE_CONTACT is not set" in text
