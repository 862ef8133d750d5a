"""How the library objects to its input."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy."""


class TooLargeError(InputError):
    """The work is past a documented size limit."""


class SolverError(RuntimeError):
    """A solver failed, or its answer failed the certificate."""


class Notice(UserWarning):
    """Something the user should know about a result that is still usable."""


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=3)


def unknown(kind: str, given: object, choices: Iterable[object], hint: str = "") -> InputError:
    """The error for a mistyped name: it lists the valid ones."""
    names = [str(choice) for choice in choices]
    close = difflib.get_close_matches(str(given), names, n=1, cutoff=0.7)
    guess = f" Did you mean {close[0]}?" if close else ""
    return InputError(f"Unknown {kind} {given!r}.{guess} Choose from: {', '.join(names)}{hint}.")


def spelled(number: int) -> str:
    """A size for a message, readable even where it is too large for a float."""
    digits = str(number)
    return f"{number:,}" if len(digits) <= 12 else f"{digits[0]}.{digits[1]}e{len(digits) - 1}"
