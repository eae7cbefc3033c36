"""The table of methods agrees with the code that it names."""

import ast
import inspect
from pathlib import Path

import pytest

from conjuncture import models
from conjuncture.models import methods, registry

SOURCES = {path: ast.parse(path.read_text()) for path in Path(models.__file__).parent.rglob("*.py")}
STEPS = [
    node
    for tree in SOURCES.values()
    for node in ast.walk(tree)
    if isinstance(node, ast.FunctionDef) and "methods.step" in map(ast.unparse, node.decorator_list)
]


def test_every_step_has_a_name_of_its_own_and_some_method_that_retired_it():
    retired = {name for method in methods.METHODS.values() for name in method.retired}
    assert sorted(step.name for step in STEPS) == sorted(retired)


@pytest.mark.parametrize("number", methods.METHODS)
def test_a_retired_function_takes_the_arguments_of_its_step(number):
    for step in STEPS:
        if function := methods.retired(number, step.name):
            ours = [argument.arg for argument in step.args.args + step.args.kwonlyargs]
            assert list(inspect.signature(function).parameters)[1:] == ours[1:], step.name


def test_older_defaults_are_settings_of_their_kind():
    for method in methods.METHODS.values():
        for kind, defaults in method.defaults.items():
            assert defaults.keys() <= registry.settings_class(kind).model_fields.keys()


def test_no_model_compares_a_method_with_a_number():
    comparisons = (
        f"{path.name}: {ast.unparse(node)}"
        for path, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Compare) and getattr(node.left, "attr", "") == "method"
    )
    assert list(comparisons) == []
