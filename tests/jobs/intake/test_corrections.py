"""A correction takes effect, or the sender is told why not and what each index will do."""

import pytest

from conjuncture.core.numerals import written
from tests.support import economy
from tests.support.dates import QUICK

FEBRUARY = ("PAYEMS", "2008-02")


def stored_value(api):
    return api.get("/v1/series/PAYEMS/observations").json()["observations"][-1]["value"]


@pytest.mark.parametrize("whole", [True, False])
def test_a_correction_dated_before_the_typo_says_so_and_counts_when_sent_again(bank, whole):
    right, api = economy.values("2008-02"), bank.api("analyst")
    bank.ingest(economy.release("2008-01"))
    bank.ingest(economy.native(right | {FEBRUARY: right[FEBRUARY] + 90}))
    correction = economy.native(right if whole else {FEBRUARY: right[FEBRUARY]})

    for status in ("stored", "duplicate"):
        (early,) = bank.ingest(correction, "--released-at", "2008-03-20")["releases"]
        assert early["status"] == status and "later release 2 overrides it" in early["note"]
        assert [(one["period"], one["stands"]) for one in early["overridden"]] == [
            ("2008-02", right[FEBRUARY] + 90)
        ]
    assert stored_value(api) == right[FEBRUARY] + 90

    (again,) = bank.ingest(correction)["releases"]
    assert (again["status"], again["revised"], again["note"]) == ("stored", 1, None)
    assert stored_value(api) == right[FEBRUARY]
    assert bank.ingest(correction)["releases"][0]["status"] == "duplicate"


def test_a_back_filled_vintage_sent_again_with_no_date_revises_nothing(bank):
    old = economy.native(economy.values("2008-02") | {FEBRUARY: 138_000.0})
    bank.ingest(economy.release("2008-03"))
    bank.ingest(old, "--released-at", "2008-03-31")
    assert bank.ingest(old)["releases"][0]["status"] == "duplicate"


def test_a_receipt_says_what_each_index_will_do(bank):
    bank.found("2008-01", **QUICK)
    bank.define(id="gated", approval=True)
    bank.define(id="manual", schedule="manual")
    bank.define(id="weekly", schedule="0 9 * * 1")

    def actions(values, *options):
        found = bank.ingest(economy.native(values), "--dry-run", *options)["indexes"]
        return {one["index"]: one["action"] for one in found}

    february = economy.values("2008-02")
    expected = {"ca": "publish", "gated": "draft", "manual": "wait", "weekly": "wait"}
    assert actions(february) == expected
    assert actions(february | {FEBRUARY: 1.5e8}) == dict.fromkeys(expected, "held")
    assert actions({("other", "2008-02"): 1.0}) == {}
    assert "ca" not in actions(economy.values("2008-01", start="2007-01"))


def test_each_file_of_a_form_has_its_own_options_and_date(bank):
    api, table = bank.api("analyst"), b"period,TOTAL,PART\n2020-01,5,1\n2020-02,6,2\n"
    files = [("file", ("a.csv", table)), ("file", ("b.csv", table))]
    fields = {"set.1": ["select=TOTAL", "rename.TOTAL=x"], "released_at.2": "2020-03-05"}
    answer = api.post("/v1/releases", files=files, data=fields).json()
    found = {r["name"]: [one["series"] for one in r["series"]] for r in answer["releases"]}
    assert found == {"a.csv": ["x"], "b.csv": ["TOTAL", "PART"]}
    assert answer["releases"][0]["released_at"].startswith("2020-03-05")
    refused = api.post("/v1/releases", files=files, data={"set.3": "select=TOTAL"})
    assert refused.status_code == 422 and "file 3, which was not sent" in refused.text


@pytest.mark.parametrize(
    ("value", "text"),
    [(157_808_000.0, "157,808,000"), (-1234.5, "-1,234.5"), (-0.00002, "-0.00002"), (0.0, "0")],
)
def test_messages_write_numbers_without_an_exponent(value, text):
    assert written(value) == text
