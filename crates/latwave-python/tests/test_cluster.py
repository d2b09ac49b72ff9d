"""Simulations on a real cluster of worker processes."""

import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from itertools import chain

import dask
import pytest
from distributed import Client, KilledWorker, LocalCluster, SchedulerPlugin, WorkerPlugin

import latwave
from latwave import _cluster
from support import gaussian

DETECTION = {"users": 2, "constellation": "qam4", "bounds": False}
ENDLESS = DETECTION | {"snr_db": 60, "trials": 1e12}


@contextmanager
def local_client(folder, workers, processes=True):
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        # Without this, the scheduler serves its metrics on every interface.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=folder,
    )
    with cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with local_client(tmp_path_factory.mktemp("workers"), 2) as client:
        yield client


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def plugins_of_latwave(client):
    scheduler = client.cluster.scheduler
    on_workers = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
    names = chain(list(scheduler.plugins), list(scheduler.worker_plugins), *on_workers)
    return [name for name in names if "latwave" in name]


class Watch(SchedulerPlugin):
    """How many tasks there were in all, the most that were unfinished, and the largest."""

    name = "watch"

    def __init__(self):
        self.count = self.most_unfinished = self.largest = 0

    def update_graph(self, scheduler, *, tasks, **_):
        self.count += len(tasks)
        unfinished = sum(task.state not in ("memory", "erred") for task in scheduler.tasks.values())
        self.most_unfinished = max(self.most_unfinished, unfinished)
        sizes = [len(pickle.dumps(scheduler.tasks[key].run_spec)) for key in tasks]
        self.largest = max(self.largest, *sizes)


class Dies(WorkerPlugin):
    """Ends the first worker that starts a third task, in the middle of it."""

    def __init__(self, marker):
        self.marker, self.started = marker, 0

    def transition(self, key, start, finish, **_):
        self.started += finish == "executing"
        if self.started == 3:
            try:
                self.marker.touch(exist_ok=False)
            except FileExistsError:
                return
            os._exit(1)


@pytest.mark.parametrize(
    ("experiment", "options"),
    [
        ("rate", {"users": 4, "snr_db": [0, 20], "trials": 30_001, "first_trial": 5}),
        ("outage", {"users": 8, "power": 20, "trials": 20_000}),
        ("outage", {"users": 2, "power": 99, "rates": [0.5, 1], "errors": 150, "trials": 1e9}),
        ("detection", DETECTION | {"snr_db": [0, 15, 20, 22], "errors": 40, "trials": 1e9}),
        ("detection", DETECTION | {"snr_db": [15, 60], "errors": 40, "trials": 30_001}),
        ("detection", DETECTION | {"ebn0_db": [3, 9], "time_limit": 1000, "trials": 5000}),
        ("outage-rate", {"users": 2, "snr_db": [9, 20], "receiver": "network", "prime": 2}),
    ],
)
def test_a_cluster_gives_one_machines_result(client, tmp_path, experiment, options):
    alone = latwave.simulate(experiment, **options, checkpoint=tmp_path / "alone")
    spread = latwave.simulate(experiment, **options, checkpoint=tmp_path / "spread", client=client)
    assert spread == alone
    assert (tmp_path / "spread").read_text() == (tmp_path / "alone").read_text()


def test_a_cluster_resumes_a_checkpoint_with_another_snr(client, tmp_path):
    options = DETECTION | {"snr_db": [15, 22], "errors": 40}
    latwave.simulate("detection", **options, trials=1500, checkpoint=tmp_path / "kept")
    options["snr_db"] = [15, 20, 22]
    resumed = latwave.simulate(
        "detection", **options, trials=1e9, checkpoint=tmp_path / "kept", client=client
    )
    assert resumed == latwave.simulate("detection", **options, trials=1e9)


