"""A series that the reader once named otherwise goes on under the name that is stored."""

from collections.abc import Collection
from dataclasses import replace

from conjuncture.core.series import Release, SeriesKey


def kept(release: Release, stored: Collection[SeriesKey]) -> tuple[Release, list[str]]:
    """The release under the names that indexes use, and a note if any differs from the file's."""

    def keys_for(key: SeriesKey) -> list[SeriesKey]:
        former = key._replace(name=release.former_names.get(key.name, key.name))
        if former == key or former not in stored:
            return [key]
        return [former, key] if key in stored else [former]

    renamed = [one.key for one in release.series if keys_for(one.key) != [one.key]]
    if not renamed:
        return release, []
    series = tuple(replace(one, key=key) for one in release.series for key in keys_for(one.key))
    shape = {key: header for old, header in release.shape.items() for key in keys_for(old)}
    note = f"{renamed[0]} is stored as {keys_for(renamed[0])[0]}, its name in earlier releases"
    return replace(release, series=series, shape=shape), [note]
