"""What all SDMX-ML 2.1 messages share: namespaces, the header, references and errors."""

from datetime import datetime
from xml.etree.ElementTree import Element, SubElement, tostring

from conjuncture.app.downloads import xml_text
from conjuncture.core import times

VERSION = "1.0"
"""Of every structure."""
_SCHEMAS = "http://www.sdmx.org/resources/sdmxml/schemas/v2_1"
_NAMESPACES = {
    "message": "message",
    "common": "common",
    "structure": "structure",
    "generic": "data/generic",
    "specific": "data/structurespecific",
}
_ERROR_CODES = {400: 140, 401: 110, 403: 110, 404: 100, 406: 140, 503: 503}


def message(kind: str, *vocabularies: str) -> Element:
    """It declares only what it uses, since pysdmx tells the kind of message by its namespaces."""
    # Prefixes are spelt out, because ElementTree's own table of them is shared by the process.
    prefixes = ("message", "common", *vocabularies)
    declared = {f"xmlns:{prefix}": f"{_SCHEMAS}/{_NAMESPACES[prefix]}" for prefix in prefixes}
    return Element(f"message:{kind}", declared)


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    element.text = text
    return element


def add_text(parent: Element, tag: str, text: str, language: str = "en") -> None:
    add(parent, tag, text).set("xml:lang", language)


def add_reference(parent: Element, tag: str, **target: str) -> None:
    add(add(parent, tag), "Ref", **target)


def add_header(root: Element, identifier: str, agency: str, prepared: datetime) -> Element:
    """`prepared` is a time of publication, so that the same content has the same bytes."""
    header = add(root, "message:Header")
    add(header, "message:ID", identifier)
    add(header, "message:Test", "false")
    add(header, "message:Prepared", times.label(prepared))
    add(header, "message:Sender", id=agency)
    return header


def structure_id(index_id: str) -> str:
    """An index's id may begin with a digit, and that of a data structure may not."""
    return index_id if index_id[0].isalpha() else f"DSD_{index_id}"


def written(root: Element) -> bytes:
    return xml_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}').encode()


def error(status: int, words: str) -> bytes:
    root = message("Error")
    said = add(root, "message:ErrorMessage", code=str(_ERROR_CODES.get(status, 500)))
    add_text(said, "common:Text", words)
    return written(root)
