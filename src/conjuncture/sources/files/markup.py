"""SDMX-ML, FRED's XML, and the HTML tables that some agencies serve under the name .xls."""

import io
import re
from collections.abc import Iterator
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, ParseError

from conjuncture.core.errors import InputError
from conjuncture.sources.context import ReadContext
from conjuncture.sources.files.json_tables import check_page
from conjuncture.sources.tables import numbers
from conjuncture.sources.tables.table import NothingToReadError, Table, check_size, columns_of

_PAGE = re.compile(r"<(?:!doctype html|html|head|body|table|meta|div|h1|title)[\s>]", re.IGNORECASE)
_NOT_A_DIMENSION = re.compile(
    r"OBS_.*|TITLE.*|.*_(?:NAME|DESC|TITLE|COMPL|AGENCY|ORG)|LAST_UPDATE|UNIT_MULT|DECIMALS"
    r"|TIME_(?:PERIOD|FORMAT|PER_COLLECT)|BASE_PER|COLLECTION|COMMENT.*|PUBL_.*|action"
    r"|(?:CONF|RELEASE)_STATUS"
)
"""Attributes that are common enough to be known without the data structure."""
_FRED = re.compile(r"<observations\s[^>]*realtime_start=")
_STRUCTURES = ("Structure", "RegistryInterface", "schema")
_NO_RESULTS = "100"
_OWN_NAMES = ("IDBANK", "SERIES_NAME", "SERIES_CODE", "BBK_ID")


def is_page(text: str) -> bool:
    head = text[:2000].lower()
    return bool(_PAGE.search(head)) and ("<html" in head or "xmlns" not in head)


def page_title(text: str) -> str:
    match = re.search(r"<title>([^<]{1,100})", text, re.IGNORECASE)
    return f" ({match[1].strip()!r})" if match else ""


def table(text: str, context: ReadContext) -> Table:
    """The observations of an SDMX-ML message, generic or structure-specific, or of FRED."""
    from defusedxml import DefusedXmlException

    rows = _of_fred(text) if _FRED.search(text[:500]) else _observations(text)
    try:
        columns = columns_of(rows, context.limits)
    except DefusedXmlException:
        raise InputError("the XML declares entities, which data never needs") from None
    except (ParseError, ValueError) as error:
        raise InputError(f"the XML is damaged or cut short ({error})") from None
    return Table(columns, lambda row, _: f"observation {row}", point_decimal=True)


def _of_fred(text: str) -> Iterator[list[str]]:
    from defusedxml.ElementTree import fromstring

    root = fromstring(text)
    check_page(len(root), int(root.get("count", "0")))
    fields = list(dict.fromkeys(field for element in root for field in element.attrib))
    yield fields
    yield from ([element.get(field, "") for field in fields] for element in root)


def _observations(text: str) -> Iterator[list[str]]:
    from defusedxml.ElementTree import iterparse

    yield ["series", "period", "value"]
    root, said, deleting, count = "", [], False, 0
    key: dict[str, str] = {}
    code: str | None = None
    for event, element in iterparse(io.StringIO(text), events=("start", "end")):
        tag = _local(element.tag)
        root = root or tag
        if event == "start":
            if tag == "DataSet":
                deleting = _plain(element).get("action") == "Delete"
            key = _plain(element) if tag == "Series" else key
        elif tag == "SeriesKey":
            key = {"key": ".".join(_values(element).values())}
        elif tag == "Obs":
            count += 1
            if not deleting:
                yield _observation(element, key)
            element.clear()
        elif tag == "Series":
            key = {}
        elif tag in ("Text", "faultstring", "error", "status"):
            said.append(element.text or element.get("message") or "")
        elif tag == "Message" and element.get("code") in ("413", "510"):
            raise InputError(f"the provider cut the data short: {' '.join(said)[:200]!r}")
        elif tag == "ErrorMessage":
            code = element.get("code", "")
    if count == 0:
        text = f": {' '.join(said)[:300]!r}" if any(said) else ""
        if code == _NO_RESULTS or (code is None and root.endswith("Data")):
            raise InputError(f"no observations: the SDMX query has no results{text}")
        if code is not None:
            raise InputError(f"no observations: the provider sent SDMX error {code:.20}{text}")
        reason = f", which says {' '.join(said)[:300]!r}" if any(said) else ""
        raise (NothingToReadError if root in _STRUCTURES else InputError)(
            f"no observations: this is XML of the kind {root!r:.60}{reason}. "
            "Of XML, only SDMX data and FRED's observations are read"
        )


def _observation(element: Element, key: dict[str, str]) -> list[str]:
    own = _plain(element)
    for child in element:
        tag = _local(child.tag)
        if tag == "ObsKey":
            own |= _values(child)
        elif tag in ("ObsDimension", "Time"):
            own[child.get("id", "TIME_PERIOD")] = child.get("value") or child.text or ""
        elif tag == "ObsValue":
            own["OBS_VALUE"] = child.get("value", "")
    # Under a series that is keyed by time, or under none, the observation has the other dimensions.
    fields = key if key and "TIME_PERIOD" in own else key | own
    codes = [v for k, v in fields.items() if not _NOT_A_DIMENSION.fullmatch(k) and " " not in v]
    name = next((fields[k] for k in _OWN_NAMES if k in fields), ".".join(codes))
    period = own.get("TIME_PERIOD") or key.get("TIME_PERIOD", "")
    value = numbers.unless_gap(own.get("OBS_VALUE", "").strip(), own.get("OBS_STATUS", ""))
    return [name.strip(), period.strip(), value]


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _plain(element: Element) -> dict[str, str]:
    return {_local(k): v for k, v in element.attrib.items() if "{" not in k or "action" in k}


def _values(element: Element) -> dict[str, str]:
    return {item.get("id") or item.get("concept", ""): item.get("value", "") for item in element}


def page_tables(text: str, context: ReadContext) -> list[Table]:
    parser = _TableParser(context)
    try:
        parser.feed(text)
    except AssertionError:  # How the standard parser reports a malformed declaration.
        return []
    return [
        Table(
            columns_of(([" ".join(c.split()) for c in row] for row in rows), context.limits),
            title=f"table {number}",
        )
        for number, rows in enumerate(parser.tables, 1)
    ]


class _TableParser(HTMLParser):
    """Collects cells, leaving empty ones where a cell spans several."""

    def __init__(self, context: ReadContext) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._job = context
        self._covered_until: dict[int, int] = {}
        self._open: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
            self._covered_until, self._open = {}, None
        elif tag == "tr" and self.tables:
            self.tables[-1].append([])
            self._open = None
        elif tag in ("td", "th") and self.tables and self.tables[-1]:
            self._start_cell(dict(attrs))
        elif tag == "br":
            self.handle_data(" ")
        elif tag == "sup":  # A footnote's number must not join the value before it.
            self._open = None

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._open = None

    def handle_data(self, data: str) -> None:
        if self._open is not None:
            self.tables[-1][-1][self._open] += data

    def _start_cell(self, attributes: dict[str, str | None]) -> None:
        rows = self.tables[-1]
        row, before = rows[-1], len(rows[-1])
        while self._covered_until.get(len(row), 0) > len(rows):
            row.append("")
        self._open = len(row)
        spans = (attributes.get(name) or "" for name in ("colspan", "rowspan"))
        across, down = (max(int(s), 1) if re.fullmatch("[0-9]{1,3}", s) else 1 for s in spans)
        for _ in range(across):
            self._covered_until[len(row)] = len(rows) + down
            row.append("")
        self._job.spend(10 * (len(row) - before))
        check_size(len(rows), len(row), self._job.limits)
