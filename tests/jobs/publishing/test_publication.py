"""The freeze, and the rules of the monthly run."""

from itertools import pairwise

import pytest

from conjuncture.core.errors import ConflictError, InputError, NotFoundError
from tests.support import economy
from tests.support.bank import frozen


def statuses(bank):
    return {row["period"]: row["status"] for row in bank.export("--start", "2008-01")}


def ragged(lagging):
    values = economy.values("2008-03")
    return economy.native({k: v for k, v in values.items() if k[0] != "W875RX1" or k[1] <= lagging})


@pytest.mark.parametrize(
    ("max_wait", "lagging", "provisional"),
    [
        (1, "2008-03", []),
        (1, "2008-01", ["2008-03"]),
        (0, "2008-01", []),
        (3, "2008-01", ["2008-02", "2008-03"]),
    ],
)
def test_a_month_freezes_when_complete_or_after_max_wait(bank, max_wait, lagging, provisional):
    bank.ingest(ragged(lagging))
    bank.define(max_wait=max_wait)
    bank.run("publish", "ca")
    assert [p for p, status in statuses(bank).items() if status == "provisional"] == provisional


def test_a_revision_moves_the_revised_view_and_no_frozen_value(bank):
    bank.found("2008-01")
    before, revised_before = frozen(bank.export()), frozen(bank.export("--view", "revised"))
    values = economy.values("2008-02")
    values["INDPRO", "2007-12"] *= 0.99
    bank.ingest(economy.native(values))
    bank.run("publish", "ca")
    after, revised = frozen(bank.export()), frozen(bank.export("--view", "revised"))
    assert after == before | {"2008-02": after["2008-02"]}
    assert float(revised["2007-12"]["growth"]) < float(revised_before["2007-12"]["growth"]) - 0.05
    for earlier, later in pairwise(after.values()):
        chained = float(earlier["level"]) * (1 + float(later["growth"]) / 100)
        assert float(later["level"]) == pytest.approx(chained, rel=1e-12)


def test_a_vintage_is_identical_whether_or_not_later_releases_are_stored(cluster, tmp_path):
    months = ["2007-11", "2007-12", "2008-01", "2009-01"]
    files = []
    for count, month in enumerate(months):
        # Each release also revises and rebases the past, so that a leak would show.
        values = economy.values(month)
        values["INDPRO", "2007-10"] *= 1 - 0.002 * count
        files.append(
            economy.native({k: v * 1.1**count for k, v in values.items()}, economy.released(month))
        )
    with cluster.bank(tmp_path / "live") as live:
        for month, content in zip(months, files, strict=True):
            live.ingest(content)
            live.define()
            live.run("publish", "ca", "--as-of", economy.released(month))
        expected = [
            live.export("--all-vintages", "--detail", "--view", v) for v in ("published", "revised")
        ]
    with cluster.bank(tmp_path / "replayed") as later:
        for content in reversed(files):
            later.ingest(content)
        later.define()
        later.run("reestimate", "ca", "--adopt")
        later.run("replay", "ca", "--to", economy.released("2008-01"))
        found = [
            later.export("--all-vintages", "--detail", "--view", v)
            for v in ("published", "revised")
        ]
    assert found == [[row for row in view if row["vintage"] != "4"] for view in expected]


def test_no_new_data_and_no_new_estimation_means_no_new_vintage(bank):
    bank.found("2008-01")
    assert bank.ingest(economy.release("2008-01"))["releases"][0]["status"] == "duplicate"
    bank.ingest(economy.native(economy.values("2007-06")))
    bank.define(title="A new title")
    assert "vintage 1 of ca stands" in bank.run("publish", "ca")


def test_parameters_are_estimated_again_each_year_unless_told_never(bank):
    bank.found("2007-01", "2007-12", "2008-01")
    bank.define(id="fixed", reestimate="never")
    bank.run("replay", "fixed")
    yearly = bank.json("estimations", "list", "ca")
    assert [(e["as_of"][:7], e["status"]) for e in yearly] == [
        ("2007-02", "adopted"),
        ("2008-02", "adopted"),
    ]
    assert len(bank.json("estimations", "list", "fixed")) == 1


