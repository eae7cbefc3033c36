"""From the bytes of a file to the releases that it holds."""

import csv
import io
import re
import zipfile
from datetime import datetime

from conjuncture.core import periods, times
from conjuncture.core.errors import InputError
from conjuncture.core.series import Release, Series, SeriesKey
from conjuncture.sources.options import DEFAULT_LIMITS, NO_OPTIONS, ReadLimits, ReadOptions


def read(
    name: str,
    content: bytes,
    options: ReadOptions = NO_OPTIONS,
    limits: ReadLimits = DEFAULT_LIMITS,
) -> list[Release]:
    """Every release in the file, oldest first, or an InputError."""
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = sorted(archive.namelist())
            return [r for m in members for r in read(m, archive.read(m), options, limits)]
    found: dict[datetime | None, dict[SeriesKey, dict[int, float]]] = {}
    try:
        header, *rows = (row for row in csv.reader(io.StringIO(content.decode())) if any(row))
        if header[:3] == ["series", "period", "value"]:
            for row in rows:
                period, frequency = periods.parse(row[1])
                held = found.setdefault(times.parse(row[3]) if row[3:] else None, {})
                held.setdefault(SeriesKey(row[0], frequency), {})[period] = float(row[2])
        else:
            fred = header[0] == "sasdate"
            quarterly = fred and rows[0][0] == "factors"
            stamp = re.search(r"\d{4}-\d\d", name) if fred else None
            day = periods.last_day(periods.month(stamp[0])) if stamp else None
            held = found.setdefault(times.end_of_day(day) if day else None, {})
            for row in rows[fred + quarterly :]:
                text = row[0]
                if fred:
                    month, _, year = map(int, text.split("/"))
                    text = f"{year}-Q{(month + 2) // 3}" if quarterly else f"{year}-{month:02d}"
                period, frequency = periods.parse(text)
                for title, cell in zip(header[1:], row[1:], strict=False):
                    if cell:
                        held.setdefault(SeriesKey(title, frequency), {})[period] = float(cell)
    except (ValueError, IndexError, csv.Error) as error:
        raise InputError(f"{name}: {error}") from None
    return [
        Release(tuple(Series.of(*item) for item in found[moment].items()), moment, name)
        for moment in sorted(found, key=str)
    ]
