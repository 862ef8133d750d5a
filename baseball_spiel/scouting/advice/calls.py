"""How to start a batter and how to finish him: a pitch or two, and what sets him apart.

A call is the type and the place that the plan goes to most, among those that it does not cut and
that no listed change goes against. It is the one for any batter from that side, unless this
batter's plan differs. With two strikes it also names the plan's main chase pitch, even one that the
plan throws less often, because a plan stays near the habit and so still leans on it.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baseball_spiel.estimate.effects import baseline_of, family_in
from baseball_spiel.model.kernel import family_of
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.rules import BATTER, REAL_STRIKES, STRIKE, SWING, Rules
from baseball_spiel.numerics.arrays import Array, normalized, ratio
from baseball_spiel.numerics.ties import TIED_FIGURES, first_largest, largest_first
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.scouting.advice.changes import ENOUGH_PITCHES, Case, counted
from baseball_spiel.scouting.advice.evidence import batters_rows
from baseball_spiel.scouting.advice.nudges import pitch_groups, regions_of
from baseball_spiel.scouting.advice.places import spots_of
from baseball_spiel.scouting.advice.results import Call, Change
from baseball_spiel.scouting.advice.split import Split

_SURE = 0.9  # the share of draws in which a call must differ for him
# Of the pitches at those counts: how many a call needs, and how many more make it worth saying.
_LEAST_SHARE, _LEAST_MORE = 0.05, 0.015
_CORNER = 1.6  # a corner is named in place of its side if it has most of that side's pitches
# A habit is named if it is this many standard errors, and this much, from an average batter's.
_LEAST_ERRORS, _LEAST_GAP = 2.5, 0.05
# With no direction, a call says little. So it is made only where the plan cuts his usual places.
_ANYWHERE, _VAGUE = "in the zone", 0.3
_PURPOSES = {"in the zone": "for a strike", "off the plate": "out of the zone"}
# The usual call stands for a batter if his plan has this much as many of it as of his own first.
_NEARLY = 0.8
_LEAST_CUT = 0.005  # of the pitches, at one count among several
_CHASING = 0.2  # a plan that aims this share off the plate has a chase pitch


class _Occasion(NamedTuple):
    """The counts of one call."""

    places: list[int]  # on the scoreboard
    is_first_pitch: bool = False
    names_chase: bool = False
    least_kept: float = 0.0  # of the chase pitch's usual share, or the call leaves it out
    names_habit: bool = True  # the batter's. Those with two strikes are said once.


class Calls(NamedTuple):
    """One batter's calls. A game with few balls lacks the last."""

    start: Call
    finish: Call  # at 0-2, 1-2 and 2-2 together
    put_away: Call  # at 0-2 and 1-2
    two_two: Call | None


def _choices(split: Split) -> dict[tuple[str, str], Array]:
    """Returns the pitches of each choice, by its type and its place in words."""
    kernel = split.model.kernel
    regions = regions_of(kernel, split.strike_zone)
    kinds = np.array([family_of(pitch) for pitch in kernel.pitches])
    ways = {way: aims for way, aims in regions.items() if way and way not in _PURPOSES}
    places = {
        f"{way} {words}": aims & regions[purpose]
        for purpose, words in _PURPOSES.items()
        for way, aims in ways.items()
    }
    places[_ANYWHERE] = regions[_ANYWHERE]
    if not kernel.surface:  # the paper's chase pitch has no direction
        places["out of the zone"] = regions["off the plate"]
    return {
        (k, place): aims & (kinds == k) for k in kernel.families for place, aims in places.items()
    }


