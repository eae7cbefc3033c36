"""A review in words and rounded tables, for the terminal, the dashboard and the notebook."""

from collections.abc import Iterator, Sequence

from conjuncture.core.reports import Section, TextTable
from conjuncture.models.events import hindsight_caution
from conjuncture.models.review.results import (
    Basis,
    BrierScores,
    CalibrationBin,
    CallRecord,
    Contest,
    Coverage,
    ErrorScores,
    MeanTest,
    PairedReview,
    Review,
    Share,
)
from conjuncture.models.tools.analysis.chronology import TurningPointCall
from conjuncture.models.tools.analysis.scoring import CallDelay, CallScores

_NONE = "-"
_SOURCES = {
    "vintages": "This scores what the index published, from {first} to {last}. Vintages: {count}.",
    "backtest": "This scores a backtest from {first} to {last}, which published nothing. "
    "Runs: {count}.",
    "notebook": "This scores a replay from {first} to {last}. Runs: {count}.",
}
_OWN_DATES = (
    "Recessions are those of the index's own latest estimate of its history. That shows whether "
    "it agrees with itself, and cannot show a recession that it has never seen. An outside "
    "chronology is the harder test."
)
_TESTS = (
    "Brackets hold 95% intervals. A verdict is that of a paired test of the squared errors, "
    "two-sided at 5%, which allows for errors that last. A record with few recessions says little."
)
_MEAN_RIVAL = "The rival is the mean of the last ten years, as known at the time."


def sections(review: Review) -> Iterator[Section]:
    yield _basis(review)
    if review.comparison:
        yield _comparison(review.comparison, review.basis)
    if review.probability:
        yield _probability(review.probability, review.calibration)
    if review.calls:
        yield _calls(review.calls)
    if review.outlook_caution or review.outlook:
        yield _outlook(review.outlook, review.outlook_caution)
    if review.revisions:
        yield _revisions(review.revisions)
    if review.gdp:
        text = "Each row has the last estimate made at that stage, against growth as now reported."
        yield _errors("GDP", f"{text} {_MEAN_RIVAL}", review.gdp)
    if review.forecasts:
        text = "Each forecast as first issued, against the index's latest estimate of its growth."
        yield _errors("Forecasts", f"{text} {_MEAN_RIVAL}", review.forecasts)
    if review.bands:
        yield _bands(review.bands)


def _basis(review: Review) -> Section:
    basis = review.basis
    first, last = basis.first_date[:10], basis.last_date[:10]
    scope = [_SOURCES[basis.source].format(count=basis.publications, first=first, last=last)]
    if basis.source == "vintages" and basis.replayed:
        scope.append(f"Replayed afterwards from stored releases: {basis.replayed}.")
    if basis.pseudo_real_time:
        names = ", ".join(basis.pseudo_real_time)
        scope.append(f"It cuts revised data at the publication lag, which flatters it: {names}.")
    if basis.events_with_hindsight:
        scope.append(hindsight_caution(basis.events_with_hindsight))
    if basis.start or basis.end:
        scope.append(
            f"It counts periods from {basis.start or 'the start'} to {basis.end or 'now'}."
        )
    if basis.excluded:
        scope.append(f"It leaves out {', '.join(basis.excluded)}.")
    paragraphs = [" ".join(scope)]
    if review.calls:
        own = basis.against == "the index"
        paragraphs.append(_OWN_DATES if own else "Recessions are those of the given chronology.")
    scored = review.probability or review.revisions or review.gdp or review.forecasts
    paragraphs.append(_TESTS if scored else "No figure has an outcome yet.")
    return Section("What is scored", paragraphs)


def _probability(scores: Sequence[BrierScores], bins: Sequence[CalibrationBin]) -> Section:
    text = (
        "A lower Brier score is better. The rival is the best constant with hindsight. The second "
        "table shows calibration: in each row, the last two figures should be close."
    )
    rows = [
        [
            f"{one.lower:.0%} to {one.upper:.0%}",
            str(one.count),
            f"{one.mean_probability:.0%}",
            _share(one.in_recession),
        ]
        for one in bins
    ]
    head = ["First estimate", "Months", "Mean probability", "Were in recession"]
    tables = [_briers("Probability scores", scores), TextTable("Calibration", head, rows)]
    return Section("The probability of recession", [text], tables)


def _outlook(scores: Sequence[BrierScores], caution: str | None) -> Section:
    text = "Each outlook as first issued, beside the best constant with hindsight."
    tables = [_briers("Outlook scores", scores)] if scores else []
    return Section("The outlook", [text, *([caution] if caution else [])], tables)


def _briers(caption: str, scores: Sequence[BrierScores]) -> TextTable:
    head = ["Figure", "Months", "In recession", "Brier", "Constant's", "Difference", "Verdict"]
    rows = [
        [
            one.label,
            str(one.count),
            str(one.recession_count),
            f"{one.brier:.3f}",
            f"{one.constant_brier:.3f}",
            _mean(one.difference, 3),
            one.verdict,
        ]
        for one in scores
    ]
    return TextTable(caption, head, rows)


