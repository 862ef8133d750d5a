"""`help()` is enough: each public name explains its parameters and fields, and shows an example."""

import dataclasses
import doctest
import inspect
import re

import pyspiel
import pytest

import baseball_spiel
from tests import reference

PUBLIC = [name for name in baseball_spiel.__all__ if name != "OUTCOMES"]
RETURNED = sorted(reference.PATHS.keys() - baseball_spiel.__all__)
# Users get these from a function, so their fields matter and their constructors do not.
NOT_BUILT_BY_USERS = [*RETURNED, "GameTree", "SequenceForm", "Solution"]
PRIVATE_FIELDS = {"SequenceForm": {"players", "source", "payoffs", "shifted", "simultaneous"}}
NEED_JAX = {"jax_environment", "JaxEnvironment"}
# These start processes, fit leagues or simulate a season.
SLOW = {"benchmark", "load_benchmark", "plot_convergence", "plot_scaling"}
SLOW |= {"fit", "matchup", "plan", "plan_lineup"}


def _marked(names, slow=()):
    marks = dict.fromkeys(slow, pytest.mark.slow) | dict.fromkeys(NEED_JAX, pytest.mark.jax)
    return [pytest.param(name, marks=marks.get(name, ())) for name in names]


def _found(name):
    if name in NEED_JAX:
        pytest.importorskip("jax")
    return reference.found(name)


def _section(documented, title):
    """Returns the text under a title of Google's style, or "" if there is no such title."""
    text = inspect.cleandoc(documented.__doc__ or "")
    section = re.search(rf"^{title}:\n((?: {{4}}.*\n?|\n)+)", text, re.MULTILINE)
    return section[1] if section else ""


def _explained(documented, title):
    return re.findall(r"^ {4}\**(\w+)(?: \(\w+\))?: \S", _section(documented, title), re.MULTILINE)


def _parameters(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


def _check_function(function):
    assert _explained(function, "Args") == _parameters(function), function
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert _section(function, "Returns") or _section(function, "Yields"), function


def test_the_reference_lists_every_public_name():
    listed = [name for name, path in reference.PATHS.items() if path == f"baseball_spiel.{name}"]
    assert sorted(listed) == baseball_spiel.__all__


@pytest.mark.parametrize("name", _marked([*PUBLIC, *RETURNED]))
def test_each_parameter_and_result_is_explained(name):
    documented, members = _found(name), reference.members(name)
    for each in (documented, *members.values()):
        assert each.__doc__ and not re.search(r"\bas for\b", each.__doc__, re.IGNORECASE), each
    for function in filter(inspect.isfunction, (documented, *members.values())):
        _check_function(function)
    if inspect.isfunction(documented):
        assert _section(documented, "Raises")
    elif name not in NOT_BUILT_BY_USERS and not issubclass(documented, Exception):
        assert _explained(documented, "Args") == _parameters(documented)


@pytest.mark.parametrize("name", _marked(NOT_BUILT_BY_USERS))
def test_each_field_of_a_result_is_explained(name):
    kind = _found(name)
    fields = getattr(kind, "_fields", [])
    if dataclasses.is_dataclass(kind):
        fields = [field.name for field in dataclasses.fields(kind)]
    public = {field for field in fields if not field.startswith("_")}
    explained = set(_explained(kind, "Attributes"))
    assert explained and public - explained == PRIVATE_FIELDS.get(name, set())


def test_load_game_explains_every_parameter_of_the_games():
    games = [game for game in pyspiel.registered_games() if game.short_name.endswith("baseball")]
    parameters = {name for game in games for name in game.parameter_specification}
    assert set(_explained(baseball_spiel.load_game, "Keyword Args")) == parameters


@pytest.mark.filterwarnings("ignore::baseball_spiel.Notice")
@pytest.mark.parametrize("name", _marked(PUBLIC, SLOW))
def test_the_example_runs(name, monkeypatch):
    monkeypatch.delattr("baseball_spiel.pitches.fetch._request")  # no example may download
    text = _section(_found(name), "Examples")
    example = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_the_packages_example_runs():
    (example,) = doctest.DocTestFinder(recurse=False).find(baseball_spiel, globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
