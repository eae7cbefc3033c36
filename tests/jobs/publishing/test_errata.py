"""Two swapped digits: the wait for an analyst, and the erratum if they are let through."""

import io

import pandas as pd
import pytest
import sqlalchemy as sa

from conjuncture.core.errors import ConflictError, ConjunctureError, InputError
from conjuncture.jobs import presets
from tests.support import economy
from tests.support.bank import frozen

SLIP = ("INDPRO", "2019-05")
DAY, NEXT_DAY = "2019-06-30", "2019-07-01"
BEFORE, AFTER = ["2019-03", "2019-04"], ["2019-06", "2019-07"]
# The form under which one series' slip does most harm.
US = presets.load("us") | {"id": "ca", "form": "robust", "reestimate": "never"}


def values(month, slipped=False):
    """As in FRED-MD, sales are a month behind."""
    found = economy.values(month, series=economy.WITH_SALES)
    del found["CMRMTSPLx", month]
    return found | ({SLIP: found[SLIP] * 105.96 / 109.56} if slipped else {})


def send(bank, months, slipped=False):
    for month in months:
        bank.ingest(economy.native(values(month, slipped), economy.released(month)))


def correct(bank, day=NEXT_DAY):
    return bank.ingest(economy.native({SLIP: values("2019-05")[SLIP]}, day))


def start(bank, **changes):
    send(bank, BEFORE)
    bank.define(**US | changes)
    bank.run("replay", "ca")
    send(bank, ["2019-05"], slipped=True)


def numbers(bank, *options, index="ca"):
    table = pd.read_csv(
        io.StringIO(bank.run("export", index, "--detail", *options)), index_col="period"
    )
    return table.drop(columns=["vintage", "as_of", "erratum"], errors="ignore")


@pytest.fixture(scope="module")
def clean(cluster, tmp_path_factory):
    """What each schedule of re-estimation publishes if the slip never happens."""
    with cluster.bank(tmp_path_factory.mktemp("clean")) as bank:
        send(bank, [*BEFORE, "2019-05", *AFTER])
        for schedule in ("never", "monthly"):
            bank.define(**US | {"id": schedule, "reestimate": schedule})
            bank.run("replay", schedule)
        return {schedule: numbers(bank, index=schedule) for schedule in ("never", "monthly")}


def test_a_live_run_on_the_slip_waits_and_the_correction_ends_the_wait(bank, clean, capsys):
    start(bank)
    assert "Draft 1 of ca waits" in bank.run("publish", "ca", "--as-of", DAY)
    assert "INDPRO makes" in capsys.readouterr().err
    assert max(frozen(bank.export())) == "2019-03"
    (hold,) = bank.json("releases", "holds")
    assert hold["release"] == 3 and "recession_probability for 2019-04" in hold["reason"]
    assert correct(bank)["errata_due"] == []
    assert "Published vintage 3" in bank.run("publish", "ca", "--as-of", NEXT_DAY)
    assert numbers(bank).loc["2019-04"].equals(clean["never"].loc["2019-04"])


def test_the_default_form_waits_on_the_slip_before_its_month_freezes(bank):
    start(bank, form="two-factor", starts=1)
    bank.run("publish", "ca", "--as-of", DAY)
    bank.ingest(economy.release("2019-05", start="2019-05", series=["CMRMTSPLx"]))
    bank.run("publish", "ca", "--as-of", DAY)
    (hold,) = bank.json("releases", "holds")
    assert hold["release"] == 3 and "INDPRO makes" in hold["reason"]
    assert "2019-05" not in frozen(bank.export())


def test_a_slip_in_the_revision_of_the_last_frozen_month_waits_too(bank):
    send(bank, BEFORE)
    bank.define(**US)
    bank.run("replay", "ca")
    sent, march = values("2019-05"), ("INDPRO", "2019-03")
    bank.ingest(economy.native(sent | {march: sent[march] * 109.56 / 105.96}, DAY))
    assert "Draft 1 of ca waits" in bank.run("publish", "ca", "--as-of", DAY)
    (hold,) = bank.json("releases", "holds")
    assert hold["release"] == 3 and "in 2019-03" in hold["reason"]


def test_a_correction_that_is_dated_in_the_future_is_not_used_before_then(bank):
    start(bank)
    bank.run("publish", "ca")
    bank.run("drafts", "approve", "ca", 1)
    correct(bank, "2099-01-20")
    with pytest.raises(ConflictError, match="not known until 2099-01-20"):
        bank.run("errata", "add", "ca", "2019-04", "--reason", "Swapped")


