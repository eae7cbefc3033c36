"""The review's scores, against pandas and scipy on the exported rows."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from conjuncture import notebook
from conjuncture.core.errors import InputError
from tests.support import anchored, economy

PEAK, TROUGH = "2007-12", "2009-06"
FIRST, LAST = "2006-12", "2010-11"
GDP = notebook.example_data()[1].loc["1985-Q1":"2010-Q3", "GDPC1"]
GROWTH = 100 * GDP.pct_change()


@pytest.fixture(scope="module")
def bank(cluster, tmp_path_factory):
    """Two anchored indexes, run at each month's end. GDP comes two months after its quarter."""
    files = [economy.release(FIRST), anchored.gdp("1985-Q1", "2006-Q3", economy.released(FIRST))]
    files += [economy.release(month, start=month) for month in economy.months("2007-01", LAST)]
    for quarter in GDP["2006-Q4":].index:
        after = pd.Period(quarter.replace("-", "")).asfreq("M") + 1
        files.append(anchored.gdp(quarter, quarter, economy.released(str(after))))
    with cluster.bank(tmp_path_factory.mktemp("home")) as bank:
        bank.run("ingest", *map(bank.file, files))
        bank.define(**anchored.DEFINITION)
        two = {"id": "two", "component": economy.DEFINITION["component"][:2]}
        bank.define(**anchored.DEFINITION | two | {"visibility": "internal"})
        for index in ("ca", "two"):
            bank.run("replay", index)
        yield bank


@pytest.fixture(scope="module")
def dates(bank):
    return bank.file(f"peak,trough\n{PEAK},{TROUGH}\n".encode())


@pytest.fixture(scope="module")
def review(bank, dates):
    return bank.json("review", "ca", "--with", "two", "--chronology", dates)


def exported(bank, index):
    text = bank.run("export", index, "--all-vintages", "--start", "2006-11")
    return pd.read_csv(io.StringIO(text))


@pytest.fixture(scope="module")
def rows(bank):
    return exported(bank, "ca")


def firsts(rows):
    return rows.drop_duplicates("period").set_index("period").loc[FIRST:]


def in_recession(months):
    return pd.Series((months > PEAK) & (months <= TROUGH), months) * 1.0


def named(scores, name):
    return next(one for one in scores if one["name"] == name)


def mean_test(values, span):
    """Harvey, Leybourne and Newbold's, from the band of the matrix of cross-products."""
    values, n = np.asarray(values), len(values)
    centred, places = values - values.mean(), np.arange(n)
    variance = centred @ (np.abs(places[:, None] - places) < span) @ centred / n**2
    variance *= n / (n + 1 - 2 * span + span * (span - 1) / n)
    law = stats.t(n - 1, values.mean(), max(np.sqrt(variance), stats.sem(values)))
    lower, upper = law.interval(0.95)
    p_value = 2 * min(law.cdf(0), law.sf(0))
    return pytest.approx(
        {"mean": values.mean(), "lower": lower, "upper": upper, "p_value": p_value}
    )


def test_the_probabilities_scores_and_calibration(review, rows):
    frozen = firsts(rows[rows.status == "frozen"])
    for name, table in (("frozen", frozen), ("first", firsts(rows))):
        said, truth = table.recession_probability, in_recession(table.index)
        ours, constant = (said - truth) ** 2, (truth.mean() - truth) ** 2
        found = named(review["probability"], name)
        assert (found["count"], found["recession_count"]) == (len(said), 18)
        assert (found["brier"], found["constant_brier"]) == pytest.approx(
            (ours.mean(), constant.mean())
        )
        assert found["difference"] == mean_test(ours - constant, 6)
    bins = truth.groupby(pd.cut(said, [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]), observed=True)
    assert [(b["count"], b["in_recession"]["share"]) for b in review["calibration"]] == [
        (len(group), pytest.approx(group.mean())) for _, group in bins
    ]