def _calls(calls: CallRecord) -> Section:
    text = (
        f"The index calls turning points by the {calls.rule} rule. The rival calls a recession "
        "when two falling quarters of the index have frozen, and its end when a rising one has. "
        "A delay is in months from the turning point. There are too few calls to test."
    )
    rows = [
        [
            f"{own['kind'].capitalize()}, {own['period']}",
            own["dated"] or _NONE,
            (own["called_at"] or _NONE)[:10],
            _delay(own),
            _delay(rival),
        ]
        for own, rival in zip(calls.own["call_delays"], calls.rival["call_delays"], strict=True)
    ]
    head = ["Turning point", "Dated", "Called on", "Delay", "Rival's delay"]
    if not rows:
        text += " No turning point lies in these months."
    tables = [TextTable("Calls", head, rows)] if rows else []
    return Section("Calls", [text], tables, _wrong_calls(calls.own, calls.rival))


def _delay(point: CallDelay) -> str:
    return point["status"] if point["delay_months"] is None else str(point["delay_months"])


def _wrong_calls(own: CallScores, rival: CallScores) -> list[str]:
    return [
        f"False alarms: {_listed(own['false_alarms'])}. "
        f"The rival had {len(rival['false_alarms'])}.",
        f"False all-clears, in mid-recession: {_listed(own['false_all_clears'])}. "
        f"The rival had {len(rival['false_all_clears'])}.",
        f"Calls withdrawn: {_listed(own['withdrawn_calls'])}.",
    ]


def _listed(calls: Sequence[TurningPointCall]) -> str:
    def described(call: TurningPointCall) -> str:
        withdrawn = f", withdrawn {call['withdrawn_at'][:10]}" if call["withdrawn_at"] else ""
        return (
            f"the {call['kind']} of {call['period']} (called {call['called_at'][:10]}{withdrawn})"
        )

    return ", ".join(map(described, calls)) or "none"


def _revisions(scores: Sequence[ErrorScores]) -> Section:
    text = (
        "From each month's first estimate to its frozen value, in percentage points. The rival "
        "takes the month before as its guess of the frozen value. A mean revision whose interval "
        "leaves out zero is a bias."
    )
    head = ["Figure", "Months", "Mean revision", "Bias", "RMS", "Rival's", "Verdict"]
    rows = []
    for one in scores:
        unit = 100 if one.name.endswith("probability") else 1
        bias = _NONE if one.bias is None else _p_value(one.bias)
        mean = _mean(one.bias, 2, unit) if one.bias else f"{unit * one.mean_error:+z.2f}"
        sizes = [f"{unit * size:.2f}" for size in (one.rmse, one.rival_rmse)]
        rows.append([one.label, str(one.count), mean, bias, *sizes, one.verdict])
    return Section("Revisions", [text], [TextTable("Revisions", head, rows)])


def _errors(title: str, text: str, scores: Sequence[ErrorScores]) -> Section:
    head = ["Figure", "Cases", "Mean error", "RMSE", "Rival's", "Test", "Verdict"]
    rows = [
        [
            one.label,
            str(one.count),
            _mean(one.bias, 2) if one.bias else f"{one.mean_error:+z.2f}",
            f"{one.rmse:.2f}",
            f"{one.rival_rmse:.2f}",
            _test(one),
            one.verdict,
        ]
        for one in scores
    ]
    note = "Errors are the outcome less the estimate, in percentage points."
    return Section(title, [text], [TextTable(title, head, rows)], [note])


def _bands(bands: Sequence[Coverage]) -> Section:
    text = (
        f"A band should hold {bands[0].nominal:.0%} of the outcomes, and be narrow. The rival's "
        "band comes from the mean and the standard deviation of the last ten years. For a month's "
        "growth, the outcome is the index's own latest estimate."
    )
    head = ["Band", "Cases", "Held", "Mean width", "Rival's held", "Rival's width"]
    rows = [
        [
            one.label,
            str(one.count),
            _share(one.held),
            f"{one.mean_width:.2f}",
            _share(one.rival_held),
            f"{one.rival_mean_width:.2f}",
        ]
        for one in bands
    ]
    return Section("Bands", [text], [TextTable("Coverage of the bands", head, rows)])


def _comparison(comparison: PairedReview, basis: Basis) -> Section:
    text = "Both are scored on the same periods. The verdict is on this index, against the other."
    if basis.against == "the index" and any(one.loss == "brier" for one in comparison.scores):
        text += " Probabilities count only in the months that both now date alike."
    head = ["Figure", "Cases", "Score", "This index", "The other", "Test", "Verdict"]
    rows = [
        [
            f"{one.label}: revision" if one.name.startswith("revision") else one.label,
            str(one.count),
            "Brier" if one.loss == "brier" else "RMSE",
            f"{one.score:.3f}",
            f"{one.other_score:.3f}",
            _test(one),
            one.verdict,
        ]
        for one in comparison.scores
    ]
    return Section(f"Against {comparison.other}", [text], [TextTable("Comparison", head, rows)])


def _test(contest: Contest) -> str:
    return _NONE if contest.difference is None else _p_value(contest.difference)


def _p_value(test: MeanTest) -> str:
    return "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.3f}"


def _mean(test: MeanTest | None, digits: int, unit: float = 1) -> str:
    if test is None:
        return _NONE
    mean, lower, upper = (f"{unit * v:+z.{digits}f}" for v in (test.mean, test.lower, test.upper))
    return f"{mean} ({lower} to {upper})"


def _share(found: Share) -> str:
    return f"{found.share:.0%} ({100 * found.lower:.0f} to {100 * found.upper:.0f})"
