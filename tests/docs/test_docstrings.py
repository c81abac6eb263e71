"""`help()` is enough: each public name says what it takes, gives and holds."""

import dataclasses
import inspect
import re

import pytest

import pyaco
import pyaco.report
from pyaco.study.statistics import compare


def public():
    yield "compare", compare
    for module in (pyaco, pyaco.report):
        for name in sorted({*module.__all__} - {"__version__"}):
            value = getattr(module, name)
            yield name, value
            for member, own in vars(value).items() if inspect.isclass(value) else ():
                if member[0] != "_" and (isinstance(own, property) or is_method(own)):
                    yield f"{name}.{member}", getattr(value, member)


def is_method(member):
    return inspect.isfunction(member) or isinstance(member, staticmethod | classmethod)


def described_names(value):
    if isinstance(value, property) or hasattr(value, "_fields"):
        return getattr(value, "_fields", [])
    if dataclasses.is_dataclass(value):
        return [field.name for field in dataclasses.fields(value)]
    function = vars(value).get("__init__") if inspect.isclass(value) else value
    return list(inspect.signature(function).parameters) if function else []


@pytest.mark.parametrize(("name", "value"), list(public()))
def test_the_docstring_has_every_parameter_and_the_result(name, value):
    text = inspect.cleandoc(value.__doc__ or "")
    assert text
    assert not text.startswith(f"{name}(")
    wanted = {each for each in described_names(value) if each != "self" and each[0] != "_"}
    assert not wanted - set(re.findall(r"^ +\**(\w+):", text, re.MULTILINE))
    if inspect.isroutine(value) and value.__annotations__["return"] not in (None, "None"):
        assert re.search(r"^(Returns|Yields):", text, re.MULTILINE)