def test_a_redefinition_keeps_frozen_values_and_their_columns(bank):
    bank.found("2008-01")
    before = frozen(bank.export("--detail"))
    bank.define(component=[{"series": "INDPRO"}, {"series": "PAYEMS", "lags": 1}])
    with pytest.raises(ConflictError, match="settings changed"):
        bank.run("estimations", "adopt", "ca", 1)
    bank.ingest(economy.release("2008-02"))
    bank.run("publish", "ca")
    after = frozen(bank.export("--detail"))
    assert after.pop("2008-02")["contribution.W875RX1"] == ""
    assert after == before
    with pytest.raises(ConflictError, match="define a new index"):
        bank.define(model="nieto-melo")
    assert "2 vintages" in bank.run("verify")


def test_rejecting_the_estimation_in_force_brings_back_the_one_before(bank):
    bank.found("2008-01", "2008-06")
    bank.run("reestimate", "ca", "--adopt")
    bank.run("publish", "ca")
    bank.run("estimations", "reject", "ca", 2)
    bank.run("publish", "ca")
    listed = bank.api().get("/v1/indexes/ca/vintages").json()["vintages"]
    assert [(v["estimation"], v["replayed"]) for v in listed] == [
        (1, True),
        (1, True),
        (2, False),
        (1, False),
    ]


def test_an_unsound_fit_is_adopted_only_by_force(bank):
    bank.ingest(economy.release("2021-12"))
    bank.define(form="textbook")
    with pytest.raises(InputError, match=r"(?s)not sound.*--force"):
        bank.run("publish", "ca")
    with pytest.raises(ConflictError, match="was not adopted"):
        bank.run("reestimate", "ca", "--adopt")
    assert bank.json("estimations", "list", "ca")[0]["status"] == "candidate"
    bank.run("estimations", "adopt", "ca", 1, "--force")
    assert "Published vintage 1" in bank.run("publish", "ca")


def test_time_runs_one_way(bank):
    bank.found("2008-01", "2008-02")
    with pytest.raises(ConflictError, match="cannot be as of 2008-02-29"):
        bank.run("publish", "ca", "--as-of", "2008-02-29")
    with pytest.raises(InputError, match="in the future"):
        bank.run("publish", "ca", "--as-of", "2999-01-01")


def test_a_replay_starts_when_the_releases_hold_enough(bank):
    bank.found("1985-06", "2008-01")
    assert {row["as_of"][:10] for row in bank.export("--all-vintages")} == {"2008-02-29"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"component": [{"series": "INDPRO"}, {"series": "PAYEM"}]},
            "'PAYEM'.*did you mean 'PAYEMS'",
        ),
        ({"max_wiat": 2}, "max_wiat: no such setting.*'max_wait'"),
        ({"leading": [{"series": "x", "schedule": "manual"}]}, "schedule: .* above the first"),
        ({"aproval": True}, "aproval: no such setting.*'approval'"),
        ({"model": "markov"}, "model: there is no 'markov'"),
        ({"titles": {"PAYEM": "Jobs"}}, "titles: .*'PAYEM'"),
        ({"id": "a/b"}, "id: "),
        ({"schedule": "61 * * * *"}, "schedule: "),
        ({"timezone": "Europe/Nowhere"}, "timezone: "),
        ({"embargo": "soon"}, "embargo: "),
    ],
)
def test_a_bad_definition_names_the_field_and_writes_nothing(bank, changes, words):
    bank.ingest(economy.release("1990-01"))
    with pytest.raises(InputError, match=words):
        bank.define(**changes)
    assert bank.json("indexes") == []


@pytest.mark.parametrize(
    ("through", "spoil", "words"),
    [
        ("2008-01", lambda v: v | {("INDPRO", "1999-04"): 0.0}, "INDPRO.*1999-04"),
        ("2008-01", lambda v: v | {k: 5.0 for k in v if k[0] == "PAYEMS"}, "PAYEMS"),
        ("1985-12", lambda v: v, "months"),
    ],
)
def test_unusable_data_is_named_and_publishes_nothing(bank, through, spoil, words):
    bank.ingest(economy.native(spoil(economy.values(through))))
    bank.define()
    with pytest.raises(InputError, match=words):
        bank.run("publish", "ca")
    assert bank.json("estimations", "list", "ca") == []
    with pytest.raises(NotFoundError, match="no vintage yet"):
        bank.export()
