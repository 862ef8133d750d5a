"""Other people's OpenSpiel policies, which may have been made for another baseball game."""

from typing import Any

import pyspiel
from open_spiel.python import policy
from open_spiel.python.algorithms.mccfr import AveragePolicy

from baseball_spiel.efg.policy_reading import is_openspiel_policy, read_row, state_after
from baseball_spiel.errors import notify
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.policies import play_by_history
from baseball_spiel.game.position import Position
from baseball_spiel.game.translation import baseball_in, untransferable
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import BATTER
from baseball_spiel.solvers import limits
from baseball_spiel.views import OBSERVATION

# These look a state up by its string, and give actions by their numbers in their own game.
_TABLES = policy.TabularPolicy, AveragePolicy
_OF_ANY_GAME = policy.UniformRandomPolicy, policy.FirstActionPolicy


class _CarriedOver:
    plays_by_history = True

    def __init__(self, table: Any, own: BaseballGame) -> None:
        self._table, self._own = table, own

    def _row(self, player: int, at: Position) -> list[float]:
        referee, model = self._own.referee, self._own.model
        moves = referee.deal_moves(player, at.cards[player])
        for _, pitch, cue, action, outcome in at.cycles:
            moves += [*referee.delivery_moves(pitch, cue), action, outcome]
        if player == BATTER:  # after any pitch that can show his cue
            shown = model.cue_probabilities[model.rules.board[at.count_index], at.previous]
            moves += referee.delivery_moves(int(shown[:, at.cue].argmax()), at.cue)
        try:
            referee.replay(moves)
        except ValueError as error:
            raise untransferable("its game's kernel rules out a history of this one") from error
        return read_row(self._table, state_after(self._table.game, moves))

    def action_probabilities(self, state: Any) -> dict[int, float]:
        return play_by_history(self._own, self._row, state, None)


def is_asked_by_observation(played: Any, model: PlateAppearance, view: str) -> bool:
    """Whether one question for each observation will do. For a table it never does."""
    if view != OBSERVATION or isinstance(played, _TABLES) or hasattr(played, "plays_by_history"):
        return False
    return not (is_openspiel_policy(played) and limits.is_always_read(model))


def suited(played: Any, game: BaseballGame) -> Any:
    """A single policy as it is to be asked at `game`'s states."""
    made_for = getattr(played, "game", None)
    needs_nothing = hasattr(played, "plays_by_history") or type(played) in _OF_ANY_GAME
    if needs_nothing or not isinstance(made_for, pyspiel.Game):
        return played
    own = baseball_in(made_for)
    if str(own) == str(game):
        return played
    if not isinstance(played, _TABLES):
        notify(
            f"This {type(played).__name__} was made for {made_for}. It is asked at the states of "
            f"{game} as they are, so it must match their counts and pitches itself."
        )
        return played
    if own is None:
        raise untransferable(f"it plays {made_for}, not baseball")
    return _CarriedOver(played, own)