class _Choices:
    """A plan's share of each choice at some counts, and whether a call may name it."""

    def __init__(self, case: Case, listed: Sequence[Change], occasion: _Occasion) -> None:
        self.case, self.places, choices = case, occasion.places, _choices(case.split)
        self.keys, self.members = list(choices), np.array(list(choices.values()))
        self._is_vague = np.array([place == _ANYWHERE for _, place in self.keys])
        self.thrown = np.array([case.split.forecast.rows[at].pitches_thrown for at in self.places])
        by_count = [
            np.array([[*play.rows[at].pitch_mix.values()] for at in self.places])
            for play in (case.split.forecast, case.plan)
        ]
        self.mixes = [normalized(self.thrown) @ mixes for mixes in by_count]
        before, after = (mixes @ self.members.T for mixes in by_count)
        self.habit, self.planned = normalized(self.thrown) @ before, normalized(self.thrown) @ after
        cut, opposed = self.habit - self.planned, self._opposed_by(listed)
        is_cut = (cut > TIED_FIGURES) | (before - after > _LEAST_CUT).any(axis=0)
        self.allowed = (self.planned > 0) & ~is_cut & ~opposed
        self.is_avoided = opposed | (cut >= _LEAST_MORE)
        self.is_less = self.is_avoided & (cut > TIED_FIGURES)
        self._least_kept = occasion.least_kept
        self._is_chase = np.array([place.endswith("out of the zone") for _, place in self.keys])
        self._is_chase &= occasion.names_chase
        self.may_chase = self._is_chase & (self.planned > 0) & (self.is_less | ~opposed)

    def _opposed_by(self, listed: Sequence[Change]) -> Array:
        """Marks the choices that a listed change goes against.

        It does so by asking for fewer of them, or for more of the same type somewhere else.
        """
        split, opposed = self.case.split, np.zeros(len(self.keys), bool)
        groups = pitch_groups(split.model.kernel, split.strike_zone)
        counts = {str(split.forecast.rows[at]) for at in self.places}
        for change in changes_for(split, listed):
            if counts.intersection(change.counts):
                shared = self.members & groups[change.pitch, change.where]
                overlaps, is_within = shared.any(axis=1), (shared == self.members).all(axis=1)
                if change.planned < change.usual:
                    opposed |= np.where(self._is_vague, is_within, overlaps)
                else:
                    opposed |= [kind == change.pitch for kind, _ in self.keys] & ~overlaps
        return opposed

    def weighted(self, scores: Array) -> Array:
        corners = np.array([" and " in place for _, place in self.keys])
        return np.select([corners, self._is_vague], [_CORNER, _VAGUE], 1) * scores

    def best(self, scores: Array, among: Array | bool = True) -> list[int]:
        """Returns the choice with the best score in a list, which is empty if none may be named."""
        weighted = np.where(self.allowed & among, self.weighted(scores), -np.inf)
        return [int(first_largest(weighted))] if np.isfinite(weighted).any() else []

    def commonest(self) -> list[int]:
        """Returns the commonest choice, and then the commonest of another type.

        Where a chase pitch is named, these are the strikes.
        """
        first = self.best(self.planned, ~self._is_chase)
        others = np.array([kind not in [self.keys[n][0] for n in first] for kind, _ in self.keys])
        is_second = others & ~self._is_chase & (self.planned >= _LEAST_SHARE)
        return first + self.best(self.planned, is_second)

    @cached_property
    def off_the_plate(self) -> float:
        regions = regions_of(self.case.split.model.kernel, self.case.split.strike_zone)
        return float(self.mixes[1] @ regions["off the plate"])

    def chase(self) -> list[int]:
        """Returns the plan's commonest choice out of the zone, if it goes there often."""
        if round(self.off_the_plate, 9) < _CHASING or not self.may_chase.any():
            return []
        shares = np.where(self.may_chase, self.planned, 0)
        is_its_type = [kind == self.keys[first_largest(shares)][0] for kind, _ in self.keys]
        choice = int(first_largest(self.weighted(shares) * is_its_type))
        return [choice] if self.planned[choice] >= self._least_kept * self.habit[choice] else []

    def main_pitch(self, chosen: list[int]) -> str:
        """Returns a sentence on the plan's commonest type, if the call does not name it."""
        kinds = np.array([*map(family_of, self.case.split.model.kernel.pitches)])
        distinct = dict.fromkeys(kinds.tolist())
        kind = largest_first(distinct, lambda each: self.mixes[1] @ (kinds == each))[0]
        if kind in [self.keys[choice][0] for choice in chosen]:
            return ""
        shares = _from_and_to(*(mix @ (kinds == kind) for mix in self.mixes))
        name = self.case.split.request.pitch_names[kind]
        return f" The plan's main pitch is the {name} ({shares})."

    def words(self, choice: int) -> str:
        kind, place = self.keys[choice]
        shares = _from_and_to(self.habit[choice], self.planned[choice])
        less = ", but less often" if self.is_less[choice] and " to " in shares else ""
        return f"{self.case.split.request.pitch_names[kind]} {place}{less} ({shares})"

    def spots(self, chosen: list[int]) -> list[str]:
        """Returns the ninths of the zone where the plan aims more of those choices than usual."""
        is_more = self.planned > self.habit + TIED_FIGURES
        mixes = (self.mixes[1] * self.members[choice] for choice in chosen if is_more[choice])
        return [spot for mix in mixes for spot in spots_of(self.case.split, mix)]


