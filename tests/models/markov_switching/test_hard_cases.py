"""Real data on which a switching index is easily wrong: crashes, strikes and revisions."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from conjuncture import notebook
from tests.support.markov_switching import BRAZIL
from tests.support.models import demo_data, preset, reruns
from tests.support.reference import reference

FOUR = ("INDPRO", "PAYEMS", "W875RX1", "CMRMTSPLx")
US, US_GDP = notebook.example_data()


@cache
def us_to_april_2019(names, anchor):
    gdp = US_GDP.loc[:"2019-Q1"]
    return notebook.fit(US.loc[:"2019-04", list(names)], gdp, anchor=anchor, starts=1)


def may_2019(production, payrolls, names=FOUR, anchor=None):
    """With those changes in percent, and the other series as they were."""
    monthly = US.loc[:"2019-05"].astype(float)
    for name, change in (("INDPRO", production), ("PAYEMS", payrolls)):
        monthly.loc["2019-05", name] = monthly.loc["2019-04", name] * (1 + change / 100)
    return us_to_april_2019(names, anchor).apply(monthly, US_GDP.loc[:"2019-Q1"]).iloc[-1]


@pytest.mark.parametrize("anchor", [None, "GDPC1"])
@pytest.mark.parametrize(("production", "payrolls"), [(-10, -5), (-5, -3)])
def test_a_further_component_does_not_hide_a_crash(production, payrolls, anchor):
    four, five = (may_2019(production, payrolls, n, anchor) for n in (FOUR, (*FOUR, "HOUST")))
    assert min(four.recession_probability, five.recession_probability) > 0.95
    assert production < four.growth < payrolls / 2
    assert five.growth == pytest.approx(four.growth, rel=0.2)


@pytest.mark.parametrize("anchor", [None, "GDPC1"])
def test_worse_payrolls_never_lower_the_probability(anchor):
    months = pd.DataFrame([may_2019(-2, fall, anchor=anchor) for fall in (-0.5, -1, -1.5, -2)])
    assert months.recession_probability.diff().min() > -1e-9
    assert months.recession_probability.iloc[-1] > 0.75
    assert months.growth.diff().max() < 0


def test_a_strike_freezes_as_a_fall_and_a_rebound_of_the_same_size():
    calm = pd.read_csv(reference("data/brazil/monthly.csv"), index_col=0)
    calm = calm.loc["2000-01":, list(BRAZIL)]
    struck = calm.copy()
    struck.loc["2017-05", ["PIM_TRANS", "ABCR"]] *= [0.88, 0.85]
    without, with_it = (
        notebook.replay(frame, start="2017-05", end="2017-08", starts=1).frozen
        for frame in (calm, struck)
    )
    fall, rebound = (with_it.growth - without.growth)["2017-05":"2017-06"]
    assert -15 < fall < -4 and 4 < rebound < 15
    assert with_it.level["2017-07"] == pytest.approx(without.level["2017-07"], rel=0.01)


def test_a_benchmark_revision_of_frozen_months_stays_out_of_later_growth():
    def benchmarked(key, month, series):
        """From June 2018 on, each series has grown 3% less over the two years before."""
        if month < "2018-06":
            return series
        lost = np.interp(np.arange(series.start, series.stop) / 12, [2016, 2018], [0, 0.03])
        return type(series)(key, series.start, series.values * (1 - lost))

    def frozen(**options):
        settings = preset("us", starts=1, sample_start="1990-01")
        runs = reruns(settings, demo_data(), "2018-04", "2018-11", **options)
        return pd.DataFrame([row.values for run in runs[1:] for row in run.frozen])

    plain, revised = frozen(), frozen(revise=benchmarked)
    assert 0 < (revised.growth - plain.growth).abs().max() < 0.06
    assert (revised["contribution.catch_up"] == 0).all()


def test_the_2010s_alone_hold_no_recession():
    fitted = notebook.fit(US.loc["2010-01":"2019-12"], preset="us")
    assert fitted.table.recession_probability.max() < 0.5
    assert "no recession" in fitted.details["notes"][0]


def test_a_greek_recession_is_expected_to_last_longer_than_an_american_one():
    folder = reference("data/more-economies/greece")
    frames = (pd.read_csv(folder / f"{name}.csv", index_col=0) for name in ("monthly", "quarterly"))
    components = pd.read_csv(folder / "components.csv").to_dict("records")
    greece = notebook.fit(*frames, component=components, anchor="gdp", starts=1)
    greek, american = (
        fitted.diagnostics["expected_months"]["recession"]
        for fitted in (greece, us_to_april_2019(FOUR, "GDPC1"))
    )
    # The NBER's recessions since 1960 lasted from 6 to 18 months.
    assert 6 < american < 18
    assert greek > american + 2


def test_a_shrinking_economy_is_in_recession():
    years = US.loc["1985-01":"2007-06", list(FOUR)]
    shrinking = years.mul(np.exp(-0.005 * np.arange(len(years))), axis=0)
    table = notebook.fit(shrinking, starts=1).table
    assert table.growth.mean() < -0.2
    assert (table.recession_probability > 0.5).mean() > 0.7
