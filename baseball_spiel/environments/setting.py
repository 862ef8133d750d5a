"""The arguments that both environments take, checked and turned into what they step by."""

from typing import NamedTuple

import pyspiel

from baseball_spiel.arguments import checked_view, one_of
from baseball_spiel.efg.enumeration import in_turns
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.environments.listed import ListedTables, listed_tables, require_tensors
from baseball_spiel.environments.numbering import Numbering, numbering_of
from baseball_spiel.errors import InputError, brief
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, load_game
from baseball_spiel.trees.choice import sequence_form

REWARDS = SAMPLED, EXPECTED = "sampled", "expected"


class Setting(NamedTuple):
    game: pyspiel.Game
    form: SequenceForm | None  # if the game was given as one
    view: str
    pays_expected: bool

    @classmethod
    def of(cls, given: AnyGame, view: str, rewards: str) -> "Setting":
        game, view = load_game(given), checked_view(view)
        pays_expected = one_of("rewards", rewards, REWARDS) == EXPECTED
        if not isinstance(game, BaseballGame):
            in_turns(game)  # which refuses a game that has no sequence form
            require_tensors(game, view)
            if pays_expected:
                raise InputError(
                    f'{brief(game)} is no baseball game, and only those have rewards="expected". '
                    "Leave rewards out."
                )
        return cls(game, given if isinstance(given, SequenceForm) else None, view, pays_expected)

    def numbering(self) -> Numbering | None:
        return numbering_of(self.game, is_given_as_form=self.form is not None)

    def listed(self) -> ListedTables:
        return listed_tables(self.form or sequence_form(self.game), self.view)
