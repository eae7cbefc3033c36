"""Releases in the native format."""

from collections.abc import Iterator, Sequence

from conjuncture.core import cells, times
from conjuncture.core.series import Release


def native(releases: Sequence[Release]) -> Iterator[str]:
    """Lines of `series,period,value`, without line ends. A history also has `released_at`."""
    dated = len(releases) > 1 and any(release.released_at for release in releases)
    yield "series,period,value" + (",released_at" if dated else "")
    for release in releases:
        moment = times.label(release.released_at) if release.released_at else ""
        suffix = f",{moment}" if dated else ""
        for series in release.series:
            name = cells.text_cell(series.key.name)
            for period, value in series.observations():
                yield f"{name},{series.label(period)},{cells.number_cell(value)}{suffix}"
