import os
import signal
import socket
import sys

import pytest

from snowcore.flows.pipeline import Listener
from snowcore.planner import make_plan
from snowcore.search.options import Search
from snowcore.storage.plans import read_plan
from tests.flows.pipeline.runs import completed_tasks, flow_runs
from tests.servers import wait_for

distributed = pytest.importorskip("distributed")
cloudpickle = pytest.importorskip("cloudpickle")


class KillOnceInMidTask(distributed.WorkerPlugin):
    """The worker that takes up the run's fourth task is killed, and no other."""

    def __init__(self, folder):
        self.folder = folder

    def transition(self, key, start, finish, **_):
        if finish != "executing":
            return
        (self.folder / f"{key} {os.getpid()}").touch()
        if len(list(self.folder.iterdir())) >= 4:
            try:
                (self.folder.parent / "killed").symlink_to(f"{key} {os.getpid()}")
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)


def test_a_cluster_makes_the_same_plan_though_a_worker_is_killed(
    ask, home, network, tmp_path, monkeypatch
):
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    begun = tmp_path / "begun"
    begun.mkdir()
    expected = make_plan(network, Search(iterations=50))
    shape = {"n_workers": 2, "threads_per_worker": 1, "processes": True, "dashboard_address": None}
    # Like workers that someone else has started, these are told nothing of Prefect's server.
    env = {"PREFECT_API_URL": "", "PREFECT_API_AUTH_STRING": ""}
    with distributed.LocalCluster(**shape, host="127.0.0.1", memory_limit=0, env=env) as cluster:
        with distributed.Client(cluster) as client:
            client.register_plugin(KillOnceInMidTask(begun))
        monkeypatch.setenv("SNOWCORE_DASK", cluster.scheduler_address)
        plan = read_plan(home.database, ask("storm", options={"iterations": 50}).plan_id)

    assert (plan.routes, plan.notes) == (expected.routes, expected.notes)
    lost_task, killed = str((tmp_path / "killed").readlink()).split()
    workers = {path.name.split()[1] for path in begun.glob(f"{lost_task} *")}
    assert workers - {killed, str(os.getpid())}
    (run,) = flow_runs(home)
    assert wait_for(lambda: "route truck-1" in completed_tasks(run))


def test_without_its_cluster_the_plan_is_made_here_and_says_so(ask, home, monkeypatch):
    monkeypatch.setattr("snowcore.flows.pipeline.cluster.PATIENCE_S", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        monkeypatch.setenv("SNOWCORE_DASK", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
        plan = read_plan(home.database, ask("storm").plan_id)
    assert plan.notes == ["The search ran on one machine, as the Dask cluster does not answer."]


def test_a_cluster_that_loses_every_worker_in_mid_search_is_left(ask, home, monkeypatch):
    monkeypatch.setattr("snowcore.flows.pipeline.cluster.PATIENCE_S", 2)
    monkeypatch.setattr("snowcore.flows.pipeline.cluster.CHECK_EVERY_S", 0.1)
    shape = {"n_workers": 1, "processes": False, "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(**shape, host="127.0.0.1") as cluster:

        class StopTheWorkers(Listener):
            def watch(self, share, best):
                cluster.scale(0)
                wait_for(lambda: not cluster.scheduler.workers)

        monkeypatch.setenv("SNOWCORE_DASK", cluster.scheduler_address)
        plan = read_plan(
            home.database, ask("storm", options={"listener": StopTheWorkers()}).plan_id
        )
    assert plan.notes == [
        "The search ran on one machine, as the Dask cluster lost all its workers."
    ]
