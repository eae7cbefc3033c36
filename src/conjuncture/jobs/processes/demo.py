"""The demo: the bundled US extract, cut into the releases that would have come month by month."""

from collections.abc import Sequence
from functools import cache

import sqlalchemy as sa

from conjuncture.core import periods, times
from conjuncture.core.errors import ConflictError
from conjuncture.core.series import Release, Series
from conjuncture.jobs import defining, presets
from conjuncture.jobs.intake import ingest
from conjuncture.jobs.intake.input_files import InputFile
from conjuncture.jobs.progress import Progress, unwatched
from conjuncture.jobs.publishing.replay import replay
from conjuncture.jobs.service import Service
from conjuncture.sources import reading
from conjuncture.store import definitions, releases

SOURCE = "demo"
CAVEAT = (
    "The demo's vintages are reconstructed from revised data with the usual publication lags. "
    "They are not what was known at the time."
)
_RECESSION = range(periods.month("2019-11"), periods.month("2020-11"))
_RECENT_MONTHS = 12
_STEP = 6
"""Releases come monthly around the recession and of late, and so many months apart in between."""
_LAGS = {"CMRMTSPLx": 2}
"""Months from the end of a period to its release, where that is not one."""


def load(service: Service, progress: Progress = unwatched) -> None:
    """Store, define and replay. What is already there is left as it is."""
    with service.transaction() as db:
        if not _has_its_releases(db):
            ingest.store(db, service.config, input_files(), SOURCE)
        for name in presets.names():
            if definitions.find(db, name) is None:
                document = presets.load(name)
                description = f"{document.get('description', '')} {CAVEAT}".strip()
                defining.define(db, document | {"description": description}, SOURCE)
    recent = times.end_of_day(periods.last_day(_recent_months().start))
    for name in presets.names():
        # The other kinds call no recession, and their yearly estimations are the slow ones.
        start = None if presets.load(name)["model"] == "markov-switching" else recent
        replay(service, name, SOURCE, start, progress=progress)


def _has_its_releases(db: sa.Connection) -> bool:
    sources = {release.source for release in releases.listing(db)}
    if sources and SOURCE not in sources:
        raise ConflictError(
            "this home holds real releases, and the demo's would mix with them for good: "
            "set CONJUNCTURE_HOME to an empty folder"
        )
    return bool(sources)


def input_files(months: Sequence[int] | None = None) -> list[InputFile]:
    """The releases of those months; by default from before the recession of 2020 on."""
    recent = _recent_months()
    months = months or [*_RECESSION, *range(_RECESSION[-1] + _STEP, recent.start, _STEP), *recent]
    contents = presets.demo_files()
    return [
        InputFile(name, contents[name], [_as_released(series, m) for m in months], SOURCE)
        for name, series in _extract().items()
    ]


@cache
def _extract() -> dict[str, tuple[Series, ...]]:
    files = presets.demo_files()
    return {name: reading.read(name, content)[0].series for name, content in files.items()}


def _recent_months() -> range:
    last = max(series.stop for series in _extract()["us-monthly.csv"])
    return range(last - _RECENT_MONTHS + 1, last + 1)


def _as_released(series: tuple[Series, ...], month: int) -> Release:
    cut = tuple(one.ended_by(month - _LAGS.get(one.key.name, 1)) for one in series)
    return Release(cut, times.end_of_day(periods.last_day(month)))
