"""A worker process: one procrastinate worker for each lane, kept alive through any outage."""

import asyncio
import logging
import os
import queue as pools
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import procrastinate
from procrastinate.exceptions import ConnectorException
from psycopg import AsyncConnection
from psycopg_pool import AsyncConnectionPool

from conjuncture.core.errors import InputError
from conjuncture.jobs import webhooks
from conjuncture.jobs.processes.runner import Runner
from conjuncture.jobs.service import Service
from conjuncture.store import database, queue

logger = logging.getLogger(__name__)

_CONCURRENCY = {"network": 4, "punctual": 4, "publish": 2}
"""Jobs in these lanes may wait: on a feed, or on an index that is being refitted."""
_BACKGROUND_NICENESS = 10
_OUTAGES = (*database.OUTAGES, ConnectorException)
_PATIENCE_SECONDS = 2


def work(service: Service, stop: threading.Event) -> None:
    """Run jobs until `stop` is set. Those in hand are then finished."""
    logger.info("the worker has started")
    # Said now, because a webhook that cannot be sent has no way to announce its own failure.
    for name, hook in service.config.webhook.items():
        try:
            webhooks.secret(name, hook)
        except InputError as error:
            logger.error("%s", error)
    asyncio.run(_Worker(service, stop).run())
    logger.info("the worker has stopped")


class _Worker:
    def __init__(self, service: Service, stop: threading.Event) -> None:
        self._service, self._stop = service, stop
        self._timeout = service.config.worker_timeout_seconds
        self._idle: pools.LifoQueue[Runner] = pools.LifoQueue()
        self._jobs_in_hand = 0
        self._app = procrastinate.App(connector=procrastinate.PsycopgConnector())
        again = procrastinate.RetryStrategy(wait=5)
        self._app.task(name=queue.TASK, pass_context=True, retry=again)(self._perform)

    async def run(self) -> None:
        asyncio.get_running_loop().set_exception_handler(_unless_outage)
        # The address is asked for each time, because an embedded server's changes when it restarts.
        # The pool gives up quickly, or its growing pauses would outlast the outage.
        pool = AsyncConnectionPool(
            partial(asyncio.to_thread, self._service.database.address),
            # Behind a pooler, what was prepared in one session is missing in the next.
            kwargs={"prepare_threshold": None},
            min_size=1,
            max_size=4,
            open=False,
            configure=_configure,
            check=AsyncConnectionPool.check_connection,
            timeout=_PATIENCE_SECONDS,
            reconnect_timeout=_PATIENCE_SECONDS,
        )
        async with pool, self._app.open_async(pool), asyncio.TaskGroup() as group:
            tasks = [group.create_task(self._serve(lane)) for lane in queue.ALL_LANES]
            tasks.append(group.create_task(self._rescue()))
            while not self._stop.is_set():
                await asyncio.sleep(0.1)
            # A cancellation can be lost while a lane connects, so it is repeated. Not while a job
            # is in hand, which a second one would cut short.
            while not all(task.done() for task in tasks):
                for task in tasks:
                    task.cancel()
                while self._jobs_in_hand:
                    await asyncio.sleep(0.1)
                await asyncio.wait(tasks, timeout=_PATIENCE_SECONDS)

    async def _serve(self, lane: str) -> None:
        """Each lane starts again by itself, so that none waits for another's long job to end."""
        while not self._stop.is_set():
            with suppress(*_OUTAGES):
                await self._app.run_worker_async(
                    queues=[lane],
                    concurrency=_CONCURRENCY.get(lane, 1),
                    install_signal_handlers=False,
                    fetch_job_polling_interval=0.25 if lane == "punctual" else 2,
                    update_heartbeat_interval=self._timeout / 5,
                    # When to forget a worker. One that only waited out an outage must stay known.
                    stalled_worker_timeout=self._timeout + 24 * 3600,
                    delete_jobs="always",
                )
            await asyncio.sleep(0.2)

    async def _rescue(self) -> None:
        """Put the jobs of workers that have gone silent back in the queue."""
        manager = self._app.job_manager
        while not self._stop.is_set():
            try:
                for job in await manager.get_stalled_jobs(seconds_since_heartbeat=self._timeout):
                    # Another worker may have been quicker.
                    with suppress(ConnectorException):
                        await manager.retry_job(job)
            except _OUTAGES:
                logger.warning("the worker waits for the database")
            await asyncio.sleep(self._timeout / 5)

    async def _perform(self, context: procrastinate.JobContext, job_id: int) -> None:
        self._jobs_in_hand += 1
        try:
            # A thread of its own, because only the thread's end undoes its niceness.
            with ThreadPoolExecutor(1) as thread:
                await asyncio.wrap_future(thread.submit(self._run, job_id, context.job.queue))
        finally:
            self._jobs_in_hand -= 1

    def _run(self, job_id: int, lane: str) -> None:
        if lane == "long" and sys.platform == "linux":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _BACKGROUND_NICENESS)
        try:
            runner = self._idle.get_nowait()
        except pools.Empty:
            runner = Runner(self._service)
        try:
            self._insist(runner, job_id)
        except Exception as error:
            trace = not isinstance(error, database.OUTAGES)
            logger.warning("job %d goes back in the queue", job_id, exc_info=trace)
            raise
        self._idle.put(runner)

    def _insist(self, runner: Runner, job_id: int) -> None:
        """An outage is waited out here and not in the queue, which is out of reach too."""
        pause = 0.25
        while True:
            try:
                return runner.run(job_id)
            except database.OUTAGES as error:
                logger.warning("job %d waits for the database: %s", job_id, database.cause(error))
                # A server that answers and refuses uses up the attempts, so it is asked less often.
                down = isinstance(error, database.DatabaseDownError)
                pause = 1 if down or self._waited_for_room() else min(2 * pause, 300)
                if self._stop.wait(pause):
                    raise

    def _waited_for_room(self) -> bool:
        waited = False
        with suppress(*database.OUTAGES):
            while self._disk_is_full() and not self._stop.wait(1):
                waited = True
        return waited

    def _disk_is_full(self) -> bool:
        with self._service.transaction() as db:
            return self._service.database.space.is_full(db)


async def _configure(connection: AsyncConnection[Any]) -> None:
    await connection.execute(database.SESSION_SETTINGS)
    await connection.commit()


def _unless_outage(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """procrastinate may fail to strike a finished job off. Running that again does nothing."""
    if not isinstance(context.get("exception"), _OUTAGES):
        loop.default_exception_handler(context)
