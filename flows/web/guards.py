"""What a request must pass before any work is done for it: credential, size and rate."""

import asyncio
import base64
import hmac
import math
import time

from fastapi import HTTPException, Request
from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter
from pydantic import SecretStr
from starlette.requests import ClientDisconnect

from snowcore.flows.chat.incoming import credential, is_secret
from snowcore.flows.common.settings import Settings

MOST_BODY_KB = 128
BODY_TIMEOUT_S = 10
A_MINUTE = {"events": 600, "reads": 6000, "commands": 120, "positions": 30_000}


class RateLimits:
    """Counts requests that have shown a credential, so that strangers use up nobody's share."""

    def __init__(self) -> None:
        self._limiter = MovingWindowRateLimiter(MemoryStorage())

    def count(self, kind: str, who: str = "") -> None:
        """Count one request, or refuse it with 429."""
        limit = RateLimitItemPerMinute(A_MINUTE[kind])
        if not self._limiter.hit(limit, kind, who):
            wait_s = self._limiter.get_window_stats(limit, kind, who).reset_time - time.time()
            headers = {"Retry-After": str(max(1, math.ceil(wait_s)))}
            raise HTTPException(429, f"past the limit of {limit.amount} {kind} a minute", headers)


def require_token(request: Request, settings: Settings) -> None:
    """Refuse with 401 unless the API token is given. To read, it may be a browser's password."""
    token, scheme = credential(request.headers, "bearer"), "Bearer"
    # Browsers send a password unasked, from any site, so it must never be enough to write.
    if not token and request.method == "GET":
        token, scheme = _password(request), 'Basic realm="Snowcore", charset="UTF-8"'
    if not is_secret(token, settings.api_token):
        raise HTTPException(401, "the API token is missing or wrong", {"WWW-Authenticate": scheme})


def page_key(settings: Settings) -> str:
    """What the supervisor's page sends with an order. No other site can read it."""
    token = settings.api_token.get_secret_value() if settings.api_token else ""
    return hmac.new(token.encode(), b"orders from the page", "sha256").hexdigest()


def require_page(request: Request, settings: Settings) -> None:
    """Refuse with 401 unless a browser's password comes with the page's key."""
    has_key = is_secret(request.headers.get("x-page-key", ""), SecretStr(page_key(settings)))
    if not (has_key and is_secret(_password(request), settings.api_token)):
        require_token(request, settings)


async def read_body(request: Request) -> bytes:
    """The body, unless it is too large or too slow in coming."""
    too_large = HTTPException(413, f"the body is past the limit of {MOST_BODY_KB} kB")
    if int(request.headers.get("content-length", 0)) > MOST_BODY_KB * 1024:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_TIMEOUT_S):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MOST_BODY_KB * 1024:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, "the body did not arrive", {"Connection": "close"}) from None
    return bytes(body)


def _password(request: Request) -> str:
    try:
        return base64.b64decode(credential(request.headers, "basic")).decode().partition(":")[2]
    except ValueError:
        return ""
