"""Post to the configured webhooks, and to reply addresses on a chat service's own host."""

import logging

import httpx

from snowcore.flows.common.http import OutsideError, request, with_retries
from snowcore.flows.common.settings import Settings, load_settings
from snowcore.flows.notify.messages import ChatService, Message, dated, posting, reply
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError

POST_TIMEOUT_S = 5

log = logging.getLogger(__name__)


def announce(text: str, reply_to: str | None = None, *, area: Area | None = None) -> None:
    """Post plain text to the channel of every chat service. Failures are logged, never raised.

    `reply_to` is the address that came with a command. It may be that of a direct message, so it
    gets a copy, which is private unless that service's channel could not be reached.
    """
    if not (settings := _settings()):
        return
    text = dated(text, area)
    asked_in = service_at(reply_to, settings) if reply_to else None
    for service in ("slack", "mattermost", "teams"):
        webhook = getattr(settings, f"{service}_webhook_url")
        sent = webhook and _post(webhook.get_secret_value(), posting(service, text), settings)
        if reply_to and service == asked_in:
            _post(reply_to, reply(service, text, public=not sent), settings)


def tell(text: str, reply_to: str | None, *, area: Area | None = None) -> None:
    """Post to the asker alone. With no reply address that works, nobody hears it."""
    settings = _settings()
    if settings and reply_to and (service := service_at(reply_to, settings)):
        _post(reply_to, reply(service, dated(text, area), public=False), settings)


def _settings() -> Settings | None:
    try:
        return load_settings()
    except InputError as error:
        log.warning("Nothing was posted to chat: %s", error)
        return None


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
