"""The linear models with their defaults, on real economies other than the US."""

import numpy as np
import pytest

from conjuncture.core.validation import validated
from conjuncture.models import registry
from conjuncture.models.kinds.gdp_forecast.quarters import published_growth
from conjuncture.models.lifecycle import cycle
from tests.support.economies import ECONOMIES, GDP, against_gdp, change, data_of, settings_for
from tests.support.models import reference_data
from tests.support.nieto_melo import carry_out

pytestmark = pytest.mark.slow


def run(settings, data):
    data = {key: data[key] for key in settings.keys()}
    estimate = registry.model_of(settings).estimate(settings, data, None)
    return estimate, cycle.revised_view(settings, data, estimate)


@pytest.mark.parametrize("economy", ECONOMIES)
@pytest.mark.parametrize("kind", ["leading", "reduced-rank"])
def test_the_coincident_index_follows_gdp_and_shows_both_slumps(kind, economy):
    """The leading index's own coincident index is Nieto and Melo's."""
    data = data_of(economy)
    estimate, reading = run(settings_for(kind, economy), data)
    assert not estimate.problems
    correlation, _ = against_gdp(reading.start, reading.columns["level"], data[GDP])
    assert change(reading, "2020-02", "2020-05") < -3
    if economy == "australia":  # It had no slump in 2008-09, and has no monthly output.
        assert correlation > 0.3
    else:
        assert correlation > 0.6 and change(reading, "2008-02", "2009-04") < -2
    assert np.nanmax(np.abs(reading.columns["leading"][-24:])) < 6


@pytest.mark.parametrize("kind", ["nieto-melo", "reduced-rank"])
@pytest.mark.parametrize("economy", ["euro-area", "italy"])
def test_unemployment_that_is_not_inverted_is_named_and_never_adds_to_the_index(kind, economy):
    estimate, reading = run(settings_for(kind, economy, bare=True), data_of(economy))
    assert any("unemployment" in each for each in estimate.problems + estimate.warnings)
    assert estimate.problems or reading.details["weights"]["unemployment"] == 0


@pytest.mark.parametrize("economy", ["germany", "mexico"])
def test_the_gdp_nowcast_sees_the_slump_of_2009(economy):
    settings, data = settings_for("gdp-forecast", economy), data_of(economy)
    march = 2009 * 12 + 2
    known = {key: s.ended_by(march - 3 * (key == GDP)) for key, s in data.items()}
    made = run(settings, known)[1].details["forecasts"][0]
    outcome = published_growth(settings, data).between(march // 3, march // 3 + 1)[0]
    assert made["period"] == "2009-Q1"
    assert 1.5 * outcome < made["forecast"] < outcome / 3


@pytest.mark.parametrize(("starts", "falls"), [("several", True), ("one", False)])
def test_several_starts_find_the_euro_areas_great_recession(starts, falls):
    names = ("ip_total", "empl_total", "ret_turnover_defl", "orders")
    given = {"component": [{"series": name} for name in names], "starts": starts}
    settings = validated(registry.settings_class("nieto-melo"), given, "euro area")
    estimate, reading = run(settings, reference_data("euro-area"))
    assert (change(reading, "2008-02", "2009-04") < -10) is falls
    told = estimate.problems + estimate.warnings
    assert any("ret_turnover_defl alone" in each for each in told) is not falls


def test_screening_finds_that_confidence_leads_in_germany_and_no_component_does():
    settings = settings_for("nieto-melo", "germany")
    names = [*settings.names, "industry_confidence"]
    report = carry_out("nieto-melo", "screen", settings, data_of("germany"), candidates=names)
    leading = [row["series"] for row in report["candidates"] if row["timing"] == "leading"]
    assert leading == ["industry_confidence"]
