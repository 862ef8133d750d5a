"""The options of `solve`, and the method that each belongs to."""

from dataclasses import dataclass, field, fields
from typing import Any

from baseball_spiel.arguments import (
    one_of,
)
from baseball_spiel.efg.sizes import BACKENDS
from baseball_spiel.efg.variants import checked_variant
from baseball_spiel.errors import InputError


def _of(method: str) -> Any:
    return field(default=None, metadata={"method": method})


@dataclass(frozen=True)
class Options:
    """The options of `solve`. None is an option that was not given."""

    target_exploitability: float | None = _of("cfr")
    time_limit: float | None = _of("cfr")
    iterations: int | None = _of("cfr")
    variant: str | None = _of("cfr")
    averaging_power: float | None = _of("cfr")
    backend: str | None = _of("lp")
    temperature: float | None = _of("quantal")
    anchor: Any = field(default=None, metadata={"method": "quantal"})
    restart: bool | None = _of("cfr")

    def given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def check(self, method: str) -> None:
        for option in fields(self):
            if self.given(option.name) and (owner := option.metadata["method"]) != method:
                raise InputError(
                    f"{option.name} is an option of the method {owner}. "
                    f"Use {owner}, or leave it out."
                )
        checked_variant(**self.given("variant", "averaging_power"))
        one_of("LP backend", self.backend, (None, *BACKENDS))
