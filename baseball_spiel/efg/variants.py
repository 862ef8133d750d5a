"""The CFR variants, as weights in one update rule.

After iteration t each regret is R = keep x (R + r), where r is the iteration's own regret and
`keep` depends on the sum's sign. The next strategy matches R + prediction x r. The average
strategy weights iteration t by t ^ averaging_power.
"""

import math
from typing import NamedTuple

from baseball_spiel.arguments import (
    as_float,
    one_of,
    refusal,
)


class Variant(NamedTuple):
    alpha: float  # positive regrets keep t^alpha / (t^alpha + 1); all of it if this is infinite
    keep_negative: float
    prediction: float
    averaging_power: float


VARIANTS = {
    # Zinkevich, Johanson, Bowling and Piccione (2007)
    "cfr": Variant(math.inf, 1.0, 0.0, 0.0),
    # Tammelin (2014)
    "cfr+": Variant(math.inf, 0.0, 0.0, 1.0),
    # Brown and Sandholm (2019)
    "dcfr": Variant(1.5, 0.5, 0.0, 2.0),
    # Farina, Kroer and Sandholm (2021)
    "pcfr+": Variant(math.inf, 0.0, 1.0, 2.0),
    # Meng and others (2025)
    "sapcfr+": Variant(math.inf, 0.0, 1 / 3, 2.0),
    # Xu and others (2022, 2024)
    "dcfr+": Variant(1.5, 0.0, 0.0, 4.0),
    "pdcfr+": Variant(2.3, 0.0, 1.0, 5.0),
}
CFR_VARIANTS = tuple(VARIANTS)
DEFAULT_VARIANT = "pcfr+"
# Keeps the weights of a billion iterations within a float.
MAX_AVERAGING_POWER = 30
# So that a restart keeps the average strategy at a set with no regret too.
LEAST_RESTARTED_REGRET = 1e-25


def positive_discount(alpha: float, iteration: int) -> float:
    """Returns the share of a positive regret that is kept after an iteration."""
    return float(iteration) ** alpha / (float(iteration) ** alpha + 1) if alpha < math.inf else 1.0


def checked_variant(
    variant: str = DEFAULT_VARIANT, averaging_power: float | None = None
) -> Variant:
    variant = one_of("CFR variant", variant, VARIANTS)
    if averaging_power is None:
        return VARIANTS[variant]
    if not 0 <= as_float(averaging_power) <= MAX_AVERAGING_POWER:
        raise refusal("averaging_power", averaging_power, f"0 to {MAX_AVERAGING_POWER}")
    return VARIANTS[variant]._replace(averaging_power=float(averaging_power))
