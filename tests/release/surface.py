"""Everything that users' programs and stored files rely on, a line for each promise.

For a new release: `python -m tests.release.surface > tests/release/promises-VERSION.txt`.
"""

import dataclasses
import hashlib
import inspect
import tempfile
from importlib.resources import files
from pathlib import Path

import typer

import snowcore
from snowcore.flows.cli import app
from snowcore.flows.common.settings import Settings
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.home import Home
from snowcore.flows.web.app import web_app
from snowcore.schemas.request import EventRequest


def python_api():
    for name in snowcore.__all__:
        yield f"python {name}"
        thing = getattr(snowcore, name)
        if inspect.isfunction(thing):
            for place, each in enumerate(inspect.signature(thing).parameters.values()):
                where = "keyword" if each.kind == each.KEYWORD_ONLY else place
                need = "required" if each.default is each.empty else "optional"
                yield f"python {name} {each.name} {where} {need}"
    for record in (snowcore.Search, snowcore.Solution, snowcore.Instance, snowcore.TaskTimes):
        yield from (f"python {record.__name__}.{f.name}" for f in dataclasses.fields(record))


def command_line():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command {name} {flag}" for each in command.params for flag in each.opts)
    yield from (f"setting SNOWCORE_{name.upper()}" for name in Settings.model_fields)


def files_and_bodies():
    for model in (snowcore.Plan, snowcore.Area, EventRequest):
        schema = model.model_json_schema()
        for name, part in {model.__name__: schema, **schema.get("$defs", {})}.items():
            for key in part.get("properties", {}):
                need = "required" if key in part.get("required", []) else "optional"
                yield f"key {name}.{key} {need}"


def routes(home):
    for path, methods in web_app(Dispatcher(home, {}), Settings()).openapi()["paths"].items():
        yield from (f"route {method.upper()} {path}" for method in methods)


def database(home):
    sql = "SELECT table_schema, table_name, column_name, data_type FROM information_schema.columns"
    yield from ("column {}.{}.{} {}".format(*row.values()) for row in home.database.rows(sql))
    for file in files("snowcore.storage.migrations").iterdir():
        if file.name.endswith(".sql"):
            digest = hashlib.sha256(file.read_text("utf-8").encode()).hexdigest()[:16]
            yield f"migration {file.name} {digest}"


def promises():
    with tempfile.TemporaryDirectory() as folder:
        home = Home.find(Path(folder))
        return {*python_api(), *command_line(), *files_and_bodies(), *routes(home), *database(home)}


if __name__ == "__main__":
    print("\n".join(sorted(promises())))
