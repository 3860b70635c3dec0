"""Run the search's jobs as Prefect tasks: on threads, or on a Dask cluster."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ThreadPoolTaskRunner

from snowcore.flows.pipeline.cluster import Cluster, ClusterError
from snowcore.search.options import Job, cores


class Opaque:
    """A job or its result, wrapped so that Prefect and Dask do not walk through it."""

    def __init__(self, content: Any) -> None:
        self.content = content


@task(name="search", task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False)
def run_job(name: str, wrapped: Opaque) -> Opaque:
    """Route one vehicle, anneal one district, or prove a bound."""
    return Opaque(wrapped.content())


class JobRunner:
    """The planner's `Runner`. If its cluster fails, it goes on here, and says so in `notes`."""

    def __init__(self, threads: ThreadPoolTaskRunner[Any]) -> None:
        self.notes: list[str] = []
        self.cluster: Cluster | None = None
        self._threads = threads
        # The flow's own: from inside a task, all its parameters would go to Dask with each job.
        self._context = copy_context()

    def __call__(self, jobs: Sequence[Job]) -> list[Any]:
        calls = [{"name": job.name, "wrapped": Opaque(job)} for job in jobs]
        return [wrapped.content for wrapped in self._context.copy().run(self._run, calls)]

    def leave_cluster(self, error: ClusterError) -> None:
        """Run all further jobs on this machine."""
        if not self.notes:
            self.notes.append(f"The search ran on one machine, as the Dask cluster {error}.")
        self.cluster = None

    def _run(self, calls: list[dict[str, Any]]) -> list[Opaque]:
        if cluster := self.cluster:
            try:
                return cluster.run(run_job, calls)
            except ClusterError as error:
                self.leave_cluster(error)
        futures = [self._threads.submit(run_job, call) for call in calls]
        return [future.result() for future in futures]


@contextmanager
def job_runner(dask: str | None) -> Iterator[JobRunner]:
    """A runner on threads, or on the cluster that `SNOWCORE_DASK` names."""
    with ExitStack() as stack:
        runner = JobRunner(stack.enter_context(ThreadPoolTaskRunner(max_workers=cores())))
        if dask:
            try:
                runner.cluster = stack.enter_context(Cluster(dask))
            except ClusterError as error:
                runner.leave_cluster(error)
        yield runner
