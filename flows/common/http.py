"""Requests to outside services, bounded in attempts, time and size."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import urlsplit

import httpx

from snowcore.flows.common.settings import Settings

ATTEMPTS = 3
PATIENCE_S = 45  # no attempt begins later than this after the first
MB = 1 << 20

Result = TypeVar("Result")

# httpx logs each address it calls, and a webhook's address is a secret.
logging.getLogger("httpx").setLevel(logging.WARNING)


class OutsideError(RuntimeError):
    """An outside service failed. The message may name its host, but never a whole address."""

    def __init__(
        self, message: str, *, transient: bool = False, wait_s: float = 0, status: int | None = None
    ) -> None:
        super().__init__(message)
        self.transient = transient  # another attempt may succeed
        self.wait_s = wait_s
        self.status = status


@dataclass(frozen=True)
class Reply:
    """An answer with a status of 2xx, or 304."""

    status: int
    headers: httpx.Headers
    body: bytes


def with_retries(attempt: Callable[[], Result], settings: Settings) -> Result:
    """Call `attempt` until it succeeds, fails for good, or is out of attempts or patience."""
    deadline = time.monotonic() + PATIENCE_S
    for number in range(ATTEMPTS - 1):
        try:
            return attempt()
        except OutsideError as error:
            pause_s = max(error.wait_s, settings.retry_s * 3**number)
            if not error.transient or time.monotonic() + pause_s > deadline:
                raise
            time.sleep(pause_s)
    return attempt()


def request(
    method: str,
    url: str,
    settings: Settings,
    *,
    timeout_s: float = 20,
    most_mb: int = 10,
    **options: Any,
) -> Reply:
    """Make one request, with `options` as for httpx. Only a GET follows redirects."""
    host = host_of(url)
    deadline = time.monotonic() + timeout_s
    body = bytearray()
    try:
        with (
            httpx.Client(
                headers={"User-Agent": settings.user_agent},
                timeout=httpx.Timeout(timeout_s, connect=min(timeout_s, 10)),
                follow_redirects=method == "GET",
            ) as client,
            client.stream(method, url, **options) as response,
        ):
            if not response.is_success and response.status_code != 304:
                raise refusal(host, response.status_code, response.headers.get("Retry-After", ""))
            for chunk in response.iter_bytes():
                body += chunk
                if len(body) > most_mb * MB:
                    raise OutsideError(f"{host} sent more than {most_mb} MB")
                if time.monotonic() > deadline:
                    raise OutsideError(f"{host} took more than {timeout_s:g} s")
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        # One wait of the whole timeout is enough while a storm is on.
        transient = not isinstance(error, httpx.ReadTimeout)
        cause = f"{host} gave no whole answer ({type(error).__name__})"
        raise OutsideError(cause, transient=transient) from None
    return Reply(response.status_code, response.headers, bytes(body))


def refusal(host: str, status: int, retry_after: str = "") -> OutsideError:
    """The error for an HTTP status that is not a success."""
    wait_s = float(retry_after) if retry_after.isdecimal() else 0
    transient = status in (408, 429) or status >= 500
    message = f"{host} answered with HTTP {status}"
    return OutsideError(message, transient=transient, wait_s=wait_s, status=status)


def host_of(url: str) -> str:
    """The part of an address that is safe to show."""
    return urlsplit(url).hostname or "the server"