def test_the_outlook_is_scored_as_each_vintage_issued_it(bank, review):
    said, api = {}, bank.api()
    for number in range(1, 49):
        ahead = api.get(f"/v1/indexes/ca/outlook?vintage={number}").json()["outlook"][5]
        said.setdefault(ahead["period"], ahead["recession_probability"])
    said = pd.Series(said).loc[:LAST]
    expected = ((said - in_recession(said.index)) ** 2).mean()
    assert named(review["outlook"], "recession_in_6")["brier"] == pytest.approx(expected)


def test_an_outlook_that_lost_to_a_constant_says_so_with_the_reviews_figures(bank):
    year = named(bank.json("review", "ca")["outlook"], "recession_in_12")
    assert year["brier"] > year["constant_brier"]
    figures = f"12 months ahead, {year['brier']:.3f} against {year['constant_brier']:.3f}"
    assert figures in bank.run("outlook", "ca")
    assert figures in bank.json("what-if", "ca", "INDPRO=-1%")["hypothetical_outlook"]["caution"]
    assert "too short to tell" in bank.json("outlook", "ca", "--vintage", 12)["caution"]


def test_revisions_their_bias_and_their_rival(review, rows):
    first, frozen = firsts(rows), firsts(rows[rows.status == "frozen"]).growth
    moves = (frozen - first.growth).dropna()
    before = rows.assign(before=rows.groupby("vintage").growth.shift()).pipe(firsts).before
    found = named(review["revisions"], "revision_of_growth")
    assert found["rmse"] == pytest.approx(np.sqrt((moves**2).mean()))
    assert found["rival_rmse"] == pytest.approx(np.sqrt(((frozen - before) ** 2).mean()))
    assert found["bias"] == mean_test(moves, 3)


def test_the_implied_quarter_and_its_band_against_gdp(review, rows):
    ends = firsts(rows).loc[lambda table: table.index.str[5:].astype(int) % 3 == 0]
    ends.index = [f"{month[:4]}-Q{int(month[5:]) // 3}" for month in ends.index]
    actual, rival = GROWTH[ends.index], GROWTH.rolling(40).mean().shift()[ends.index]
    ours, theirs = actual - ends.quarter_growth, actual - rival
    found = named(review["gdp"], "quarter_after")
    assert found["count"] == 16
    assert (found["rmse"], found["rival_rmse"]) == pytest.approx(
        np.sqrt([(ours**2).mean(), (theirs**2).mean()])
    )
    assert found["difference"] == mean_test(ours**2 - theirs**2, 1)
    held = actual.between(ends.quarter_growth_lower, ends.quarter_growth_upper)
    lower, upper = stats.binomtest(held.sum(), 16).proportion_ci(method="wilson")
    assert named(review["bands"], "quarter_after")["held"] == pytest.approx(
        {"share": held.mean(), "lower": lower, "upper": upper}
    )


def test_the_bands_of_the_quarters_and_years_ahead_are_scored_too(bank, review):
    api, held = bank.api(), {"quarter_month_1": [], "year_ahead": []}
    yearly = 100 * GDP.groupby(GDP.index.str[:4]).sum().loc[:"2009"].pct_change()
    for number, month in enumerate(economy.months("2007-01", "2010-12"), 1):
        details = api.get(f"/v1/indexes/ca/vintages/{number}").json()["details"]
        bands = {r["period"]: r for r in details["quarters_ahead"] + details["years"]}
        year, within = int(month[:4]), int(month[5:])
        for stage, period, outcomes, is_due in (
            ("quarter_month_1", f"{year}-Q{(within + 2) // 3}", GROWTH, within % 3 == 1),
            ("year_ahead", str(year + 1), yearly, within == 12),
        ):
            if is_due and period in outcomes:
                held[stage].append(
                    bands[period]["lower"] <= outcomes[period] <= bands[period]["upper"]
                )
    for stage, hits in held.items():
        found = named(review["bands"], stage)
        assert (found["count"], found["held"]["share"]) == (len(hits), pytest.approx(np.mean(hits)))


