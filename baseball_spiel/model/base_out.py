"""Base-out states, and the paper's rules for moving the runners."""

from collections.abc import Mapping
from typing import NamedTuple

from baseball_spiel.arguments import (
    one_of,
)

BASES = (0, 1, 2, 3, 12, 13, 23, 123)
OUTS = (0, 1, 2)
_BASE_NAMES = {1: "first", 2: "second", 3: "third"}


class BaseOutState(NamedTuple):
    bases: int  # the occupied bases as digits: 13 is first and third
    outs: int

    @property
    def runners(self) -> frozenset[int]:
        return frozenset(int(digit) for digit in str(self.bases)) - {0}

    @property
    def bases_in_words(self) -> str:
        names = [_BASE_NAMES[base] for base in sorted(self.runners)]
        if len(names) in (0, 3):
            return "bases loaded" if names else "bases empty"
        return f"runner{'s' if len(names) > 1 else ''} on {' and '.join(names)}"

    def __str__(self) -> str:
        return f"{self.bases_in_words}, {('no outs', 'one out', 'two outs')[self.outs]}"


BASE_OUT_STATES = tuple(BaseOutState(bases, outs) for bases in BASES for outs in OUTS)
RunExpectancy = Mapping[BaseOutState, float]


def checked_base_out(bases: int, outs: int) -> BaseOutState:
    return BaseOutState(
        one_of("bases", bases, BASES, " (the occupied bases: 13 is first and third)"),
        one_of("outs", outs, OUTS),
    )


def advance(base_out: BaseOutState, result: str) -> tuple[BaseOutState, int]:
    """Returns the base-out state after a result, and the runs that score on it."""
    runners = base_out.runners
    if result in ("out", "strikeout"):
        return BaseOutState(base_out.bases, base_out.outs + 1), 0
    if result in ("walk", "hit_by_pitch"):
        first_open_base = sorted({1, 2, 3} - runners)[:1]
        after = {*runners, *first_open_base}
    elif result in ("single", "double"):
        after = {1 if result == "single" else 2} | ({3} if 1 in runners else set())
    else:
        after = {3} if result == "triple" else set()
    bases = int("".join(str(base) for base in sorted(after)) or 0)
    return BaseOutState(bases, base_out.outs), len(runners) + 1 - len(after)
