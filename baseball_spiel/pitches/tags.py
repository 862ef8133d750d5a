"""Pitch tags: checking automatic ones against a pitcher's speeds, and naming his pitches.

An automatic tagger is made for MLB speeds, so it calls a 78 mph fastball a changeup, and a slower
one a curveball.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.columns import PITCH_TYPES, TYPE_CODES, VOCABULARY, code_of
from baseball_spiel.pitches.rows import Rows

# A type below this share of a pitcher's pitches is a stray label, not part of his arsenal.
ARSENAL_SHARE = 0.03
_FEWEST_SPEEDS = 10
_TRUSTED_MPH = 88  # the tagger knows a fastball this hard
_HARD_MPH = 5  # his hard pitches are within this of his top speed
# In MLB in 2024, over 95% of changeups and 99% of sliders were this much below the fastball.
_SLOWER_MPH = 3.5
_OTHER_BREAK = 10 / 12  # feet from the fastball's movement, past which a pitch is another
_FASTBALLS = [code_of("pitch_type", code) for code in ("ff", "fa", "ft", "si")]
_NAMES = {
    "ff": "four-seamer",
    "fa": "fastball",
    "ft": "two-seamer",
    "sv": "slurve",
    "kc": "knuckle curve",
    "fo": "forkball",
    "kn": "knuckleball",
    "sc": "screwball",
    "ep": "eephus pitch",
}
_UNLIKE_THEIR_TYPE = ("kn", "sc", "ep")
_NO_SYNONYMS = ("sv", "fo", *_UNLIKE_THEIR_TYPE)
_NAMED_FROM = 0.2  # of a type's pitches


def _fastballs_in_disguise(pitches: dict[str, Array]) -> Array:
    """Marks those of one pitcher's rows that have a speed."""
    speeds, tags = pitches["release_speed"], pitches["pitch_type"]
    hard = speeds > np.quantile(speeds, 0.95) - _HARD_MPH
    usual, slow_tag = np.median(speeds[hard]), tags >= len(PITCH_TYPES["fastball"])
    if len(speeds) < _FEWEST_SPEEDS or (usual >= _TRUSTED_MPH and slow_tag[hard].mean() < 0.5):
        return np.zeros(len(speeds), bool)
    marked = slow_tag & pitches["automatic_tag"] & (speeds > usual - _SLOWER_MPH)
    moves = np.column_stack([pitches["pfx_x"], pitches["pfx_z"]])
    if (measured := hard & ~np.isnan(moves).any(axis=1)).any():
        marked &= ~(np.hypot(*(moves - np.median(moves[measured], axis=0)).T) > _OTHER_BREAK)
    return marked & (tags != code_of("pitch_type", "kn"))


def check_tags(rows: Rows) -> None:
    """Makes a fastball of each automatic tag at his fastball's speed, and marks it `retagged`."""
    rows.arrays["automatic_tag"] = rows["automatic_tag"] > 0
    retagged = rows.arrays["retagged"] = np.zeros(len(rows), bool)
    timed = np.flatnonzero((rows["release_speed"] > 0) & rows["outside_mlb"])
    timed = timed[np.argsort(rows["pitcher"][timed], kind="stable")]
    ids, starts = np.unique(rows["pitcher"][timed], return_index=True)
    for number, his in zip(ids, np.split(timed, starts[1:]), strict=False):
        if np.isnan(number) or not rows["automatic_tag"][his].any():
            continue
        marked = his[_fastballs_in_disguise({n: array[his] for n, array in rows.arrays.items()})]
        tags = rows["pitch_type"][his]
        known = tags[np.isin(tags, _FASTBALLS)]
        # With few of his own to go by, the plain word is the one that he will know.
        enough = len(known) >= _FEWEST_SPEEDS
        kind = np.bincount(known).argmax() if enough else code_of("pitch_type", "fa")
        rows["pitch_type"][marked], retagged[marked] = kind, True


def _own_codes(tags: Array) -> dict[str, list[str]]:
    """Returns, by type, the tags that the pitcher uses for it, commonest first."""
    seen, used = Counter(np.array(VOCABULARY["pitch_type"])[tags].tolist()), {}
    for kind, codes in TYPE_CODES.items():
        least = _NAMED_FROM * sum(seen[code] for code in codes)
        used[kind] = [
            code for code, count in seen.most_common() if code in codes and count >= least
        ]
    return used


def pitch_names(tags: Array) -> dict[str, str]:
    """Returns, by type, what a pitcher with these tags calls it.

    Two pitches of one type get both names.
    """
    names = {}
    for kind, codes in _own_codes(tags).items():
        codes = codes or list(TYPE_CODES[kind])[:1]
        named_codes = codes if set(codes) & set(_NO_SYNONYMS) else codes[:1]
        names[kind] = "/".join(_NAMES.get(code, kind) for code in named_codes)
    return names


def borrowed_types(tags: Array) -> dict[str, str]:
    """Returns each type that stands in for one of the pitcher's rare pitches, with its name."""
    thrown = [
        (kind, codes)
        for kind, codes in _own_codes(tags).items()
        if np.isin(tags, [code_of("pitch_type", c) for c in TYPE_CODES[kind]]).mean()
        >= ARSENAL_SHARE
    ]
    return {
        kind: _NAMES[code] for kind, codes in thrown for code in codes if code in _UNLIKE_THEIR_TYPE
    }


def tag_notes(rows: Rows, whose: str) -> Iterator[str]:
    """Yields a note on automatic tags, if there are any.

    `whose` is a possessive, as in "Pat Hurler's".
    """
    if "retagged" not in rows.arrays or not (automatic := rows["automatic_tag"].sum()):
        return
    checked = "No pitch was renamed"
    if (retagged := rows["retagged"]).any():
        checked = (
            f"{retagged.sum():,} had a slower pitch's tag at a fastball's speed (about "
            f"{np.median(rows['release_speed'][retagged]):.0f} mph), and count as fastballs"
        )
    elif np.count_nonzero(rows["release_speed"] > 0) < _FEWEST_SPEEDS:
        checked = f"With so few speeds in {rows.origin.column('release_speed')}, none was checked"
    yield (
        f"{automatic:,} of {whose} pitches have automatic tags, which are made for MLB speeds. "
        f"{checked}. Check the names, or fill in TaggedPitchType."
    )
