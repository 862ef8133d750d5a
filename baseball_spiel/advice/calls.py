"""How to start a batter and how to finish him: a pitch or two, and what sets him apart.

A call is the type and the place that the plan goes to most. It is the one for any batter from that
side, unless this batter's pitches show that the plan should differ for him.
"""

from collections.abc import Iterator

import numpy as np

from baseball_spiel.advice.changes import ENOUGH_PITCHES, Case
from baseball_spiel.advice.moves import regions_of
from baseball_spiel.advice.results import Call
from baseball_spiel.advice.scouting import batters_rows
from baseball_spiel.advice.split import Split
from baseball_spiel.advice.worths import Worths
from baseball_spiel.arrays import Array, normalized, ratio
from baseball_spiel.estimate.effects import baseline_of, family_in
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import family_of
from baseball_spiel.model.rules import BATTER, REAL_STRIKES, STRIKE, SWING
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.ties import first_largest

_SURE = 0.9  # the share of draws in which a call must differ for him
# Of the pitches at those counts: how many a call needs, and how many more make it worth saying.
_LEAST_SHARE, _LEAST_MORE = 0.05, 0.015
_CORNER = 1.6  # a corner is named in place of its side if it has most of that side's pitches
# A habit is named if it is this many standard errors, and this much, from an average batter's.
_LEAST_ERRORS, _LEAST_GAP = 2.5, 0.05
_PURPOSES = {"in the zone": "for a strike", "off the plate": "out of the zone"}
_ANYONE = {0: "any right-hander", 1: "any left-hander", None: "any batter"}


def _choices(split: Split) -> dict[tuple[str, str], Array]:
    """By (type, place in words): its pitches."""
    kernel = split.model.kernel
    regions, kinds = regions_of(kernel), np.array([family_of(p) for p in kernel.pitches])
    ways = {way: aims for way, aims in regions.items() if way and way not in _PURPOSES}
    places = {
        f"{way} {words}": aims & regions[purpose]
        for purpose, words in _PURPOSES.items()
        for way, aims in ways.items()
    }
    if not kernel.surface:  # the paper's chase pitch has no direction
        places["out of the zone"] = regions["off the plate"]
    return {
        (k, place): aims & (kinds == k) for k in kernel.families for place, aims in places.items()
    }


class _Shares:
    """The plan's share of each choice at some counts, to first order, from the usual mix."""

    def __init__(self, case: Case, usual: Case, places: list[int]) -> None:
        choices, self._places = _choices(case.split), places
        self.keys, self._members = list(choices), np.array(list(choices.values()))
        self._weights = normalized(self._thrown(usual))[:, None] * usual.split.worths.mix[places]
        self._temperature = usual.plan.temperature or np.inf
        self.habit = self._members @ self._weights.sum(axis=0)
        self.anyones, self.his = (self._planned(each, each.split.worths) for each in (usual, case))
        # [draw, choice]. The pitcher is drawn alike in both, so only the batter differs.
        self.more = (self.his - self.anyones)[None]
        if case.drawn and usual.drawn:
            self.more = self._planned(case, case.drawn) - self._planned(usual, usual.drawn)

    def _thrown(self, case: Case) -> Array:
        return np.array([case.split.forecast.rows[place].pitches_thrown for place in self._places])

    def _planned(self, case: Case, worths: Worths) -> Array:
        each = ratio(worths.by_pitch[..., self._places, :], self._thrown(case)[:, None])
        advantage = (each * normalized(self._weights)).sum(axis=-1, keepdims=True) - each
        return (self._weights * (1 + advantage / self._temperature)).sum(axis=-2) @ self._members.T

    def best(self, scores: Array, allowed: Array | bool = True) -> int | None:
        weights = np.where([" and " in place for _, place in self.keys], _CORNER, 1)
        weighted = np.where(allowed, weights * scores, -np.inf)
        return int(first_largest(weighted)) if np.any(allowed) else None

    def usual_choices(self) -> list[int]:
        """The commonest, and the commonest of another type."""
        first = self.best(self.anyones) or 0
        others = np.array([kind != self.keys[first][0] for kind, _ in self.keys])
        second = self.best(self.anyones, others & (self.anyones >= _LEAST_SHARE))
        return [first] if second is None else [first, second]

    def own_choices(self) -> list[int]:
        """The commonest, and the one that he most surely should see more of than others do."""
        surely = np.quantile(self.more, 1 - _SURE, axis=0)
        worth_saying = self.his - np.maximum(self.anyones, self.habit) >= _LEAST_MORE
        own = self.best(surely, (surely > 0) & worth_saying & (self.his >= _LEAST_SHARE))
        if own is None:
            return []
        first = self.best(self.his) or 0
        return [own] if (self._members[first] & self._members[own]).any() else [first, own]


