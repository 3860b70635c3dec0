"""Carry out a chat command, and word its immediate answer."""

import re
from dataclasses import dataclass
from typing import cast

from snowcore.flows.chat.commands import HELP, Command, parse_command
from snowcore.flows.chat.incoming import Incoming
from snowcore.flows.common.settings import Settings
from snowcore.flows.dispatch.areas import ServedArea
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.dispatch.status import area_status, depth
from snowcore.flows.orders import with_orders
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import MOST_NAME_CHARACTERS, Order, Verb
from snowcore.schemas.request import read_request
from snowcore.storage.events import unfinished_events
from snowcore.storage.orders import add_orders, latest_orders
from snowcore.storage.plans import current_plan
from snowcore.streets.blocks import BlockError

STATES = {
    "down": "is out of service",
    "up": "is in service",
    "close": "is closed",
    "open": "is open",
    "first": "goes first",
    "normal": "is cleared in its turn",
}


@dataclass(frozen=True)
class Answer:
    """The whole channel sees what changes something; the rest is for the asker."""

    text: str
    public: bool = False


def answer(dispatcher: Dispatcher, message: Incoming, settings: Settings) -> Answer:
    """Do what a message asks. Whatever it sets going is on disk when this returns."""
    inches = [name for name, served in dispatcher.areas.items() if served.area.units == "us"]
    try:
        command = parse_command(message.text, dispatcher.areas, inches=inches)
        if command.verb == "help":
            return Answer(f"{HELP}\nAreas: {', '.join(dispatcher.areas)}")
        if settings.chat_users and message.user_id not in settings.chat_users:
            raise InputError(
                "you are not on the list of who may give commands. "
                f"To get on it, have your id, {message.user_id}, added to SNOWCORE_CHAT_USERS"
            )
        if command.verb == "status":
            return _status(dispatcher, command, settings)
        act = _order if command.name else _plan
        done = act(dispatcher, command, message)
    except InputError as error:
        return Answer(f"Not done: {error}")
    if done.public and dispatcher.trouble:
        return Answer(f"{done.text}\nPlanning is held up: {dispatcher.trouble}", public=True)
    return done


def _status(dispatcher: Dispatcher, command: Command, settings: Settings) -> Answer:
    parts = []
    with dispatcher.home.database.connect():
        for name in [command.area] if command.area else dispatcher.areas:
            status = area_status(dispatcher, dispatcher.areas[name])
            link = [settings.report_url(status.plan.link)] if status.plan else []
            parts.append("\n".join([name, *status.warnings, *status.facts, *link]))
    return Answer("\n\n".join(parts))


def _plan(dispatcher: Dispatcher, command: Command, message: Incoming) -> Answer:
    if not command.area and len(dispatcher.areas) > 1:
        raise InputError(f"say which area: {', '.join(dispatcher.areas)}")
    served = dispatcher.find(command.area or next(iter(dispatcher.areas)))
    request: dict[str, object] = {"area": served.name, "asked_by": message.who}
    if command.verb == "replan":
        if not _has_plan(dispatcher, served):
            raise InputError(f"{served.name} has no plan yet; say: plan {served.name} 12cm")
        request["kind"], text = "replan", f"Re-planning {served.name}"
    else:
        request["snow_cm"] = command.snow_cm
        text = f"Planning {served.name} for {depth(command.snow_cm, served.area)}"
    dispatcher.submit(read_request(request), message.service, message.reply_to)
    return Answer(f"{text}. The result follows.", public=True)


def _order(dispatcher: Dispatcher, command: Command, message: Incoming) -> Answer:
    if len(command.name) > MOST_NAME_CHARACTERS:
        raise InputError(f"a name may have {MOST_NAME_CHARACTERS} characters at most")
    given = Order(verb=cast(Verb, command.verb), subject=command.name, asked_by=message.who)
    served, order = _owner(dispatcher, command.area, given)
    database, network = dispatcher.home.database, served.network
    subject = re.sub("^(?=around |within )", "Everything ", order.subject)
    state = f"{subject} {STATES[order.verb]}"
    latest = latest_orders(database, served.name)
    before = with_orders(served.area, latest, network)
    after = with_orders(before, [order], network)
    orders = dispatcher.in_sequence(served, [order])
    is_same = all(
        {*getattr(before, k)} == {*getattr(after, k)} for k in ("down", "closed", "first")
    )
    if is_same and len(orders) == 1:
        return Answer(f"{state} already.")
    meaning = served.understood(order)
    extent = f"\nThat is {meaning}." if meaning else ""
    with database.connect():
        if not _has_plan(dispatcher, served):
            add_orders(database, served.name, orders)
            return Answer(f"{state} in {served.name}, from its first plan on.{extent}", public=True)
    request = {"area": served.name, "kind": "replan", "asked_by": message.who}
    dispatcher.submit(
        read_request({**request, order.verb: order.subject}), message.service, message.reply_to
    )
    return Answer(f"{state}. Re-planning {served.name}; the result follows.{extent}", public=True)


def _owner(dispatcher: Dispatcher, area: str | None, order: Order) -> tuple[ServedArea, Order]:
    """The one area that has the order's vehicle or street, and the order in its spelling."""
    owners, refusals = [], []
    for served in [dispatcher.areas[area]] if area else dispatcher.areas.values():
        try:
            owners.append((served, dispatcher.resolve_order(served, order)))
        except InputError as error:
            refusals.append(error)
    if not owners:
        of_blocks = [str(each) for each in refusals if isinstance(each, BlockError)]
        helpful = of_blocks or [str(each) for each in refusals if "did you mean" in str(each)]
        raise InputError("\n".join(helpful or map(str, refusals)))
    if len(owners) > 1:
        names = [served.name for served, _ in owners]
        raise InputError(
            f"{' and '.join(names)} each have one; "
            f"say which, as in: {order.verb} {order.subject} in {names[0]}"
        )
    return owners[0]


def _has_plan(dispatcher: Dispatcher, served: ServedArea) -> bool:
    """Whether it has a plan, or soon will."""
    database = dispatcher.home.database
    with database.connect():
        coming = any(event.area == served.name for event in unfinished_events(database))
        return coming or current_plan(database, served.name) is not None
