"""Checks on the plain arguments of public functions.

Each returns its value in one of Python's own types, because a NumPy integer can overflow and JSON
cannot hold one. Each raises an `InputError` that names the argument.
"""

import math
import os
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from baseball_spiel.errors import InputError, brief, unknown

# The two tensors of an OpenSpiel state, either of which a policy may read.
VIEWS = INFORMATION_STATE, OBSERVATION = "information_state", "observation"


def plain(given: Any) -> Any:
    """Returns a NumPy scalar as Python's own, and anything else as it is."""
    is_scalar = isinstance(given, np.generic | np.ndarray) and given.ndim == 0
    return given.item() if is_scalar else given


def refusal(name: str, given: Any, wanted: str) -> InputError:
    return InputError(f"{name} is {brief(repr(plain(given)))}. Give {wanted}.")


def whole_number(name: str, given: Any, least: int = 0, most: float = math.inf) -> int:
    """Returns the number as an `int`. A float is taken if it is whole, as 1e4 is."""
    number = plain(given)
    is_whole = isinstance(number, Integral) or (isinstance(number, float) and number.is_integer())
    if not (is_whole and least <= number <= most):
        span = f", {least:,} or more" if most == math.inf else f" from {least:,} to {most:,}"
        raise refusal(name, given, f"a whole number{span}")
    return int(number)


def as_float(given: Any) -> float:
    """Returns NaN for what is no real number, so that it fails any comparison with a bound."""
    try:
        return float(number) if isinstance(number := plain(given), Real) else math.nan
    except OverflowError:
        return math.nan


def positive_number(name: str, given: Any, may_be_infinite: bool = False) -> float:
    number = as_float(given)
    if not (number > 0 and (may_be_infinite or number < math.inf)):
        raise refusal(name, given, "a positive number")
    return number


def is_among(given: Any, choices: Iterable[Any]) -> bool:
    """Tests membership, for which an array or a table is simply no member."""
    return isinstance(plain(given), str | Real | None) and plain(given) in list(choices)


def one_of(kind: str, given: Any, choices: Iterable[Any], hint: str = "") -> Any:
    listed = list(choices)
    if not is_among(given, listed):
        raise unknown(kind, plain(given), [each for each in listed if each is not None], hint)
    return listed[listed.index(plain(given))]


def switch(name: str, given: Any) -> bool:
    """Returns True or False. Text is refused, as "false" would count as true."""
    if not is_among(given, (True, False, None)):
        raise refusal(name, given, "True or False")
    return bool(given)


def is_function(given: Any) -> bool:
    """Says whether the value is a function. An OpenSpiel policy can be called too, but is none."""
    return callable(given) and not hasattr(given, "action_probabilities")


def check_function(name: str, given: Any) -> None:
    if not (given is None or is_function(given)):
        raise refusal(name, given, "a function, or leave it out")


def is_pair(given: Any) -> bool:
    is_listed = isinstance(given, Sequence) or (isinstance(given, np.ndarray) and given.ndim > 0)
    return is_listed and len(given) == 2


def file_path(name: str, given: Any) -> Path:
    """Returns the path, with any leading ~ replaced by the home folder."""
    text = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(text, str) or "\0" in text:
        raise refusal(name, given, "a path")
    return Path(os.path.expanduser(text))


def checked_view(view: str) -> str:
    return one_of("view", view, VIEWS)
