"""`snowcore query`: read-only SQL over the history."""

import mmap
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

import typer

from snowcore.flows.cli.options import HomeOption


def query(
    sql: Annotated[str, typer.Argument(metavar="SQL", help="One SELECT, or - to read it in.")],
    format: Annotated[
        Literal["table", "csv", "json"], typer.Option(case_sensitive=False)
    ] = "table",
    seconds: Annotated[
        int, typer.Option(metavar="N", min=1, max=86_400, help="Give up after this long.")
    ] = 30,
    home: HomeOption = None,
) -> None:
    """Ask the history a question in SQL. `SHOW TABLES` lists what is there."""
    from snowcore.flows.cli.rows import PRINTERS
    from snowcore.flows.home import Home
    from snowcore.storage.console import MOST_BYTES, MOST_SQL_CHARACTERS, ask

    if sql == "-":
        from snowcore.common.text import decode

        sql = decode(sys.stdin.buffer.read(4 * MOST_SQL_CHARACTERS + 4), "standard input")
    state = Home.find(home)
    if not state.database.path.exists():
        typer.echo(f"There is no history in {state.path} yet.", err=True)
    with _growing_at_most(2 * MOST_BYTES), ask(state.database, sql, seconds) as answer:
        PRINTERS[format](answer)


@contextmanager
def _growing_at_most(more_bytes: int) -> Iterator[None]:
    """Have Linux cap this process's memory, as DuckDB's own limit does not count all of it."""
    sizes = Path("/proc/self/statm")
    if not sizes.exists():
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_DATA)
    cap = int(sizes.read_text().split()[5]) * mmap.PAGESIZE + more_bytes
    if before[0] == resource.RLIM_INFINITY or cap < before[0]:
        resource.setrlimit(resource.RLIMIT_DATA, (cap, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)
