"""Where play stands, as one immutable value, and the moves that lead from one to the next."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, BATTER, NONE, OUTCOMES, PITCHER

PHASES = ("pitch", "cue", "decision", "outcome", "over")
PITCH, CUE, DECISION, OUTCOME, OVER = range(len(PHASES))
# Chance's two moves before the first pitch, in a game with a deck. The tensors show no phase then.
DEALS = PITCHERS_DEAL, BATTERS_DEAL = len(PHASES), len(PHASES) + 1
MOVERS = {PITCH: PITCHER, DECISION: BATTER}  # in the phases that are not chance's
FIRST_CUE_MOVE = len(OUTCOMES)  # chance's moves are the outcomes, then the cues


class Cycle(NamedTuple):
    """One finished pitch, with the batter's reply and the outcome."""

    count_before: int
    pitch: int
    cue: int
    action: int
    outcome: int


class Position(NamedTuple):
    phase: int = PITCH
    count_index: int = 0
    previous: int = 0
    pitch: int = NONE
    cue: int = NONE
    action: int = NONE
    cycles: tuple[Cycle, ...] = ()
    result: int = NONE  # once play is over: that of the last plate appearance
    cards: tuple[int, int] = (0, 0)  # by player; NONE until dealt

    @property
    def memory(self) -> int:
        """The pitcher's last move: 0 before the first pitch, and else 1 + the previous pitch."""
        return 1 + self.cycles[-1].pitch if self.cycles else 0

    def __deepcopy__(self, memo: dict[int, Any]) -> "Position":
        # OpenSpiel deep-copies a state's attributes on every clone.
        return self


class Referee:
    """A model's tables as plain lists, which are faster than arrays for single moves."""

    def __init__(self, model: PlateAppearance) -> None:
        self.model = model
        self.start = Position(PITCHERS_DEAL, cards=(NONE, NONE)) if model.deck else Position()
        self.has_cues = len(model.kernel.cues) > 1
        self.legal_moves = [list(range(len(names))) for names in (model.kernel.pitches, ACTIONS)]
        self.utilities: list[float] = model.utilities.tolist()
        self._board = model.rules.board.tolist()
        self._next_count = model.rules.next_count.tolist()
        self._result = model.rules.result.tolist()
        self._context_after = model.kernel.context_after.tolist()
        self._branches: dict[tuple[int, ...], list[tuple[int, float]]] = {}

    def chance_moves(self, position: Position) -> list[tuple[int, float]]:
        key = position[:6] + position.cards
        if key not in self._branches:
            thrown = self._board[position.count_index], position.previous, position.pitch
            if position.phase in DEALS:
                first, weights = 0, self.model.prior(DEALS.index(position.phase))
            elif position.phase == CUE:
                first, weights = FIRST_CUE_MOVE, self.model.cue_probabilities[thrown]
            else:
                table = self.model.tables[position.cards]
                first, weights = 0, table[thrown][position.cue, position.action]
            shares = enumerate((weights / weights.sum()).tolist(), start=first)
            self._branches[key] = [(move, share) for move, share in shares if share > 0]
        return self._branches[key]

    def after(self, position: Position, move: int) -> Position:
        phase, count, previous, pitch, cue, action, cycles, _, cards = position
        if phase == PITCH and 0 <= move < len(self._context_after):
            if self.has_cues:
                return Position(CUE, count, previous, move, NONE, NONE, cycles, NONE, cards)
            return Position(DECISION, count, previous, move, 0, NONE, cycles, NONE, cards)
        if phase == DECISION and 0 <= move < len(ACTIONS):
            return Position(OUTCOME, count, previous, pitch, cue, move, cycles, NONE, cards)
        if phase in (PITCH, DECISION, OVER) or move not in dict(self.chance_moves(position)):
            raise ValueError(f"Move {move} is not legal here. Choose from legal_actions().")
        if phase == PITCHERS_DEAL:
            return Position(BATTERS_DEAL, cards=(move, NONE))
        if phase == BATTERS_DEAL:
            return Position(cards=(cards[0], move))
        if phase == CUE:
            cue = move - FIRST_CUE_MOVE
            return Position(DECISION, count, previous, pitch, cue, NONE, cycles, NONE, cards)
        cycles += (Cycle(count, pitch, cue, action, move),)
        reached = self._next_count[count][move]
        if reached == NONE:
            result = self._result[count][move]
            return Position(OVER, count, previous, NONE, NONE, NONE, cycles, result, cards)
        previous = self._context_after[pitch]
        return Position(PITCH, reached, previous, NONE, NONE, NONE, cycles, NONE, cards)

    def result_of(self, cycle: Cycle) -> int:
        """Returns the result with which the pitch ended a plate appearance, or NONE."""
        return self._result[cycle.count_before][cycle.outcome]

    def payoff(self, position: Position) -> float:
        """Returns what the plate appearances that are over have paid the batter."""
        results = map(self.result_of, position.cycles)
        return math.fsum(self.utilities[result] for result in results if result != NONE)

    def replay(self, moves: Iterable[int]) -> Position:
        position = self.start
        for move in moves:
            position = self.after(position, move)
        return position

    def position_of(self, state: Any) -> Position:
        """Returns the state's position, even in an OpenSpiel wrapper such as a cached tree."""
        return getattr(state, "position", None) or self.replay(state.history())

    def deal_moves(self, player: int = 0, card: int = 0) -> list[int]:
        """Returns moves that lead to the first pitch with that card in that player's hand."""
        return [card if each == player else 0 for each in range(2)] if self.model.deck else []

    def moves_to(
        self, player: int, card: int, cue: int, past: Iterable[Sequence[int]]
    ) -> list[int]:
        """Returns the moves to one state of the player's set.

        `past` has each earlier (pitch, cue, action, outcome).
        """
        moves = self.deal_moves(player, card)
        for pitch, seen, action, outcome in past:
            look = [FIRST_CUE_MOVE + seen] if self.has_cues else []
            moves += [pitch, *look, action, outcome]
        if player == PITCHER or not self.has_cues:
            return moves + [0] * player  # the batter decides once some pitch is thrown
        at = self.replay(moves)
        shown = self.model.cue_probabilities[self._board[at.count_index], at.previous, :, cue]
        return [*moves, int(shown.argmax()), FIRST_CUE_MOVE + cue]
