"""Every public function and result describes all its parts, and has an example that prints what it shows."""

import dataclasses
import doctest
import inspect
import re

import matplotlib
import pytest

import cases
from tools.manual.interface import FUNCTIONS, INPUTS, RESULTS, named
from tools.manual.outputs import Checker

CLASSES = INPUTS | RESULTS
NAMES = [*FUNCTIONS, *CLASSES, *(f"{name}.{each}" for name, members in CLASSES.items() for each in members)]


def described(text, heading):
    """Return the names that a section of a NumPy-style docstring lists."""
    section = re.split(r"\n\n\w+\n-+\n", text.partition(f"\n{heading}\n{'-' * len(heading)}\n")[2])[0]
    lines = (line.partition(" :")[0] for line in section.split("\n") if line and not line.startswith(" "))
    return {name.lstrip("*") for line in lines for name in line.split(", ")}


@pytest.mark.parametrize("name", NAMES)
def test_a_docstring_lists_exactly_the_parameters_or_the_attributes(name):
    thing = named(name)
    text = inspect.getdoc(thing)
    assert "\nExamples\n--------\n>>> " in text
    if name in RESULTS:
        own = {each.name for each in dataclasses.fields(thing)} & inspect.get_annotations(thing).keys()
        listed = described(text, "Attributes")
        assert {each for each in own if not each.startswith("_")} <= listed <= own | set(dir(thing))
    elif inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
        signature = inspect.signature(thing)
        assert described(text, "Parameters") == signature.parameters.keys() - {"self"}
        assert bool(described(text, "Returns")) == (signature.return_annotation is not None)


@pytest.mark.parametrize("name", NAMES)
def test_the_example_of_a_docstring_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(named(name)), {}, name, None, None)
    failed, attempted = doctest.DocTestRunner(Checker(), verbose=False).run(example)
    assert attempted and not failed


def test_every_exported_class_and_every_class_that_a_function_returns_is_described():
    assert {f"cases.{name}" for name in cases.__all__} <= CLASSES.keys()
    returned = " ".join(
        re.split(r"\n ", inspect.getdoc(named(name)).partition("Returns\n-------\n")[2])[0] for name in FUNCTIONS
    )
    assert set(re.findall(r"\b[A-Z]\w+", returned)) - {"DataFrame"} == {name.rpartition(".")[2] for name in RESULTS}
