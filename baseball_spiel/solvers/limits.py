"""How large a tree each method takes. A cell is one (history, pitch, cue, batter action)."""

from baseball_spiel.errors import TooLargeError
from baseball_spiel.model.plate_appearance import PlateAppearance

MAX_CELLS = {
    "history_tree": 40_000_000,
    "cfr": 40_000_000,
    "lp": 500_000,
    "openspiel_lp": 6_000,
    "normal_form": 6_000,
}
# With cues, each history is an LP of its own.
MAX_HISTORIES_WITH_CUES = 100_000
# For building a sequence form from any OpenSpiel game, one state at a time.
MAX_WALKED_NODES = 5_000_000


def fits(model: PlateAppearance, method: str) -> bool:
    if method in ("count_state", "history_tree") and not model.splits_into_subgames:
        return False
    solves_many_lps = method == "history_tree" and len(model.kernel.cues) > 1
    if solves_many_lps and model.size.histories > MAX_HISTORIES_WITH_CUES:
        return False
    return method == "count_state" or model.size.cells <= MAX_CELLS[method]


def spelled(number: int) -> str:
    """Readable even where the number is too large for a float."""
    digits = str(number)
    return f"{number:,}" if len(digits) <= 12 else f"{digits[0]}.{digits[1]}e{len(digits) - 1}"


def remedy(model: PlateAppearance, history_dependent: bool = False) -> str:
    others = ("history_tree", "cfr") if history_dependent else ("count_state", "lp", "cfr")
    able = [method for method in others if fits(model, method)]
    smaller = "fewer pitches, balls, strikes or max_fouls"
    return f"Use the method {able[0]}, or {smaller}." if able else f"Use {smaller}."


def require_fit(model: PlateAppearance, method: str, history_dependent: bool = False) -> None:
    if fits(model, method):
        return
    size = model.size
    limit = f"{MAX_CELLS[method]:,} cells"
    if size.cells <= MAX_CELLS[method]:
        limit = f"{MAX_HISTORIES_WITH_CUES:,} histories when there are cues"
    raise TooLargeError(
        f"This tree has {spelled(size.histories)} histories ({spelled(size.cells)} cells), and "
        f"{method} takes at most {limit}. {remedy(model, history_dependent)}"
    )
