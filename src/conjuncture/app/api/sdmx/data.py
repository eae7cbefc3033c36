"""Data messages: SDMX-ML 2.1, generic or structure-specific, and SDMX-CSV 1.0 and 2.0."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal
from xml.etree.ElementTree import Element

from conjuncture.app import downloads
from conjuncture.app.api.sdmx import formats, messages
from conjuncture.app.api.sdmx.messages import VERSION, add
from conjuncture.jobs.queries.sdmx import Flow, FlowSeries, Observation

Detail = Literal["full", "dataonly", "serieskeysonly", "nodata"]
_Fields = dict[str, str]

_ATTRIBUTES = ("OBS_STATUS", "COMMENT_OBS", "UNIT_MEASURE", "TITLE")
_STRUCTURE_URN = "urn:sdmx:org.sdmx.infomodel.datastructure.DataStructure"


@dataclass(frozen=True)
class _Point:
    period: str
    value: float | None
    attributes: _Fields


@dataclass(frozen=True)
class _Series:
    key: _Fields
    attributes: _Fields
    points: list[_Point]


def written(
    media_type: str, agency: str, flow: Flow, found: list[FlowSeries], detail: Detail
) -> bytes:
    present = [_present(one, detail) for one in found if one.observations]
    deleted = [_deleted(one) for one in found if one.deleted and detail in ("full", "dataonly")]
    if media_type in (formats.CSV_1, formats.CSV_2):
        rows = _csv_rows(media_type, f"{agency}:{flow.id}({VERSION})", present, deleted)
        return downloads.csv(list(rows)).encode()
    generic = media_type == formats.GENERIC
    root, structure = _envelope(generic, agency, flow)
    for action, listed in (("Replace", present), ("Delete", deleted)):
        if listed:
            (_add_generic if generic else _add_specific)(root, structure, action, listed)
    return messages.written(root)


def _key(series: FlowSeries) -> _Fields:
    return {"FREQ": series.frequency, "INDICATOR": series.column.name}


def _present(series: FlowSeries, detail: Detail) -> _Series:
    described, with_data = detail in ("full", "nodata"), detail in ("full", "dataonly")
    attributes = {"UNIT_MEASURE": series.column.unit, "TITLE": series.column.description}
    points = [
        _Point(one.period, one.value, _status(one) if described else {})
        for one in (series.observations if with_data else ())
    ]
    return _Series(_key(series), attributes if described else {}, points)


def _deleted(series: FlowSeries) -> _Series:
    return _Series(_key(series), {}, [_Point(period, None, {}) for period in series.deleted])


def _status(observation: Observation) -> _Fields:
    status = {"OBS_STATUS": "A" if observation.frozen else "P"}
    if observation.erratum:
        status["COMMENT_OBS"] = downloads.notice(observation.erratum)
    return status


def _csv_rows(
    media_type: str, flow: str, present: list[_Series], deleted: list[_Series]
) -> Iterator[list[downloads.Cell]]:
    """Version 1.0 has no action, so there a deleted value is an empty one."""
    old = media_type == formats.CSV_1
    heading = ["DATAFLOW"] if old else ["STRUCTURE", "STRUCTURE_ID", "ACTION"]
    yield [*heading, "FREQ", "INDICATOR", "TIME_PERIOD", "OBS_VALUE", *_ATTRIBUTES]
    for action, listed in (("I", present), ("D", deleted)):
        lead = [flow] if old else ["dataflow", flow, action]
        for series in listed:
            for point in series.points or [_Point("", None, {})]:
                attributes = map((series.attributes | point.attributes).get, _ATTRIBUTES)
                yield [*lead, *series.key.values(), point.period, point.value, *attributes]


def _envelope(generic: bool, agency: str, flow: Flow) -> tuple[Element, str]:
    """The message with its header, and the name by which a data set refers to its structure."""
    kind = ("GenericData", "generic") if generic else ("StructureSpecificData", "specific")
    root = messages.message(*kind)
    identifier, name = f"{flow.id}-{flow.vintage.number}", messages.structure_id(flow.id)
    header = messages.add_header(root, identifier, agency, flow.vintage.published_at)
    used = add(header, "message:Structure", structureID=name, dimensionAtObservation="TIME_PERIOD")
    messages.add_reference(used, "common:Structure", agencyID=agency, id=name, version=VERSION)
    if not generic:
        namespace = f"{_STRUCTURE_URN}={agency}:{name}({VERSION}):ObsLevelDim:TIME_PERIOD"
        used.set("namespace", namespace)
        root.set("xmlns:own", namespace)
        root.set("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
    return root, name


def _add_generic(root: Element, structure: str, action: str, listed: list[_Series]) -> None:
    data_set = add(root, "message:DataSet", structureRef=structure, action=action)
    for series in listed:
        element = add(data_set, "generic:Series")
        _add_values(element, "generic:SeriesKey", series.key)
        _add_values(element, "generic:Attributes", series.attributes)
        for point in series.points:
            observation = add(element, "generic:Obs")
            add(observation, "generic:ObsDimension", value=point.period)
            if point.value is not None:
                add(observation, "generic:ObsValue", value=repr(point.value))
            _add_values(observation, "generic:Attributes", point.attributes)


def _add_values(parent: Element, tag: str, fields: _Fields) -> None:
    if fields:
        group = add(parent, tag)
        for name, value in fields.items():
            add(group, "generic:Value", id=name, value=value)


def _add_specific(root: Element, structure: str, action: str, listed: list[_Series]) -> None:
    described = {
        "xsi:type": "own:DataSetType",
        "specific:structureRef": structure,
        "specific:dataScope": "DataStructure",
        "specific:action": action,
    }
    data_set = add(root, "message:DataSet", **described)
    for series in listed:
        element = add(data_set, "Series", **series.key, **series.attributes)
        for point in series.points:
            value = {} if point.value is None else {"OBS_VALUE": repr(point.value)}
            add(element, "Obs", TIME_PERIOD=point.period, **value, **point.attributes)
