"""Deflators, predecessors and the sample's start, in every kind of index."""

import numpy as np
import pytest

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models import registry
from conjuncture.models.lifecycle import cycle
from conjuncture.models.tools.preparation import inspection, panel
from conjuncture.models.tools.preparation.component import Component
from tests.support.models import MODEL, demo_data

FIRST, SEAM, LAST = map(periods.month, ("1995-01", "2012-01", "2019-12"))
OTHERS = [{"series": "INDPRO"}, {"series": "PAYEMS"}]
EXTRAS = {
    "markov-switching": {},
    "nieto-melo": {"factor_order": 1, "error_order": 1},
    "leading": {"factor_order": 1, "error_order": 1, "leading": [{"series": "HOUST"}]}
    | {"index_lags": 3, "feedback_lags": 1, "own_lags": 1, "shrinkage": 100},
    "reduced-rank": {"order": 3},
    "gdp-forecast": {"target": "GDPC1", "factors": 1, "factor_order": 1},
}
REAL = {"series": "CMRMTSPLx", "transform": "log-difference"}
PIECES = REAL | {"deflator": "cpi", "splice": ["old"]}


def settings_of(kind, sales=REAL, **more):
    document = {"component": [*OTHERS, sales], **EXTRAS[kind], **more}
    return validated(registry.settings_class(kind), document, kind)


def real():
    return {key: series.within(FIRST, LAST) for key, series in demo_data().items()}


def named(**values):
    """Series from `(start, values)`."""
    keys = {SeriesKey(name): given for name, given in values.items()}
    return {key: Series(key, start, np.array(v, float)) for key, (start, v) in keys.items()}


def in_pieces():
    """Sales at current prices, from an old survey and a new one in other units."""
    sales = real()[SeriesKey("CMRMTSPLx")].values
    prices = 80 * np.exp(np.random.default_rng(0).normal(0.004, 0.01, len(sales)).cumsum())
    nominal, at = sales * prices, SEAM - FIRST
    return real() | named(
        CMRMTSPLx=(SEAM, nominal[at:] / 731), old=(FIRST, nominal[: at + 12]), cpi=(FIRST, prices)
    )


def read(settings, data):
    return cycle.revised_view(settings, data, cycle.fit(settings, data, None))


@pytest.mark.parametrize("kind", registry.KINDS)
def test_a_nominal_series_in_two_pieces_gives_the_index_of_the_real_one(kind):
    expected = read(settings_of(kind), real())
    found = read(settings_of(kind, PIECES), in_pieces())
    assert found.start == expected.start
    for name, values in expected.columns.items():
        np.testing.assert_allclose(found.columns[name], values, atol=2e-3, rtol=1e-4, err_msg=name)


@pytest.mark.parametrize("kind", ["markov-switching", "nieto-melo"])
def test_nothing_before_the_start_of_the_sample_counts(kind):
    start = periods.month("2004-01")
    spoilt = {
        key: Series(key, s.start, np.where(np.arange(s.start, s.stop) < start, -1.0, s.values))
        for key, s in real().items()
    }
    found = read(settings_of(kind, sample_start="2004-01"), spoilt)
    expected = read(settings_of(kind), {k: s.within(start, None) for k, s in real().items()})
    assert found.start == start + 1
    np.testing.assert_array_equal(found.columns["growth"], expected.columns["growth"])


def levels(data, **settings):
    found = panel.levels([Component(series="new", seasonal="none", **settings)], data)
    return found.start, found.values[:, 0].tolist()


def test_predecessors_carry_a_series_back_by_their_changes_nearest_first():
    data = named(new=(4, [20, 25]), old=(2, [7, 9, 10, 99]), older=(0, [1, 2, 4, 99]))
    chain = {"splice": ["old", "older"]}
    assert levels(data, transform="difference", **chain) == (0, [14, 15, 17, 19, 20, 25])
    assert levels(data, transform="rate", **chain) == (0, [1, 2, 7, 9, 20, 25])
    in_logs = np.exp(np.array(levels(data, **chain)[1]) / 100)
    np.testing.assert_allclose(in_logs, [3.5, 7, 14, 18, 20, 25])


def test_a_predecessor_stands_in_until_the_series_begins():
    data = named(new=(0, []), old=(2, [7, 9]))
    assert levels(data, transform="difference", splice=["old"]) == (2, [7, 9])


def test_pieces_with_no_shared_month_are_joined_only_if_they_meet():
    old = (0, [100, 101, 103, 104, 106])
    options = {"transform": "difference", "splice": ["old"]}
    assert levels(named(new=(5, [107, 109]), old=old), **options)[1][4:] == [106, 107, 109]
    for new in ((5, [150, 152]), (7, [107, 109])):
        with pytest.raises(InputError, match="cannot be spliced"):
            levels(named(new=new, old=old), **options)