def test_a_value_on_a_new_base_is_not_taken_for_the_right_one(bank, clean):
    start(bank)
    rebased = {key: 1.02 * value for key, value in values("2019-06").items()}
    bank.ingest(economy.native(rebased, "2019-07-31"))
    bank.run("replay", "ca")
    add = ("errata", "add", "ca", "2019-04", "--reason", "Swapped")
    with pytest.raises(InputError, match="may be on a new base"):
        bank.run(*add)
    correct(bank, "2019-07-30")
    bank.run(*add)
    pd.testing.assert_frame_equal(
        numbers(bank, "--view", "corrected").loc[:"2019-05"],
        clean["never"].loc[:"2019-05"],
        rtol=1e-6,
    )


def test_a_correction_of_another_month_does_not_reopen_an_erratum(bank):
    start(bank)
    send(bank, ["2019-06"])
    bank.run("replay", "ca", "--to", DAY)
    bank.run("errata", "add", "ca", "2019-04", "--reason", "Swapped")
    june = ("INDPRO", "2019-06")
    outcome = bank.ingest(economy.native({june: values("2019-06")[june] + 0.1}, "2019-08-01"))
    assert [due["period"] for due in outcome["errata_due"]] == ["2019-05"]


def test_a_value_that_waits_stays_out_of_a_scheduled_estimation(bank):
    start(bank, reestimate="monthly")
    bank.run("publish", "ca", "--as-of", DAY)
    assert len(bank.json("estimations", "list", "ca")) == 2


@pytest.mark.parametrize("ruling", [("drafts", "approve", "ca", 1), ("releases", "accept", 3)])
def test_one_ruling_lets_the_value_through_for_good(bank, ruling):
    start(bank)
    bank.run("publish", "ca", "--as-of", DAY)
    bank.run(*ruling)
    bank.run("publish", "ca", "--as-of", DAY)
    assert max(frozen(bank.export())) == "2019-04"
    send(bank, ["2019-06"], slipped=True)
    assert "Published vintage 4" in bank.run("publish", "ca", "--as-of", "2019-07-31")


def test_a_replay_only_notes_the_value_and_an_index_of_method_1_goes_on(bank):
    start(bank)
    bank.run("replay", "ca")
    (doubt,) = bank.api().get("/v1/indexes/ca/vintages/3").json()["remarks"]["doubts"]
    assert (doubt["series"], doubt["period"]) == SLIP
    bank.define(**US | {"id": "old", "method": 1})
    bank.run("replay", "old", "--to", "2019-06-01")
    assert "Published vintage 3" in bank.run("publish", "old", "--as-of", DAY)


def resend(bank):
    bank.ingest(economy.native(values("2019-05"), NEXT_DAY))
    bank.run("releases", "withdraw", 3)


def correct_wrongly(bank):
    bank.ingest(economy.native({SLIP: values("2019-05")[SLIP] * 0.997}, NEXT_DAY))


def correct_twice(bank):
    correct_wrongly(bank)
    assert correct(bank, "2019-07-02")["errata_due"]


def correct_an_erratum(bank):
    correct_wrongly(bank)
    bank.run("errata", "add", "ca", "2019-04", "--reason", "Too soon")
    assert correct(bank, "2019-07-02")["errata_due"]


def withdraw_the_correction(bank):
    correct_wrongly(bank)
    bank.run("errata", "add", "ca", "2019-04", "--reason", "Too soon")
    bank.run("releases", "withdraw", 4)
    assert "2019-04" in [
        due["period"] for due in bank.json("errata", "due", "ca") if due["release"] == 4
    ]
    correct(bank, "2019-07-02")


def repeat_and_correct(bank):
    """One workbook has every series, and is sent whenever any of them changes."""
    bank.ingest(economy.native(values("2019-05", True) | {("other", "2019-05"): 1.0}, NEXT_DAY))
    assert bank.ingest(economy.native(values("2019-05"), "2019-07-02"))["errata_due"]


