"""Declaring events on a running index, and what its readers are then told."""

import csv
import io
import json
import re
import shlex

import openpyxl
import pytest

from conjuncture.core.errors import ChangedError, InputError, NotFoundError
from conjuncture.jobs import presets
from tests.models.test_assembly import EXTRAS
from tests.support import economy
from tests.support.dates import QUICK
from tests.support.reference import ROOT

CA = "/v1/indexes/ca"
FORMULA = '=HYPERLINK("x"), a strike'
STRIKE = {"kind": "distortion", "period": "2015-03", "reason": FORMULA}
OLD = {"kind": "distortion", "period": "2014-11", "series": ["INDPRO"], "reason": "A flood."}


def release(through, factor=0.88, series=economy.SERIES):
    """With those series so far off in March 2015."""
    values = economy.values(through, start="2000-01")
    values |= {key: values[key] * factor for s in series if (key := (s, "2015-03")) in values}
    return economy.native(values, economy.released(through))


def found(bank, **changes):
    bank.ingest(release("2015-02"))
    bank.define(**QUICK | changes)
    bank.run("replay", "ca")
    bank.work()


def numbers(rows):
    skipped = ("vintage", "as_of", "event")
    frozen = (row for row in rows if row["status"] == "frozen")
    return [{name: row[name] for name in row if name not in skipped} for row in frozen]


def by_month(rows):
    return {row["period"]: row for row in rows}


def test_an_event_makes_a_vintage_and_changes_no_frozen_value(bank, capsys):
    found(bank)
    before = bank.export()
    assert "event" not in before[0]
    bank.define(**QUICK, event=[OLD])
    assert "Published vintage 2" in bank.run("publish", "ca")
    after = bank.export()
    assert numbers(after) == numbers(before)
    assert list(after[0]) == [*before[0], "event"]
    said = {row["period"]: row["event"] for row in after if row["event"]}
    assert said == {"2014-11": "Distortion (INDPRO), declared afterwards: A flood."}
    assert bank.export("--vintage", 1) == before
    assert [r["vintage"] for r in bank.export("--all-vintages") if r["event"]] == ["2"]
    assert by_month(bank.export("--frequency", "quarterly"))["2014-Q4"]["event"] == said["2014-11"]

    bank.define(**QUICK, event=[OLD | {"reason": "A storm."}])
    assert "Published vintage 3" in bank.run("publish", "ca")
    assert "vintage 3 of ca stands" in bank.run("publish", "ca")
    assert len(bank.json("estimations", "list", "ca")) == 1

    capsys.readouterr()
    bank.define(**QUICK)
    assert "had the distortion in 2014-11 (INDPRO), which this one drops" in capsys.readouterr().err
    bank.run("publish", "ca")
    assert "Verified" in bank.run("verify")


def test_the_manuals_strike_is_declared_from_its_hold(bank):
    found(bank)
    bank.define(**QUICK, id="other")
    bank.ingest(release("2015-03"))
    assert {hold["index"] for hold in bank.json("releases", "holds")} == {"ca", "other"}
    bank.work()
    page = (ROOT / "docs/events.md").read_text()
    (script,) = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)
    lines = script.replace("\\\n", "").splitlines()
    said = "".join(bank.run(*shlex.split(line)[1:]) for line in lines)
    assert "It settles: PAYEMS goes from" in said
    assert "Published vintage 2" in said
    for month in ("2015-04", "2015-05"):
        bank.ingest(release(month))
        bank.work()
        assert bank.export()[-1]["period"] == month
    assert {hold["index"] for hold in bank.json("releases", "holds")} == {"other"}
    rows = by_month(bank.export())
    strike, back = rows["2015-03"], rows["2015-04"]
    assert float(strike["growth"]) < -8 < 8 < float(back["growth"])
    before, *after = (
        float(row["recession_probability"]) for row in (rows["2015-02"], strike, back)
    )
    assert max(after) - before < 0.15
    assert (strike["event"], back["event"]) == ("Distortion: A general strike.", "")

    # An erratum reruns the months since, each with the events that it had.
    right = economy.values("2015-05", start="2015-05", series=["INDPRO"])
    bank.ingest(economy.native({key: value * 1.004 for key, value in right.items()}))
    bank.run("errata", "add", "ca", "2015-05", "--reason", "A slip", "--input", "INDPRO@2015-05")
    corrected = by_month(bank.export("--view", "corrected"))
    assert corrected["2015-03"]["growth"] == strike["growth"]
    assert float(corrected["2015-05"]["growth"]) > float(rows["2015-05"]["growth"])
    assert "Verified" in bank.run("verify")


