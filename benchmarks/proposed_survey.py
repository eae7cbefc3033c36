"""Whether the survey that `propose` adds improves the running quarter.

Each economy's proposal runs with and without it at every month's end of 2007-19, in pseudo real
time. The survey is known in its own month, and the other components a month later.
"""

from benchmarks.measure import print_table
from benchmarks.record import SET_ASIDE, rows_of
from conjuncture.core import periods
from conjuncture.models.contract import Brief
from conjuncture.models.history import History
from conjuncture.models.kinds.markov_switching.settings import Settings
from conjuncture.models.review import report, study
from conjuncture.models.review.options import ReviewOptions
from conjuncture.models.selection.proposal import selection
from tests.support.economies import ECONOMIES, data_of
from tests.support.models import month_end

DATES = [month_end(periods.label(month)) for month in range(12 * 2007, 12 * 2020)]
REFIT_MONTHS = 36
FIGURES = ("quarter_month_1", "quarter_month_2", "quarter_month_3", "quarter_after", "frozen")


def compared(economy):
    data = data_of(economy)
    *others, last = selection.select(data, "gdp").components
    if "survey" not in last.reason:
        return economy, "none", *("" for _ in FIGURES)
    survey = last.component.series
    history = History(data, lambda key: [(month_end("2040-01"), data[key])], {survey: 0})
    options = ReviewOptions(start="2007", chronology=rows_of(f"economies/{economy}", "recessions"))

    def backtested(choices):
        tables = [one.component.model_dump(exclude_defaults=True) for one in choices]
        settings = Settings(component=tables, anchor="gdp", starts=1)
        return study.backtested(economy, Brief(settings, options, history, REFIT_MONTHS), DATES)

    paired = report.review(backtested([*others, last]), options, backtested(others)).comparison
    cells = {
        one.name: f"{one.score / one.other_score:.2f} (p {one.difference.p_value:.2f})"
        for one in paired.scores
        if one.difference
    }
    return economy, survey, *(cells.get(name, "") for name in FIGURES)


def main():
    print("With the survey over without: the quarter's RMSE by stage, and the frozen Brier score")
    rows = [compared(economy) for economy in ECONOMIES if economy not in SET_ASIDE]
    print_table(("Economy", "Survey", *FIGURES), rows)


if __name__ == "__main__":
    main()
