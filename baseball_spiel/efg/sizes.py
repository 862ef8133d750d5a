"""What the LP and enumeration can take. It loads no solver, so that a refusal comes at once."""

from baseball_spiel.runtime import memory

MAX_ENUMERATED_NODES = 5_000_000
BACKENDS = ("auto", "highs", "piqp")
# Measured on the ladder's trees, whose factors have almost no fill. The form itself is included.
_BYTES_PER_ENTRY = 290


def lp_shortage(entries: int) -> str:
    """Says why a program of this size does not fit in the free memory.

    The text is empty if it fits.
    """
    return memory.shortage(entries * _BYTES_PER_ENTRY)
