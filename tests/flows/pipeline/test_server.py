import os
import signal
import socket
import sqlite3
import subprocess
from contextlib import closing

import httpx
import psutil
import pytest

from snowcore.flows.pipeline import prefect_server
from snowcore.flows.pipeline.embedded import _discard_unusable_database
from snowcore.storage.events import get_event
from tests.flows.cli.commands import PROGRAM, rows, snowcore
from tests.servers import wait_for


def test_a_killed_run_leaves_no_server_and_no_plan_and_is_finished_later(
    shared_prefect, home, area_file
):
    arguments = ["run", area_file, "--id", "storm", "--home", home.path]
    own_server = {name: value for name, value in os.environ.items() if "PREFECT" not in name}
    # What a kill during the first start of Prefect's server leaves behind:
    home.prefect.mkdir(parents=True)
    (home.prefect / "unfinished").touch()
    (home.prefect / "prefect.db").write_text("half a database" * 1000)

    command = [*PROGRAM, *arguments, "--seconds", "600"]
    with subprocess.Popen(command, env=own_server, stderr=subprocess.PIPE, text=True) as run:
        try:
            assert "Searching\n" in run.stderr
            (server,) = psutil.Process(run.pid).children()
            settings = server.environ()
            (port,) = {each.laddr for each in server.net_connections() if each.status == "LISTEN"}
            stranger = httpx.post(
                f"http://127.0.0.1:{port.port}/api/flows/filter", timeout=120, trust_env=False
            )
        finally:
            run.send_signal(signal.SIGKILL)

    assert (port.ip, stranger.status_code) == ("127.0.0.1", 401)
    assert (settings["DO_NOT_TRACK"], settings["PREFECT_SERVER_ANALYTICS_ENABLED"]) == (
        "1",
        "false",
    )
    assert wait_for(lambda: has_ended(server))
    assert rows(home, "SELECT status, plan_id FROM events") == [
        {"status": "running", "plan_id": None}
    ]
    assert not home.published.exists()

    snowcore(*arguments, "--iterations", 0)
    event = get_event(home.database, "storm")
    assert (event.status, event.attempts) == ("done", 2)


def test_a_later_prefects_database_is_made_anew_and_its_own_is_kept(home, monkeypatch):
    database = home.prefect / "prefect.db"
    home.prefect.mkdir(parents=True)
    with closing(sqlite3.connect(database)) as later:
        later.execute("CREATE TABLE alembic_version AS SELECT 'f0e1d2c3b4a5' AS version_num")
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    with prefect_server(home):
        pass
    assert "made anew" in (home.prefect / "server.log").read_text()
    _discard_unusable_database(home.prefect)  # as the next start does
    assert database.exists()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_configured_server_that_is_down_is_named_without_its_password(home, monkeypatch):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        url = f"http://me:secret@127.0.0.1:{silent.getsockname()[1]}/api"
        monkeypatch.setenv("PREFECT_API_URL", url)
        with pytest.raises(ConnectionError, match="does not answer") as error, prefect_server(home):
            pass
    assert "secret" not in str(error.value)
