"""A worker process: one procrastinate worker for each lane, kept alive through any outage."""

import asyncio
import logging
import os
import queue as pools
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import procrastinate

from conjuncture.jobs.runner import Runner
from conjuncture.jobs.service import Service
from conjuncture.store import queue
from conjuncture.store.database import OUTAGES

logger = logging.getLogger(__name__)

_CONCURRENCY = {"network": 4}
_BACKGROUND_NICENESS = 10


def work(service: Service, stop: threading.Event) -> None:
    """Run jobs until `stop` is set. Those in hand are then finished."""
    performer = _Performer(service, stop)
    while not stop.is_set():
        try:
            asyncio.run(_session(service, performer, stop))
        except (*OUTAGES, procrastinate.exceptions.ConnectorException) as error:
            logger.warning("waiting for the database: %s", type(error).__name__)
        stop.wait(0.5)


class _Performer:
    def __init__(self, service: Service, stop: threading.Event) -> None:
        self._service, self._stop = service, stop
        self._idle: pools.LifoQueue[Runner] = pools.LifoQueue()

    async def perform(self, context: procrastinate.JobContext, job_id: int) -> None:
        # A thread of its own, because only the thread's end undoes its niceness.
        with ThreadPoolExecutor(1) as thread:
            await asyncio.wrap_future(thread.submit(self._run, job_id, context.job.queue))

    def _run(self, job_id: int, lane: str) -> None:
        if lane == "long" and sys.platform == "linux":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _BACKGROUND_NICENESS)
        try:
            runner = self._idle.get_nowait()
        except pools.Empty:
            runner = Runner(self._service)
        # Tried here and not through the queue, which is out of reach too.
        while True:
            try:
                runner.run(job_id)
                break
            except OUTAGES as error:
                logger.warning("job %d waits for the database: %s", job_id, type(error).__name__)
                if self._stop.wait(1):
                    raise
        self._idle.put(runner)


async def _session(service: Service, performer: _Performer, stop: threading.Event) -> None:
    """Work until told to stop, or until a lane loses the database."""
    service.database.connect().close()
    connector = procrastinate.PsycopgConnector(
        conninfo=service.database.address(), min_size=1, max_size=4, timeout=5
    )
    app = procrastinate.App(connector=connector)
    app.task(name=queue.TASK, pass_context=True, retry=True)(performer.perform)
    timeout = service.config.worker_timeout_seconds
    async with app.open_async():
        tasks = [
            asyncio.create_task(
                app.run_worker_async(
                    queues=[lane],
                    concurrency=_CONCURRENCY.get(lane, 1),
                    install_signal_handlers=False,
                    fetch_job_polling_interval=0.5 if lane == "punctual" else 2,
                    update_heartbeat_interval=timeout / 5,
                    stalled_worker_timeout=timeout,
                    delete_jobs="always",
                )
            )
            for lane in set(queue.LANES.values())
        ]
        tasks.append(asyncio.create_task(_rescue(app, timeout)))
        while not stop.is_set() and not any(task.done() for task in tasks):
            await asyncio.sleep(0.1)
        for task in tasks:
            task.cancel()
        for ending in await asyncio.gather(*tasks, return_exceptions=True):
            if isinstance(ending, Exception):
                logger.warning("starting again after %s", type(ending).__name__)


async def _rescue(app: procrastinate.App, timeout: float) -> None:
    """Put the jobs of workers that have gone silent back in the queue."""
    while True:
        for job in await app.job_manager.get_stalled_jobs(seconds_since_heartbeat=timeout):
            # Another worker may have been quicker.
            with suppress(procrastinate.exceptions.ConnectorException):
                await app.job_manager.retry_job(job)
        await asyncio.sleep(timeout / 5)
