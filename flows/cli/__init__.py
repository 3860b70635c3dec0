"""The `snowcore` command. Its modules import heavy libraries late, so that help is instant."""

from importlib import import_module
from typing import Annotated

import typer

from snowcore.flows.cli.errors import ExplainingGroup
from snowcore.flows.cli.kernels import keep_kernels
from snowcore.flows.cli.options import HomeOption

# Each is a function in the module of its name, in the order that help lists them.
COMMANDS = [
    "demo",
    "init",
    "inspect",
    "plan",
    "run",
    "replan",
    "say",
    "serve",
    "cab",
    "event",
    "check",
    "fleet",
    "beats",
    "match",
    "query",
    "storm",
    "export",
    "graph",
    "solve",
]

app = typer.Typer(
    cls=ExplainingGroup,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"snowcore {version('snowcore')}")
        raise typer.Exit


@app.callback()
def _root(
    home: HomeOption = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan a town's snow clearing. New here? Try `snowcore demo`."""
    keep_kernels(home)


for _name in COMMANDS:
    app.command()(getattr(import_module(f"{__name__}.{_name}"), _name))


def main() -> None:
    """Run the command line."""
    app(prog_name="snowcore")