@pytest.mark.parametrize(
    ("mend", "schedule", "options"),
    [
        (correct, "never", []),
        (correct, "monthly", []),
        (resend, "never", []),
        (lambda bank: send(bank, ["2019-06"]), "never", []),
        (lambda bank: send(bank, ["2019-06"]), "never", ["--input", "INDPRO@2019-05"]),
        (correct_twice, "never", []),
        (correct_an_erratum, "never", []),
        (withdraw_the_correction, "never", []),
        (repeat_and_correct, "never", []),
    ],
    ids=[
        *("corrected", "estimated on it", "withdrawn", "revised next month", "named"),
        *("corrected twice", "two errata", "correction withdrawn", "repeated"),
    ],
)
def test_after_an_erratum_the_corrected_view_and_later_months_are_those_of_a_clean_run(
    bank, clean, mend, schedule, options
):
    start(bank, reestimate=schedule)
    bank.run("replay", "ca")
    mend(bank)
    bank.run("replay", "ca")
    before = frozen(bank.export())
    assert float(before["2019-04"]["recession_probability"]) > 0.3
    bank.run("errata", "add", "ca", "2019-04", "--reason", "Two digits were swapped.", *options)
    send(bank, AFTER)
    bank.run("replay", "ca")

    right, published = clean[schedule], frozen(bank.export())
    pd.testing.assert_frame_equal(numbers(bank, "--view", "corrected"), right, rtol=1e-9)
    pd.testing.assert_frame_equal(numbers(bank).loc["2019-06":], right.loc["2019-06":], rtol=1e-9)
    for month, row in before.items():
        assert (row | {"erratum": ""}) == (published[month] | {"erratum": ""})
    last = str(len(bank.json("errata", "list", "ca")))
    assert [published[month]["erratum"] for month in ("2019-03", "2019-04")] == ["", last]
    assert "Verified" in bank.run("verify")
    assert bank.json("errata", "due", "ca") == []


@pytest.mark.parametrize(("method", "harmed"), [(2, "contribution.catch_up"), (3, "growth")])
def test_an_erratum_of_the_default_form_takes_back_all_that_the_slip_did(bank, method, harmed):
    default = US | {"form": "two-factor", "starts": 1, "method": method}
    months, slip = [*BEFORE, "2019-05", *AFTER], ("PAYEMS", "2019-05")
    for month in months:
        right = values(month)
        wrong = right | ({slip: right[slip] * 0.997} if month == "2019-05" else {})
        twins = {(f"clean-{name}", period): value for (name, period), value in right.items()}
        bank.ingest(economy.native(wrong | twins, economy.released(month)))
    clean = [{"series": f"clean-{name}"} for name in economy.WITH_SALES]
    bank.define(**default | {"component": [{"series": name} for name in economy.WITH_SALES]})
    bank.define(**default | {"id": "clean", "component": clean, "titles": {}})
    for index in ("ca", "clean"):
        bank.run("replay", index, "--to", economy.released("2019-06"))
    shown = ["growth", "level", "recession_probability", "contribution.catch_up"]
    gap = numbers(bank)[shown] - numbers(bank, index="clean")[shown]
    assert gap[harmed].abs().max() > 1e-4

    bank.run("errata", "add", "ca", "2019-04", "--reason", "A slip", "--input", "@".join(slip))
    for index in ("ca", "clean"):
        bank.run("replay", index)
    right = numbers(bank, index="clean")[shown]
    pd.testing.assert_frame_equal(numbers(bank, "--view", "corrected")[shown], right, rtol=1e-8)
    assert "Verified" in bank.run("verify")


@pytest.fixture
def slipped(bank):
    """April has frozen on the slip, and the correction has come."""
    bank.configure(webhook={"desk": {"url": "http://127.0.0.1:1/", "secret_env": "UNSET"}})
    start(bank)
    bank.run("replay", "ca")
    (bank.due,) = correct(bank)["errata_due"]
    return bank


