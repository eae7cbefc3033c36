"""The demo: the bundled US extract, cut into the releases that would have come month by month."""

from collections.abc import Sequence

import sqlalchemy as sa

from conjuncture.core import periods, times
from conjuncture.core.errors import ConflictError
from conjuncture.core.series import Release, Series
from conjuncture.jobs import indexes, presets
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
_MONTHS = 36
_LAGS = {"CMRMTSPLx": 2}
"""Months from the end of a period to its release, where that is not one."""


def load(service: Service, progress: Progress = unwatched) -> None:
    """Store, define and replay. What is already there is left as it is."""
    with service.transaction() as db:
        _require_own_home(db)
        ingest.store(db, service.config, input_files(), SOURCE)
        for name in presets.names():
            if definitions.find(db, name) is None:
                document = presets.load(name)
                description = f"{document.get('description', '')} {CAVEAT}".strip()
                indexes.define(db, document | {"description": description}, SOURCE)
    for name in presets.names():
        replay(service, name, SOURCE, progress=progress)


def _require_own_home(db: sa.Connection) -> None:
    sources = {release.source for release in releases.listing(db)}
    if sources and SOURCE not in sources:
        raise ConflictError(
            "this home holds real releases, and the demo's would mix with them for good: "
            "set CONJUNCTURE_HOME to an empty folder"
        )


def input_files(months: Sequence[int] | None = None) -> list[InputFile]:
    """The releases of those months; by default of the extract's last three years."""
    contents = presets.demo_files()
    whole = {name: reading.read(name, content)[0].series for name, content in contents.items()}
    last = max(series.stop for series in whole["us-monthly.csv"])
    months = months or range(last - _MONTHS + 1, last + 1)
    return [
        InputFile(name, contents[name], [_as_released(series, m) for m in months], SOURCE)
        for name, series in whole.items()
    ]


def _as_released(series: tuple[Series, ...], month: int) -> Release:
    cut = tuple(one.ended_by(month - _LAGS.get(one.key.name, 1)) for one in series)
    return Release(cut, times.end_of_day(periods.last_day(month)))
