"""A *spot* is a point in the play. This gathers what the pages show of one."""

import math
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from baseball_spiel.evaluation.choices import Choices, Picked
from baseball_spiel.evaluation.path import Pitch, end_of, pitches_along
from baseball_spiel.evaluation.routes import Route, board_key
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import CUE, MOVERS, OUTCOME, OVER, PITCH, Position
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, BATTER, NONE, OUTCOMES, PITCHER, RESULTS, AnyCount
from baseball_spiel.numerics.arrays import Array, normalized, shares
from baseball_spiel.numerics.ties import first_largest, largest_first
from baseball_spiel.report.wording import SHOWN_FROM

# A history is hardly reached if the policy's choices lead there under this share as often as random
# ones would. A choice that is likelier than a random one does not make up for a rare one.
HARDLY = 0.01
_RARE_COUNT = 0.001  # a count with less reach than this is hardly reached
_FEW_OPTIONS, _COMMON_OPTIONS = 18, 10  # a list that stays whole, and the top of a longer one
_ESCAPED = str.maketrans({mark: f"%{ord(mark):X}" for mark in "%:,"})


class Branch(NamedTuple):
    """A move that was made on the way to a spot, or that can be made at it."""

    thrown: int  # the pitches that were over before it
    phase: int
    number: int
    name: str
    chance: float  # given the path before it and the picked cards
    path: str  # of the spot that it leads to


class Costs(NamedTuple):
    """What each choice gives up. Both arrays are [afterwards, action], as in `Choices.values`."""

    amounts: Array
    is_best: Array  # choices are tied if their costs print alike


class Tendency(NamedTuple):
    """What a player does with one card, or on one cue."""

    name: str
    weight: float  # how likely the other player thinks the card, or how often the cue is seen
    chances: Array  # [action]
    costs: Costs

    def best(self, afterwards: int = 0) -> int:
        """Returns the best choice, and among tied ones the policy's favourite."""
        return int(first_largest(np.where(self.costs.is_best[afterwards], self.chances, -1)))


class Rarity(NamedTuple):
    """Why the policy hardly gets to a spot."""

    at: AnyCount
    chance: float  # of the choice at that count, or with no choice, of getting to the count
    choice: Branch | None


def cost_digits(model: PlateAppearance) -> int:
    """Returns the decimals to show. Little is at stake in a lopsided game that is paid in wins."""
    return max(4, 3 - math.floor(math.log10(model.payoff_range.unit) + 1e-9))


def _costs(model: PlateAppearance, amounts: Array) -> Costs:
    shown = amounts.round(cost_digits(model))
    return Costs(amounts, shown == shown.min(axis=-1, keepdims=True))


def _names(game: BaseballGame, phase: int) -> Sequence[str]:
    return (game.model.kernel.pitches, game.model.kernel.cues, ACTIONS, OUTCOMES)[phase]


def _extended(path: str, phase: int, name: str) -> str:
    """Adds a move to a path as `solve --path` spells it, but escapes a name's colons and commas."""
    separator = ":" if phase != PITCH else "," if path else ""
    return path + separator + name.translate(_ESCAPED)


def path_to(game: BaseballGame, end: Position) -> str:
    """Returns the path to the start of a pitch."""
    path = ""
    for cycle in end.cycles:
        for phase, number in enumerate(cycle[1:]):
            if phase != CUE or game.referee.has_cues:
                path = _extended(path, phase, _names(game, phase)[number])
    return path


def position_at(game: BaseballGame, path: str) -> Position:
    steps = [[*map(unquote, step.split(":"))] for step in path.split(",") if step.strip()]
    return end_of(game, steps, may_stop_midway=True)


