"""The endpoints that chat services call."""

import asyncio
import logging
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import cast, get_args

from fastapi import APIRouter, HTTPException, Request

from snowcore.flows.chat.answers import Answer, answer
from snowcore.flows.chat.incoming import Incoming, NotAuthenticError, read_message
from snowcore.flows.chat.seen import SeenMessages
from snowcore.flows.common.settings import Settings
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.notify import announce, tell
from snowcore.flows.notify.messages import ChatService, Message, reply
from snowcore.flows.web.guards import RateLimits, read_body

ANSWER_WITHIN_S = 2.3  # Slack gives up after three

log = logging.getLogger(__name__)


def chat_routes(dispatcher: Dispatcher, settings: Settings, rates: RateLimits) -> APIRouter:
    """`/chat/slack`, `/chat/mattermost` and `/chat/teams`."""
    routes = APIRouter()
    seen = SeenMessages(dispatcher.home.path / "chat-messages.txt")
    threads = ThreadPoolExecutor(8, "chat")  # its own, so that a burst of events holds none up

    def obey(message: Incoming) -> Answer:
        try:
            return answer(dispatcher, message, settings)
        except Exception as error:
            log.exception("A command from %s failed", message.who)
            return Answer(f"Not done: the service met a fault ({type(error).__name__}). Try again.")

    @routes.post("/chat/{name}")
    async def command(name: str, request: Request) -> Message:
        if name not in get_args(ChatService):
            raise HTTPException(404)
        service = cast(ChatService, name)
        try:
            message = read_message(service, request.headers, await read_body(request), settings)
            if message.fingerprint in seen:
                raise NotAuthenticError
            rates.count("commands", f"{service} {message.user_id}")
            if message.fingerprint and not await asyncio.to_thread(seen.add, message.fingerprint):
                raise NotAuthenticError
        except NotAuthenticError:
            raise HTTPException(401, "the credential is missing, wrong or used before") from None
        work = threads.submit(obey, message)
        await asyncio.wait([asyncio.wrap_future(work)], timeout=ANSWER_WITHIN_S)
        said = work.result() if work.done() else _later(work, message)
        return reply(service, said.text, public=said.public)

    return routes


def _later(work: Future[Answer], message: Incoming) -> Answer:
    """Post the answer once there is one. A private one never reaches a channel."""

    def post() -> None:
        said = work.result()
        (announce if said.public else tell)(said.text, message.reply_to, area=said.area)

    threading.Thread(target=post, daemon=True).start()
    return Answer("The service is busy. If no answer follows in a minute, ask again.")
