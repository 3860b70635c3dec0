"""Post to the configured webhooks, and to reply addresses on a chat service's own host."""

import logging

import httpx

from snowcore.flows.common.http import OutsideError, request, with_retries
from snowcore.flows.common.settings import Settings, load_settings
from snowcore.flows.notify.messages import ChatService, Message, posting, reply
from snowcore.schemas.errors import InputError

POST_TIMEOUT_S = 5

log = logging.getLogger(__name__)


def announce(text: str, reply_to: str | None = None) -> None:
    """Post plain text to every chat service that is set up. Failures are logged, never raised.

    `reply_to` is the address that came with a command. It stands in for that service's webhook.
    """
    try:
        settings = load_settings()
    except InputError as error:
        log.warning("Nothing was posted to chat: %s", error)
        return
    asked_in = service_at(reply_to, settings) if reply_to else None
    for service in ("slack", "mattermost", "teams"):
        asked_here = reply_to and service == asked_in
        if asked_here and _post(str(reply_to), reply(service, text, public=True), settings):
            continue
        if webhook := getattr(settings, f"{service}_webhook_url"):
            _post(webhook.get_secret_value(), posting(service, text), settings)


def service_at(address: str, settings: Settings) -> ChatService | None:
    """The chat service whose own scheme, host and port an address has, if any."""
    mattermost = settings.mattermost_url
    if not mattermost and settings.mattermost_webhook_url:
        mattermost = settings.mattermost_webhook_url.get_secret_value()
    origin = _origin(address)
    if origin and origin == _origin(settings.slack_url):
        return "slack"
    return "mattermost" if origin and mattermost and origin == _origin(mattermost) else None


def _origin(address: str) -> tuple[str, str, int | None] | None:
    # Parsed by the library that will send it, so that both see the same host.
    try:
        url = httpx.URL(address)
        return None if url.userinfo else (url.scheme, url.host, url.port)
    except (httpx.InvalidURL, ValueError):
        return None


def _post(address: str, message: Message, settings: Settings) -> bool:
    try:
        with_retries(
            lambda: request("POST", address, settings, json=message, timeout_s=POST_TIMEOUT_S),
            settings,
        )
    except Exception as error:  # a plan never fails for want of chat
        cause = error if isinstance(error, OutsideError) else type(error).__name__
        log.warning("A chat message was not delivered: %s", cause)
        return False
    return True
