"""The `[[event]]` table: an analyst's judgement of some values. Imports nothing heavy."""

import json
from collections.abc import Iterable
from typing import Annotated, Literal, NamedTuple, NotRequired, Self

from pydantic import Field, field_validator, model_validator
from typing_extensions import TypedDict

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.periods import Frequency
from conjuncture.core.series import SeriesKey
from conjuncture.core.validation import Strict

EventKind = Literal["distortion", "break", "ignore"]
MAX_EVENTS = 500
LONGEST = 12
"""In months, of a distortion or a break. The path without it can be estimated only so far."""


class Span(NamedTuple):
    """An event as it bears on one stored series."""

    kind: EventKind
    key: SeriesKey
    periods: range
    """The periods whose values are set aside. For a break, those whose changes hold the step."""

    @property
    def changes(self) -> range:
        """The periods whose change on the one before is affected."""
        return range(self.periods.start, self.periods.stop + (self.kind != "break"))


class EventRecord(TypedDict):
    """An event, as a report holds it."""

    kind: EventKind
    period: str
    series: list[str] | None
    """Null for all."""
    reason: str


class Hindsight(TypedDict):
    events_with_hindsight: NotRequired[list[EventRecord]]
    """The events that it applied from their first month, when nobody may have known of them."""


class Event(Strict):
    """Something that the data alone do not tell: a strike, a change of method, a bad number."""

    kind: EventKind
    """A `distortion` stays in growth and the level, and says nothing else. A `break` is a step
    that is estimated and removed. `ignore` makes the values a gap."""
    period: str = Field(max_length=20)
    """A month or a quarter, or the first and the last around a slash. For a break, the first
    period on the new basis."""
    series: tuple[Annotated[str, Field(min_length=1, max_length=200)], ...] | None = Field(
        default=None, min_length=1, max_length=1000
    )
    """By default every series that the index reads, but for deflators, and for a break, rates."""
    reason: str = Field(min_length=1, max_length=1000)
    """Readers see it."""

    @field_validator("period")
    @classmethod
    def _is_a_span(cls, given: str) -> str:
        try:
            for end in given.split("/", 1):
                periods.parse(end)
            periods.span(given)
        except InputError:
            raise ValueError(
                f"{given!r} is not a period: write 2018-05, 2018-Q2 or 2018-05/2018-06"
            ) from None
        return given

    @field_validator("reason")
    @classmethod
    def _says_something(cls, given: str) -> str:
        if not given.strip():
            raise ValueError("say what happened, since readers see it")
        return given

    @model_validator(mode="after")
    def _is_short(self) -> Self:
        if self.kind != "ignore" and len(self.months) > LONGEST:
            raise ValueError(
                f"period: a {self.kind} lasts at most {LONGEST} months, not {len(self.months)}"
            )
        return self

    @property
    def months(self) -> range:
        return periods.span(self.period)

    @property
    def subject(self) -> tuple[EventKind, range, frozenset[str]]:
        """What it declares. An event whose reason is reworded is still the same."""
        return self.kind, self.months, frozenset(self.series or ())

    def __str__(self) -> str:
        return named(self.record())

    def record(self) -> EventRecord:
        series = list(self.series) if self.series else None
        return EventRecord(kind=self.kind, period=self.period, series=series, reason=self.reason)

    def bears_on(self, key: SeriesKey, is_deflator: bool, differenced: bool) -> bool:
        """A step in a level is one jump in its rate. Taken for a step, it would shift all after."""
        if self.series:
            return key.name in self.series
        return not is_deflator and (differenced or self.kind != "break")

    def on(self, key: SeriesKey) -> Span:
        """A step inside a quarter shows in that quarter's change, and in the next one's."""
        first, last = self.months[0], self.months[-1]
        if key.frequency == "monthly":
            return Span(self.kind, key, self.months)
        if self.kind == "break" and "Q" not in self.period.rpartition("/")[2]:
            last += 2
        return Span(self.kind, key, range(first // 3, last // 3 + 1))

    def toml(self) -> str:
        """As it is written in a definition."""
        given = self.model_dump(mode="json", exclude_none=True)
        lines = (
            f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in given.items()
        )
        return "\n".join(["[[event]]", *lines])


def named(event: EventRecord) -> str:
    """Such as "the distortion in 2018-05 (PIM, PMC)"."""
    noun = "ignored value" if event["kind"] == "ignore" else event["kind"]
    series = f" ({', '.join(event['series'])})" if event["series"] else ""
    return f"the {noun} in {event['period']}{series}"


def with_hindsight(events: Iterable[Event], last_month: int) -> list[EventRecord]:
    """Those that a rerun of the past through that month has used."""
    return [event.record() for event in events if event.months.start <= last_month]


def hindsight_caution(used: Iterable[EventRecord]) -> str:
    listed = "; ".join(map(named, used))
    return f"It uses these events with hindsight, which flatters it: {listed}."


def of_kind(spans: Iterable[Span], *kinds: EventKind) -> list[Span]:
    return [span for span in spans if span.kind in kinds]


def span_label(span: range, frequency: Frequency) -> str:
    """As an event's `period`."""
    return "/".join(dict.fromkeys(periods.label(span[end], frequency) for end in (0, -1)))
