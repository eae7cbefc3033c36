"""Small ways to make files and to look at what was read."""

import io
import zipfile

import openpyxl
import pytest

from conjuncture.core.errors import InputError
from conjuncture.sources.options import NO_OPTIONS
from conjuncture.sources.reading import examine, read


def releases(content, *options, name="file.csv"):
    data = content.encode() if isinstance(content, str) else content
    return read(name, data, NO_OPTIONS.updated(options))


def summary(release):
    """Each series as its first period and its values, such as "2024-01: 1.5 . 2" with a gap."""
    return {
        str(series.key): f"{series.label(series.start)}: "
        + " ".join("." if value != value else f"{value:.12g}" for value in series.values)
        for series in release.series
    }


def seen(content, *options, name="file.csv"):
    (release,) = releases(content, *options, name=name)
    return summary(release)


def warnings(content, *options):
    data = content.encode() if isinstance(content, str) else content
    return examine("file.csv", data, NO_OPTIONS.updated(options)).warnings


def history(found):
    return {release.released_at.date().isoformat(): summary(release) for release in found}


def refusal(content, *options, name="file.csv"):
    with pytest.raises(InputError) as caught:
        releases(content, *options, name=name)
    return str(caught.value)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()
