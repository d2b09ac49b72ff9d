"""Spreading a simulation's trials over Dask's workers.

Ranges of trials run ahead of the tally, at the points that still lack errors, and join it in order.
A range within which a point gets its errors has run that point for too long, so it is run again
from the tally itself. That happens once for each point, and makes the result one machine's.
"""

from __future__ import annotations

import asyncio
import math
import time
import uuid
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import _native

try:
    import dask.config
    from dask.utils import parse_timedelta
    from distributed import (
        Client,
        Future,
        KilledWorker,
        Scheduler,
        SchedulerPlugin,
        Worker,
        WorkerPlugin,
        get_worker,
    )
except ModuleNotFoundError as error:
    raise ImportError("a client needs Dask: pip install 'latwave[dask]'") from error

# A slow range at the head leaves the workers this many tasks each to go on with.
_TASKS_FOR_EACH_THREAD = 3
# Tasks grow to this length, and on a large cluster until the scheduler sees only so many a second.
_TASK_SECONDS = 0.5
_TASKS_A_SECOND = 100
# A range is at most this many times as long as the last one that was timed.
_MOST_GROWTH = 4
# How often the cluster is asked how many threads it has.
_SECONDS_BETWEEN_COUNTS = 2.0
# An adaptive cluster asks for one thread for each `target-duration` of queued work. So with this
# many durations queued for each of its threads, it grows by this factor at every step.
_ADAPTIVE_GROWTH = 2
# A range that Dask has given up this often is what kills the workers, and no bystander.
_MOST_SUBMISSIONS = 25


_Outcome: TypeAlias = tuple[str | None, float]
"""A range's state, unless it failed or was stopped, and the seconds that it took."""


class _Resident(WorkerPlugin):
    """The simulation on a worker.

    The scheduler sends a plugin once to each worker, also to those that join later or replace a
    dead one. So tasks carry no measured channels, and depend on nothing that can be lost.
    """

    def __init__(self, given: dict[str, Any]) -> None:
        self.given = given
        self.simulation: _native.Simulation | None = None

    def setup(self, worker: Worker) -> None:
        self.simulation = _native.Simulation(self.given)

    def teardown(self, worker: Worker) -> None:
        # Dask cannot stop a task that is running.
        if self.simulation is not None:
            self.simulation.cancel()


class _Janitor(SchedulerPlugin):
    """Removes a run's plugins if its client is killed, and so cannot."""

    def __init__(self, client: str, name: str) -> None:
        self.client, self.name = client, name

    def remove_client(self, scheduler: Scheduler, client: str) -> None:
        if client == self.client:
            # The event loop keeps only a weak reference to a task.
            self.removal = asyncio.create_task(self.remove_plugins(scheduler))

    async def remove_plugins(self, scheduler: Scheduler) -> None:
        # The client may have died before it added the workers' plugin, or after it removed it.
        with suppress(ValueError, OSError):
            await scheduler.unregister_worker_plugin(None, self.name)
        scheduler.remove_plugin(self.name)


def _run_range(name: str, known: str, start: int | None, end: int) -> _Outcome:
    """Runs a range ahead of the state ``known``, or with no start goes on from that state."""
    resident: Any = get_worker().plugins.get(name)
    if resident is None or resident.simulation is None:
        raise RuntimeError("the simulation could not be set up on a worker; see that worker's log")
    simulation, began = resident.simulation, time.perf_counter()
    try:
        if start is None:
            state = simulation.run_on(known, end)
        else:
            state = simulation.run_ahead(known, start, end)
    except ValueError:
        if start is None:
            raise
        # The trial that failed may be one that a single run would never have reached.
        state = None
    return state, time.perf_counter() - began


class _Range(NamedTuple):
    start: int
    end: int
    future: Future[_Outcome]


