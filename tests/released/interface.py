"""Every public name, one to a line, read in the same way from the released code and today's."""

import dataclasses
import inspect
import json

import typer

from conjuncture import notebook
from conjuncture.app.cli.program import program
from conjuncture.jobs import presets
from conjuncture.jobs.config import Config
from conjuncture.jobs.publication_settings import PublicationSettings
from conjuncture.models import registry

_PRIVATE = ("parameters", "diagnostics")
_ABOUT_AN_INDEX = (
    "latest vintages/2 observations outlook outcomes changes estimations/1 chronology "
    "contributions revisions"
)


def names(release, run, api):
    """`run` and `api` reach an installation that holds the backup."""
    found = {*_commands("conjuncture", typer.main.get_command(program)), *_notebook()}
    found |= {*_routes(api.get("/openapi.json").json()), *_answers(release, run, api)}
    settings = {f"definition {kind}": registry.settings_class(kind) for kind in registry.KINDS}
    settings |= {"definition": PublicationSettings, "conjuncture.toml": Config}
    for place, kind in settings.items():
        found |= {*_fields(place, schema := kind.model_json_schema(), schema)}
    for name in presets.names():
        document = presets.load(name)
        kind = registry.settings_class(document["model"])
        own = {key: value for key, value in document.items() if key in kind.model_fields}
        found |= {f"preset {name} column {column.name}" for column in kind(**own).columns()}
    return found


def _commands(place, command):
    yield place
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    yield from (f"{place} argument {n}" for n in range(1, len(arguments) + 1))
    for option in (p for p in command.params if p not in arguments):
        for flag in option.opts:
            yield f"{place} {flag}"
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{place} {name}", inner)


def _notebook():
    for name in notebook.__all__:
        yield f"notebook.{name}"
    for function in (notebook.fit, notebook.Fit.apply):
        for name in inspect.signature(function).parameters:
            yield f"notebook.{function.__qualname__} {name}"
    for field in dataclasses.fields(notebook.Fit):
        if not field.name.startswith("_"):
            yield f"notebook.Fit.{field.name}"


def _routes(document):
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            yield (place := f"{method.upper()} {path}")
            for parameter in operation.get("parameters", ()):
                yield (named := f"{place} ?{parameter['name']}")
                yield from _fields(named, parameter["schema"], document)
            bodies = {"takes": operation.get("requestBody", {})} | {
                status: answer for status, answer in operation["responses"].items() if status < "3"
            }
            for role, body in bodies.items():
                for media, content in body.get("content", {}).items():
                    yield f"{place} {role} {media}"
                    yield from _fields(f"{place} {role}", content.get("schema", {}), document)


def _fields(place, schema, document):
    """The properties and the choices of a JSON schema, at any depth."""
    if "$ref" in schema:
        target = document
        for step in schema["$ref"].split("/")[1:]:
            target = target[step]
        yield from _fields(place, target, document)
    choices = schema.get("enum", [schema["const"]] if "const" in schema else [])
    yield from (f"{place} = {choice}" for choice in choices)
    for name, inner in schema.get("properties", {}).items():
        yield f"{place} {name}"
        yield from _fields(f"{place} {name}", inner, document)
    nested = [schema.get("items"), schema.get("additionalProperties")]
    for inner in [*nested, *schema.get("anyOf", ()), *schema.get("oneOf", ())]:
        if isinstance(inner, dict):
            yield from _fields(place, inner, document)


def _answers(release, run, api):
    """What no schema describes: each model's details and backtest, and the metrics."""
    for index in release.replayed:
        for route in _ABOUT_AN_INDEX.split():
            if (answer := api.get(f"/v1/indexes/{index}/{route}")).is_success:
                yield from _keys(f"answer {index}/{route}", answer.json())
        report = run("backtest", index, "--from", "2018-06-01", "--to", "2019-12-31", "--json")
        yield from _keys(f"answer {index} backtest", json.loads(report))
    for line in api.get("/metrics").text.splitlines():
        if line.startswith("# TYPE"):
            yield f"metric {line.split()[2]}"


def _keys(place, value):
    if isinstance(value, list):
        for item in value:
            yield from _keys(place, item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{place} {key}"
            if key not in _PRIVATE:
                yield from _keys(f"{place} {key}", item)
