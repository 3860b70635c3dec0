"""Opening the database costs far more than a small query, so requests at once share an opening."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from snowcore.storage.database import Database

MOST_AT_ONCE = 20  # then runs, chat and other programs get their turn

Result = TypeVar("Result")


class QueryBatches:
    """Whichever thread gets to the database first does the work of those that wait."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._waiting: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._turn = threading.Lock()

    def run(self, work: Callable[[], Result]) -> Result:
        """Do a little work that uses the database, and return its result or raise its error."""
        outcome: Future[Result] = Future()
        self._waiting.append((work, outcome))
        while not outcome.done():
            with self._turn:
                if not outcome.done():
                    self._run_batch()
        return outcome.result()

    def _run_batch(self) -> None:
        batch = [self._waiting.popleft() for _ in range(min(len(self._waiting), MOST_AT_ONCE))]
        try:
            with self._database.connect():
                for work, outcome in batch:
                    try:
                        outcome.set_result(work())
                    except Exception as error:
                        outcome.set_exception(error)
        except Exception as error:
            for _, outcome in batch:
                if not outcome.done():
                    outcome.set_exception(error)
