"""A series that hardly moves must not hold an index still."""

from functools import cache

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from conjuncture.core import periods
from conjuncture.core.series import Series, SeriesKey
from conjuncture.core.validation import validated
from conjuncture.models import registry
from conjuncture.models.lifecycle import cycle
from conjuncture.models.tools.preparation import quiet
from tests.support import economies
from tests.support.models import MODEL, demo_data, preset
from tests.support.nieto_melo import START, dataset, whole_fred_md

MONTHS, SLUMP = 240, slice(120, 135)
NAMES = ("output", "sales", "income", "imports")
FORMS = {
    "two-factor": ("markov-switching", {}),
    "anchored": ("markov-switching", {"anchor": "gdp"}),
    "robust": ("markov-switching", {"form": "robust"}),
    "textbook": ("markov-switching", {"form": "textbook"}),
    "nieto-melo": ("nieto-melo", {}),
    "leading": ("leading", {"leading": [{"series": "economic_sentiment"}], "index_lags": 3}),
    "reduced-rank": ("reduced-rank", {}),
    "nearest-pair": ("reduced-rank", {"fallback": "nearest-pair"}),
}


def from_changes(changes):
    return 100 * np.exp(np.cumsum(changes) / 100)


def quiet_levels(months):
    random = np.random.default_rng(1)
    januaries = np.arange(months) % 12 == 0
    return {
        "smooth": from_changes(0.05 + lfilter([0.003], [1, -0.98], random.normal(size=months))),
        "stepped": from_changes(januaries * random.normal(2, 1, months)),
        "prices": from_changes(random.normal(0.15, 0.2, months)),
    }


