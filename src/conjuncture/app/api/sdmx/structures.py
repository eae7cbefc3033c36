"""Structure messages. Each index has a dataflow, a data structure and a list of indicators."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal
from xml.etree.ElementTree import Element

from conjuncture.app.api.sdmx import messages
from conjuncture.app.api.sdmx.messages import VERSION, add, add_reference, add_text
from conjuncture.core.errors import NotFoundError
from conjuncture.jobs.queries.sdmx import FREQUENCIES, Flow

Kind = Literal["dataflow", "codelist", "conceptscheme", "datastructure"]
References = Literal[
    "none", "parents", "parentsandsiblings", "children", "descendants", "all", Kind
]
_Name = tuple[Kind, str]

# In the order that the schema requires: the element that holds them, their class and its package.
_KINDS: dict[Kind, tuple[str, str, str]] = {
    "dataflow": ("Dataflows", "Dataflow", "datastructure"),
    "codelist": ("Codelists", "Codelist", "codelist"),
    "conceptscheme": ("Concepts", "ConceptScheme", "conceptscheme"),
    "datastructure": ("DataStructures", "DataStructure", "datastructure"),
}
_URN = "urn:sdmx:org.sdmx.infomodel"
_SCHEME: _Name = ("conceptscheme", "CONCEPTS")
_FREQUENCY_CODES: _Name = ("codelist", "CL_FREQ")
_STATUS_CODES: _Name = ("codelist", "CL_OBS_STATUS")
_STATUSES = {"A": "Normal value: frozen", "P": "Provisional value"}
_CONCEPTS = {
    "FREQ": "Frequency",
    "INDICATOR": "Indicator",
    "TIME_PERIOD": "Time period",
    "OBS_VALUE": "Observation value",
    "OBS_STATUS": "Observation status",
    "COMMENT_OBS": "Comment on the observation",
    "UNIT_MEASURE": "Unit of measure",
    "TITLE": "Title",
}


@dataclass(frozen=True)
class StructureQuery:
    kind: Kind | Literal["structure"]
    agencies: str
    ids: str
    versions: str
    references: References


def written(agency: str, flows: list[Flow], query: StructureQuery) -> bytes:
    catalogue = _Catalogue(agency, flows)
    ours = is_named(agency, query.agencies) and is_named(VERSION, query.versions)
    matched = {
        (kind, identifier)
        for kind, identifier in catalogue.elements
        if query.kind in (kind, "structure") and is_named(identifier, query.ids)
    }
    if not (flows and ours and matched):
        raise NotFoundError(f"no results: no such {query.kind} is published by the agency {agency}")
    wanted = matched | catalogue.related(matched, query.references)
    root = messages.message("Structure", "structure")
    messages.add_header(root, "structures", agency, max(f.vintage.published_at for f in flows))
    body = add(root, "message:Structures")
    for kind, (holder, _, _) in _KINDS.items():
        if names := sorted(name for name in wanted if name[0] == kind):
            add(body, f"structure:{holder}").extend(catalogue.elements[name] for name in names)
    return messages.written(root)


def is_named(value: str, asked: str) -> bool:
    """There is one version of each structure, so it is also the latest."""
    everything = {"all", "*", "latest"} if value == VERSION else {"all", "*"}
    return bool({value, *everything} & set(asked.split("+")))


class _Catalogue:
    def __init__(self, agency: str, flows: list[Flow]) -> None:
        self._agency = agency
        self.elements: dict[_Name, Element] = {}
        self._uses: set[tuple[_Name, _Name]] = set()
        frequencies = {code: word.capitalize() for code, word in FREQUENCIES.items()}
        self._add_list(_SCHEME, "Concepts", "Concept", _CONCEPTS)
        self._add_list(_FREQUENCY_CODES, "Frequency", "Code", frequencies)
        self._add_list(_STATUS_CODES, "Observation status", "Code", _STATUSES)
        for flow in flows:
            self._add_flow(flow)

    def related(self, names: set[_Name], references: References) -> set[_Name]:
        parents, children = self._parents(names), self._children(names)
        match references:
            case "none":
                return set()
            case "parents":
                return parents
            case "parentsandsiblings":
                return parents | self._children(parents)
            case "children":
                return children
            case "descendants":
                return children | self._children(children)
            case "all":
                return self.related(names, "parentsandsiblings") | self.related(
                    names, "descendants"
                )
        return {
            name for name in parents | self.related(names, "descendants") if name[0] == references
        }

    def _parents(self, names: set[_Name]) -> set[_Name]:
        return {user for user, used in self._uses if used in names}

    def _children(self, names: set[_Name]) -> set[_Name]:
        return {used for user, used in self._uses if user in names}

    def _add_flow(self, flow: Flow) -> None:
        document = flow.definition.document
        title, language = flow.definition.title, document.get("language") or "en"
        indicators: _Name = ("codelist", f"CL_INDICATOR_{flow.id}")
        names = (column.name for columns in flow.columns.values() for column in columns)
        codes = {name: name.replace("_", " ").capitalize() for name in names}
        self._add_list(indicators, f"Indicators of {flow.id}", "Code", codes)

        structure: _Name = ("datastructure", messages.structure_id(flow.id))
        self._add_components(self._add(structure, title, language), structure, indicators)
        self._uses |= {
            (structure, n) for n in (indicators, _SCHEME, _FREQUENCY_CODES, _STATUS_CODES)
        }

        dataflow = self._add(("dataflow", flow.id), title, language)
        if description := document.get("description"):
            add_text(dataflow, "common:Description", description, language)
        self._refer(dataflow, "structure:Structure", structure)
        self._uses.add((("dataflow", flow.id), structure))

    def _add(self, name: _Name, title: str, language: str = "en") -> Element:
        kind, identifier = name
        urn = self._urn(name, _KINDS[kind][1])
        identity = {"id": identifier, "urn": urn, "agencyID": self._agency, "version": VERSION}
        element = self.elements[name] = Element(f"structure:{_KINDS[kind][1]}", identity)
        add_text(element, "common:Name", title, language)
        return element

    def _add_list(self, name: _Name, title: str, item: str, items: Mapping[str, str]) -> None:
        element = self._add(name, title)
        for code, words in items.items():
            urn = f"{self._urn(name, item)}.{code}"
            add_text(add(element, f"structure:{item}", id=code, urn=urn), "common:Name", words)

    def _add_components(self, element: Element, name: _Name, indicators: _Name) -> None:
        def component(parent: Element, kind: str, concept: str, form: _Name | str) -> Element:
            urn = self._urn(name, "DataAttribute" if kind == "Attribute" else kind)
            made = add(parent, f"structure:{kind}", id=concept, urn=f"{urn}.{concept}")
            self._represent(made, concept, form)
            return made

        components = add(element, "structure:DataStructureComponents")
        dimensions = add(components, "structure:DimensionList", id="DimensionDescriptor")
        component(dimensions, "Dimension", "FREQ", _FREQUENCY_CODES)
        component(dimensions, "Dimension", "INDICATOR", indicators)
        component(dimensions, "TimeDimension", "TIME_PERIOD", "ObservationalTimePeriod")
        for position, dimension in enumerate(dimensions, 1):
            dimension.set("position", str(position))

        attributes = add(components, "structure:AttributeList", id="AttributeDescriptor")
        for concept, form in (("OBS_STATUS", _STATUS_CODES), ("COMMENT_OBS", "String")):
            _attach(
                component(attributes, "Attribute", concept, form), "PrimaryMeasure", ["OBS_VALUE"]
            )
        for concept in ("UNIT_MEASURE", "TITLE"):
            attribute = component(attributes, "Attribute", concept, "String")
            _attach(attribute, "Dimension", ["FREQ", "INDICATOR"])

        measures = add(components, "structure:MeasureList", id="MeasureDescriptor")
        component(measures, "PrimaryMeasure", "OBS_VALUE", "Double")

    def _represent(self, component: Element, concept: str, form: _Name | str) -> None:
        """`form` is a list of codes, or a type of text."""
        target = {
            "id": concept,
            "maintainableParentID": _SCHEME[1],
            "maintainableParentVersion": VERSION,
            "agencyID": self._agency,
            "package": "conceptscheme",
            "class": "Concept",
        }
        add_reference(component, "structure:ConceptIdentity", **target)
        representation = add(component, "structure:LocalRepresentation")
        if isinstance(form, str):
            add(representation, "structure:TextFormat", textType=form)
        else:
            self._refer(representation, "structure:Enumeration", form)

    def _refer(self, parent: Element, tag: str, name: _Name) -> None:
        _, of_class, package = _KINDS[name[0]]
        target = {"id": name[1], "package": package, "class": of_class}
        add_reference(parent, tag, agencyID=self._agency, version=VERSION, **target)

    def _urn(self, name: _Name, of_class: str) -> str:
        return f"{_URN}.{_KINDS[name[0]][2]}.{of_class}={self._agency}:{name[1]}({VERSION})"


def _attach(attribute: Element, kind: str, components: Iterable[str]) -> None:
    attribute.set("assignmentStatus", "Conditional")
    relationship = add(attribute, "structure:AttributeRelationship")
    for name in components:
        add_reference(relationship, f"structure:{kind}", id=name)
