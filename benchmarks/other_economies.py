"""The linear models on seven economies, with their defaults: the figures of their pages.

Each coincident index is set against GDP, beside its first component alone. The forecasts are in
pseudo real time over the later half of each sample, with an estimation every three years.
"""

from benchmarks.measure import print_table
from conjuncture.core.errors import InputError
from conjuncture.core.series import SeriesKey
from conjuncture.models import registry
from conjuncture.models.lifecycle import cycle
from tests.support.economies import ECONOMIES, GDP, against_gdp, data_of, history_of, settings_for
from tests.support.models import study

REFIT_MONTHS = 36
FORECASTS = {"leading": "6", "reduced-rank": "1", "gdp-forecast": "1"}


def tracking(kind, economy, bare):
    settings, data = settings_for(kind, economy, bare), data_of(economy)
    model, own = registry.model_of(settings), {key: data[key] for key in settings.keys()}
    estimate = model.estimate(settings, own, None)
    if estimate.problems:
        print(f"{economy}, {kind}: {estimate.problems[0]}")
        return "refused"
    reading = cycle.revised_view(settings, own, estimate)
    return "{:.2f}, {:.1f}".format(*against_gdp(reading.start, reading.columns["level"], data[GDP]))


def tracking_row(economy):
    data = data_of(economy)
    first = data[SeriesKey(settings_for("nieto-melo", economy).names[0])]
    kinds = [(kind, bare) for kind in ("nieto-melo", "reduced-rank") for bare in (False, True)]
    return (
        economy,
        *(tracking(kind, economy, bare) for kind, bare in kinds),
        "{:.2f}, {:.1f}".format(*against_gdp(first.start, first.values, data[GDP])),
    )


def forecasting(kind, economy):
    settings = settings_for(kind, economy)
    options = {"var_indicators": 0} if kind == "gdp-forecast" else {}
    history = history_of(economy)
    try:
        calm = study("backtest", settings, history, REFIT_MONTHS, **options)["excluding"]
    except InputError as error:
        return f"refused: {error}"
    held = calm.get("band_coverage") or calm.get("interval_coverage", {}).get("1")
    return f"{calm['relative_rmsfe'][FORECASTS[kind]]:.2f}" + (f", {held:.0%}" if held else "")


def main():
    print("Correlation with GDP's quarterly growth without 2020, and size relative to it")
    print_table(
        ("Economy", "Nieto-Melo", "Bare names", "Reduced rank", "Bare names", "First component"),
        [tracking_row(economy) for economy in ECONOMIES],
    )
    print("RMSFE relative to an autoregression without 2020, and the coverage of the 90% band")
    print_table(
        ("Economy", *FORECASTS),
        ((economy, *(forecasting(kind, economy) for kind in FORECASTS)) for economy in ECONOMIES),
    )


if __name__ == "__main__":
    main()
