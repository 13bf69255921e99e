"""A real Dask scheduler and two workers, on loopback and without dashboards."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from types import SimpleNamespace

import psutil
import pytest
from distributed import Client

from prepack_core import plan_season, solvers
from prepack_core.batch.pool import cluster as cluster_module
from prepack_core.batch.pool.calls import Call
from prepack_core.batch.pool.cluster import ClusterError, ClusterPool
from prepack_core.batch.run import BatchOptions, Display, run_batch
from prepack_core.files.load import load_plan
from tests.batch import antics, dask_node
from tests.batch.folders import OVERRIDES, has_ended, make_folder, read_summary, wait_for
from tests.season.exports import RULES, write_export

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    solvers.warm_up()
    home, processes = tmp_path / "node", []
    home.mkdir()
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": str(home)}

    def start(*arguments):
        command = [sys.executable, "-m", dask_node.__name__, *arguments, *LOOPBACK]
        process = psutil.Popen(command, cwd=home, env=environment, stderr=subprocess.DEVNULL)
        processes.append(process)
        return process

    def address():
        with suppress(OSError, ValueError):
            return json.loads((home / "scheduler.json").read_text())["address"]

    try:
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        found = wait_for(address)
        workers = [start("worker", found, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(found, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=found, scheduler=scheduler, workers=workers)
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
            process.wait()


def running_child(process):
    """On Windows, a child whose parent dies while creating it stays suspended for good."""
    with suppress(psutil.NoSuchProcess):
        children = process.children(recursive=True)
        return next((child for child in children if child.cpu_times().user > 0.05), None)


@pytest.mark.slow_checker
def test_costs_equal_the_local_run_though_a_worker_is_killed(cluster, tmp_path, monkeypatch):
    """Then the same cluster meets a season, a hung job, a crashed one, and no scheduler."""
    source = make_folder(tmp_path / "in", 6)
    options = BatchOptions(overrides=OVERRIDES, scheduler=cluster.address)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(run_batch, source, tmp_path / "remote", options)
        # A Dask worker has a child only once it has taken a file.
        solver = wait_for(lambda: running_child(cluster.workers[0]))
        cluster.workers[0].kill()
        remote = running.result()
    wait_for(lambda: has_ended(solver))
    monkeypatch.setattr("prepack_core.batch.run.available_cores", lambda: 1)
    local = run_batch(source, tmp_path / "local", BatchOptions(overrides=OVERRIDES))
    assert remote.counts["solved"] == local.counts["solved"] == 6
    costs = [record.cost for record in local.records.values()]
    assert [record.cost for record in remote.records.values()] == costs
    assert len(set(costs)) > 1
    for row in remote.records.values():
        remote_plan, local_plan = (load_plan(tmp_path / x / row.plan) for x in ("remote", "local"))
        assert remote_plan[1].plan == local_plan[1].plan

    export = write_export(tmp_path / "export.xlsx")
    there, here = (
        plan_season(export, tmp_path / name, RULES, shared_packs=True, scheduler=scheduler)
        for name, scheduler in (("there", cluster.address), ("here", None))
    )
    assert there.counts["solved"] == 3
    assert [style.cost for style in there.styles] == [style.cost for style in here.styles]
    assert there.groups == here.groups

    with closing(ClusterPool(cluster.address, None, print)) as pool:
        steps = {"hung": antics.hang, "crashed": antics.crash, "fine": antics.pid}
        results = dict(pool.run(Call(name, step, 0.2) for name, step in steps.items()))
        assert (results["hung"].kind, results["crashed"].kind) == ("timeout", "killed")
        assert psutil.Process(results["fine"]) in cluster.workers[1].children(recursive=True)

        def calls():
            cluster.scheduler.kill()
            cluster.scheduler.wait()
            yield from (Call(name, antics.pid, None) for name in "abc")

        monkeypatch.setattr(cluster_module, "_SECONDS_TO_ANSWER", 0.5)
        results = dict(pool.run(calls()))
        assert {name: result.kind for name, result in results.items()} == dict.fromkeys(
            "abc", "error"
        )
        with pytest.raises(ClusterError, match="Cannot reach"):
            ClusterPool(cluster.address, None, print)


@pytest.mark.slow_checker
def test_a_batch_finishes_though_a_worker_is_frozen(cluster, freeze, tmp_path, monkeypatch):
    """Then the other freezes too, and the files fail instead of waiting for ever."""
    monkeypatch.setattr(cluster_module, "_MOST_SILENCE", 3)
    source, told = make_folder(tmp_path / "in", 3), []
    options = BatchOptions(overrides=OVERRIDES, scheduler=cluster.address, job_timeout=120)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(
            run_batch, source, tmp_path / "out", options, Display(tell=told.append)
        )
        wait_for(lambda: running_child(cluster.workers[0]))
        freeze(cluster.workers[0])
        assert running.result().counts["solved"] == 3
    assert "stopped answering" in told[0]
    freeze(cluster.workers[1])
    run_batch(source, tmp_path / "none", options)
    assert {row["error_kind"] for row in read_summary(tmp_path / "none")[1].values()} == {"timeout"}


@pytest.fixture
def freeze():
    frozen = []

    def suspend(process):
        """On Windows, the process that was started may only be the launcher of the real one."""
        for each in [process, *(process.children() if sys.platform == "win32" else ())]:
            frozen.append(each)
            each.suspend()

    yield suspend
    # A suspended child cannot notice that its parent has gone.
    for each in frozen:
        with suppress(psutil.NoSuchProcess):
            each.kill()
