"""The embedded Prefect server's process. It prints its port, and later `ready`.

Prefect's own launcher leaves its server running if the parent is killed. This one stops when its
standard input closes, which the system does for a parent that dies.
"""

import asyncio
import gc
import os
import socket
import sqlite3
import sys
import threading
import time
from contextlib import closing
from pathlib import Path

from filelock import FileLock

GRACE_S = 3

_orphaned = threading.Event()


def main(schedules: bool) -> None:
    """Serve Prefect's API on a free port of the loopback interface."""
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    os.environ["PREFECT_UI_ENABLED"] = "false"
    gc.disable()  # start-up makes millions of objects, and no garbage
    asyncio.run(_serve(listener, schedules))
    os._exit(0)


def _end_with_parent() -> None:
    while os.read(0, 1):
        pass
    _orphaned.set()
    threading.Timer(GRACE_S, os._exit, [0]).start()


async def _serve(listener: socket.socket, schedules: bool) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not schedules, final=True)
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on"))
    folder = Path(os.environ["PREFECT_HOME"])
    with FileLock(folder / "start.lock"):
        unfinished = _discard_unusable_database(folder)
        serving = asyncio.create_task(server.serve([listener]))
        while not server.started:
            if (await asyncio.wait([serving], timeout=0.02))[0]:
                return serving.result()
        unfinished.unlink(missing_ok=True)
    gc.freeze()
    gc.enable()
    print("ready", flush=True)
    await asyncio.to_thread(_orphaned.wait)
    await _gone_quiet()
    server.should_exit = True
    return await serving


async def _gone_quiet() -> None:
    """Wait for the last tasks' states to be recorded, which Prefect does in the background."""
    while True:
        before_s = time.process_time()
        await asyncio.sleep(0.1)
        if time.process_time() - before_s < 0.01:
            return


def _discard_unusable_database(folder: Path) -> Path:
    """Prefect can neither resume a first start that was killed, nor open a later release's records.

    Returns the mark of a first start under way.
    """
    mark = folder / "unfinished"
    if not mark.exists() and _is_from_later_prefect(folder / "prefect.db"):
        print("The database is from a later Prefect, and is made anew.", file=sys.stderr)
        mark.touch()
    if mark.exists():
        for path in folder.glob("prefect.db*"):
            path.unlink()
    if not (folder / "prefect.db").exists():
        mark.touch()
    return mark


def _is_from_later_prefect(database: Path) -> bool:
    """Whether its schema is one that the installed Prefect has no migration for."""
    from prefect.server.database.orm_models import AioSqliteORMConfiguration

    try:
        with closing(
            sqlite3.connect(f"{database.absolute().as_uri()}?mode=rw", uri=True)
        ) as connection:
            revisions = connection.execute("SELECT version_num FROM alembic_version").fetchall()
    except sqlite3.Error:
        return False
    scripts = [path.read_bytes() for path in AioSqliteORMConfiguration().versions_dir.glob("*.py")]
    # Finding none means that Prefect has moved them, which says nothing of the database.
    return bool(scripts) and not all(
        any(revision.encode() in script for script in scripts) for (revision,) in revisions
    )


if __name__ == "__main__":
    main(schedules="schedules" in sys.argv)
