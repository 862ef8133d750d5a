"""The gadget of safe re-solving: with each card, the opponent enters the subgame or opts out."""

from baseball_spiel.numerics.arrays import Array
from baseball_spiel.runtime.compiling import compiled


@compiled
def learn_to_enter(
    values: Array, opt_out: Array, keep: float, regrets: Array, entering: Array
) -> None:
    """Takes one step of DCFR+.

    `regrets` is [enter or opt out, place], and the other arrays are flat.
    """
    for place in range(len(values)):
        gain = values[place] - opt_out[place]
        enter = max(regrets[0, place] + gain * (1 - entering[place]), 0.0)
        leave = max(regrets[1, place] - gain * entering[place], 0.0)
        regrets[0, place], regrets[1, place] = enter * keep, leave * keep
        entering[place] = enter / (enter + leave) if enter + leave else 0.5
