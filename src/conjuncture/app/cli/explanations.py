"""Changes, contributions and the GDP table, as tables for people."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from conjuncture.app.cli.console import grid
from conjuncture.core.errors import InputError

if TYPE_CHECKING:
    from conjuncture.jobs.queries.analysis import Contributions
    from conjuncture.jobs.queries.changes import Changes, News
    from conjuncture.jobs.queries.gdp import Figure, GdpTable, QuarterHistory
    from conjuncture.store.definitions import StoredDefinition

_SEASONS = {True: ", seasonally adjusted", False: ", not seasonally adjusted here"}
_PARTS = {"regime": "Phase of the cycle", "trend": "Long-run growth", "catch_up": "Catch-up"}
_OUTLOOK = ("recession_in_", "recession_within_")
_MOST_COLUMNS = 4


@dataclass(frozen=True)
class Words:
    """What a definition says about how its series and columns are shown."""

    definition: "StoredDefinition"

    def title(self, series: str) -> str:
        titles: Mapping[str, str] = self.definition.document.get("titles", {})
        name = series.removesuffix(" (quarterly)")
        return titles.get(name, name)

    def is_probability(self, column: str) -> bool:
        return any(
            c["name"] == column and c["unit"] == "probability" for c in self.definition.layout
        )


def changes(found: "Changes", words: Words, wanted: Sequence[str]) -> Iterator[str]:
    for name in (name for name in wanted if name not in found.columns):
        raise InputError(f"there is no change of {name!r}: choose {', '.join(found.columns)}")
    # The outlook would bury the answer.
    main = [
        name
        for name in found.columns
        if not name.startswith((*_OUTLOOK, "cyclical_", "recession_depth"))
    ]
    names = list(wanted) or main[:_MOST_COLUMNS]
    splits = [found.columns[name] for name in names]
    scales = [100 if words.is_probability(name) else 1 for name in names]
    earlier, later, period = found.from_vintage, found.to_vintage, found.period

    def row(label: str, values: Sequence[float], sign: str = "") -> list[str]:
        return [label, *(f"{s * v:{sign}z.2f}" for s, v in zip(scales, values, strict=True))]

    yield f"{found.index}, {period}, from vintage {earlier} to {later}. In percent and points."
    if names and all(name in found.steps for name in names):
        steps, start = [found.steps[name] for name in names], found.from_period
        yield ""
        yield from grid(
            ["As published", *names],
            row(f"{start} in vintage {earlier}", [one.before for one in steps]),
            row(f"  Revision of {start}", [one.revision for one in steps], "+"),
            row(f"{start} in vintage {later}", [one.revised for one in steps]),
            row(f"  Change to {period}", [one.change for one in steps], "+"),
            row(f"{period} in vintage {later}", [one.after for one in steps]),
        )
    new_data = [found.groups.get(name) or found.columns[name].new_data for name in names]
    start = "as expected by" if any(abs(split.expected) > 1e-9 for split in splits) else "in"
    yield ""
    yield from grid(
        ["The news", *names],
        row(f"{period} {start} vintage {earlier}", [s.before + s.expected for s in splits]),
        *(
            row(f"  New data: {words.title(part)}", [one[part] for one in new_data], "+")
            for part in (new_data[0] if new_data else ())
            if any(one[part] for one in new_data)
        ),
        row("  Revised data", [s.revisions for s in splits], "+"),
        row("  Updated parameters", [s.parameters for s in splits], "+"),
        row(f"{period} in vintage {later}", [s.after for s in splits]),
    )
    if names and (found.groups or any(one.measure for one in found.news)):
        yield ""
        yield from grid(
            ["Series", "Period", "Actual", "Expected", f"Effect on {names[0]}"],
            *(
                [*_release(one, words), f"{scales[0] * splits[0].new_data[one.series]:+z.2f}"]
                for one in found.news
                if one.measure or splits[0].new_data[one.series]
            ),
        )
    if found.outlook_caution and any(name.startswith(_OUTLOOK) for name in names):
        yield found.outlook_caution
    if len(names) < len(found.columns):
        yield "For the other columns, add --column NAME or --json."


def _release(news: "News", words: Words) -> list[str]:
    span = " to ".join(dict.fromkeys((news.first_period, news.last_period)))
    unit = "%" if news.measure == "percent" else ""
    values = ("-" if v is None else f"{v:z.2f}{unit}" for v in (news.actual, news.expected))
    return [words.title(news.series), span, *values]


def contributions(found: "Contributions", words: Words) -> Iterator[str]:
    rows = [(one, one.groups or one.parts) for one in found.observations]
    names = list(dict.fromkeys(name for _, parts in rows for name in parts))
    if not any(parts.get("catch_up") for _, parts in rows):
        names = [name for name in names if name != "catch_up"]
    yield from grid(
        ["Month", "Growth", *(_PARTS.get(name) or words.title(name) for name in names)],
        *(
            [one.period, _number(one.growth), *(_number(parts.get(n)) for n in names)]
            for one, parts in rows
        ),
    )
    yield "In percent and points. For each series and its weights by lag, add --json."


def gdp_table(found: "GdpTable", words: Words) -> Iterator[str]:
    yield f"Vintage {found.vintage} of {found.index}, as of {found.as_of:%Y-%m-%d}."
    seasons = _SEASONS[found.seasonally_adjusted]
    yield f"{words.title(found.anchor)}{seasons}, in percent on the period before."
    head = ["Period", "Status", "Growth", "90% band"]
    if found.earlier_vintage:
        head += [f"Vintage {found.earlier_vintage}", "Revision"]
    rows = []
    for one in (*found.quarters, *found.years):
        then = one.earlier
        beside = [_number(then.growth), f"{one.growth - then.growth:+z.2f}"] if then else ["-", "-"]
        rows.append([one.period, *_figure(one), *beside][: len(head)])
        rows[-1].append(_number(one.growth_on_year))
    yield from grid([*head, "On the year"], *rows)
    if held := found.carry_over:
        growth = _number(held.growth)
        yield f"Carry-over: {growth} in {held.year}, if it stays as in {held.quarter}."
        if held.of_index is not None and _number(held.of_index) != growth:
            yield (
                f"The index's own is {_number(held.of_index)}, because its frozen months do not "
                "follow revisions of the data or of the seasonal adjustment."
            )
    if found.earlier_as_of:
        yield f"Vintage {found.earlier_vintage} is as of {found.earlier_as_of:%Y-%m-%d}."


def quarter_history(found: "QuarterHistory", words: Words) -> Iterator[str]:
    name = f"{words.title(found.anchor)} in {found.period}{_SEASONS[found.seasonally_adjusted]}"
    yield f"{name}, in percent on the period before."
    yield from grid(
        ["Vintage", "As of", "Status", "Growth", "90% band"],
        *([str(one.vintage), f"{one.as_of:%Y-%m-%d}", *_figure(one)] for one in found.vintages),
    )


def _figure(figure: "Figure") -> list[str]:
    band = "-" if figure.lower is None else f"{_number(figure.lower)} to {_number(figure.upper)}"
    return [figure.status, _number(figure.growth), band]


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:z.2f}"
