"""Taking releases in, and holding the suspect ones."""

import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest

from conjuncture.core.errors import ConflictError, InputError
from conjuncture.jobs.findings.holds import HeldError
from conjuncture.jobs.processes import scheduler
from conjuncture.store import database, timers
from tests.support import economy
from tests.support.bank import frozen


def scaled(factor, since, series="INDPRO", through="2008-02"):
    values = economy.values(through)
    return {k: v * factor if k[0] == series and k[1] >= since else v for k, v in values.items()}


def test_the_same_values_twice_change_nothing_in_any_wrapping(bank):
    content, packed = economy.native(economy.values("1990-01")), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("again.csv", content)
    bank.ingest(content)
    bank.ingest(economy.native(scaled(1.001, "1990-01", through="1990-01")))
    bank.run("ingest", bank.file(content), bank.file(packed.getvalue(), "again.zip"))
    assert len(bank.json("releases", "list")) == 2


def test_one_bad_file_keeps_the_whole_batch_out(bank):
    folder = bank.home / "batch"
    folder.mkdir()
    (folder / "good.csv").write_bytes(economy.release("1990-01"))
    (folder / "worse.csv").write_text("series,period,value\nx,2020-13,1\n")
    with pytest.raises(InputError, match=r"worse\.csv"):
        bank.run("ingest", folder)
    assert bank.json("series") == []


def test_a_dry_run_shows_what_is_new_and_revised_and_stores_nothing(bank):
    bank.ingest(economy.release("2008-01"))
    values = scaled(1.001, "2008-01")
    (receipt,) = bank.ingest(economy.native(values), "--dry-run")["releases"]
    assert (receipt["id"], receipt["new"], receipt["revised"]) == (None, 3, 1)
    assert receipt["series"][0]["latest"][0] == {
        "period": "2008-01",
        "before": economy.values("2008-01")["INDPRO", "2008-01"],
        "after": values["INDPRO", "2008-01"],
    }
    assert len(bank.json("releases", "list")) == 1


def test_a_release_wakes_every_index_that_uses_it_and_no_other(bank):
    bank.found("2008-01")
    bank.define(id="twin")
    bank.define(id="by-hand", schedule="manual")
    bank.ingest(b"series,period,value\nrainfall,2008-01,3\n")
    assert bank.work() == []
    bank.ingest(economy.release("2008-02"))
    bank.ingest(economy.release("2008-03"))
    assert [(job.subject, job.result["result"]) for job in bank.work()] == [
        ("ca", "published"),
        ("twin", "published"),
    ]


def test_a_release_dated_today_is_known_now_and_one_dated_later_is_not(bank):
    bank.found("2008-01")
    now = datetime.now(UTC)
    bank.ingest(
        economy.native(economy.values("2008-03")),
        "--released-at",
        (now + timedelta(hours=1)).isoformat(),
    )
    bank.ingest(economy.native(economy.values("2008-02")), "--released-at", now.date())
    assert len(bank.work()) == 1
    assert bank.export()[-1]["period"] == "2008-02"


FRED_MD = b"sasdate,IP\nTransform:,5\n1/1/2020,1.5\n"


@pytest.mark.parametrize(
    ("name", "content", "options", "known"),
    [
        ("2031-03.csv", FRED_MD, (), "2031-03-12T09:00:00"),
        ("2031-04.csv", FRED_MD, (), "2031-04-30T23:59:59"),
        ("2031-03.csv", FRED_MD, ("--released-at", "2031-03-31"), "2031-03-31T23:59:59"),
        ("a.csv", b"date,IP\n2020-01,1\n", ("--released-at", "2031-03-31"), "2031-03-31T23:59:59"),
        ("a.csv", b"date,IP\n2020-01,1\n", ("--released-at", "2031-03-12"), "2031-03-12T09:00:00"),
        ("2031-03.csv", b"date,IP,released_at\n2020-01,1,2031-03-31\n", (), "2031-03-31T23:59:59"),
        ("a.csv", b"date,IP_20310331\n2020-01,1\n", (), "2031-03-31T23:59:59"),
    ],
)
def test_only_a_fred_md_name_makes_the_end_of_this_month_mean_now(
    bank, monkeypatch, name, content, options, known
):
    monkeypatch.setattr(database, "clock", lambda _: datetime(2031, 3, 12, 9, tzinfo=UTC))
    (receipt,) = bank.json("ingest", bank.file(content, name), *options)["releases"]
    assert receipt["released_at"].startswith(known)


def test_options_saved_for_a_source_apply_to_its_files(bank):
    saved = {"files": "ine-*.csv", "read": {"decimal": "comma", "rename": {"Ventas": "sales"}}}
    bank.configure(source={"ine": saved})
    file = bank.file(b"period;Ventas\n2020-01;1.234\n2020-02;1.250\n", "ine-march.csv")
    assert bank.run("read", file).splitlines()[1] == "sales,2020-01,1234"


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (scaled(1000, "2008-02"), "INDPRO goes from .* in 2008-02.*unit"),
        (scaled(0.1, "2008-02"), "2008-02.*unit"),
        ({k: v * (10 if k[1] == "2008-02" else 1) for k, v in scaled(1, "").items()}, "unit"),
        (scaled(0.8, "2005-01"), "2005-01.*another base"),
        (scaled(1.066, "2001-01"), "INDPRO.*2001-01.*another base"),
        (scaled(0.85, "2008-02"), "2008-02.*no other series"),
        ({k: v * (0.85 if k[1] == "2008-02" else 1) for k, v in scaled(1, "").items()}, "base"),
        (scaled(5, "2008-02", "PAYEMS") | {("INDPRO", "2008-02"): 99.0}, "PAYEMS.*base"),
        ({("PAYEMS", "2008-02"): 115_000.0}, "PAYEMS.*base"),
        (economy.values("2008-04"), "2008-04, which had not begun"),
    ],
)
def test_a_suspect_release_holds_publication_and_says_why(bank, values, words):
    bank.ingest(economy.release("2008-01"))
    bank.define()
    outcome = bank.ingest(economy.native(values, "2008-03-31"))
    assert outcome["releases"][0]["status"] == "suspect"
    assert {hold["index"] for hold in outcome["holds"]} == {"ca"}
    with pytest.raises(HeldError, match=words):
        bank.run("publish", "ca")


