"""A solver as the user enters it: a name or a class, and any arguments."""

import ast
import importlib.util
import json
import os
import pickle
import sys
from functools import partial
from typing import Any, NamedTuple

from baseball_spiel.benchmarking import entrants
from baseball_spiel.efg.variants import checked_variant
from baseball_spiel.errors import InputError, unknown

AnySolver = str | type | partial[Any]


class Entry(NamedTuple):
    name: str  # a built-in entrant's, or module:Class
    arguments: dict[str, Any]

    def __str__(self) -> str:
        listed = ", ".join(f"{key}={_spelt(value)}" for key, value in self.arguments.items())
        return f"{self.name}({listed})" if listed else self.name

    def recorded(self) -> dict[str, Any]:
        """Returns the arguments as JSON holds them, and as text where it cannot."""
        return {key: _for_json(value) for key, value in self.arguments.items()}


def _spelt(value: Any) -> str:
    """Returns the value as text. A function is named, as its `repr` differs from run to run."""
    named = getattr(value, "__qualname__", None)
    return f"{value.__module__}.{named}" if named else repr(_plain(value))


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value  # NumPy's numbers and arrays


def _for_json(value: Any) -> Any:
    try:
        return json.loads(json.dumps(_plain(value), allow_nan=False))
    except (TypeError, ValueError):
        return _spelt(value)


def _parsed(text: str) -> Entry:
    """Returns the entry that the text names. Nothing in the text is run."""
    name, bracket, rest = text.strip().partition("(")
    if not bracket:
        return Entry(name, {})
    try:
        call = ast.parse(f"solver({rest}", mode="eval").body
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and not call.args:
            arguments = {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
            if len(arguments) == len(call.keywords) and all(each.arg for each in call.keywords):
                return Entry(name.strip(), arguments)
    except (SyntaxError, ValueError, TypeError, RecursionError):
        pass
    raise InputError(
        f"Cannot read the solver {text!r}. Give each argument once, by name, as a literal: "
        f"{name}(lr=0.1, layers=(64, 64), rule='adam'). A shell needs quotes around it all."
    )


def _of_object(solver: Any) -> Entry:
    kind, arguments = (
        (solver.func, solver.keywords) if isinstance(solver, partial) else (solver, {})
    )
    if not hasattr(kind, "__qualname__"):
        raise InputError(f"A {type(kind).__name__} is no solver. Give a class, or a solver's name.")
    if isinstance(solver, partial) and solver.args:
        raise InputError("The game is a solver's first argument. Give partial the others by name.")
    try:
        pickle.dumps(arguments)
    except Exception as error:  # pickling fails in many ways
        raise InputError(
            f"{kind.__qualname__}'s arguments cannot be sent to its process ({error}). Give values "
            "that can be pickled."
        ) from error
    return Entry(f"{kind.__module__}:{kind.__qualname__}", dict(arguments))


def _check_importable(name: str) -> None:
    """Raises `InputError` if a worker could not import the class. The module is not run here."""
    module, _, kind = name.partition(":")
    if module == "__main__" or not (kind.isidentifier() and module.replace(".", "").isidentifier()):
        raise InputError(
            f"Another process cannot import {name}. Put the class at the top level of a module "
            "of its own, and give it as my_module:MySolver."
        )
    top = module.partition(".")[0]
    is_here = os.path.exists(f"{top}.py") or os.path.isdir(top)
    if is_here and top in sys.stdlib_module_names:
        raise InputError(f"Python has a module {top} of its own, which hides yours. Rename yours.")
    if not (is_here or importlib.util.find_spec(top)):
        raise InputError(f"There is no module {top}. Run from its folder, or set PYTHONPATH.")


def entry_of(solver: AnySolver) -> Entry:
    name, arguments = _parsed(solver) if isinstance(solver, str) else _of_object(solver)
    built_in = entrants.OURS | entrants.OTHERS
    if ":" in name:
        _check_importable(name)
    elif entrants.is_our_cfr(name):
        variant, power = entrants.variant_in(name)
        checked_variant(variant, arguments.get("averaging_power", power))
    elif name not in built_in:
        raise unknown("solver", name, [*built_in, "all"], "; or give my_module:MySolver")
    return Entry(name, dict(sorted(arguments.items())))
