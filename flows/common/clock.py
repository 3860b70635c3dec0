"""The service's one clock, which a demo or a test may replace."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

_clocks: list[Callable[[], float]] = [time.time]


def now_s() -> float:
    """Seconds since 1970."""
    return _clocks[-1]()


def now() -> datetime:
    """The same moment as a date."""
    return datetime.fromtimestamp(now_s(), UTC)


@contextmanager
def replaced(clock: Callable[[], float]) -> Iterator[None]:
    """Run the whole process on another clock, which gives seconds since 1970."""
    _clocks.append(clock)
    try:
        yield
    finally:
        _clocks.remove(clock)
