"""How the library objects to its input."""

import difflib
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

# Silencing changes a setting of the whole process. Two threads that overlapped would each restore
# what the other had set, and leave it silenced for good.
SILENCING = threading.RLock()
_LONGEST_SHOWN = 300  # characters


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy.

    Examples:
        >>> import baseball_spiel
        >>> try:
        ...     baseball_spiel.load_game("python_baseball", outs=3)
        ... except baseball_spiel.InputError as error:
        ...     print("outs" in str(error))
        True
    """


class TooLargeError(InputError):
    """The work is past a documented size limit, or would not fit in the free memory.

    Examples:
        >>> import baseball_spiel
        >>> try:
        ...     baseball_spiel.solve("python_baseball", "normal_form")
        ... except baseball_spiel.TooLargeError:
        ...     print("Another method fits.")
        Another method fits.
    """


class SolverError(RuntimeError):
    """A solver failed, or a best response could exploit an answer that should be exact.

    Examples:
        >>> import baseball_spiel
        >>> try:
        ...     value = baseball_spiel.solve_double_oracle("kuhn_poker").value
        ... except baseball_spiel.SolverError:
        ...     value = None  # nothing was certified
        >>> round(value, 6)
        0.055556
    """


class Notice(UserWarning):
    """A warning about something that the user should know, of a result that is still usable.

    Examples:
        >>> import baseball_spiel, warnings
        >>> with warnings.catch_warnings(record=True) as notices:
        ...     warnings.simplefilter("always", baseball_spiel.Notice)
        ...     game = baseball_spiel.load_game("python_tiny_baseball", season=2025)
        >>> "no use for season" in str(notices[0].message)
        True
    """


def notify(message: str) -> None:
    warnings.warn(message, Notice, stacklevel=3)


@contextmanager
def ignoring_warnings() -> Iterator[None]:
    with SILENCING, warnings.catch_warnings(action="ignore"):
        yield


def brief(named: object) -> str:
    """Returns the object's text, cut short for a message. A poker game's can fill pages."""
    text = str(named)
    if len(text) <= _LONGEST_SHOWN:
        return text
    return f"{text[: _LONGEST_SHOWN // 2]} ... {text[-_LONGEST_SHOWN // 4 :]}"


def unknown(kind: str, given: object, choices: Iterable[object], hint: str = "") -> InputError:
    """Returns the error for a mistyped name: it lists the valid ones."""
    names = [str(choice) for choice in choices]
    close = difflib.get_close_matches(str(given), names, n=1, cutoff=0.7)
    guess = f" Did you mean {close[0]}?" if close else ""
    return InputError(
        f"Unknown {kind} {brief(repr(given))}.{guess} Choose from: {', '.join(names)}{hint}."
    )


def spelled(number: int) -> str:
    """Returns a size for a message, readable even where it is too large for a float."""
    digits = str(number)
    return f"{number:,}" if len(digits) <= 12 else f"{digits[0]}.{digits[1]}e{len(digits) - 1}"
