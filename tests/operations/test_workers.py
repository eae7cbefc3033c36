"""Workers and schedulers as processes. A lock held by the test stands in for slow work."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from importlib.resources import files

import httpx
import pytest
import sqlalchemy as sa

from conjuncture.jobs.processes import scheduler
from conjuncture.jobs.processes.runner import MOST_ATTEMPTS, Runner
from conjuncture.jobs.queries.studies import StudyRun
from conjuncture.store import database, drafts, queue, releases, timers, vintages
from conjuncture.store.paging import EVERYTHING
from tests.operations import postgres
from tests.operations.forking import fork
from tests.support import economy
from tests.support.bank import eventually

_WAITING = sa.text("SELECT count(*) FROM pg_locks WHERE NOT granted")


class Office:
    """A bank with one vintage each of `ca` and `other`, and a release that neither has used."""

    def __init__(self, bank):
        self.bank, self.service = bank, bank.service()

    def __call__(self, function, *arguments, **options):
        """Call a function of the store in a transaction of its own."""
        with self.service.transaction() as db:
            return function(db, *arguments, **options)

    def order(self, kind, index="ca", arguments=None):
        return self(queue.enqueue, kind, index, "test", arguments)

    def await_job(self, job, status):
        eventually(lambda: self(queue.get, job.id).status == status)
        return self(queue.get, job.id)

    def vintages(self, index="ca"):
        return len(self(vintages.listing, index))

    @contextmanager
    def holding(self, lock):
        """Gives a function that waits until so many others are stuck behind the lock."""
        with self.service.transaction() as db:
            database.lock(db, lock)
            yield lambda count: eventually(lambda: db.scalar(_WAITING) >= count)


@pytest.fixture
def office(bank, founded):
    bank.configure(worker_timeout_seconds=1, inbox_settle_seconds=0.1)
    bank.run("restore", founded)
    bank.ingest(economy.release("2008-02"))
    return Office(bank)


def test_a_killed_workers_job_is_done_by_another(bank, office):
    job = office.order("publish")
    with office.holding("index ca") as stuck:
        doomed = fork(bank, "worker")
        stuck(1)
        doomed.stop(signal.SIGKILL)
    fork(bank, "worker")
    assert office.await_job(job, "succeeded").attempts == 2
    assert office.vintages() == 2


def test_a_missing_webhook_secret_is_reported_before_anything_is_due(bank):
    bank.configure(webhook={"desk": {"url": "http://127.0.0.1/", "secret_env": "NEVER_SET"}})
    worker = fork(bank, "worker")
    eventually(lambda: "needs its secret in NEVER_SET" in worker.output())


def test_a_job_that_keeps_killing_its_workers_is_given_up(office):
    job = office(queue.change, office.order("publish"), status="running", attempts=MOST_ATTEMPTS)
    Runner(office.service).run(job.id)
    assert "given up" in office.await_job(job, "failed").error


def test_a_stopping_worker_finishes_its_job_takes_no_other_and_blocks_nobody(bank, office):
    job = office.order("publish")
    woken = sa.text("SELECT count(*) FROM procrastinate_jobs WHERE scheduled_at > now()")
    with office.holding("index ca") as stuck:
        leaving = fork(bank, "worker")
        stuck(1)
        leaving.popen.send_signal(signal.SIGTERM)
        staying = fork(bank, "worker")
        # The one that is leaving has gone silent, and the other has looked at its job.
        eventually(lambda: office(lambda db: db.scalar(woken)))
        office.await_job(office.order("publish", "other"), "succeeded")
        assert leaving.popen.poll() is None
    assert leaving.popen.wait(60) == 0
    assert office.await_job(job, "succeeded").attempts == 1
    assert "(publish other)" not in leaving.output()
    assert "Traceback" not in leaving.output() + staying.output()


def test_a_stopping_server_answers_the_upload_in_hand_and_leaves_no_worker(bank, office):
    serving = fork(bank, "serve", "--port", 0)
    client, prober = bank.client(serving.url(), "analyst"), bank.client(serving.url())
    (worker,) = eventually(lambda: postgres.children(serving.popen.pid))

    def refusing():
        try:
            return not prober.get("/health/live")
        except httpx.TransportError:
            return True

    with ThreadPoolExecutor(1) as thread:
        with office.holding(releases.LOCK) as stuck:
            upload = thread.submit(client.post, "/v1/releases", content=economy.release("2008-03"))
            stuck(1)
            serving.popen.send_signal(signal.SIGTERM)
            eventually(refusing)
        assert upload.result().status_code == 201
    assert serving.popen.wait(60) == 0
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_workers_that_run_one_index_at_once_make_one_vintage(bank, office):
    jobs = [office.order("publish") for _ in range(3)]
    with office.holding("index ca") as stuck:
        for _ in jobs:
            fork(bank, "worker")
        stuck(3)
    results = sorted(office.await_job(job, "succeeded").result["result"] for job in jobs)
    assert results == ["published", "unchanged", "unchanged"]
    assert office.vintages() == 2


def test_several_schedulers_catch_up_missed_runs_once_and_take_a_file_once(bank, office):
    elsewhen = (datetime.now(UTC).hour + 12) % 24
    bank.define(starts=1, schedule=f"30 {elsewhen} * * *")
    office(timers.fire, "publish ca", datetime.now(UTC) - timedelta(days=3))
    dropped = bank.file(economy.release("2008-03"), "inbox/march.csv")
    with office.holding("scheduler") as stuck:
        schedulers = [fork(bank, "scheduler") for _ in range(3)]
        stuck(3)
        eventually(lambda: not dropped.exists())
    assert [process.stop() for process in schedulers] == [0, 0, 0]
    assert [job.subject for job in bank.work()] == ["ca"]
    assert office.vintages() == 2
    assert len(office(releases.listing)) == 3
    assert sum(process.output().count("'march.csv' to done") for process in schedulers) == 1


def test_a_cron_run_is_not_enqueued_before_its_time(bank, office):
    bank.define(starts=1, schedule="30 8 * * *", timezone="America/Bogota")
    office(timers.fire, "publish ca", datetime(2030, 5, 1, 14, tzinfo=UTC))
    due = datetime(2030, 5, 2, 13, 30, tzinfo=UTC)
    for moment, jobs in ((due - timedelta(seconds=1), 0), (due, 1)):
        office(scheduler.tick, office.service.config, moment)
        assert office(queue.count, ["publish"], "queued") == jobs


def test_an_embargo_lifts_on_time_while_every_other_kind_of_work_is_stuck(bank, office):
    fork(bank, "worker")
    with office.holding("index other") as stuck:
        office.order("publish", "other")
        office.order("estimate", "other")
        office.order("lift-embargo", "other", {"draft": 0})
        stuck(3)
        end = datetime.now(UTC) + timedelta(seconds=3)
        bank.define(starts=1, schedule="manual", embargo=end.isoformat())
        bank.run("publish", "ca")
        eventually(lambda: office.vintages() == 2)
    assert office(drafts.newest, "ca").status == "published"
    assert end <= office(vintages.get, "ca").published_at < end + timedelta(seconds=5)


@pytest.fixture
def study(bank, office):
    """A backtest whose parts have been handed out."""
    bank.run("ingest", files("conjuncture") / "demo" / "us-monthly.csv")
    bank.run("define", "--preset", "us-nieto-melo")
    options = {"start": "2015-01-01", "end": "2017-06-30"}
    arguments = office(StudyRun.new, "us-nieto-melo", "backtest", options).arguments
    job = office.order("study", "us-nieto-melo", arguments)
    Runner(office.service).run(job.id)
    return job


def test_a_study_spread_over_two_workers_reports_what_the_command_does(bank, office, study):
    with office.service.transaction() as db:
        db.execute(sa.text("LOCK deliveries"))
        workers = [fork(bank, "worker") for _ in range(2)]
        eventually(lambda: office(queue.count, ["study-part"], "running") == 2)
    report = office.await_job(study, "succeeded").result
    assert all("(study-part us-nieto-melo) succeeded" in worker.output() for worker in workers)
    assert report == bank.json(
        "backtest", "us-nieto-melo", "--from", "2015-01-01", "--to", "2017-06-30"
    )


def test_a_failed_part_fails_its_study_and_spares_the_other_parts(bank, office, study):
    first, *others = office(queue.parts, study)
    office(queue.change, first, attempts=MOST_ATTEMPTS)
    bank.work()
    assert "given up" in office.await_job(study, "failed").error
    ended = {job.id: job for job in office(queue.listing, EVERYTHING, ["study-part"], "failed")}
    assert {ended[part.id].attempts for part in others} == {0}