def _from_and_to(usual: float, planned: float) -> str:
    return " to ".join(dict.fromkeys(f"{share:.0%}" for share in (usual, planned)))


def changes_for(split: Split, listed: Sequence[Change]) -> list[Change]:
    """Returns the pitcher's listed changes for one pair of hands."""
    pitchers_hand, other = (None if side.hand is None else HANDS[side.hand] for side in split.sides)
    return [c for c in listed if c.opponent_hand == other and c.own_hand in (None, pitchers_hand)]


def _surely_more(his: _Choices, usual: _Choices) -> list[int]:
    """Returns the choice, if any, that the batter most surely should see more of than others do."""
    weights = normalized(usual.thrown)[:, None] * usual.case.split.worths.mix[usual.places]

    def planned(choices: _Choices) -> Array:
        """Returns the plan's shifts as [draw, choice], to first order.

        The pitcher is drawn alike for both batters.
        """
        worths = choices.case.drawn or choices.case.split.worths
        each = ratio(worths.by_pitch[..., choices.places, :], choices.thrown[:, None])
        advantage = (each * normalized(weights)).sum(axis=-1, keepdims=True) - each
        moved = weights * advantage / (usual.case.plan.temperature or np.inf)
        return np.atleast_2d(moved.sum(axis=-2) @ choices.members.T)

    surely = np.quantile(planned(his) - planned(usual), 1 - _SURE, axis=0)
    worth_saying = his.planned - np.maximum(usual.planned, his.habit) >= _LEAST_MORE
    return his.best(surely, (surely > 0) & worth_saying & (his.planned >= _LEAST_SHARE))


def _habits(average: Split, rows: Rows, first: bool) -> Iterator[tuple[str, Array, Array]]:
    """Yields each of the batter's habits in words, with its evidence.

    That is what he did at each chance, and an average batter's odds of it there.
    """
    kernel, swung = average.league.kernel, rows["action"] == SWING
    rates = average.play.swing_by_cue[rows["balls"], rows["strikes"]]
    if average.cues is not None:
        rates = rates * average.cues[family_in(kernel, rows), rows["cell"]]
    if first:
        yield "Swings at {} first pitches", swung, rates.sum(axis=1)
    elif average.cues is not None:
        out = ~average.strike_zone.inside[rows["cell"]]
        yield "Chases {} two-strike pitches off the plate", swung[out], rates.sum(axis=1)[out]
        table, state = baseline_of(kernel, rows)
        missed, odds = rows["outcome"] == STRIKE, table[state, SWING, STRIKE]
        yield "Misses on {} two-strike swings", missed[swung], odds[swung]


def _habit(average: Split, rows: Rows, first: bool) -> str:
    """Returns a sentence on the batter's habit that stands out most, if any does."""
    found = [(_LEAST_ERRORS, "")]
    for words, did, odds in _habits(average, rows, first):
        if len(did) >= ENOUGH_PITCHES and abs(did.mean() - odds.mean()) >= _LEAST_GAP:
            errors = float(ratio(abs((did - odds).sum()), np.sqrt(odds @ (1 - odds))))
            said = words.format(f"{did.mean():.0%} of {len(did):,}")
            found.append((errors, f"{said} (average {odds.mean():.0%})."))
    return max(found)[1]


def _chosen(his: _Choices, usual: _Choices) -> tuple[list[int], list[int], bool]:
    """Returns the batter's choices, any batter's, and whether his must be said in their place."""
    anyones, chosen, scores = usual.commonest(), his.commonest(), his.weighted(his.planned)
    anyones_chase, chase = usual.chase(), his.chase()
    if anyones_chase and chase:
        anyones = anyones[:1]
    is_near = scores[anyones[:1]].sum() >= _NEARLY * scores[chosen[:1]].sum()
    if is_near and his.allowed[anyones].all():
        chosen = anyones
    # A pitch that a plan cuts by a hair is not named, but nor does that set a batter apart.
    others = [choice for choice in chosen[:1] if choice not in anyones]
    differs = his.is_avoided[anyones].any() or (not is_near and usual.allowed[others].any())
    if chase and anyones_chase:
        is_as_good = his.planned[anyones_chase] >= _NEARLY * his.planned[chase]
        if is_as_good.all() and his.may_chase[anyones_chase].all():
            chase = anyones_chase
        differs |= chase != anyones_chase
    if chase:  # it takes the second strike's place, and leads where the plan mostly chases
        strike = [choice for choice in chosen[:1] if his.planned[choice] >= _LEAST_SHARE]
        is_minor = his.is_less[chase].all() and his.planned[chase] < his.planned[strike].sum()
        leads = round(his.off_the_plate, 9) > 0.5 and not is_minor
        chosen = chase + strike if leads else strike + chase
    return chosen, anyones + anyones_chase, bool(differs)


