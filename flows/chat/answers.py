"""Carry out a chat command, and word its immediate answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from snowcore.flows.chat.commands import HELP, Command, readings
from snowcore.flows.chat.incoming import Incoming
from snowcore.flows.chat.requests import Asked, first_fitting
from snowcore.flows.chat.status import record_text, status_text
from snowcore.flows.chat.subjects import NameNotFoundError
from snowcore.flows.common import clock
from snowcore.flows.common.settings import Settings
from snowcore.flows.dispatch.areas import ServedArea
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.storms import storm_in_force
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.request import read_request
from snowcore.streets.blocks import BlockError


@dataclass(frozen=True)
class Answer:
    """The whole channel sees what changes something; the rest is for the asker."""

    text: str
    public: bool = False
    area: Area | None = None


def answer(dispatcher: Dispatcher, message: Incoming, settings: Settings) -> Answer:
    """Do what a message asks. Whatever it sets going is on disk when this returns."""
    inches = [name for name, served in dispatcher.areas.items() if served.area.units == "us"]
    try:
        commands = readings(message.text, dispatcher.areas, inches=inches)
        command = commands[0]
        if command.verb == "help":
            return Answer(f"{HELP}\nAreas: {', '.join(dispatcher.areas)}")
        if settings.chat_users and message.user_id not in settings.chat_users:
            raise InputError(
                "you are not on the list of who may give commands. "
                f"To get on it, have your id, {message.user_id}, added to SNOWCORE_CHAT_USERS"
            )
        areas = [each for name, each in dispatcher.areas.items() if command.area in (None, name)]
        if command.verb in ("status", "record"):
            text_of = status_text if command.verb == "status" else record_text
            parts = [command.remark, *(text_of(dispatcher, each, settings) for each in areas)]
            return Answer("\n\n".join(filter(None, parts)))
        return _submit(dispatcher, *_owner(dispatcher, areas, commands), message)
    except InputError as error:
        return Answer(f"Not done: {error}")


def _submit(dispatcher: Dispatcher, served: ServedArea, asked: Asked, message: Incoming) -> Answer:
    request = read_request({"area": served.name, "asked_by": message.who, **asked.keys})
    receipt = dispatcher.submit(request, message.service, message.reply_to)
    text = "\n".join([*receipt.said, *asked.taken_as])
    if len(dispatcher.areas) > 1 and served.name not in text:
        text = f"{served.name}: {text}"
    if receipt.is_queued and dispatcher.trouble:
        text += f"\nPlanning is held up: {dispatcher.trouble}"
    return Answer(text, receipt.changes, served.area)


def _owner(
    dispatcher: Dispatcher, areas: Sequence[ServedArea], commands: Sequence[Command]
) -> tuple[ServedArea, Asked]:
    """The one area that a command can be meant for, and what it asks there."""
    now, command = clock.now(), commands[0]
    if len(areas) > 1 and command.verb in ("leaving", "over", "fallen", "replan"):
        database = dispatcher.home.database
        areas = [each for each in areas if storm_in_force(database, each.name, now)] or areas
    if len(areas) > 1 and not command.name:
        names = [each.name for each in areas]
        raise InputError(f"say which area: {', '.join(names)}. Add, for example: in {names[0]}")
    owners, refusals = [], []
    for served in areas:
        try:
            if command.name:
                served.fresh_network()
            resolve = partial(dispatcher.resolve_order, served)
            owners.append((served, first_fitting(commands, served.fresh_area(), resolve, now)))
        except InputError as error:
            if not (isinstance(error, NameNotFoundError) or served.network is None):
                raise
            refusals.append(error)
    if not owners:
        of_blocks = [each for each in refusals if isinstance(each.__cause__, BlockError)]
        helpful = of_blocks or [each for each in refusals if "did you mean" in str(each)]
        raise InputError("\n".join(dict.fromkeys(map(str, helpful or refusals))))
    if len(owners) > 1:
        names = [served.name for served, _ in owners]
        example = f"{owners[0][1].order} in {names[0]}"
        raise InputError(f"{' and '.join(names)} each have one; say which, as in: {example}")
    return owners[0]