def test_tasks_are_few_at_a_time_and_carry_no_channels(client):
    options = {"channels": gaussian(1, 20_000, 4), "snr_db": 9, "trials": 300_000, "rivals": []}
    watch = Watch()
    client.cluster.scheduler.add_plugin(watch)
    # On a busy machine even this run could count as long, and get a backlog.
    with dask.config.set({"distributed.adaptive.target-duration": "0s"}):
        spread = latwave.simulate("rate", **options, client=client)
    client.cluster.scheduler.remove_plugin(watch.name)
    assert spread == latwave.simulate("rate", **options)
    assert watch.most_unfinished <= 6 < watch.count and watch.largest < 5000
    assert not plugins_of_latwave(client)


def test_a_killed_client_leaves_no_plugin(client):
    script = f"""
import distributed, latwave
client = distributed.Client({client.scheduler.address!r})
latwave.simulate("detection", **{ENDLESS}, client=client)
"""
    with subprocess.Popen([sys.executable, "-c", script]) as other:
        try:
            # Two on the scheduler, and one on each worker.
            wait_until(lambda: len(plugins_of_latwave(client)) == 4)
        finally:
            other.kill()
    wait_until(lambda: not plugins_of_latwave(client))


def test_an_error_in_a_trial_reaches_the_caller(client):
    with pytest.raises(ValueError, match="not enough precision"):
        latwave.simulate("rate", channels=[1e9, 3.3e8], snr_db=200, client=client)


def test_a_worker_may_die(client, tmp_path):
    options = DETECTION | {"snr_db": [15, 25], "errors": 40, "trials": 1e9}
    before = set(client.nthreads())
    client.register_plugin(Dies(tmp_path / "died"), name="dies")
    spread = latwave.simulate("detection", **options, client=client)
    assert (tmp_path / "died").exists() and before - set(client.nthreads())
    assert spread == latwave.simulate("detection", **options)


def test_a_run_waits_for_workers_that_join_later(client):
    client.cluster.scale(0)
    client.cluster.sync(client.cluster._correct_state)
    assert not client.nthreads()
    threading.Timer(2.5, client.cluster.scale, (1,)).start()
    spread = latwave.simulate("rate", users=3, snr_db=9, client=client)
    assert spread == latwave.simulate("rate", users=3, snr_db=9)


class Kills(WorkerPlugin):
    """Ends each worker as it starts its first task, until there have been so many deaths."""

    def __init__(self, log, deaths):
        self.log, self.deaths = log, deaths
        log.touch()

    def transition(self, key, start, finish, **_):
        if finish == "executing" and len(self.log.read_text()) < self.deaths:
            self.log.write_text(self.log.read_text() + "x")
            os._exit(1)


def test_a_range_that_dask_gives_up_is_submitted_again(tmp_path, monkeypatch):
    options = {"users": 3, "snr_db": 9, "trials": 100}
    with local_client(tmp_path, 1) as client:
        # Dask would otherwise wait for four deaths, and each new worker takes seconds to start.
        client.cluster.scheduler.allowed_failures = 0
        client.register_plugin(Kills(tmp_path / "few", 1), name="kills")
        spread = latwave.simulate("rate", **options, client=client)
        assert (tmp_path / "few").read_text() == "x"
        assert spread == latwave.simulate("rate", **options)

        monkeypatch.setattr(_cluster, "_MOST_SUBMISSIONS", 2)
        client.register_plugin(Kills(tmp_path / "all", 1000), name="kills")
        with pytest.raises(KilledWorker):
            latwave.simulate("rate", **options, client=client)


def test_an_adaptive_cluster_grows(tmp_path, monkeypatch):
    class Grown(Exception):
        pass

    with local_client(tmp_path, 1, processes=False) as client:
        client.cluster.adapt(minimum=1, maximum=3, interval="100ms")
        deadline = time.monotonic() + 120

        def watch():
            assert time.monotonic() < deadline
            if len(client.nthreads()) == 3:
                raise Grown

        monkeypatch.setattr("latwave._simulate._now_and_then", lambda _: watch)
        with pytest.raises(Grown):
            latwave.simulate("detection", **ENDLESS, client=client)