def _call(his: _Choices, usual: _Choices, occasion: _Occasion) -> Call:
    split, first = his.case.split, occasion.is_first_pitch
    seen, habit, sample = None, "", ""
    counts = tuple(str(split.forecast.rows[at]) for at in occasion.places)
    if split.model.is_decided:
        return Call("Any pitch: the game is decided.", (), False, None, counts=counts)
    if split.league.rows is not None and split.sides[BATTER].rows is not None:
        rows = batters_rows(split.league.rows, split.sides)[0].modelled()
        strikes = rows["strikes"]
        there = rows["balls"] + strikes == 0 if first else strikes == REAL_STRIKES - 1
        seen = int(there.sum())
        places = rows["balls"] * split.model.rules.strikes + strikes
        at_counts = int(np.count_nonzero(there & np.isin(places, occasion.places)))
        sample = f"He saw {counted(at_counts, 'such pitch')}."
        habit = _habit(his.case.average, rows.where(there), first) if occasion.names_habit else ""
    chosen, anyones, differs = _chosen(his, usual)
    text = "; or ".join(map(his.words, chosen)) or "no one pitch stands out, so follow the changes"
    apart = f"Instead, {text}." if differs else ""
    text = f"{text[0].upper()}{text[1:]}.{his.main_pitch(chosen)}"
    if occasion.names_chase and his.chase():
        text += f" In all, {his.off_the_plate:.0%} off the plate."
    more = _surely_more(his, usual) if (seen or 0) >= ENOUGH_PITCHES else []
    for choice in more:
        kind, place = his.keys[choice]
        extra = (
            f"More than to others: {split.request.pitch_names[kind]} {place} "
            f"({his.planned[choice]:.0%} against {usual.planned[choice]:.0%})."
        )
        text, apart = f"{text} {extra}", f"{apart} {extra}"
    if seen is not None and seen < ENOUGH_PITCHES and occasion.names_habit:
        such = counted(seen, "first pitch" if first else "two-strike pitch")
        text = f"Too little to go on ({such}). {text}"
    return Call(
        f"{text} {habit}".strip(),
        pitches=tuple(his.keys[choice] for choice in dict.fromkeys(chosen + more)),
        own=bool(apart),
        pitches_seen=seen,
        apart=f"{apart} {habit or sample}".strip() if apart else habit,
        counts=counts,
        # Unless his own call replaces it, the line-up's first page shows that for any batter.
        spots=tuple(
            dict.fromkeys(his.spots(chosen + more) + usual.spots([] if differs else anyones))
        ),
    )


def _occasions(rules: Rules) -> tuple[_Occasion, ...]:
    """Returns the occasion of each of `Calls`."""
    late = [*range(rules.strikes - 1, max(rules.balls - 1, 1) * rules.strikes, rules.strikes)]
    return (
        _Occasion([0], is_first_pitch=True),
        _Occasion(late),
        _Occasion(late[:2], names_chase=True),
        _Occasion(late[2:], names_chase=True, least_kept=_NEARLY, names_habit=False),
    )


def calls_of(
    case: Case, listed: Sequence[Change], usual: Case, usual_listed: Sequence[Change]
) -> Calls:
    """Returns the calls for one batter. `usual` is the pitcher's case against any batter."""

    def call(occasion: _Occasion) -> Call:
        return _call(
            _Choices(case, listed, occasion), _Choices(usual, usual_listed, occasion), occasion
        )

    start, finish, put_away, two_two = _occasions(case.split.model.rules)
    return Calls(
        call(start), call(finish), call(put_away), call(two_two) if two_two.places else None
    )
