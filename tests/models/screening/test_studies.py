import tomllib
from dataclasses import replace

import numpy as np
import pytest
import tomli_w
from scipy.signal import lfilter

from conjuncture.core.errors import InputError
from conjuncture.core.series import SeriesKey
from conjuncture.models.kinds.leading.settings import Settings
from tests.support.models import MODEL, altered, demo_data, preset
from tests.support.nieto_melo import (
    LEAD,
    LOADINGS,
    carry_out,
    dataset,
    definition,
    economy,
    whole_fred_md,
)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def data():
    data, growth = economy(400, seed=3, lead=LEAD)
    noise = np.random.default_rng(1).normal(size=(2, 400))
    others = {
        "late": np.roll(growth, 3) + noise[0],
        "orders again": data[SeriesKey("orders")].values + 0.3 * noise[1],
        "flat": np.ones(400),
        "short": noise[1, :30],
    }
    return data | dataset(others)


def screen(data, **options):
    return carry_out("nieto-melo", "screen", definition("nieto-melo"), data, **options)


def timings(report):
    return {row["series"]: row["timing"] for row in report["candidates"]}


def defined(report):
    table = tomllib.loads(tomli_w.dumps(report["definition"]))
    assert (table.pop("id"), table.pop("model")) == ("screened-leading", "leading")
    return Settings.model_validate(table)


@pytest.fixture(scope="module")
def report(data):
    return screen(data)


def test_each_series_gets_its_true_timing_and_the_best_leader_ranks_first(report):
    leading = dict.fromkeys(["orders", "orders again"], "leading")
    others = {"late": "lagging", "noise": "unrelated"}
    assert timings(report) == leading | dict.fromkeys(LOADINGS, "coincident") | others
    first = report["candidates"][0]
    assert (first["series"], first["rank"], first["rank_6"]) == ("orders", 1, 1)


def test_a_series_that_cannot_be_screened_is_listed_with_the_reason(report):
    reasons = {entry["series"]: entry["reason"] for entry in report["skipped"]}
    assert "constant" in reasons["flat"] and "too short" in reasons["short"]


def test_the_proposal_passes_over_a_near_copy_and_can_be_estimated(data, report):
    settings = defined(report)
    assert (settings.names, settings.leading_names) == (list(LOADINGS), ["orders"])
    assert not MODEL.estimate(settings, data, None).problems


def test_a_reference_series_replaces_the_index_and_its_components(data):
    report = screen(data, reference="sales", candidates="sales, output, orders", end="1999-12")
    assert (report["reference"], report["end"]) == ("sales", "1999-12")
    assert (defined(report).names, defined(report).leading_names) == (
        ["sales", "output"],
        ["orders"],
    )


def test_a_component_never_leads_its_own_index(data):
    early = altered(data, "sales", lambda values: values[3:])
    row = screen(early, candidates=["sales"])["candidates"][0]
    assert (row["peak_lead"], row["timing"], row["component"]) == (3, "coincident", True)


def test_nor_does_the_series_that_carries_a_component_back(data):
    early = altered(data, "sales", lambda values: values[3:])
    sales = early[SeriesKey("sales")]
    newer = replace(sales.within(sales.stop - 30, None), key=SeriesKey("newer"))
    others = [{"series": name} for name in LOADINGS if name != "sales"]
    settings = definition(
        "nieto-melo", component=[*others, {"series": "newer", "splice": ["sales"]}]
    )
    report = carry_out(
        "nieto-melo", "screen", settings, early | {newer.key: newer}, candidates=["sales"]
    )
    assert timings(report) == {"sales": "coincident"}


def test_a_seasonal_root_is_differenced_away_in_the_tests_and_the_proposal():
    data = economy(400, seed=6, lead=LEAD)[0]
    wandering = lfilter([1], [1, *[0] * 11, -1], data[SeriesKey("orders")].values)
    report = screen(data | dataset({"permits": wandering}), candidates=["permits"])
    row = report["candidates"][0]
    assert (row["seasonal_unit_root"], row["yearly"], row["timing"]) == (True, True, "leading")
    assert defined(report).leading[0].yearly


def test_the_proposal_from_an_index_of_method_1_takes_the_newest_method(data):
    settings = definition("nieto-melo", method=1, factor_order=2)
    proposed = defined(carry_out("nieto-melo", "screen", settings, data, candidates=["orders"]))
    assert (proposed.method, proposed.level, proposed.factor_order) == (3, "tied", 2)


def test_a_candidate_is_screened_and_proposed_with_its_deflator(data):
    prices = np.exp(np.cumsum(np.random.default_rng(2).normal(0.005, 0.02, size=400)))
    real = 100 * np.exp(np.cumsum(data[SeriesKey("orders")].values) / 100)
    data = data | dataset({"prices": prices, "real": real, "nominal": real * prices})
    tables = [{"series": "nominal", "deflator": "prices"}, {"series": "real"}]
    report = screen(data, candidates=[t | {"transform": "log-difference"} for t in tables])
    first, second = report["candidates"]
    assert first["gain_6"] == pytest.approx(second["gain_6"]) and first["timing"] == "leading"
    assert defined(screen(data, candidates=tables[:1])).leading[0].deflator == "prices"


def test_there_is_no_proposal_when_nothing_leads(data):
    assert screen(data, candidates=["late"])["definition"] is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"candidates": ["order"]}, "did you mean 'orders'"),
        ({"reference": "nothing"}, "no release holds the series 'nothing'"),
        ({"candidates": ["flat"]}, "no candidate could be screened"),
        ({"reference": "sales", "start": "2100-01"}, "widen the span"),
    ],
)
def test_a_screening_that_cannot_be_done_says_why(data, options, message):
    with pytest.raises(InputError, match=message):
        screen(data, **options)


def test_an_index_of_another_kind_can_be_screened():
    settings = preset("us-reduced-rank")
    report = carry_out(
        "reduced-rank", "screen", settings, demo_data(), candidates=["HOUST", "PERMIT"]
    )
    assert defined(report).names == list(settings.coincident)


def test_permits_and_the_term_spread_lead_the_us_index():
    expected = {
        "PERMIT": "leading",
        "T10YFFM": "leading",
        "UNRATE": "coincident",
        "UEMP15OV": "lagging",
    }
    settings, data = preset("us-nieto-melo"), whole_fred_md()
    assert (
        timings(carry_out("nieto-melo", "screen", settings, data, candidates=[*expected]))
        == expected
    )


def test_the_set_with_the_true_leader_ranks_first_and_a_failure_is_kept_apart(data):
    sets = [["noise"], {"leading": ["orders"], "cutoff": 4}, ["flat"]]
    report = carry_out("nieto-melo", "compare-sets", definition("nieto-melo"), data, sets=sets)
    assert [(row["leading"], row["cutoff"]) for row in report["sets"]] == [
        ("orders", 4),
        ("noise", 5),
    ]
    assert "flat is constant" in report["failed"][0]["problem"]


def test_by_default_a_leading_index_is_compared_with_itself_less_each_series(data):
    report = carry_out("leading", "compare-sets", definition("leading"), data)
    assert {row["leading"] for row in report["sets"]} == {"orders, noise", "orders", "noise"}


@pytest.mark.parametrize(
    ("sets", "message"),
    [([], "name the sets"), ([["jobs"]], "set 1: .*listed 2 times"), ([["x"]], "no release")],
)
def test_sets_that_cannot_be_compared_are_refused(data, sets, message):
    with pytest.raises(InputError, match=message):
        carry_out("nieto-melo", "compare-sets", definition("nieto-melo"), data, sets=sets)
