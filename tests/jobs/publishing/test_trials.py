"""A trial is hidden, stays still, and leaves nothing behind."""

import re
import tomllib

import pytest
import sqlalchemy as sa

from conjuncture.core.errors import ConflictError, InputError
from conjuncture.jobs.processes import scheduler
from conjuncture.store import database, tables
from tests.support import economy
from tests.support.dates import QUICK, TERMS, month

TRIAL = QUICK | {"id": "secret", "title": "Secret plan", "trial": True}
SECRET = "/v1/indexes/secret"
HOOK = {"desk": {"url": "http://127.0.0.1:9", "secret_env": "UNSET"}}


def tick(bank):
    service = bank.service()
    with service.transaction() as db:
        scheduler.tick(db, service.config, database.clock(db))


def publish_preview(bank, analyst, path=SECRET):
    job = analyst.post(f"{path}/preview").json()["id"]
    bank.work()
    assert analyst.post(f"{path}/vintages", json={"preview": job}).status_code == 202
    return bank.work()[0]


def test_no_route_metric_or_webhook_tells_a_reader_of_a_trial(bank):
    bank.configure(webhook=HOOK, limits={"requests_per_minute": 10**6})
    bank.ingest(economy.release("2007-01"))
    bank.define(**TRIAL)
    bank.run("publish", "secret")
    bank.define(**TRIAL, calendar=["2999-01-01T00:00:00"])
    analyst = bank.api("analyst")
    slip = economy.values("2007-02")
    slip["INDPRO", "2007-02"] *= 1000
    bank.ingest(economy.native(slip))
    job = analyst.post(f"{SECRET}/estimations").json()["id"]
    assert [one.status for one in bank.work()] == ["failed"]

    paths = analyst.get("/openapi.json").json()["paths"]
    for client in (bank.client(analyst.base_url), bank.client(analyst.base_url, "reader")):
        for path in (path for path, methods in paths.items() if "get" in methods):
            query = "?series_id={0}.growth" if path.startswith("/fred") else ""
            hidden, absent = (
                client.get(re.sub(r"{.*?}", name, path.replace("{n}", "1")) + query.format(name))
                for name in ("secret", "absent")
            )
            if "secret" in str(hidden.url):
                assert hidden.status_code == absent.status_code, path
                assert hidden.text == absent.text.replace("absent", "secret"), path
            else:
                assert "secret" not in hidden.text.lower(), path
        assert not client.get(f"/v1/jobs/{job}").is_success
    for path in ("/metrics", "/v1/calendar", "/v1/calendar.ics"):
        assert "secret" not in analyst.get(path).text.lower()
    assert "secret" not in str(bank.notices())
    assert analyst.get(f"{SECRET}/latest").json()["vintage"] == 1


def test_of_two_trials_only_the_one_whose_preview_was_published_goes_on(bank):
    bank.ingest(economy.release("2007-01"))
    bank.define(**TRIAL)
    bank.define(**TRIAL | {"id": "rejected"})
    bank.define(**TRIAL | {"id": "timed", "schedule": "* * * * *", "calendar": TERMS["calendar"]})
    analyst = bank.api("analyst")
    reader = bank.client(analyst.base_url, "reader")
    tried = analyst.post(f"{SECRET}/estimations").json()["id"]
    assert publish_preview(bank, analyst).result["vintage"] == 1
    bank.ingest(month("2007-02"))
    tick(bank)
    assert [job.subject for job in bank.work()] == ["secret"]
    listed = reader.get("/v1/indexes").json()["indexes"]
    assert [(one["id"], one["trial"], one["latest_vintage"]) for one in listed] == [
        ("secret", False, 2)
    ]
    assert reader.get(f"/v1/jobs/{tried}").status_code == 404

    with pytest.raises(ConflictError, match="not a trial"):
        bank.run("discard", "secret")
    with pytest.raises(ConflictError, match="cannot become a trial"):
        bank.define(**TRIAL)
    with pytest.raises(InputError, match="'timed' is a trial"):
        bank.define(release_with="timed")
    with (
        pytest.raises(sa.exc.IntegrityError, match="append-only"),
        bank.service().transaction() as db,
    ):
        newest = (
            db.execute(tables.definitions.select().filter_by(index_id="secret")).mappings().first()
        )
        db.execute(tables.definitions.insert(), {**newest, "version": 9, "document": TRIAL})
        db.execute(tables.frozen_values.delete())


def test_a_run_that_was_queued_before_it_became_a_trial_does_nothing(bank):
    bank.ingest(economy.release("2007-01"))
    bank.define(**QUICK)
    bank.ingest(month("2007-02"))
    bank.define(**QUICK, trial=True)
    assert [job.result["vintage"] for job in bank.work()] == [None]