class Spot:
    def __init__(self, choices: Choices, end: Position, picked: Picked = (None, None)) -> None:
        self.choices, self.game, self.end, self.picked = choices, choices.game, end, picked
        self.pitches = list(pitches_along(self.game, choices.policy, end))
        self.is_over, self.mover = end.phase == OVER, MOVERS.get(end.phase)
        self.trail: list[Branch] = []
        self.options: list[Branch] = []
        made: list[Sequence[int]] = [cycle[1:] for cycle in end.cycles]
        if not self.is_over:
            made.append((end.pitch, end.cue, end.action)[: end.phase])
        for thrown, (pitch, numbers) in enumerate(zip(self.pitches, made, strict=True)):
            self._follow(thrown, pitch, numbers)

    def _follow(self, thrown: int, pitch: Pitch, numbers: Sequence[int]) -> None:
        chances = pitch.moves(self.belief(pitch.joint))
        for phase in range(min(len(numbers), OUTCOME) + 1):
            by_move = normalized(chances.reshape(len(chances), -1).sum(axis=1))
            ids = pitch.cues.tolist() if phase == CUE else range(len(chances))
            is_made = phase < len(numbers)
            places = [ids.index(numbers[phase])] if is_made else np.flatnonzero(by_move).tolist()
            if phase != CUE or self.game.referee.has_cues:
                names, before = _names(self.game, phase), self.path
                for place in places:
                    name, chance = names[ids[place]], float(by_move[place])
                    move = Branch(
                        thrown, phase, ids[place], name, chance, _extended(before, phase, name)
                    )
                    (self.trail if is_made else self.options).append(move)
            chances = chances[places[0]]

    @property
    def path(self) -> str:
        return self.trail[-1].path if self.trail else ""

    @property
    def count(self) -> AnyCount:
        return self.pitches[-1].count

    @property
    def result(self) -> str:
        return RESULTS[self.end.result]

    @property
    def payoff(self) -> float:
        """The batter's payoff from all the plate appearances that are over."""
        return self.game.referee.payoff(self.end)

    def meeting_ended_by(self, thrown: int) -> tuple[str, float] | None:
        """Returns the result and the batter's payoff, if that pitch ended one of many meetings."""
        if not self.game.model.is_rematch or thrown >= len(self.end.cycles):
            return None
        result = self.game.referee.result_of(self.end.cycles[thrown])
        return None if result == NONE else (RESULTS[result], self.game.referee.utilities[result])

    @property
    def reach(self) -> float:
        return float(np.prod([move.chance for move in self.trail]))

    @property
    def route(self) -> Route:
        """The way to this spot's count."""
        return self.choices.routes(self.picked)[board_key(self.count)]

    @property
    def is_on_likeliest_way(self) -> bool:
        return self.end.cycles[: len(self.pitches) - 1] == self.route.end.cycles

    def rarity(self, moves: int | None = None) -> Rarity | None:
        """Says why the policy hardly gets here, or to the spot before `trail[moves]`.

        A policy that goes by the count plays alike on every way there, so only the count is judged.
        """
        if self.choices.is_by_count:
            count = self.count if moves is None else self.pitches[self.trail[moves].thrown].count
            reach = self.choices.routes()[board_key(count)].reach
            return Rarity(count, reach, None) if round(reach, 12) < _RARE_COUNT else None
        chosen = [move for move in self.trail[:moves] if move.phase in MOVERS]
        odds = np.array([min(m.chance * len(_names(self.game, m.phase)), 1) for m in chosen])
        if round(odds.prod(), 12) >= HARDLY:
            return None
        rarest = chosen[first_largest(-odds)]
        return Rarity(self.pitches[rarest.thrown].count, rarest.chance, rarest)

    def options_by_use(self, costs: Costs | None) -> tuple[list[Branch], list[Branch]]:
        """Returns the common options, with a best choice always among them, and then the rest.

        A short list stays whole, and in the game's order.
        """
        if len(self.options) <= _FEW_OPTIONS:
            return self.options, []
        ranked = largest_first(self.options, lambda move: move.chance)
        common = [move for move in ranked if round(move.chance, 9) >= SHOWN_FROM][:_COMMON_OPTIONS]
        for is_best in costs.is_best if costs else ():
            if not any(is_best[move.number] for move in common):
                common.append(next(move for move in ranked if is_best[move.number]))
        return common, [move for move in self.options if move not in common]

    def belief(self, joint: Array, knowing: Sequence[int] = (PITCHER, BATTER)) -> Array:
        """Returns each deal's chance [i, j], given any picked cards of the `knowing` players."""
        known = [
            np.ones(cards) if card is None or player not in knowing else np.eye(cards)[card]
            for player, (cards, card) in enumerate(zip(joint.shape, self.picked, strict=True))
        ]
        possible = np.outer(*known)
        weights = joint * possible  # a long path of rare moves can leave nothing of them
        return shares((weights if weights.any() else possible).ravel(), 0).reshape(joint.shape)

    def beliefs_in(self, holder: int) -> Array:
        """Returns the other player's belief in `holder`'s cards, as [pitch, card].

        If play is over, a last row has the belief at the end.
        """
        joints = [pitch.joint for pitch in self.pitches]
        joints += [self.pitches[-1].joint_after(self.end.cycles[-1])] if self.is_over else []
        other = 1 - holder
        return np.array([self.belief(joint, [other]).sum(axis=other) for joint in joints])

    def tendencies(self, player: int, thrown: int = -1) -> list[Tendency]:
        """Returns the play at that pitch, for each of the player's cards or each of his cues."""
        thrown, model = thrown % len(self.pitches), self.game.model
        pitch = self.pitches[thrown]
        belief = self.belief(pitch.joint, [1 - player])
        weights, cues = belief.sum(axis=1 - player), [0]
        names = [card.label for card in model.deck.cards[player]] if model.deck else [""]
        if player == BATTER and self.game.referee.has_cues:
            weights, cues = normalized(pitch.moves(belief).sum(axis=(0, 2, 3))), pitch.cues.tolist()
            names = [model.kernel.cues[cue] for cue in cues]
        chances = pitch.mixes if player == PITCHER else np.concatenate(pitch.actions)
        values = self.choices.values(player, self.end, thrown, cues)
        costs = [_costs(model, each.max(axis=-1, keepdims=True) - each) for each in values]
        return [Tendency(*parts) for parts in zip(names, weights, chances, costs, strict=True)]

    def _shares_of_tendencies(self, player: int, thrown: int = -1) -> Array:
        """Returns the chance that each tendency is the one in use, given picked cards and a cue."""
        pitch = self.pitches[thrown := thrown % len(self.pitches)]
        for move in self.trail:
            if (player, move.thrown, move.phase) == (BATTER, thrown, CUE):
                return (pitch.cues == move.number).astype(float)
        return self.belief(pitch.joint).sum(axis=1 - player)

    def choosing(self, player: int, thrown: int = -1) -> Tendency:
        """Returns the tendency in use at that pitch, for a picked card and any cue that is seen."""
        return self.tendencies(player, thrown)[self._shares_of_tendencies(player, thrown).argmax()]

    def mean_costs(self, player: int, tendencies: Sequence[Tendency]) -> Costs:
        """Returns the mean costs over the cards that the player may hold."""
        amounts = [tendency.costs.amounts for tendency in tendencies]
        return _costs(self.game.model, np.tensordot(self._shares_of_tendencies(player), amounts, 1))


class LeakRow(NamedTuple):
    gain: float
    spot: Spot
    tendency: Tendency
    best: int  # by its exact cost, as a leak can be smaller than a cost's last printed digit


def leak_rows(choices: Choices, player: int) -> list[LeakRow]:
    """Returns the player's largest leaks.

    A batter does not know the pitch, so his spots follow the likeliest one.
    """
    rows = []
    for gain, at in choices.largest_leaks(player):
        picked = [
            card if holder == player and choices.game.model.deck else None
            for holder, card in enumerate(at.cards)
        ]
        spot = Spot(choices, at, picked)
        if player == BATTER:
            pitch = spot.pitches[-1]
            chances = pitch.moves(spot.belief(pitch.joint))[:, pitch.cues.searchsorted(at.cue)]
            likeliest = first_largest(normalized(chances.sum(axis=(1, 2))))
            spot = Spot(choices, at._replace(pitch=int(likeliest)), picked)
        tendency = spot.choosing(player)
        rows.append(LeakRow(gain, spot, tendency, int(first_largest(-tendency.costs.amounts[0]))))
    return rows