def test_an_event_settles_a_run_that_waits_and_applies_to_what_was_seen(bank):
    found(bank, schedule="manual")
    bank.ingest(release("2015-03", 0.985, ["PAYEMS"]))
    assert "Draft 1 of ca waits" in bank.run("publish", "ca")
    add = ("events", "add", "ca", "--kind", "ignore", "--reason", "Miscounted.")
    effect = bank.json(*add, "--dry-run")
    (month,) = effect["months"]
    assert month["before"]["growth"] < month["after"]["growth"] - 0.1
    assert (len(effect["settles"]), effect["remaining"]) == (1, [])
    assert bank.json("events", "list", "ca")["events"] == []

    bank.define(**QUICK, schedule="manual", title="Changed")
    with pytest.raises(ChangedError, match="defined version 2"):
        bank.run(*add, "--period", "2015-03", "--seen", effect["stamp"])
    bank.run("publish", "ca")
    bank.run(*add)
    assert [job.result["result"] for job in bank.work()] == ["published"]
    assert float(bank.export()[-1]["growth"]) == month["after"]["growth"]
    (event,) = bank.json("events", "list", "ca")["events"]
    assert (event["period"], event["series"], event["published"]) == ("2015-03", ["PAYEMS"], True)
    with pytest.raises(InputError, match="PAYEMS has no value for 2015-03"):
        bank.run("what-if", "ca", "PAYEMS=+0%")
    # No month rests on the ignored value, so correcting it calls for no erratum.
    right = economy.values("2015-03", start="2015-03", series=["PAYEMS", "INDPRO"])
    right["INDPRO", "2015-03"] *= 1.01
    due = bank.ingest(economy.native(right, "2015-05-02"))["errata_due"]
    assert [one["series"] for one in due] == ["INDPRO"]

    with pytest.raises(NotFoundError, match="no event 2"):
        bank.run("events", "remove", "ca", 2)
    bank.run("events", "remove", "ca", 1)
    assert "event" not in bank.run("definition", "ca")


def test_readers_see_an_event_only_once_a_second_person_has_approved_it(bank):
    found(bank)
    bank.define(**QUICK, approval=True, four_eyes=True)
    author = bank.api("analyst", "Author")
    second, reader = (bank.client(author.base_url, role, role) for role in ("analyst", "reader"))
    bank.ingest(release("2015-03"))
    assert reader.post(f"{CA}/events", json=STRIKE).status_code == 403
    assert author.post(f"{CA}/events", json=STRIKE).json()["holds"] == []
    bank.work()

    def telling():
        paths = [
            p for p, ways in author.get("/openapi.json").json()["paths"].items() if "get" in ways
        ]
        query = {"series_id": "ca.growth"}
        answers = {
            path: reader.get(
                re.sub("{.*?}", "1", path.replace("indexes/{id}", "indexes/ca")), params=query
            )
            for path in paths
            if path.startswith(("/v1/", "/fred", "/sdmx"))
        }
        return {path for path, answer in answers.items() if "a strike" in answer.text}

    assert telling() == set()
    approval = f"{CA}/drafts/{author.get(f'{CA}/drafts').json()['drafts'][0]['id']}/approve"
    (change,) = second.get(approval.removesuffix("/approve")).json()["event_changes"]
    assert change == f"It adds the distortion in 2015-03: {FORMULA}"
    assert "defined version 3" in author.post(approval).json()["detail"]
    assert second.post(approval).json()["vintage"] == 2
    routes = {f"/v1/indexes/{{id}}{end}" for end in ("", "/events", "/latest", "/observations")}
    assert telling() >= routes | {"/fred/series"}
    (event,) = reader.get(f"{CA}/vintages/2").json()["events"]
    assert (event["months"], event["declared_afterwards"]) == (["2015-03"], [])

    def download(form):
        return reader.get(f"{CA}/observations", params={"format": form, "start": "2015-03"})

    words = f"Distortion: {FORMULA}"
    assert next(csv.DictReader(io.StringIO(download("csv").text)))["event"] == words
    assert next(csv.DictReader(io.StringIO(download("sdmx-csv").text)))["COMMENT_OBS"] == words
    cell = list(openpyxl.load_workbook(io.BytesIO(download("xlsx").content))["Data"].rows)[1][-1]
    assert (cell.value, cell.data_type) == (words, "s")


