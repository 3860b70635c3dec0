"""Print what was made of a town's files."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from snowcore.streets.account import Account


def print_accounts(accounts: Iterable["Account"]) -> None:
    """Each file's heading, its facts, and last what to check. Lines are left whole for `grep`."""
    for account in accounts:
        lines = [*account.sentences(), *(f"Check: {doubt.text}" for doubt in account.doubts)]
        typer.echo("\n  ".join([account.heading, *lines]) + "\n")