def test_a_rate_of_inflation_is_no_deflator():
    with pytest.raises(InputError, match=r"deflator cpi is -0\.2 in 2000-02.*price level"):
        levels(named(new=(24000, [1, 2]), cpi=(24000, [0.3, -0.2])), deflator="cpi")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"component": OTHERS[:1]}, "component: at least 2 must be listed, not 1$"),
        ({"component": [OTHERS[0], {"serie": "x"}]}, r"did you mean 'series'\?\)$"),
        ({"deflator": "cpi"}, "deflator: no such setting outside a table$"),
        ({"sales": REAL | {"holidays": "IL"}}, "holidays: .* move it above the first table"),
        ({"sales": REAL | {"splice": "old"}}, r'write a list, as in \["old"\]'),
        ({"sales": REAL | {"splice": ["CMRMTSPLx"]}}, "one series twice"),
        ({"sales": PIECES | {"transform": "rate"}}, "only a level can be deflated"),
        ({"sales": PIECES, "method": 1}, "method 1 has no deflator"),
    ],
)
def test_a_faulty_component_is_refused_in_plain_words(changes, message):
    with pytest.raises(InputError, match=message):
        settings_of("nieto-melo", **changes)


@pytest.mark.parametrize("kind", registry.KINDS)
def test_what_inspection_calls_too_short_cannot_be_estimated(kind):
    settings, key = settings_of(kind), SeriesKey("CMRMTSPLx")
    short, enough = (
        real() | {key: real()[key].within(LAST - settings.LEAST_MONTHS + lack, None)}
        for lack in (1, 0)
    )
    assert inspection.faults(settings, enough) == []
    (fault,) = inspection.faults(settings, short)
    assert fault.startswith("CMRMTSPLx is too short")
    with pytest.raises(InputError, match="too short"):
        MODEL.estimate(settings, short, None)


def test_levels_given_as_rates_are_named_as_the_cause():
    rates = [{"series": name, "transform": "rate"} for name in ("PAYEMS", "W875RX1")]
    settings = settings_of("markov-switching", component=rates)
    estimate = cycle.fit(settings, real(), None)
    said = " ".join(estimate.problems or estimate.warnings)
    assert said.startswith("PAYEMS trends like a level")
    assert "chance" not in said


def test_a_series_that_only_wanders_may_be_a_rate():
    settings = settings_of("gdp-forecast", {"series": "UNRATE", "transform": "rate"})
    assert inspection.faults(settings, real()) == []


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("pattern", [[0.0] * 11 + [0.3], [0.1, -0.1, 0.05, -0.08] * 3])
def test_a_seasonal_swing_is_no_change_of_base_and_hides_none(pattern, seed):
    noise = np.random.default_rng(seed).normal(0.002, 0.01, 120).cumsum()
    sales = 100 * np.exp(noise + np.resize(pattern, 120))
    old = (0, sales[:96])
    joined = levels(named(new=(96, sales[96:]), old=old), splice=["old"])[1]
    np.testing.assert_allclose(joined, 100 * np.log(sales))
    for base in (0.85, 1.35):
        with pytest.raises(InputError, match="at another level"):
            levels(named(new=(96, base * sales[96:]), old=old), splice=["old"])


def test_a_gap_or_a_price_of_zero_before_the_sample_does_not_matter():
    data, cpi, old = in_pieces(), SeriesKey("cpi"), SeriesKey("old")
    prices = data[cpi].values.copy()
    prices[:12] = 0
    spoilt = data | named(cpi=(FIRST, prices)) | {old: data[old].through(SEAM - 3)}
    settings = settings_of("nieto-melo", PIECES, sample_start="2012-01")
    assert inspection.faults(settings, spoilt) == []
    found, expected = (panel.levels(settings.component, one) for one in (spoilt, data))
    np.testing.assert_array_equal(found.values, expected.values)
    # Without it, a backtest must not take the component for a short one and run without it.
    with pytest.raises(InputError, match="after a gap"):
        inspection.long_enough(settings_of("nieto-melo", PIECES), spoilt)


def test_inspection_doubts_pieces_and_deflators_that_do_not_fit():
    data, months = in_pieces(), np.arange(FIRST, LAST + 1)
    new, cpi = data[SeriesKey("CMRMTSPLx")].values, data[SeriesKey("cpi")].values
    inflation = 4 + 2 * np.sin(months / 9) + np.random.default_rng(0).normal(0, 0.2, len(months))

    def said(sales=PIECES, **changes):
        return " ".join(
            inspection.faults(settings_of("nieto-melo", sales), data | named(**changes))
        )

    assert said() == ""
    assert "takes nothing" in said(PIECES | {"series": "old", "splice": ["CMRMTSPLx"]})
    unadjusted = new * np.resize([1, 0.9, 1.1, 1, 1.2, 0.8], len(new))
    assert "correlate only" in said(CMRMTSPLx=(SEAM, unadjusted))
    assert "like a rate of inflation" in said(cpi=(FIRST, inflation))
    assert said(cpi=(FIRST, np.exp(inflation.cumsum() / 20) * cpi**4)) == ""
    assert said(cpi=(LAST - 11, cpi[-12:])).startswith("CMRMTSPLx over cpi is too short")