@cache
def simulated():
    """Four series that fall by about 1% a month in three slumps, and some that are quiet."""
    random = np.random.default_rng(0)
    growth = random.normal(0.3, 0.5, MONTHS)
    for slump in (slice(40, 50), SLUMP, slice(200, 208)):
        growth[slump] -= 1.3
    values = {name: from_changes(growth + random.normal(0, 0.8, MONTHS)) for name in NAMES}
    values["jobs"] = from_changes(0.25 * growth + random.normal(0, 0.1, MONTHS))
    values["trend_of_output"] = np.exp(gaussian_filter1d(np.log(values["output"]), 8))
    values["economic_sentiment"] = 100 + 5 * np.roll(growth, -3) + random.normal(size=MONTHS)
    gdp = SeriesKey("gdp", "quarterly")
    quarters = from_changes(growth + random.normal(0, 0.1, MONTHS)).reshape(-1, 3).mean(axis=1)
    return dataset(values | quiet_levels(MONTHS)) | {gdp: Series(gdp, START // 3, quarters)}


def settings_of(form, components, fifth, method=3):
    kind, given = FORMS[form]
    tables = [*components, *([{"series": fifth}] if fifth else [])]
    given = given | {"component": tables, "method": method}
    return validated(registry.settings_class(kind), given, form)


def fitted(settings, data):
    estimate = cycle.fit(settings, data, None)
    named = [text.split()[0] for text in estimate.warnings if "is quieter than" in text]
    return cycle.revised_view(settings, data, estimate), named


@cache
def simulated_fall(form, fifth=None, method=3):
    settings = settings_of(form, [{"series": name} for name in NAMES], fifth, method)
    reading, named = fitted(settings, simulated())
    level, first = reading.columns["level"], reading.start - START + 1
    return 100 * (level[SLUMP.stop - first] / level[SLUMP.start - first] - 1), named


@cache
def real_fall(economy, form, fifth=None):
    data = economies.data_of(economy)
    output = data[SeriesKey("production")]
    data = data | dataset(quiet_levels(len(output.values)), output.start)
    reading, named = fitted(settings_of(form, economies.components_of(economy), fifth), data)
    return economies.change(reading, "2008-01", "2009-04"), named


@pytest.mark.parametrize("fifth", ["smooth", "stepped", "prices"])
@pytest.mark.parametrize("form", FORMS)
def test_a_quiet_series_is_named_and_leaves_a_slump_as_deep(form, fifth):
    without, nobody = simulated_fall(form)
    assert without < -10 and not nobody
    assert simulated_fall(form, fifth) == (pytest.approx(without, rel=0.1), [fifth])


@pytest.mark.parametrize("fifth", ["smooth", "stepped", "cpi"])
@pytest.mark.parametrize("form", FORMS)
def test_germanys_fall_in_2008_is_as_deep_with_a_quiet_series(form, fifth):
    without, nobody = real_fall("germany", form)
    assert without < -6 and not nobody
    assert real_fall("germany", form, fifth) == (pytest.approx(without, rel=0.1), [fifth])


def test_prices_that_only_share_a_long_disinflation_with_growth_have_no_weight():
    without, _ = real_fall("mexico", "two-factor")
    assert real_fall("mexico", "two-factor", "cpi") == (pytest.approx(without, rel=0.1), ["cpi"])


def test_the_trend_of_a_component_has_no_weight_although_it_follows_the_cycle():
    without, _ = simulated_fall("nearest-pair")
    fall, named = simulated_fall("nearest-pair", "trend_of_output")
    assert fall == pytest.approx(without, rel=0.15) and named == ["trend_of_output"]


@pytest.mark.parametrize("form", ["two-factor", "nieto-melo", "reduced-rank"])
def test_a_quiet_series_that_follows_the_cycle_has_a_part_and_does_not_rule(form):
    """Jobs fall a quarter as far as the others. Weights inverse to volatility halve the slump."""
    fall, named = simulated_fall(form, "jobs")
    assert 0.6 < fall / simulated_fall(form)[0] < 0.98 and not named


@pytest.mark.parametrize("form", ["two-factor", "robust", "reduced-rank"])
def test_method_2_keeps_weights_inverse_to_volatility(form):
    fall, named = simulated_fall(form, "smooth", method=2)
    assert abs(fall) < 2 and not named


def test_the_monthly_update_gives_a_quiet_series_no_loading():
    settings = settings_of("nieto-melo", [{"series": name} for name in NAMES], "trend_of_output")
    estimated = MODEL.estimate(settings, simulated(), None).parameters
    updated = MODEL.update(settings, simulated(), estimated, None)
    assert updated["loadings"]["trend_of_output"] == 0
    assert updated["loadings"]["output"] != estimated["loadings"]["output"]


def test_the_joint_fit_of_a_leading_index_gives_a_quiet_series_no_loading():
    settings = settings_of("leading", [{"series": name} for name in NAMES], "trend_of_output")
    settings = settings.model_copy(update={"loadings": "joint"})
    joint = cycle.fit(settings, simulated(), None).parameters.joint(settings)
    assert joint.loadings[-1] == 0 and joint.loadings[:-1].all()


@pytest.mark.parametrize(("months", "named"), [(96, False), (MONTHS, True)])
def test_a_series_that_is_only_rather_quiet_is_not_judged_on_a_short_sample(months, named):
    random = np.random.default_rng(0)
    common = random.normal(size=(months, 1))
    changes = (common + random.normal(size=(months, 3))) * [1, 1, -0.35]
    found = quiet.quiet_series(preset("us"), changes, np.ones(3, dtype=bool))
    assert found.tolist() == [False, False, named]


@pytest.mark.parametrize("form", ["two-factor", "nieto-melo"])
def test_us_prices_have_no_weight_although_they_move_more_than_payrolls(form):
    components = [{"series": component.series} for component in preset("us").component]
    data = whole_fred_md() | demo_data()
    (without, _), (reading, named) = (
        fitted(settings_of(form, components, fifth), data) for fifth in (None, "CPIAUCSL")
    )
    before, after = (economies.change(one, "2008-01", "2009-04") for one in (without, reading))
    assert after == pytest.approx(before, rel=0.15) and named == ["CPIAUCSL"]


@pytest.mark.parametrize("name", ["us", "us-nieto-melo"])
def test_payrolls_are_not_too_quiet(name):
    assert fitted(preset(name), demo_data())[1] == []


def test_payrolls_are_not_too_quiet_in_a_decade_without_a_recession():
    data = {key: s.ended_by(periods.month("2019-12")) for key, s in demo_data().items()}
    assert fitted(preset("us-nieto-melo", sample_start="2010-01"), data)[1] == []


@pytest.mark.parametrize("economy", economies.ECONOMIES)
def test_no_ordinary_component_is_too_quiet(economy):
    settings = settings_of("two-factor", economies.components_of(economy), None)
    assert fitted(settings, economies.data_of(economy))[1] == []
