"""A *spot* is a point in the play. This gathers what the pages show of one."""

from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from baseball_spiel.arrays import Array, normalized, shares
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import CUE, MOVERS, OUTCOME, OVER, PITCH, Position
from baseball_spiel.model.rules import ACTIONS, BATTER, NONE, OUTCOMES, PITCHER, RESULTS, AnyCount
from baseball_spiel.report.wording import SHOWN_FROM
from baseball_spiel.solvers.choices import Choices
from baseball_spiel.solvers.path import Pitch, end_of, pitches_along
from baseball_spiel.ties import first_largest, largest_first

Picked = Sequence[int | None]  # by player: a card, or None for any
# A spot is hardly reached if the policy's choices lead there under this share as often as random
# ones would. A choice that is likelier than a random one does not make up for a rare one.
HARDLY = 0.01
_FEW_OPTIONS = 18
_ESCAPED = str.maketrans({mark: f"%{ord(mark):X}" for mark in "%:,"})


class Move(NamedTuple):
    """One that was made on the way to a spot, or that can be made at it."""

    thrown: int  # the pitches that were over before it
    phase: int
    number: int
    name: str
    chance: float  # given the path before it and the picked cards
    path: str  # of the spot that it leads to


class Play(NamedTuple):
    """What a player does with one card, or on one cue."""

    name: str
    weight: float  # how likely the other player thinks the card, or how often the cue is seen
    chances: Array  # [action]
    values: Array

    @property
    def costs(self) -> Array:
        return self.values.max() - self.values

    @property
    def best(self) -> int:
        return int(first_largest(self.values))


def _names(game: BaseballGame, phase: int) -> Sequence[str]:
    return (game.model.kernel.pitches, game.model.kernel.cues, ACTIONS, OUTCOMES)[phase]


def _extended(path: str, phase: int, name: str) -> str:
    """As `solve --path` takes it, but that a pitch's own colons and commas are escaped."""
    return path + ("," * bool(path) if phase == PITCH else ":") + name.translate(_ESCAPED)


def position_at(game: BaseballGame, path: str) -> Position:
    steps = [[*map(unquote, step.split(":"))] for step in path.split(",") if step.strip()]
    return end_of(game, steps, may_stop_midway=True)


class Spot:
    def __init__(self, choices: Choices, end: Position, picked: Picked = (None, None)) -> None:
        self.choices, self.game, self.end, self.picked = choices, choices.game, end, picked
        self.pitches = list(pitches_along(self.game, choices.policy, end))
        self.is_over, self.mover = end.phase == OVER, MOVERS.get(end.phase)
        self.trail: list[Move] = []
        self.options: list[Move] = []
        made: list[Sequence[int]] = [cycle[1:] for cycle in end.cycles]
        made += [(end.pitch, end.cue, end.action)[: end.phase]] * (not self.is_over)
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
                    move = Move(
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
        """The batter's, from all the plate appearances that are over."""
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
    def rarest_choice(self) -> Move | None:
        """None unless the policy hardly gets here."""
        chosen = [move for move in self.trail if move.phase in MOVERS]
        odds = np.array([min(m.chance * len(_names(self.game, m.phase)), 1) for m in chosen])
        return chosen[first_largest(-odds)] if round(odds.prod(), 12) < HARDLY else None

    def options_by_use(self) -> tuple[list[Move], list[Move]]:
        """The common ones and the rare ones. A short list stays whole, and in the game's order."""
        if len(self.options) <= _FEW_OPTIONS:
            return self.options, []
        ranked = largest_first(self.options, lambda move: move.chance)
        common = [move for move in ranked if round(move.chance, 9) >= SHOWN_FROM][:_FEW_OPTIONS]
        return common, [move for move in self.options if move not in common]

    def belief(self, joint: Array, knowing: Sequence[int] = (PITCHER, BATTER)) -> Array:
        """[i, j], for someone who knows any picked cards of those players."""
        known = [
            np.ones(cards) if card is None or player not in knowing else np.eye(cards)[card]
            for player, (cards, card) in enumerate(zip(joint.shape, self.picked, strict=True))
        ]
        possible = np.outer(*known)
        weights = joint * possible  # a long path of rare moves can leave nothing of them
        return shares((weights if weights.any() else possible).ravel(), 0).reshape(joint.shape)

    def beliefs_in(self, holder: int) -> Array:
        """[pitch, card]: the other player's belief in `holder`'s cards, and at any end too."""
        joints = [pitch.joint for pitch in self.pitches]
        joints += [self.pitches[-1].joint_after(self.end.cycles[-1])] if self.is_over else []
        other = 1 - holder
        return np.array([self.belief(joint, [other]).sum(axis=other) for joint in joints])

    def plays(self, player: int, thrown: int = -1) -> list[Play]:
        """At that pitch: for each of the player's cards, or for each cue that the batter sees."""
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
        return [Play(*parts) for parts in zip(names, weights, chances, values, strict=True)]

    def shares_of_plays(self, player: int, thrown: int = -1) -> Array:
        """The chance that each of those is the one in use, given any picked cards and cue."""
        pitch = self.pitches[thrown := thrown % len(self.pitches)]
        for move in self.trail:
            if (player, move.thrown, move.phase) == (BATTER, thrown, CUE):
                return (pitch.cues == move.number).astype(float)
        return self.belief(pitch.joint).sum(axis=1 - player)

    def choosing(self, player: int, thrown: int = -1) -> Play:
        """The play in use at that pitch. It needs his card to be picked, and any cue to be seen."""
        return self.plays(player, thrown)[self.shares_of_plays(player, thrown).argmax()]

    def mean_costs(self, player: int, plays: Sequence[Play]) -> Array:
        """[action], over the cards that he may hold."""
        return self.shares_of_plays(player) @ [play.costs for play in plays]


class LeakRow(NamedTuple):
    gain: float
    spot: Spot
    play: Play


def leak_rows(choices: Choices, player: int) -> list[LeakRow]:
    """A batter does not know the pitch, so his spots follow the likeliest one."""
    rows = []
    for gain, at in choices.largest_leaks(player):
        picked = [
            at.cards[own] if own == player and choices.game.model.deck else None for own in range(2)
        ]
        spot = Spot(choices, at, picked)
        if player == BATTER:
            pitch = spot.pitches[-1]
            chances = pitch.moves(spot.belief(pitch.joint))[:, pitch.cues.searchsorted(at.cue)]
            likeliest = first_largest(normalized(chances.sum(axis=(1, 2))))
            spot = Spot(choices, at._replace(pitch=int(likeliest)), picked)
        rows.append(LeakRow(gain, spot, spot.choosing(player)))
    return rows