def _habits(average: Split, rows: Rows, first: bool) -> Iterator[tuple[str, Array, Array]]:
    """Each in words, with what he did at each chance and an average batter's odds of it there."""
    kernel, swung = average.league.kernel, rows["action"] == SWING
    rates = average.play.swing_by_cue[rows["balls"], rows["strikes"]]
    if average.cues is not None:
        rates = rates * average.cues[family_in(kernel, rows), rows["cell"]]
    if first:
        yield "Swings at {} of first pitches", swung, rates.sum(axis=1)
    elif average.cues is not None:
        out = zone.CELL_DISTANCE[rows["cell"]] > 0
        yield "Chases {} with two strikes", swung[out], rates.sum(axis=1)[out]
        table, state = baseline_of(kernel, rows)
        missed, odds = rows["outcome"] == STRIKE, table[state, SWING, STRIKE]
        yield "Misses on {} of two-strike swings", missed[swung], odds[swung]


def _habit(average: Split, rows: Rows, first: bool) -> str:
    """The one that stands out most, if any does."""
    found = [(_LEAST_ERRORS, "")]
    for words, did, odds in _habits(average, rows, first):
        if len(did) >= ENOUGH_PITCHES and abs(did.mean() - odds.mean()) >= _LEAST_GAP:
            errors = float(ratio(abs((did - odds).sum()), np.sqrt(odds @ (1 - odds))))
            found.append(
                (errors, f"{words.format(f'{did.mean():.0%}')} (average {odds.mean():.0%}).")
            )
    return max(found)[1]


def _call(case: Case, usual: Case, first: bool) -> Call:
    split, rules, batter = case.split, case.split.model.rules, case.split.sides[BATTER]
    if split.model.is_decided:
        return Call("Any pitch: the game is decided.", (), False, None)
    last_strike = range(rules.strikes - 1, max(rules.balls - 1, 1) * rules.strikes, rules.strikes)
    seen, habit = None, ""
    if split.league.rows is not None and batter.rows is not None:
        rows = batters_rows(split.league.rows, split.sides)[0]
        there = (
            rows["balls"] + rows["strikes"] == 0 if first else rows["strikes"] == REAL_STRIKES - 1
        )
        seen, habit = int(there.sum()), _habit(case.average, rows.where(there), first)
    enough = (seen or 0) >= ENOUGH_PITCHES
    shares = _Shares(case, usual, [0] if first else list(last_strike))
    chosen = shares.own_choices() if enough else []
    pitches = tuple(shares.keys[choice] for choice in chosen or shares.usual_choices())
    calls = [f"{split.request.pitch_names[kind]} {place}" for kind, place in pitches]
    if len(chosen) == 1:
        text = f"{calls[0].capitalize()}, more than to others."
    elif chosen:
        text = f"{calls[0].capitalize()}. More than to others: {calls[1]}."
    else:
        text = f"As to {_ANYONE[batter.hand]}: {'; or '.join(calls)}."
    if seen is not None and not enough:
        such = f"{'first' if first else 'two-strike'} pitch{'es' * (seen != 1)}"
        text = f"Too little to go on ({seen} {such}). {text}"
    return Call(f"{text} {habit}".strip(), pitches, bool(chosen), seen)


def calls_of(case: Case, usual: Case) -> tuple[Call, Call]:
    """For the first pitch and for two strikes. `usual` is the pitcher's against anyone."""
    return _call(case, usual, first=True), _call(case, usual, first=False)
