"""The fitted parts of a JSON kernel, checked as they are read. A fault is a `ValueError`."""

from dataclasses import asdict, replace

import numpy as np

from baseball_spiel.formats.documents import Part, array
from baseball_spiel.model import leanings, zone
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.league import HANDS, League, Play, Pooling
from baseball_spiel.model.repertoire import BY_FAMILY, BY_TYPE, FAMILIES, REPERTOIRES
from baseball_spiel.model.rules import POSSIBLE, REAL_BALLS, REAL_STRIKES
from baseball_spiel.model.surface import CUES, Perception, Surface
from baseball_spiel.model.variants import CALIBRATION, Season, Variants
from baseball_spiel.numerics.arrays import Array

COUNTS = (REAL_BALLS, REAL_STRIKES)
_ACTIONS, _OUTCOMES = POSSIBLE.shape
_SINCE_VERSION_2 = ("repertoire", "tilt", "illusions", "tail")
_PRIOR_PARTS_OF_VERSION_2 = {"usage": (3,), "aims": (6,), "swings": (4,)}


def _perception(part: Part) -> Perception:
    return Perception(
        float(array(part, "location_noise", least=0)),
        float(array(part, "family_accuracy", least=0)),
        array(part, "illusions", len(BY_TYPE.types), len(FAMILIES), 2),
    )


def surface_part(fitted: Surface) -> Part:
    part = vars(fitted) | {"repertoire": fitted.repertoire.name}
    old = fitted.repertoire == BY_FAMILY
    return {name: value for name, value in part.items() if not (old and name in _SINCE_VERSION_2)}


def surface(part: Part) -> Surface:
    repertoire = REPERTOIRES[part.get("repertoire", BY_FAMILY.name)]
    types = len(repertoire.types)
    contexts = 1 if len(part["effects"]) == 1 else 1 + types
    fitted = Surface(
        array(part, "control", types, 2, least=0),
        float(array(part, "location_noise", least=0)),
        float(array(part, "family_accuracy", least=0)),
        array(part, "coefficients", types, _ACTIONS, repertoire.features, _OUTCOMES),
        array(part, "effects", contexts, types, _ACTIONS, _OUTCOMES),
    )
    if repertoire == BY_FAMILY:
        return fitted
    if np.abs(tilt := array(part, "tilt", types)).max() >= 1:
        raise ValueError("tilt is no correlation")
    if (tail := float(array(part, "tail", least=0))) > 0.25:
        raise ValueError("tail is too heavy")
    illusions = _perception(part).illusions
    return replace(
        fitted, repertoire=repertoire, tilt=tuple(tilt.tolist()), illusions=illusions, tail=tail
    )


def _play(part: Part, pitches: int, cues: int) -> Play:
    return Play(
        array(part, "pitches_seen", *COUNTS, least=0),
        array(part, "swing", *COUNTS, least=0),
        array(part, "pitch_mix", *COUNTS, pitches, least=0),
        array(part, "swing_by_cue", *COUNTS, cues, least=0),
    )


def _rates(part: Part) -> dict[str, float]:
    return {name: float(rate) for name, rate in part["rates"].items()}


def league(part: Part, kernel: Kernel) -> League:
    return League(_rates(part), _play(part["play"], len(kernel.pitches), len(kernel.cues)))


def pooling(part: Part, kernel: Kernel) -> Pooling:
    return Pooling(
        array(part, "platoon", 2, 2, len(kernel.families), *POSSIBLE.shape),
        array(part, "player_variance", 2, *POSSIBLE.shape, least=0),
        array(part, "family_variance", 2, *POSSIBLE.shape, least=0),
    )


def variants_part(fitted: Variants) -> Part:
    part = asdict(fitted)
    del part["shared"]  # it is the file's `surface`
    own_zones = part.pop("own_zones")
    for season in part["seasons"].values():
        del season["by_hands"], season["miss"]
        if not own_zones:
            del season["calibration"], season["height_scale"]
    part["opposite_perception"] = fitted.opposite_perception._asdict()
    part["plays"] = {
        hand + side: play
        for hand, by_side in zip(HANDS, part["plays"], strict=True)
        for side, play in zip(HANDS, by_side, strict=True)
    }
    return part


def _season(part: Part, version: int) -> Season:
    season = Season(
        array(part, "coefficients", _ACTIONS, BY_TYPE.features, _OUTCOMES),
        array(part, "by_location", len(zone.LOCATIONS), *POSSIBLE.shape),
        leanings.Leanings(*(array(part["leanings"], n, *s) for n, s in leanings.SHAPES.items())),
        _rates(part),
    )
    if version < 3:
        return season
    scale = float(array(part, "height_scale", least=0.1))
    return replace(season, calibration=array(part, "calibration", *CALIBRATION), height_scale=scale)


def _prior(part: Part, version: int) -> dict[str, Array]:
    shapes = _PRIOR_PARTS_OF_VERSION_2 if version < 3 else leanings.PRIOR_PARTS
    return {name: array(part, name, 2, *shape, least=0) for name, shape in shapes.items()}


def variants(part: Part, shared: Surface, version: int) -> Variants:
    if not part["seasons"]:
        raise ValueError("it has no season")
    sizes = len(BY_TYPE.pitches), len(CUES)
    return Variants(
        shared,
        _perception(part["opposite_perception"]),
        array(part, "by_platoon", 2, *shared.coefficients.shape),
        array(part, "by_hands", 2, 2, *shared.coefficients.shape[1:]),
        [[_play(part["plays"][hand + side], *sizes) for side in HANDS] for hand in HANDS],
        {int(year): _season(season, version) for year, season in part["seasons"].items()},
        array(part, "tallies", 2, 2, *COUNTS, len(FAMILIES), *POSSIBLE.shape, least=0).astype(int),
        _prior(part["prior"], version) if part["prior"] else None,
        own_zones=version >= 3,
    )
