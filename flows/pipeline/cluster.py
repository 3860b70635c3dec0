"""A Dask cluster, through `prefect-dask`. Dask hands a dead worker's tasks to the others."""

import asyncio
import logging
import signal
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from typing import Any

from prefect import Task

from snowcore.schemas.errors import InputError
from snowcore.search.options import cores
from snowcore.search.warm import warm_up

PATIENCE_S = 20  # for the scheduler to answer, and for a cluster with no workers to get one
CHECK_EVERY_S = 2

_LOCAL = {
    "threads_per_worker": 1,
    "memory_limit": 0,
    "dashboard_address": None,
    "silence_logs": logging.ERROR,
}


class ClusterError(Exception):
    """The cluster cannot do the work. The message goes on from "the Dask cluster"."""


class Cluster:
    """A scheduler's address, or `local` for one worker process on each core of this machine."""

    def __init__(self, setting: str) -> None:
        try:
            from prefect_dask import DaskTaskRunner
        except ImportError:
            raise InputError("SNOWCORE_DASK: install Snowcore with its `dask` extra") from None
        logging.getLogger("distributed").setLevel(logging.ERROR)
        self._is_local = setting.lower() == "local"
        if self._is_local:
            self._tasks = DaskTaskRunner(cluster_kwargs={**_LOCAL, "n_workers": cores()})
        else:
            self._tasks = DaskTaskRunner(address=setting, client_kwargs={"timeout": PATIENCE_S})
        self._stack = ExitStack()

    def __enter__(self) -> "Cluster":
        with ExitStack() as stack:
            stack.enter_context(self._tasks)
            try:
                self._tasks.client.wait_for_workers(1, timeout=PATIENCE_S)
                if self._is_local:  # Ctrl-C ends the search, and the cluster is closed in order
                    self._tasks.client.run(_ignore_ctrl_c)
                # Workers load the kernels now, while the search's clock is not yet running.
                self._tasks.client.run(_load_the_kernels)
            except TimeoutError:
                raise ClusterError("has no workers") from None
            except ImportError:
                raise ClusterError("has workers that lack Snowcore") from None
            except (OSError, ValueError):
                raise ClusterError("does not answer") from None
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def run(self, task: Task[..., Any], calls: Sequence[dict[str, Any]]) -> list[Any]:
        """Run a task once for each set of parameters, side by side."""
        from distributed import KilledWorker

        try:
            futures = [self._tasks.submit(task, call) for call in calls]
            return [self._result(future) for future in futures]
        except KilledWorker:
            raise ClusterError("lost one worker after another on the same task") from None
        except TimeoutError:
            raise ClusterError("lost all its workers") from None
        except (OSError, CancelledError):
            raise ClusterError("stopped answering") from None

    def _result(self, future: Any) -> Any:
        while True:
            with suppress(TimeoutError):
                return future.result(timeout=CHECK_EVERY_S)
            self._tasks.client.wait_for_workers(1, timeout=PATIENCE_S)


async def _load_the_kernels() -> None:
    await asyncio.to_thread(warm_up)  # the worker must go on answering meanwhile


def _ignore_ctrl_c() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