def test_a_replaced_component_is_marked_in_its_month(bank):
    found(bank)
    bank.ingest(economy.release("2015-03", start="2000-01", series=economy.WITH_SALES))
    new = economy.values("2015-03", start="2014-06", series=["INDPRO"])
    bank.ingest(economy.native({("output", m): v / 2 for (_, m), v in new.items()}))
    spliced = {"series": "output", "splice": ["INDPRO"]}
    bank.define(**QUICK, component=[spliced, {"series": "PAYEMS"}, {"series": "CMRMTSPLx"}])
    bank.run("publish", "ca")
    assert "event" not in bank.export()[0]
    assert {row["period"]: row["event"] for row in bank.export("--events") if row["event"]} == {
        "2014-06": "Change of components: output takes the place of INDPRO.",
        "2015-03": "Change of components: CMRMTSPLx came into the index. W875RX1 left the index.",
    }


@pytest.mark.parametrize("method", [1, 2])
def test_an_older_method_refuses_an_event_and_says_how_to_move(bank, method):
    found(bank, method=method)
    with pytest.raises(InputError, match="set `method = 3`"):
        bank.define(**QUICK, event=[OLD])
    with pytest.raises(InputError, match="set `method = 3`"):
        bank.run("events", "add", "ca", "--kind", "break", "--period", "2014-01", "--reason", "x")
    assert [one["method"] for one in bank.json("indexes")] == [method]


def test_a_backtest_and_its_review_name_the_events_that_they_used(bank):
    bank.ingest(release("2015-05"))
    bank.define(**QUICK, event=[OLD, STRIKE | {"period": "2019-01"}])
    span = ("--from", "2015-01-01", "--to", "2015-03-31")
    report = json.loads(bank.run("backtest", "ca", *span, "--json"))
    assert report["events_with_hindsight"] == [OLD]
    for command in ("backtest", "review"):
        said = " ".join(bank.run(command, "ca", *span).split())
        assert "with hindsight, which flatters it: the distortion in 2014-11 (INDPRO)." in said


@pytest.mark.parametrize("kind", ["nieto-melo", "leading", "reduced-rank", "gdp-forecast"])
def test_the_backtest_of_a_forecast_names_its_events_too(bank, kind):
    bank.ingest(release("2015-12", 1))
    for name, content in presets.demo_files().items():
        if "quarterly" in name:
            bank.run("ingest", bank.file(content))
    extras = EXTRAS[kind] | ({"leading": [{"series": "W875RX1"}]} if kind == "leading" else {})
    components = [{"series": one, "transform": "log-difference"} for one in ("INDPRO", "PAYEMS")]
    events = [OLD, STRIKE | {"period": "2019-01"}]
    bank.define(model=kind, component=components, reestimate="never", event=events, **extras)
    said = bank.run("backtest", "ca", "--from", "2015-01-01", "--to", "2015-04-30")
    assert "flatters it: the distortion in 2014-11 (INDPRO). " in " ".join(said.split())


def test_a_late_event_brings_the_level_back_and_verifies(bank):
    found(bank)
    bank.ingest(release("2015-03", 0.8, ["INDPRO"]))
    bank.run("releases", "accept", 2, "--reason", "It looked right.")
    bank.work()
    bank.define(**QUICK, event=[OLD | {"kind": "ignore", "period": "2015-03"}])
    bank.ingest(release("2015-04", 0.8, ["INDPRO"]))
    bank.work()
    before, wrong, back = (float(row["level"]) for row in bank.export()[-3:])
    assert wrong < 0.98 * before
    assert back == pytest.approx(before, rel=0.005)
    assert "Verified" in bank.run("verify")


def test_suggested_events_are_ready_to_paste_and_then_no_longer_suggested(bank, capsys):
    bank.ingest(release("2015-12", 0.95))
    bank.define(**QUICK)
    said = bank.run("reestimate", "ca", "--adopt")
    assert "short recession can look like a distortion" in said
    (pasted,) = [block for block in said.split("\n\n") if '"2015-03"' in block]
    bank.run("preview", "ca")
    assert pasted.strip() in capsys.readouterr().err
    bank.run("define", bank.file(f"{bank.run('definition', 'ca')}\n{pasted}".encode()))
    preview = bank.json("preview", "ca")
    assert "2015-03" not in [one["period"] for one in preview["suggested_events"]]
    assert [one["period"] for one in preview["events"]] == ["2015-03"]
