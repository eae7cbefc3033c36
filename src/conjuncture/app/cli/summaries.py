"""A backtest's or a preview's report in a dozen lines."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from conjuncture.core import reports

if TYPE_CHECKING:
    from conjuncture.jobs.queries.preview import PublicationPreview, Tracking

Report = dict[str, Any]
"""As `backtest --json` prints it."""


def preview(report: "PublicationPreview") -> Iterator[str]:
    name = f"vintage {report.vintage} of {report.index}"
    if report.change:
        yield "The change is not stored. These settings would go (-) and come (+):"
        yield from (f"  {line}" for line in report.change.differences or ["none"])
    if not report.new:
        yield f"No new data and no new estimation: {name} stands."
    else:
        yield f"Preview of {name}, by method {report.method}. Nothing has been published or stored."
        open_months = [r["period"] for r in report.observations if r["status"] == "provisional"]
        yield f"Would freeze: {_months(report.freezes)}. Provisional: {_months(open_months)}."
    if report.rule:
        spells = [f"{one.peak} to {one.trough or 'now'}" for one in report.recessions]
        title = "Spells of falling growth" if report.rule == "growth" else "Recessions"
        yield f"{title}, peak to trough: {', '.join(spells) or 'none'}."
    if report.contributions:
        shares = [f"{part.name} {part.share:.0%}" for part in report.contributions if part.share]
        yield f"Shares in growth: {_some(shares, 12)}."
    if report.tracking:
        yield from _tracking(report.tracking)
    yield from (f"Warning: {warning}" for warning in report.warnings)
    yield from (f"It would not be published: {problem}" for problem in report.problems)
    if report.new and report.stamp and not report.problems:
        yield f"To publish this and nothing else, give `publish` the option --seen {report.stamp}"
    yield from suggestions(report.suggested_events)


def _months(months: Sequence[str]) -> str:
    return f"{months[0]} to {months[-1]}" if len(months) > 1 else _some(months)


def _tracking(tracking: "Tracking") -> Iterator[str]:
    found, calm = tracking.correlation, ""
    if tracking.is_anchor:
        yield f"It follows {tracking.series} by design, so these figures are of a fit without it:"
    if found.extreme_quarters and found.without_extremes:
        figure = found.without_extremes.quarterly_averages
        calm = f", and {figure:.2f} without {_some(found.extreme_quarters)}"
    seasons = (
        "seasonally adjusted for this" if found.seasonally_adjusted else "which has no seasons"
    )
    name = f"{tracking.series}, {seasons}"
    yield f"Correlation with {name}, by quarter: {found.quarterly_averages:.2f}{calm}."
    yield (
        f"Against {tracking.series}, its swings are {tracking.size:.2f} times as large, and its "
        f"trend differs by {tracking.trend:+z.2f} points a year."
    )


def suggestions(found: Sequence[Report]) -> Iterator[str]:
    """Each line of an event stands alone, ready to paste."""
    if found:
        yield (
            "The history has these outliers and steps. None is applied. A short recession can look "
            "like a distortion, so declare only those whose cause you know:"
        )
    for event in found:
        yield from ("", *event["toml"].split("\n"))


def backtest(index: str, report: Report) -> Iterator[str]:
    from conjuncture.models.events import hindsight_caution

    first, last = (
        (report.get(f"{end}_date") or report[f"{end}_origin"])[:7] for end in ("first", "last")
    )
    manner = "real time"
    if cut := list(report["pseudo_real_time"]):
        manner = f"pseudo real time: revised data for {_some(cut)}, cut at the publication lag"
    yield f"Backtest of {index}, {first} to {last}, in {manner}."
    if used := report["events_with_hindsight"]:
        yield hindsight_caution(used)
    if late := report.get("late_start"):
        yield f"It could not start in {late['date'][:7]}: {late['reason'].rstrip('.')}."
    if joined := report.get("joined"):
        named = [
            f"{name} ({f'until {at[:7]}' if at else 'throughout'})" for name, at in joined.items()
        ]
        yield f"It ran without what was still too short: {_some(named)}."
    yield from _forecasts(report) if "horizons" in report else _dating(report)
    yield "For the detail, add --json."


def _dating(report: Report) -> Iterator[str]:
    if "call_delays" in report:
        yield from _scores(report)
        yield from _delays(report)
    else:
        made = [call for call in report["calls"] if call["in_real_time"]]
        for kind in ("peak", "trough"):
            calls = [_call(call) for call in made if call["kind"] == kind]
            yield f"{kind.capitalize()}s called: {_some(calls)}."
        yield "To score it against recession dates, give --chronology FILE."
    yield _outlook(report["outlook"])
    if caution := report["outlook"]["caution"]:
        yield caution
    if refused := report["refused_estimations"]:
        yield f"Re-estimations refused as unsound: {_some([one['date'][:7] for one in refused])}."


def _scores(report: Report) -> Iterator[str]:
    yield from _table(
        ["", "Brier", "a constant's", "AUROC", "months", "in recession"],
        *(
            [name]
            + [_figure(one[key]) for key in ("brier", "constant_brier", "auroc")]
            + [str(one[key]) for key in ("months", "recession_months")]
            for name, one in (("first print", report["first_print"]), ("frozen", report))
        ),
    )


def _outlook(scores: Report) -> str:
    pairs = ", ".join(
        f"{_figure(one['brier'])} ({_figure(one['constant_brier'])})"
        for one in (scores["months_ahead"][months] for months in ("3", "6", "12"))
    )
    return (
        f"The outlook's Brier score 3, 6 and 12 months ahead, on {scores['against']}'s dates, "
        f"with a constant's in brackets: {pairs}."
    )


def _delays(report: Report) -> Iterator[str]:
    points = report["call_delays"]
    for kind in ("peak", "trough"):
        called = [
            f"{point['period']} {_delay(point['delay_months'])}"
            for point in points
            if point["kind"] == kind and point["called_at"]
        ]
        yield f"{kind.capitalize()}s called: {_some(called)}."
    missed, recent = (
        [f"the {p['kind']} of {p['period']}" for p in points if p["status"] == status]
        for status in ("missed", "too recent")
    )
    unjudged = f" Too recent to judge: {_some(recent)}." if recent else ""
    yield f"Missed: {_some(missed)}.{unjudged}"
    yield f"False alarms: {_some([_call(call) for call in report['false_alarms']])}."
    if all_clears := report["false_all_clears"]:
        yield f"False all-clears, in mid-recession: {_some([_call(call) for call in all_clears])}."
    if withdrawn := report["withdrawn_calls"]:
        calls = [f"the {call['kind']} of {_call(call)}" for call in withdrawn]
        yield f"Calls withdrawn: {_some(calls)}."


def _delay(months: int) -> str:
    return f"after {months} months" if months >= 0 else f"{-months} months before it"


def _forecasts(report: Report) -> Iterator[str]:
    calm = report["excluding"]
    yield from _table(
        [
            "horizon",
            "forecasts",
            "RMSFE",
            "autoregression's",
            "ratio",
            "p",
            f"without {calm['span']}",
        ],
        *(
            [horizon, str(one["forecasts"])]
            + [_figure(one[key]) for key in ("rmsfe", "benchmark_rmsfe", "relative_rmsfe")]
            + [_figure((one["diebold_mariano"] or {}).get("p_value"))]
            + [_figure(calm["relative_rmsfe"].get(horizon))]
            for horizon, one in report["horizons"].items()
        ),
    )
    yield "A ratio below 1 beats the autoregression; p is Diebold and Mariano's, one-sided."
    if "band_coverage" in report:
        yield f"The band held {report['band_coverage']:.0%} of outcomes."
    if held := report.get("interval_coverage"):
        shares = ", ".join(f"{share:.0%}" for share in held.values())
        yield f"By horizon, the intervals held {shares} of outcomes."


def _call(call: Report) -> str:
    withdrawn = f", withdrawn {call['withdrawn_at'][:7]}" if call["withdrawn_at"] else ""
    return f"{call['period']} (called {call['called_at'][:7]}{withdrawn})"


def _some(items: Sequence[str], most: int = 6) -> str:
    rest = len(items) - most
    return ", ".join(items[:most]) + (f" and {rest} more" if rest > 0 else "") or "none"


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"


def _table(head: list[str], *rows: list[str]) -> Iterator[str]:
    return reports.aligned(reports.TextTable("", head, list(rows)))
