"""The options that a refusal offers. Each is tried on the file first."""

import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from conjuncture.core.errors import InputError, LimitError
from conjuncture.sources.context import ReadContext
from conjuncture.sources.tables import locating
from conjuncture.sources.tables.table import Choice, ChoiceError

Trial = Callable[[Sequence[str]], int | InputError]
"""The number of series that the file gives with further options, or why it is still refused."""
_TRIALS, _OFFERED = 5, 2


@dataclass(frozen=True)
class Advice:
    """Options that were tried on a file that is refused, and read it."""

    options: list[str]
    series: int

    def __str__(self) -> str:
        said = f"With {shlex.join(self.options)} the file gives {self.series:,} series"
        if f"first_period={locating.ANY_MONTH}" in self.options and "years-in" not in said:
            return f"{said}: put the true first month or quarter for {locating.ANY_MONTH}"
        return said


def advised(
    error: InputError, context: ReadContext, trial: Trial | None
) -> tuple[str, list[Advice]]:
    """The refusal, and the options that read the file. A very large file has no `trial`."""
    choices = error.choices if isinstance(error, ChoiceError) else ()
    if trial is None or isinstance(error, LimitError):
        untried = f". {_offer(choices)} (not tried on so large a file)" if choices else ""
        return f"{error}{untried}", []
    outcomes = {choice: trial(choice.options) for choice in choices}
    reading = {choice: count for choice, count in outcomes.items() if isinstance(count, int)}
    further = [c for c in choices if c not in reading and str(outcomes[c]) != str(error)]
    said = [str(error)]
    if reading:
        # The choice that reads the file need not be the true one, so the other is named too.
        said.append(_offer(list(reading)))
        said += (f"With {shlex.join(c.options)} it is refused: {outcomes[c]}" for c in further[:1])
        return ". ".join(said), [Advice(list(c.options), count) for c, count in reading.items()]
    if further:
        said += [_offer(further), f"The file then has a further fault: {outcomes[further[0]]}"]
    advice = _places(context, trial)
    return ". ".join([*said, *map(str, advice)]), advice


def _offer(choices: Sequence[Choice]) -> str:
    return "Set " + " or ".join(f"{shlex.join(one.options)} {one.when}".strip() for one in choices)


def _places(context: ReadContext, trial: Trial) -> list[Advice]:
    """The remedies that read the file: those that its fault suggests, or else a table's place."""
    for remedies in (context.tally.remedies, _likely_places(context)):
        tried = ((one, trial(one)) for one in islice(dict.fromkeys(map(tuple, remedies)), _TRIALS))
        working = (Advice(list(one), count) for one, count in tried if isinstance(count, int))
        if advice := list(islice(working, _OFFERED)):
            return advice
    return []


def _likely_places(context: ReadContext) -> Iterator[Sequence[str]]:
    for sheet in sorted(context.tally.refused, key=lambda sheet: -sheet.height)[:2]:
        for placement in locating.likely(sheet, context.options):
            yield [*sheet.options, *placement.options()]