def test_withdrawing_a_slip_publishes_as_if_it_had_never_come(bank):
    bank.found("2008-01")
    bank.ingest(economy.native(scaled(1000, "2008-02"), "2008-03-30"))
    assert bank.ingest(economy.release("2008-02"))["releases"][0]["status"] == "stored"
    assert [job.status for job in bank.work()] == ["failed"]
    bank.run("releases", "withdraw", 2, "--reason", "thousands")
    bank.work()
    assert abs(float(bank.export()[-1]["growth"])) < 1
    entry = bank.json("audit", "--subject", "release 2")[0]
    assert (entry["action"], entry["details"]) == ("release.withdrawn", {"reason": "thousands"})
    assert "2 vintages" in bank.run("verify")


def test_accepting_ends_the_hold_and_a_later_withdrawal_thaws_nothing(bank):
    bank.found("2008-01")
    bank.ingest(economy.native(scaled(0.85, "2008-02")))
    bank.run("releases", "accept", 2)
    bank.work()
    published = frozen(bank.export())
    assert max(published) == "2008-02"
    bank.run("releases", "withdraw", 2)
    bank.work()
    assert frozen(bank.export()) == published
    assert "3 vintages" in bank.run("verify")


def test_a_new_unit_for_a_whole_series_holds_only_an_index_that_takes_no_logs(bank):
    bank.ingest(economy.release("2008-01"))
    bank.define()
    bank.define(
        id="plain",
        component=[{"series": "INDPRO", "transform": "difference"}, {"series": "PAYEMS"}],
    )
    outcome = bank.ingest(economy.native(scaled(100, "1900-01")))
    assert [hold["index"] for hold in outcome["holds"]] == ["plain"]


@pytest.mark.parametrize(
    ("values", "held"),
    [
        ({"2008-01": 500.0, "2008-02": 490.0}, True),
        ({"2008-02": 0.0}, True),
        ({"2008-02": -99.0}, True),
        ({"2007-12": 5.2, "2008-01": 5.2, "2008-02": 5.1}, False),
    ],
)
def test_a_rate_is_held_for_a_slip_or_a_placeholder_and_not_for_a_revision(bank, values, held):
    bank.ingest(economy.release("2008-01", series=["INDPRO", "UNRATE"]))
    bank.define(component=[{"series": "INDPRO"}, {"series": "UNRATE", "transform": "difference"}])
    bank.ingest(economy.native({("UNRATE", month): value for month, value in values.items()}))
    assert bool(bank.json("releases", "holds")) == held


def test_a_release_that_a_later_one_builds_on_cannot_be_withdrawn_alone(bank):
    bank.found("2008-01")
    halved = {key: value / 2 for key, value in economy.values("2008-03").items()}
    bank.ingest(economy.native({k: v for k, v in halved.items() if k[1] < "2008-03"}))
    bank.ingest(economy.native({k: v for k, v in halved.items() if k[1] == "2008-03"}))
    with pytest.raises(ConflictError, match="release 3 first"):
        bank.run("releases", "withdraw", 2)
    bank.run("releases", "withdraw", 3)
    bank.run("releases", "withdraw", 2)
    assert "vintage 1 of ca stands" in bank.run("publish", "ca")


def test_a_file_dated_in_the_future_by_mistake_can_be_sent_again(bank):
    content = economy.native(economy.values("1990-01"))
    (mistake,) = bank.ingest(content, "--released-at", "2620-11-20")["releases"]
    assert "not be used before 2620-11-20" in mistake["note"]
    assert bank.ingest(content)["releases"][0]["status"] == "stored"
    bank.run("releases", "withdraw", 2)
    assert "withdrawn" in bank.ingest(content)["releases"][0]["note"]


def test_a_scheduled_run_that_met_a_hold_is_made_up_when_the_hold_ends(bank):
    bank.found("2008-01", schedule="0 0 1 1 *")
    bank.ingest(economy.native(scaled(0.85, "2008-02")))
    service = bank.service()
    with service.transaction() as db:
        timers.fire(db, "publish ca", datetime.now(UTC) - timedelta(days=366))
        scheduler.tick(db, service.config, datetime.now(UTC))
    assert [job.status for job in bank.work()] == ["failed"]
    bank.run("releases", "accept", 2)
    assert [job.result["result"] for job in bank.work()] == ["published"]


def test_a_crash_that_all_series_share_is_news(bank):
    bank.ingest(economy.release("2020-03"))
    assert bank.ingest(economy.release("2020-04"))["releases"][0]["status"] == "stored"
