"""Quarters, years and the usual rates, against pandas on the exported months."""

import io

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_series_equal

from conjuncture.core.errors import InputError

OBSERVATIONS = "/v1/indexes/ca/observations"


def exported(bank, *options):
    text = bank.run("export", "ca", *options)
    return pd.read_csv(io.StringIO(text), dtype={"period": str}).set_index("period")


def monthly_level(bank, *options):
    level = exported(bank, *options).level
    return level.set_axis(pd.PeriodIndex(level.index, freq="M"))


def percent(level, lag=1):
    return 100 * (level / level.shift(lag) - 1)


def assert_same(found, expected):
    assert_series_equal(found, expected, check_index=False, check_names=False, rtol=1e-9, atol=1e-9)


def carried_over(level, last, held, freq):
    """The growth of the period after month `last`, on a path that stays at `held`."""
    ahead = pd.Series(held, pd.period_range(last + 1, periods=12))
    path = pd.concat([level[:last], ahead])
    return percent(path.groupby(path.index.asfreq(freq)).mean())[(last + 1).asfreq(freq)]


def test_the_monthly_rates_are_those_of_the_exported_level(published):
    level, found = monthly_level(published), exported(published, "--frequency", "monthly")
    plain = exported(published)
    assert found[plain.columns].equals(plain)
    assert_same(found.growth_on_year, percent(level, 12))
    assert_same(found.growth_3m_on_3m, percent(level.rolling(3).mean(), 3))
    for month in level.index[-14:]:
        for column, freq in (("carry_over", "Y"), ("carry_over_quarter", "Q")):
            expected = carried_over(level, month, level[month], freq)
            assert found.loc[str(month), column] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("frequency", "freq", "length"), [("quarterly", "Q", 3), ("annual", "Y", 12)]
)
@pytest.mark.parametrize(
    "options", [(), ("--vintage", 2, "--base-year", 2000), ("--view", "revised")]
)
def test_quarters_and_years_are_means_of_the_exported_level(
    published, frequency, freq, length, options
):
    level, found = (
        monthly_level(published, *options),
        exported(published, *options, "--frequency", frequency),
    )
    groups = level.groupby(level.index.asfreq(freq))
    means, counts = groups.mean()[1:], groups.count()[1:]  # The index begins in a February.
    assert [period.replace("-", "") for period in found.index] == list(map(str, means.index))
    assert list(found.months) == list(counts)
    assert_same(found.level, means)
    assert_same(found.growth, percent(means))
    so_far = percent(level.rolling(counts.iloc[-1]).mean(), 12).iloc[-1]
    assert found.growth_on_year.iloc[-1] == pytest.approx(so_far)
    assert_same(
        found.growth_on_year[1 + 12 // length : -1],
        percent(means, 12 // length)[1 + 12 // length : -1],
    )
    last = means.index[-2].asfreq("M", "end")
    held = means.iloc[-2] if freq == "Q" else level[last]
    assert found.carry_over.iloc[-2] == pytest.approx(carried_over(level, last, held, "Y"))
    if freq == "Q":
        assert_same(found.growth_annualised, 100 * ((means / means.shift()) ** 4 - 1))


def test_a_period_says_when_it_is_provisional_or_partial_and_a_frozen_one_never_changes(published):
    table = exported(published, "--all-vintages", "--frequency", "quarterly", "--start", "2008-08")
    third = table.loc["2008-Q3"]
    assert list(third.status) == ["partial", "partial", "provisional", "frozen"]
    assert list(third.provisional_months) == [1, 1, 1, 0]
    years = exported(published, "--all-vintages", "--frequency", "annual", "--end", "2007-01")
    frozen = years[years.status == "frozen"].drop(columns=["vintage", "as_of"])
    assert len(frozen.loc["2007"]) == 10
    assert frozen.groupby("period").nunique().max(axis=None) == 1


def test_the_route_gives_the_table_of_export_in_every_format(published, client):
    def get(form):
        return client.get(OBSERVATIONS, params={"frequency": "quarterly", "format": form})

    table = exported(published, "--frequency", "quarterly")
    assert get("csv").text == published.run("export", "ca", "--frequency", "quarterly")
    assert_same(pd.DataFrame(get("json").json()["observations"]).growth, table.growth)
    assert get("xlsx").headers["content-disposition"].endswith('-quarterly.xlsx"')
    assert ",Q,level,2008-Q4," in get("sdmx-csv").text


def test_an_unknown_value_is_an_error_and_an_unknown_parameter_gets_a_warning(published, client):
    refused = client.get(OBSERVATIONS, params={"frequency": "weekly"})
    assert refused.status_code == 422 and "quarterly" in refused.json()["detail"]
    with pytest.raises(InputError, match="detail and lacked are for months"):
        published.run("export", "ca", "--frequency", "annual", "--detail")
    for _ in range(2):  # The second answer may come from the cache.
        answer = client.get(OBSERVATIONS, params={"frequncy": "annual", 'é\r\n"': "", "end": 1990})
        assert answer.status_code == 200
        assert answer.headers.get_list("warning") == [
            "299 - \"the unknown parameter 'frequncy' was ignored (did you mean 'frequency'?)\"",
            "299 - \"the unknown parameter '%C3%A9%0D%0A%22' was ignored\"",
        ]
    for address in (
        f"{OBSERVATIONS}?as_of=2030-01-01&view=revised&format=csv",
        "/v1/indexes?limit=1",
        "/fred/series?series_id=ca.level&api_key=any",
        "/?page=why",
    ):
        assert "warning" not in client.get(address).headers


def test_fred_takes_units_and_frequency_within_each_vintage(published, client):
    def fred(**query):
        query |= {"series_id": "ca.level", "file_type": "json"}
        rows = client.get("/fred/series/observations", params=query).json()["observations"]
        return pd.to_numeric(pd.Series({row["date"]: row["value"] for row in rows}), "coerce")

    level = monthly_level(published)
    groups = level.groupby(level.index.asfreq("Q"))
    whole = groups.count() == 3
    means = groups.mean().where(whole)
    for units, expected in {
        "lin": means,
        "chg": means.diff(),
        "ch1": means.diff(4),
        "pch": percent(means),
        "pc1": percent(means, 4),
        "pca": 100 * ((means / means.shift()) ** 4 - 1),
        "cch": 100 * np.log(means).diff(),
        "cca": 400 * np.log(means).diff(),
        "log": np.log(means),
    }.items():
        assert_same(fred(frequency="q", units=units), expected)
    assert_same(fred(frequency="q", aggregation_method="eop"), groups.last().where(whole))
    assert_same(fred(units="pc1"), percent(level, 12))
    then = exported(published, "--vintage", 11, "--frequency", "quarterly").loc["2008-Q3"]
    for query in ({"vintage_dates": then.as_of[:10]}, {"output_type": 4}):
        assert fred(frequency="q", units="pch", **query)["2008-07-01"] == pytest.approx(then.growth)