def test_a_trial_whose_publication_fails_stays_a_trial(bank):
    bank.ingest(economy.release("2007-01"))
    bank.define(**TRIAL, component=[{"series": s, "transform": "rate"} for s in economy.SERIES])
    analyst = bank.api("analyst")
    assert "not sound" in publish_preview(bank, analyst).error
    assert analyst.get(SECRET).json()["trial"]


def test_the_dates_that_passed_during_a_trial_are_not_owed(clock):
    bank = clock.bank
    bank.define(**TRIAL | TERMS)
    clock.set("2031-03-01T00:00:00")
    bank.ingest(month("2007-02"))
    analyst = bank.api("analyst")
    draft = publish_preview(bank, analyst).result["draft"]
    waiting = analyst.get(f"{SECRET}/drafts/{draft}").json()
    assert waiting["embargoed_until"] == "2031-03-20T09:00:00Z"
    assert waiting["observations"][-1]["period"] == "2007-02"


def test_a_discarded_trial_leaves_its_id_free_and_the_record_sound(bank):
    bank.found("2007-01", **TRIAL)
    first = bank.api("analyst", "first")
    second = bank.client(first.base_url, "analyst", "second")
    preview = {"preview": first.post(f"{SECRET}/preview").json()["id"]}
    bank.work()
    queued = first.post(f"{SECRET}/vintages").headers["Location"]
    assert second.post(f"{SECRET}/discard?seen=1").status_code == 409
    assert second.post(f"{SECRET}/discard").status_code == 200
    assert first.get(SECRET).status_code == 404
    assert "second (key 2) discarded" in first.get(queued).json()["error"]
    bank.run("verify")

    again = economy.DEFINITION | QUICK | {"id": "secret", "approval": True, "four_eyes": True}
    assert second.put(f"{SECRET}?seen=0", json=again).status_code == 201
    assert "discarded the trial" in first.post(f"{SECRET}/vintages", json=preview).json()["detail"]
    assert (bank.work(), first.get(f"{SECRET}/estimations").json()["estimations"]) == ([], [])
    assert second.put(f"{SECRET}?trial=true", json=again).status_code == 403


def test_a_change_is_previewed_as_it_would_publish_and_is_not_stored(bank):
    bank.found("2007-01", **QUICK, method=2)
    bank.ingest(economy.release("2007-02"))
    text = bank.run("definition", "ca").replace("method = 2\n", "").replace("W875RX1", "INDPRO2")
    analyst, toml = bank.api("analyst"), {"Content-Type": "application/toml"}
    refused = analyst.post("/v1/indexes/ca/preview", content=text, headers=toml).json()
    assert "INDPRO2" in text.split("\n")[refused["line"] - 1]

    file = bank.file(('sample_start = "1990-01"\n' + text.replace("INDPRO2", "W875RX1")).encode())
    checked = analyst.put("/v1/indexes/ca?dry_run=true", content=file.read_bytes()).json()
    assert checked["differences"] == ["- method = 2", '+ sample_start = "1990-01"', "+ method = 3"]
    as_of = ("--as-of", economy.released("2007-02"))
    foreseen = bank.run("preview", "ca", "--definition", file, *as_of)
    assert analyst.get("/v1/indexes/ca").json()["version"] == 1
    bank.run("define", file)
    bank.run("publish", "ca", *as_of)
    assert foreseen == bank.run("export", "ca")


def test_a_definition_is_reopened_and_copied_with_its_comments(bank):
    bank.ingest(economy.release("2007-01"))
    tables = "".join(f'\n# Why {s}\n[[component]]\nseries = "{s}"\n' for s in economy.SERIES)
    text = f'id = "ca"  # Ours\nmodel = "markov-switching"\nembargo = 2999-01-01T09:00:00\n{tables}'
    bank.run("define", bank.file(text.replace("\n", "\r").encode()))
    assert bank.run("definition", "ca") == text
    bank.run("retire", "ca")
    assert tomllib.loads(bank.run("definition", "ca")) == tomllib.loads(text) | {"retired": True}
    copy = bank.run("definition", "ca", "--copy-as", "cb")
    assert tomllib.loads(copy) == tomllib.loads(text) | {"id": "cb", "trial": True}
    assert "# Why PAYEMS\n[[component]]" in copy

    sent = economy.DEFINITION | {"id": "json", "titles": {"INDPRO": "Output"}, "embargo": None}
    bank.api("analyst").put("/v1/indexes/json", json=sent)
    assert tomllib.loads(bank.run("definition", "json")) | {"embargo": None} == sent


def test_the_database_keeps_the_vintages_of_a_trial_that_has_been_an_index(bank):
    bank.found("2007-01", **TRIAL)
    bank.define(**TRIAL | {"trial": False})
    with (
        pytest.raises(sa.exc.IntegrityError, match="append-only"),
        bank.service().transaction() as db,
    ):
        first = db.execute(tables.definitions.select().filter_by(version=1)).mappings().one()
        db.execute(tables.definitions.insert(), {**first, "version": 3})
        db.execute(tables.frozen_values.delete())