class _Spread:
    """The ranges that are under way, and how long the next should be."""

    def __init__(self, client: Client, simulation: _native.Simulation, name: str) -> None:
        self.client, self.simulation, self.name = client, simulation, name
        self.ranges: deque[_Range] = deque()
        self.length = float(simulation.chunk_length)
        self.threads, self.counted = 1, -np.inf
        # The work to queue for each thread, once the run has shown that it is long.
        target = parse_timedelta(dask.config.get("distributed.adaptive.target-duration"))
        self.backlog_seconds, self.is_long = _ADAPTIVE_GROWTH * target, False

    @property
    def task_seconds(self) -> float:
        return max(_TASK_SECONDS, self.threads / _TASKS_A_SECOND)

    def submit(self, known: str, start: int | None, end: int, urgent: bool) -> Future[_Outcome]:
        future: Future[_Outcome] = self.client.submit(
            _run_range, self.name, known, start, end, pure=False, priority=int(urgent)
        )
        return future

    def fill(self) -> None:
        """Submits ranges until every thread has its share of tasks."""
        if time.monotonic() - self.counted >= _SECONDS_BETWEEN_COUNTS:
            self.threads = max(sum(self.client.nthreads().values()), 1)
            self.counted = time.monotonic()
        simulation, most = self.simulation, _TASKS_FOR_EACH_THREAD * self.threads
        known, chunk = simulation.state(), simulation.chunk_length
        start = self.ranges[-1].end if self.ranges else simulation.position
        share = (simulation.end - simulation.position) / most
        if self.is_long:
            most = max(most, math.ceil(self.backlog_seconds / self.task_seconds) * self.threads)
        while start < simulation.end and len(self.ranges) < most:
            chunks = max(int(min(self.length, share)) // chunk, 1)
            end = min((start // chunk + chunks) * chunk, simulation.end)
            self.ranges.append(_Range(start, end, self.submit(known, start, end, urgent=False)))
            start = end

    def result(self, future: Future[_Outcome]) -> _Outcome:
        # Workers that join while this waits, as from a batch queue, must be given tasks.
        while True:
            try:
                return future.result(timeout=_SECONDS_BETWEEN_COUNTS)
            except asyncio.TimeoutError:
                if future.status == "error":
                    raise
                self.fill()

    def submit_first_again(self, start: int | None) -> None:
        first = self.ranges[0]
        # Everything else is waiting for it.
        again = self.submit(self.simulation.state(), start, first.end, urgent=True)
        self.ranges[0] = first._replace(future=again)

    def first_outcome(self, start: int | None) -> _Outcome:
        """Waits for the first range, which was submitted with this start."""
        for _ in range(_MOST_SUBMISSIONS - 1):
            try:
                return self.result(self.ranges[0].future)
            except KilledWorker:
                # Dask blames a task for a few deaths, though a batch queue may be the cause.
                self.submit_first_again(start)
        return self.result(self.ranges[0].future)

    def drop_backlog(self) -> None:
        kept = _TASKS_FOR_EACH_THREAD * self.threads
        self.client.cancel([self.ranges.pop().future for _ in range(len(self.ranges) - kept)])

    def join_next(self) -> None:
        """Adds the first range to the tally, and sets the length of later ones from its time."""
        start, end, _ = self.ranges[0]
        part, seconds = self.first_outcome(start)
        if part is not None:
            growth = self.task_seconds / max(seconds, 1e-6)
            self.length = (end - start) * min(growth, _MOST_GROWTH)
            self.is_long = growth <= _MOST_GROWTH
        joined = part is not None and self.simulation.catch_up(part)
        while not joined:
            self.submit_first_again(None)
            # A worker that is closing stops its range, which another must then run.
            state, _ = self.first_outcome(None)
            if state is not None:
                self.simulation.adopt(state)
                # Those ranges would still run the point that has just got its errors.
                self.drop_backlog()
                joined = True
        self.ranges.popleft()


def run(
    client: Client,
    simulation: _native.Simulation,
    given: dict[str, Any],
    on_progress: Callable[[], None],
) -> None:
    """Finishes the simulation, which was made from the ``given`` arguments."""
    if not isinstance(client, Client):
        raise TypeError(f"client: it must be a Dask Client, not {type(client).__name__}")
    if client.asynchronous:
        raise ValueError("client: it must not be asynchronous")
    # Workers are sent the powers themselves, since another machine could round decibels otherwise.
    given = given | {"power": np.array(simulation.powers), "snr_db": None, "ebn0_db": None}
    if simulation.rates:
        given["rates"] = np.array(simulation.rates)
    spread = _Spread(client, simulation, f"latwave-{uuid.uuid4().hex}")
    try:
        client.register_plugin(_Janitor(client.id, spread.name), name=spread.name)
        client.register_plugin(_Resident(given), name=spread.name)
        while not simulation.finished:
            spread.fill()
            spread.join_next()
            on_progress()
    finally:
        # A cluster that has gone must not hide the result, or the error that says so.
        with suppress(Exception):
            client.cancel([entry.future for entry in spread.ranges])
            client.unregister_worker_plugin(spread.name)
        with suppress(Exception):
            client.unregister_scheduler_plugin(spread.name)
