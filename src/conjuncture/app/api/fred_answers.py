"""FRED's answers, and their two forms: JSON and XML."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Literal
from xml.etree import ElementTree

import orjson
from fastapi import Response
from typing_extensions import TypedDict

from conjuncture.app.downloads import xml_text


class RealtimePeriod(TypedDict):
    realtime_start: date
    realtime_end: date


class Paging(TypedDict):
    order_by: str
    sort_order: Literal["asc", "desc"]
    count: int
    offset: int
    limit: int


class FredSeries(RealtimePeriod):
    id: str
    title: str
    observation_start: date
    observation_end: date
    frequency: str
    frequency_short: str
    units: str
    units_short: str
    seasonal_adjustment: str
    seasonal_adjustment_short: str
    last_updated: str
    popularity: int
    notes: str


class FredSeriesList(RealtimePeriod):
    seriess: list[FredSeries]


class FredObservation(RealtimePeriod):
    date: date
    value: str
    """A full stop if there is none."""


class FredObservations(RealtimePeriod, Paging):
    observation_start: date
    observation_end: date
    units: str
    output_type: int
    file_type: str
    observations: list[FredObservation]


class FredVintageDates(RealtimePeriod, Paging):
    vintage_dates: list[date]


class FredError(TypedDict):
    error_code: int
    error_message: str


def as_json(answer: Mapping[str, object], status: int = 200) -> Response:
    return Response(orjson.dumps(answer), status, media_type="application/json")


def as_xml(answer: Mapping[str, Any], tag: str, item_tag: str = "", status: int = 200) -> Response:
    """The list under the key `tag` gives the root's children, and the rest its attributes."""
    root = _element(tag, {key: value for key, value in answer.items() if key != tag})
    root.extend(_element(item_tag, item) for item in answer.get(tag, ()))
    text = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return Response(text, status, media_type="text/xml")


def _element(tag: str, content: dict[str, object] | date) -> ElementTree.Element:
    if isinstance(content, dict):
        return ElementTree.Element(tag, {k: xml_text(str(v)) for k, v in content.items()})
    element = ElementTree.Element(tag)
    element.text = str(content)
    return element
