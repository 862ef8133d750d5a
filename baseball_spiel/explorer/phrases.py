"""How the pages spell pitches, cues, chances and the policy's origin."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.model.kernel import Kernel, aim_of, family_of
from baseball_spiel.report.wording import PLAY_IN_WORDS, play_name

_FAMILIES = {
    "fastball": "a fastball",
    "breaking": "a breaking ball",
    "offspeed": "an offspeed pitch",
}
_KINDS = {"breaking": "breaking ball", "offspeed": "offspeed pitch"}
_BANDS = {
    "heart": "down the middle",
    "in_zone": "in the zone",
    "on_the_edge": "on the edge",
    "just_off": "just off the plate",
    "off": "off the plate",
    "way_off": "way off the plate",
}
# The aims whose names would not read as English after "aimed".
_AIMS = {
    "up_in": "up and in",
    "up_away": "up and away",
    "in": "inside",
    "middle": "at the middle",
    "down_in": "down and in",
    "down_away": "down and away",
    "above_in": "above the zone and in",
    "above": "above the zone",
    "above_away": "above the zone and away",
    "off_in": "off the plate inside",
    "off_away": "off the plate away",
    "off_down_in": "down and off the plate inside",
    "off_down_away": "down and off the plate away",
    "below_in": "below the zone and in",
    "below": "below the zone",
    "below_away": "below the zone and away",
}
_HANDS = {"R": "right-handed", "L": "left-handed"}


class Caption(NamedTuple):
    """What the pages say of the policy's origin."""

    in_short: str  # for a coach, after "Policy:"
    source: str  # for a researcher, after "The policy is"
    identity: str  # the same whenever the policy is, so that a bookmark can name it


def solved(solution: Solution) -> Caption:
    source = f"solved by the method {solution.method}"
    return Caption(PLAY_IN_WORDS[play_name(solution)], source, solution.method)


def stored(file: Path) -> Caption:
    with file.expanduser().open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256").hexdigest()
    return Caption(f"the play saved in {file.name}", f"read from {file.name}", digest)


def hands(game: BaseballGame) -> str:
    """Returns a sentence on which hands the game is for."""
    kernel = game.model.kernel
    # A matchup's kernel is for one pair of hands, and records which.
    setting = game.get_parameters() if kernel.variants else kernel.provenance.get("setting")
    given = setting if isinstance(setting, dict) else {}
    pitcher, batter = (_HANDS.get(str(given.get(key))) for key in ("pitcher_hand", "batter_side"))
    if not (pitcher and batter):
        return "This game does not tell left-handers from right-handers."
    return f"A {pitcher} pitcher faces a {batter} batter, in {given.get('season')}."


def words(name: str) -> str:
    return name.replace("four_seam", "four-seam").replace("_", " ")


def pitch_names(kernel: Kernel) -> list[str]:
    """Returns the pitches in words, which say so if a pitch's place is only its aim."""
    if not kernel.surface:
        return [words(pitch) for pitch in kernel.pitches]
    parts = ((family_of(pitch), aim_of(pitch)) for pitch in kernel.pitches)
    return [words(f"{_KINDS.get(kind, kind)} aimed {_AIMS.get(aim, aim)}") for kind, aim in parts]


def kind_and_place(cue: str) -> tuple[str, str]:
    return _FAMILIES[family_of(cue)], _BANDS[aim_of(cue)]


def look(cue: str) -> str:
    return " ".join(kind_and_place(cue))


def share(fraction: float) -> str:
    """Returns whole percent. The nudge keeps an eighth's last bit from deciding 12% or 13%."""
    return f"{fraction + 1e-9:.0%}"


def chance(fraction: float) -> str:
    """Returns a percentage that has more digits where it is small."""
    if fraction >= 0.0095:
        return share(fraction)
    return f"{fraction:.2%}" if fraction >= 1e-4 else "under 0.01%"
