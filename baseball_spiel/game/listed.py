"""An OpenSpiel game that is a list of nodes, as Gambit reads them from a file."""

import os
from typing import Any

import numpy as np
import pyspiel

from baseball_spiel.formats.gambit_file import NOBODY, Node
from baseball_spiel.game.parameters import escaped

_Type = pyspiel.GameType


def game_type(utility: Any = _Type.Utility.GENERAL_SUM, players: int = 2) -> pyspiel.GameType:
    return _Type(
        short_name="python_gambit_file",
        long_name="A game in a Gambit file",
        dynamics=_Type.Dynamics.SEQUENTIAL,
        chance_mode=_Type.ChanceMode.EXPLICIT_STOCHASTIC,
        information=_Type.Information.IMPERFECT_INFORMATION,
        utility=utility,
        reward_model=_Type.RewardModel.TERMINAL,
        max_num_players=players,
        min_num_players=players,
        provides_information_state_string=True,
        provides_information_state_tensor=True,
        provides_observation_string=False,
        provides_observation_tensor=False,
        parameter_specification={"filename": ""},
        default_loadable=False,
    )


class ListedGame(pyspiel.Game):
    """A game whose tree is listed node by node. Moves are numbered from 0 at each node."""

    def __init__(self, path: str, nodes: list[Node]) -> None:
        payoffs = np.array([node.payoffs for node in nodes if node.player == NOBODY])
        totals, rounding = payoffs.sum(axis=1), 1e-12 * np.abs(payoffs).max()
        if np.ptp(totals) > rounding:
            utility, total = _Type.Utility.GENERAL_SUM, None
        elif abs(totals[0]) > rounding:
            utility, total = _Type.Utility.CONSTANT_SUM, float(totals[0])
        else:
            utility, total = _Type.Utility.ZERO_SUM, 0.0
        depths = [0]
        for number, node in enumerate(nodes):
            depths += [depths[number] + 1] * len(node.children)
        info = pyspiel.GameInfo(
            num_distinct_actions=max((len(n.moves) for n in nodes if n.player >= 0), default=1),
            max_chance_outcomes=max(len(node.chances) for node in nodes),
            num_players=payoffs.shape[1],
            min_utility=payoffs.min(),
            max_utility=payoffs.max(),
            utility_sum=total,
            max_game_length=depths[-1],
        )
        self.path, self.nodes = os.path.abspath(path), nodes
        self._infosets = 1 + max(node.infoset for node in nodes)
        kind = game_type(utility, payoffs.shape[1])
        super().__init__(kind, info, {"filename": escaped(self.path)})

    def new_initial_state(self) -> "ListedState":
        return ListedState(self)

    def make_py_observer(self, iig_obs_type: Any = None, params: Any = None) -> "_Observer":
        return _Observer(self._infosets)

    def __reduce__(self) -> tuple[Any, ...]:
        return ListedGame, (self.path, self.nodes)


class ListedState(pyspiel.State):
    place = 0

    @property
    def node(self) -> Node:
        return self.get_game().nodes[self.place]

    def current_player(self) -> int:
        return self.node.player

    def is_terminal(self) -> bool:
        return self.node.player == NOBODY

    def _legal_actions(self, player: int) -> list[int]:
        return list(range(len(self.node.moves)))

    def chance_outcomes(self) -> list[tuple[int, float]]:
        return list(enumerate(self.node.chances))

    def _apply_action(self, action: int) -> None:
        self.place = self.node.children[action]

    def _action_to_string(self, player: int, action: int) -> str:
        return self.node.moves[action]

    def information_state_tensor(self, player: int | None = None) -> list[float]:
        # OpenSpiel's own method fills one observer that all threads would share.
        observer = self.get_game().make_py_observer()
        observer.set_from(self, self.current_player() if player is None else player)
        return observer.tensor.tolist()

    def returns(self) -> list[float]:
        return [payoff if self.is_terminal() else 0.0 for payoff in self.node.payoffs]

    def __str__(self) -> str:
        return f"node {self.place}"


class _Observer:
    """A listed game's observer.

    A file says only what the player to move knows: which of his sets he is in.
    """

    def __init__(self, infosets: int) -> None:
        self.tensor = np.zeros(infosets, np.float32)
        self.dict = {"information_set": self.tensor}

    def set_from(self, state: ListedState, player: int) -> None:
        self.tensor.fill(0)
        self.tensor[state.node.infoset] = state.node.player == player

    def string_from(self, state: ListedState, player: int) -> str:
        node = state.node
        return f"player {player} | {f'set {node.infoset}' if node.player == player else 'waiting'}"