def test_the_calls_are_the_chronologys_and_the_rival_waits_for_two_quarters_of_gdp(bank, review):
    made = [call for call in bank.json("chronology", "ca")["calls"] if call["in_real_time"]]
    standing = [call["called_at"] for call in made if not call["withdrawn_at"]]
    assert [point["called_at"] for point in review["calls"]["own"]["call_delays"]] == standing
    assert GROWTH["2008-Q2"] > 0 > max(GROWTH["2008-Q3":"2009-Q2"]) and GROWTH["2009-Q3"] > 0
    rival = review["calls"]["rival"]["call_delays"]
    assert [point["called_at"][:7] for point in rival] == ["2009-02", "2009-11"]


def test_two_definitions_are_compared_by_a_paired_test_on_the_same_months(bank, review, rows):
    ours, theirs = (firsts(one).recession_probability for one in (rows, exported(bank, "two")))
    ours, theirs = ((said - in_recession(said.index)) ** 2 for said in (ours, theirs))
    found = named(review["comparison"]["scores"], "first")
    assert (found["score"], found["other_score"]) == pytest.approx((ours.mean(), theirs.mean()))
    assert found["difference"] == mean_test(ours - theirs, 6)


def test_the_route_gives_the_commands_figures_and_nothing_of_an_internal_index(bank, review):
    query = {"with": "two", "recession": f"{PEAK}/{TROUGH}", "vintage": review["vintage"]}
    answer = bank.api("analyst").get("/v1/indexes/ca/review", params=query)
    assert answer.json() == review
    assert "immutable" not in answer.headers["cache-control"]
    public = bank.api()
    assert public.get("/v1/indexes/ca/review", params=query).status_code == 404
    assert public.get("/v1/indexes/ca/review?exclude=soon").status_code == 422
    early = public.get("/v1/indexes/ca/review?vintage=1").json()
    assert (early["probability"], early["revisions"], early["gdp"]) == ([], [], [])


def test_only_the_chosen_months_are_scored(bank, dates):
    span = ("--start", "2007-07", "--end", "2009", "--exclude", "2008-Q4")
    found = bank.json("review", "ca", "--chronology", dates, *span)
    chosen = economy.months("2007-07", "2008-09") + economy.months("2009-01", "2009-12")
    assert [month["period"] for month in found["months"]] == chosen
    assert named(found["gdp"], "quarter_after")["count"] == 9
    with pytest.raises(InputError, match="comes before the start"):
        bank.run("review", "ca", "--start", "2009", "--end", "2008")


def test_a_backtest_and_a_notebook_replay_get_the_review_of_the_stored_vintages(
    bank, dates, review
):
    def scores(probability, gdp):
        return [one["brier"] for one in probability] + [one["rmse"] for one in gdp]

    stored = scores(review["probability"], review["gdp"])
    bank.define(**anchored.DEFINITION | {"id": "unpublished"})
    tested = bank.json("review", "unpublished", "--chronology", dates)
    assert tested["basis"]["source"] == "backtest"
    assert scores(tested["probability"], tested["gdp"]) == pytest.approx(stored, rel=1e-3)
    monthly = notebook.example_data()[0].loc["1985-01":LAST]
    record = notebook.replay(monthly, GDP.to_frame(), start="2007-01", **anchored.DEFINITION)
    found = record.review([(PEAK, TROUGH)], other=record)
    ours = scores(map(vars, found.probability), map(vars, found.gdp))
    assert ours == pytest.approx(stored, rel=1e-3)
    assert {one.verdict for one in found.comparison.scores} <= {
        "no clear difference",
        "too few to tell",
    }
    assert f"{found.probability[0].brier:.3f}" in str(found)
