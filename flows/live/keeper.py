"""The threads that follow the positions while nobody asks, post alerts, and learn and tidy."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from snowcore.flows.common import clock
from snowcore.flows.gps.history import observe_positions
from snowcore.flows.gps.kept import drop_old_positions, has_positions
from snowcore.flows.live.state import Live

FOLLOW_EVERY_S = 2.0
LEARN_EVERY_S = 300.0  # so that a re-plan finds little left to match
SETTLING_S = 90.0  # after a start, for phones to send what they have held back
STOP_S = 2.0
TURN_S = 0.0002

log = logging.getLogger(__name__)


@contextmanager
def kept_up(live: Live, positions_days: float) -> Iterator[None]:
    """Run the threads for the length of a block."""
    stop, alerts_from_s = threading.Event(), clock.now_s() + SETTLING_S
    chores = [(FOLLOW_EVERY_S, partial(follow, live, a, alerts_from_s)) for a in live.following]
    chores.append((LEARN_EVERY_S, partial(learn_and_tidy, live, positions_days)))
    threads = [
        threading.Thread(target=_repeat, args=(stop, *chore), name="live", daemon=True)
        for chore in chores
    ]
    # A request takes the interpreter's lock a dozen times, each after a planning thread's turn.
    usual_turn_s = sys.getswitchinterval()
    sys.setswitchinterval(TURN_S)
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        sys.setswitchinterval(usual_turn_s)
        deadline = time.monotonic() + STOP_S
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0))


def follow(live: Live, area: str, alerts_from_s: float = 0) -> None:
    """Bring an area up to date, and tell the channel of new troubles."""
    live.following[area].notice_edits()
    if view := live.view(area):
        live.following[area].save()
        if view.now_s >= alerts_from_s:
            live.alerts[area].tell(view)


def learn_and_tidy(live: Live, positions_days: float) -> None:
    """Learn from the latest positions, and delete the oldest."""
    home = live.dispatcher.home
    if not has_positions(home):
        return
    try:
        for served in live.dispatcher.areas.values():
            if network := served.network:
                observe_positions(home, network)
    finally:
        drop_old_positions(home, clock.now_s(), positions_days)


def _repeat(stop: threading.Event, every_s: float, chore: Callable[[], None]) -> None:
    fault = ""
    while True:
        try:
            chore()
            fault = ""
        except Exception as error:  # positions are still taken, and the next round may do better
            if repr(error) != fault:
                log.exception("Following the positions failed")
            fault = repr(error)
        if stop.wait(every_s):
            return
