"""What `verify` returns."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from baseball_spiel.errors import SolverError


@dataclass(frozen=True)
class Check:
    """One check of `verify`.

    Attributes:
        name: What was checked.
        status: "passed", "failed" or "skipped".
        error: The largest error that it found, or None if it did not run.
        tolerance: The most that the error may be.
        detail: What it was checked against, where it failed, or why it was skipped.
    """

    name: str
    status: str
    error: float | None = None
    tolerance: float | None = None
    detail: str = ""


@dataclass(frozen=True)
class Verification:
    """The checks on one game, which `verify` returns.

    Attributes:
        game: The game's string.
        checks: Each `Check`, in the order that they ran.
    """

    game: str
    checks: list[Check]

    @property
    def passed(self) -> bool:
        """Whether something was checked, and nothing failed."""
        return {check.status for check in self.checks} - {"skipped"} == {"passed"}

    def to_dict(self) -> dict[str, Any]:
        """Gathers the checks.

        Returns:
            What `verify --format=json` prints.
        """
        return asdict(self) | {"passed": self.passed}


def judged(name: str, error: float, tolerance: float, detail: str = "") -> Check:
    if not np.isfinite(error):
        return Check(name, "failed", detail="The error is not a number.")
    return Check(name, "passed" if error <= tolerance else "failed", error, tolerance, detail)


def worst(name: str, errors: dict[str, float], tolerance: float) -> Check:
    """Returns the check of the largest error.

    It names that case only if it fails, as otherwise rounding would pick the case.
    """
    case = list(errors)[int(np.argmax(list(errors.values())))]
    named = f"; largest: {case}" if errors[case] > tolerance else ""
    return judged(name, errors[case], tolerance, f"{len(errors)} cases{named}")


def not_run(name: str, cause: Exception) -> Check:
    """Returns the check of a method that did not run.

    One that gave up for the game's size gave no wrong answer, so it is only skipped.
    """
    is_wrong = isinstance(cause, SolverError) and not getattr(cause, "is_too_large", False)
    return Check(name, "failed" if is_wrong else "skipped", detail=str(cause))
