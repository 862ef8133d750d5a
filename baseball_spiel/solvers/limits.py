"""How large a tree each method takes. A cell is one (history, pitch, cue, batter action)."""

from baseball_spiel.efg.sizes import lp_shortage
from baseball_spiel.errors import TooLargeError, spelled
from baseball_spiel.model.plate_appearance import PlateAppearance

MAX_CELLS = {
    "history_tree": 40_000_000,
    "cfr": 40_000_000,
    "lp": 40_000_000,
    "score": 40_000_000,
    "openspiel_lp": 6_000,
    "normal_form": 6_000,
}
# With cues, each history is an LP of its own.
MAX_HISTORIES_WITH_CUES = 100_000


def _lp_entries(model: PlateAppearance) -> int:
    """`SequenceForm.entries`, or a little more: A, then each player's sequences and sets."""
    kernel, size = model.kernel, model.size
    batters = 3 * len(kernel.cues) if model.reveal_pitches else 0
    return size.cells + size.histories * (len(kernel.pitches) + 1 + batters)


def _excess(model: PlateAppearance, method: str) -> str:
    """The limit that the tree is past, in words; empty if there is none."""
    if method == "count_state":
        return ""
    if model.size.cells > MAX_CELLS[method]:
        return f"takes at most {MAX_CELLS[method]:,} cells"
    solves_many_lps = method == "history_tree" and len(model.kernel.cues) > 1
    if solves_many_lps and model.size.histories > MAX_HISTORIES_WITH_CUES:
        return f"takes at most {MAX_HISTORIES_WITH_CUES:,} histories when there are cues"
    return lp_shortage(_lp_entries(model)) if method == "lp" else ""


def fits(model: PlateAppearance, method: str) -> bool:
    if method in ("count_state", "history_tree") and not model.splits_into_subgames:
        return False
    return not _excess(model, method)


def remedy(model: PlateAppearance, history_dependent: bool = False) -> str:
    others = ("history_tree", "cfr") if history_dependent else ("count_state", "lp", "cfr")
    able = [method for method in others if fits(model, method)]
    smaller = "fewer pitches, balls, strikes or max_fouls"
    return f"Use the method {able[0]}, or {smaller}." if able else f"Use {smaller}."


def require_fit(model: PlateAppearance, method: str, history_dependent: bool = False) -> None:
    if excess := _excess(model, method):
        raise TooLargeError(
            f"This tree has {spelled(model.size.histories)} histories ({spelled(model.size.cells)} "
            f"cells), and {method} {excess}. {remedy(model, history_dependent)}"
        )
