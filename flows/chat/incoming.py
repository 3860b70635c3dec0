"""Check that a request comes from a chat service, and take the command out of it."""

import base64
import hashlib
import hmac
import html
import json
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import parse_qsl

from pydantic import SecretStr

from snowcore.flows.common.settings import Settings
from snowcore.flows.notify.messages import ChatService
from snowcore.flows.notify.post import service_at
from snowcore.schemas.errors import InputError

SLACK_AGE_S = 300
MOST_FIELDS = 100

Headers = Mapping[str, str]


class NotAuthenticError(Exception):
    """A credential is missing, wrong, too old or used before."""


@dataclass(frozen=True)
class Incoming:
    """A command that the chat service vouches for."""

    service: ChatService
    user_id: str
    user_name: str
    text: str
    fingerprint: str | None = None  # the same only when the same message comes again
    reply_to: str | None = field(default=None, repr=False)

    @property
    def who(self) -> str:
        """The asker, for the record."""
        name = f"{self.user_name} ({self.user_id})" if self.user_name else self.user_id
        return f"{name or 'someone'} on {self.service.title()}"[:200]


def read_message(
    service: ChatService, headers: Headers, body: bytes, settings: Settings
) -> Incoming:
    """Raises `NotAuthenticError`, or `InputError` for an authentic body that cannot be read."""
    readers = {"slack": _slack, "mattermost": _mattermost, "teams": _teams}
    return readers[service](headers, body, settings)


def is_secret(given: str, secret: SecretStr | None) -> bool:
    """Compare in constant time. Nothing matches a secret that is not set."""
    return secret is not None and _same(given, secret.get_secret_value())


def credential(headers: Headers, scheme: str) -> str:
    """What follows the scheme in the `Authorization` header."""
    given, _, value = headers.get("authorization", "").partition(" ")
    return value.strip() if given.lower() == scheme else ""


def _slack(headers: Headers, body: bytes, settings: Settings) -> Incoming:
    secret, stamp = settings.slack_signing_secret, headers.get("x-slack-request-timestamp", "")
    if not secret or not re.fullmatch("[0-9]{1,12}", stamp):
        raise NotAuthenticError
    digest = hmac.digest(
        secret.get_secret_value().encode(), f"v0:{stamp}:".encode() + body, "sha256"
    )
    fresh = abs(time.time() - int(stamp)) <= SLACK_AGE_S
    if not (fresh and _same(headers.get("x-slack-signature", ""), f"v0={digest.hex()}")):
        raise NotAuthenticError
    form = _form(body)
    form["text"] = html.unescape(form.get("text", ""))
    return _slash_command("slack", form, settings, hashlib.sha256(digest).hexdigest())


def _mattermost(headers: Headers, body: bytes, settings: Settings) -> Incoming:
    form = _form(body)
    tokens = [token for token in (credential(headers, "token"), form.get("token")) if token]
    if not tokens or not all(is_secret(token, settings.mattermost_token) for token in tokens):
        raise NotAuthenticError
    # An outgoing webhook, unlike a slash command, leaves its trigger word in the text.
    form["text"] = form.get("text", "").removeprefix(form.get("trigger_word", ""))
    return _slash_command("mattermost", form, settings, None)


def _teams(headers: Headers, body: bytes, settings: Settings) -> Incoming:
    if not settings.teams_secret:
        raise NotAuthenticError
    digest = hmac.digest(base64.b64decode(settings.teams_secret.get_secret_value()), body, "sha256")
    if not _same(credential(headers, "hmac"), base64.b64encode(digest).decode()):
        raise NotAuthenticError
    try:
        activity = json.loads(body)
        sender = activity.get("from") or {}
        marked_up = re.sub(r"<at\b[^<>]*>[^<]*</at>", " ", activity.get("text") or "")
        text = html.unescape(re.sub(r"<[^<>]*>", " ", marked_up))
        user_id = str(sender.get("aadObjectId") or sender.get("id") or "")
        message = json.dumps([activity["id"], text]).encode() if "id" in activity else body
    except (ValueError, AttributeError, TypeError, RecursionError):
        raise InputError("the body is not a Teams message") from None
    fingerprint = hashlib.sha256(message).hexdigest()
    name = str(sender.get("name") or "")
    return Incoming("teams", _plain(user_id), _plain(name), _plain(text), fingerprint)


def _slash_command(
    service: ChatService, form: dict[str, str], settings: Settings, fingerprint: str | None
) -> Incoming:
    address = form.get("response_url", "")
    reply_to = address if len(address) < 2000 and service_at(address, settings) == service else None
    user_id, name, text = (_plain(form.get(key, "")) for key in ("user_id", "user_name", "text"))
    return Incoming(service, user_id, name, text, fingerprint, reply_to)


def _form(body: bytes) -> dict[str, str]:
    try:
        return dict(parse_qsl(body.decode(errors="replace"), max_num_fields=MOST_FIELDS))
    except ValueError:
        return {}


def _plain(text: str) -> str:
    """One line, with no control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _same(given: str, wanted: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), wanted.encode(errors="replace"))