def test_the_notice_is_announced_public_marked_and_in_the_hash_chain(slipped):
    bank, analyst, public = slipped, slipped.api("analyst"), slipped.api()
    assert (bank.due["period"], bank.due["series"]) == ("2019-04", "INDPRO")
    assert analyst.get("/v1/indexes/ca/errata/due").json()["due"] == [bank.due]
    asked = {"period": "2019-04", "reason": "=Swapped digits"}
    assert analyst.post("/v1/indexes/ca/errata?dry_run=true", json=asked).json()["vintage"] is None
    assert public.get("/v1/indexes/ca/errata").json()["errata"] == []
    assert analyst.post("/v1/indexes/ca/errata", json=asked).json()["vintage"] == 4

    (notice,) = bank.client(str(analyst.base_url)).get("/v1/indexes/ca/errata").json()["errata"]
    assert (notice["reason"], list(notice["corrected"])) == (asked["reason"], ["2019-04"])
    april, may = bank.export("--start", "2019-04")
    step = float(may["level"]) / float(april["level"]) / (1 + float(may["growth"]) / 100)
    assert step != pytest.approx(1, abs=1e-5)
    assert (notice["link"]["period"], notice["link"]["factors"]["level"]) == (
        "2019-05",
        pytest.approx(step),
    )
    sdmx = analyst.get("/v1/indexes/ca/observations?format=sdmx-csv&start=2019-03").text
    assert {line.split(",")[5] for line in sdmx.splitlines() if "Swapped" in line} == {"2019-04"}
    since = {"updatedAfter": public.get("/v1/indexes/ca/vintages/3").json()["published_at"]}
    news = analyst.get("/sdmx/data/ca/M.level", params=since | {"format": "csv"}).text
    comments = pd.read_csv(io.StringIO(news), index_col="TIME_PERIOD")["COMMENT_OBS"].fillna("")
    assert {p: asked["reason"] in text for p, text in comments.items()} == {
        "2019-04": True,
        "2019-05": False,
    }
    assert "erratum" not in bank.export("--vintage", 3)[0]
    assert [n["type"] for n in bank.notices()] == ["erratum.due", "erratum.published"]
    with pytest.raises(InputError, match="already covers"):
        bank.run("errata", "add", "ca", "2019-04", "--reason", "Again")

    with bank.service().transaction() as db:
        db.execute(sa.text("SET LOCAL session_replication_role = replica"))
        db.execute(
            sa.text("UPDATE vintages SET erratum = replace(erratum::text, 'Swapped', 'No')::json")
        )
    with pytest.raises(ConjunctureError, match="vintage 4: its content does not match its hash"):
        bank.run("verify")


def test_an_erratum_passes_the_gate_and_outlives_a_superseded_draft(slipped):
    bank = slipped
    bank.define(**US | {"approval": True})
    assert "waits in draft 1" in bank.run("errata", "add", "ca", "2019-04", "--reason", "Swapped")
    send(bank, ["2019-06"])
    logged, foreseen = bank.json("audit"), bank.json("preview", "ca")
    assert bank.json("audit") == logged
    bank.run("publish", "ca")
    assert bank.json("errata", "list", "ca") == []
    bank.run("drafts", "approve", "ca", 2)
    assert foreseen["observations"][-1]["level"] == float(bank.export()[-1]["level"])
    assert [notice["vintage"] for notice in bank.json("errata", "list", "ca")] == [4]
    assert "4 vintages" in bank.run("verify")


def test_an_erratum_needs_a_frozen_month_a_wrong_input_and_the_right_one(bank):
    start(bank)
    bank.run("replay", "ca")

    def add(period, *options):
        bank.run("errata", "add", "ca", period, "--reason", "Wrong", *options)

    with pytest.raises(InputError, match="not a frozen month"):
        add("2019-05")
    with pytest.raises(InputError, match="no input of 2019-04 has been withdrawn"):
        add("2019-04")
    with pytest.raises(InputError, match="no release has changed INDPRO"):
        add("2019-04", "--input", "INDPRO@2019-05")
    bank.run("releases", "withdraw", 3)
    assert bank.json("errata", "due", "ca")[0]["period"] == "2019-04"
    with pytest.raises(ConflictError, match="ingest the right values first"):
        add("2019-04")
    assert "3 vintages" in bank.run("verify")


@pytest.mark.parametrize(("factor", "told"), [(109.56 / 105.96, ["2019-04"]), (1.002, [])])
def test_a_doubted_value_that_next_months_file_takes_back_may_be_due_an_erratum(bank, factor, told):
    start(bank)
    bank.run("replay", "ca")
    later = values("2019-06", slipped=True)
    later[SLIP] *= factor
    stored = bank.ingest(economy.native(later, economy.released("2019-06")))
    assert [one["period"] for one in stored["errata_due"]] == told
    if told:
        bank.run("errata", "add", "ca", "2019-04", "--reason", "Swapped digits")
    assert bank.json("errata", "due", "ca") == []


def test_a_dismissed_notice_stays_away_until_there_is_a_new_cause(slipped):
    correct(slipped)
    slipped.run("errata", "dismiss", "ca", "2019-04", "--reason", "Too small")
    assert slipped.json("errata", "due", "ca") == []
    with pytest.raises(InputError, match="no erratum is due"):
        slipped.run("errata", "dismiss", "ca", "2019-04")
    slipped.run("releases", "withdraw", 3)
    assert "2019-04" in [one["period"] for one in slipped.json("errata", "due", "ca")]
