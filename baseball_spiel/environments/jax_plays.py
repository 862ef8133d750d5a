"""One play of a game as pure JAX functions. Only `jax_environment` imports this module."""

from abc import ABC, abstractmethod
from dataclasses import fields
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from baseball_spiel.environments.baseball import BaseballTables, cumulative, drawn
from baseball_spiel.environments.setting import Setting
from baseball_spiel.environments.step import Step
from baseball_spiel.environments.tensor_bits import WORD, tensor_bits
from baseball_spiel.errors import InputError
from baseball_spiel.model.rules import BATTER, NONE, PITCHER

jax.tree_util.register_dataclass(Step, [field.name for field in fields(Step)], [])


class State(NamedTuple):
    key: jax.Array
    steps: jax.Array  # how many have been made, each with random numbers of its own
    play: Any  # where the play stands, which includes what its players cannot see


def _on_device(tables: Any) -> Any:
    # Without this, an environment that is made inside `jit` would keep that trace's values.
    with jax.ensure_compile_time_eval():
        return jax.tree.map(jnp.asarray, tables)


def _either(condition: jax.Array, chosen: Any, other: Any) -> Any:
    return jax.tree.map(lambda first, second: jnp.where(condition, first, second), chosen, other)


class JaxEnvironment(ABC):
    """One play of a game as two pure functions, which `jax_environment` returns.

    Attributes:
        game: The OpenSpiel game.
        view: Which tensors a step has.
    """

    def __init__(self, setting: Setting) -> None:
        self.game, self.view = setting.game, setting.view

    def reset(self, key: jax.Array) -> tuple[State, Step]:
        """Starts a new play.

        Args:
            key: A JAX random key, which draws chance's moves.

        Returns:
            The state, and the first `Step`, which has no row axis.
        """
        steps = jnp.zeros((), jnp.uint32)
        play = self._start(jax.random.uniform(jax.random.fold_in(key, steps)))
        return State(key, steps, play), self._shown(play, jnp.zeros(2), jnp.bool_(False))

    def step(self, state: State, action: Any) -> tuple[State, Step]:
        """Makes the mover's move. A finished play starts again at once.

        Args:
            state: The state that `reset` or `step` last returned.
            action: The action's id. Compiled code cannot raise an error, so an illegal action
                finishes the play with rewards of NaN.

        Returns:
            The next state, and the next `Step`.
        """
        action = jnp.asarray(action)
        if action.shape or not jnp.issubdtype(action.dtype, jnp.integer):
            raise InputError(
                f"action has the shape {action.shape} and the type {action.dtype}. Give one whole "
                "number, and use jax.vmap for many plays."
            )
        steps = state.steps + 1
        draws = jax.random.uniform(jax.random.fold_in(state.key, steps), (2,))
        legal = self._legal(state.play)
        is_legal = (action >= 0) & (action < len(legal)) & legal[action]
        play, rewards, done = self._after(state.play, action.astype(int), draws[0])
        rewards, done = jnp.where(is_legal, rewards, jnp.nan), done | ~is_legal
        play = _either(done, self._start(draws[1]), play)
        return State(state.key, steps, play), self._shown(play, rewards, done)

    @abstractmethod
    def _start(self, draw: Any) -> Any: ...

    @abstractmethod
    def _legal(self, play: Any) -> Any: ...

    @abstractmethod
    def _after(self, play: Any, action: Any, draw: Any) -> tuple[Any, Any, Any]:
        """Returns the play after the action, the rewards, and whether it is over."""

    @abstractmethod
    def _shown(self, play: Any, rewards: Any, done: Any) -> Step: ...


class ListedPlays(JaxEnvironment):
    """The environment of any game but baseball. A play's state is a node of its tables."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        tables = setting.listed()
        self._tables, self._halvings = _on_device(tables), tables.halvings()

    def _start(self, draw: Any) -> Any:
        return self._tables.first_node(draw, self._halvings)

    def _legal(self, play: Any) -> Any:
        return self._tables.rank[self._tables.set_of[play]] != NONE

    def _after(self, play: Any, action: Any, draw: Any) -> tuple[Any, Any, Any]:
        tables = self._tables
        move = tables.first_move[play] + tables.rank[tables.set_of[play], action]
        branch = tables.branch(move, draw, self._halvings.move)
        return tables.reached[branch], tables.returns[branch], tables.reached[branch] == NONE

    def _shown(self, play: Any, rewards: Any, done: Any) -> Step:
        return self._tables.shown(play, rewards, done)


class _BaseballEpisode(NamedTuple):
    player: Any
    cards: Any  # [player]
    count: Any  # type: ignore[assignment]
    previous: Any
    pitch: Any
    cue: Any
    thrown: Any  # the pitches that are finished
    past: Any  # [player, word]: the bits that those pitches put in his tensor
    history: Any  # its number in the tree, if that can be listed


class BaseballPlays(JaxEnvironment):
    """The environment of baseball.

    Under `vmap` each row may have its own mover, so a step works out both players' moves.
    """

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        model, layout = self.game.model, self.game.layouts[self.view]
        self._pays_expected = setting.pays_expected
        self._tables, self._numbering = _on_device((BaseballTables.of(model), setting.numbering()))
        self._deal_bounds = _on_device(cumulative(model.deal.ravel()))
        self._bits, self._tensor_size = _on_device(tensor_bits(layout)), layout.size
        self._recalls = layout.sights[PITCHER].perfect_recall
        self._legal_by_player = _on_device(np.concatenate([layout.legal(p, 1) for p in range(2)]))

    def _start(self, draw: Any) -> _BaseballEpisode:
        deal = drawn(self._deal_bounds, draw)
        cards = jnp.array(divmod(deal, self.game.model.cards[BATTER]))
        zero, past = jnp.zeros((), int), jnp.zeros_like(self._bits.by_count[0])
        return _BaseballEpisode(zero, cards, zero, zero, zero, zero, zero, past, zero)

    def _legal(self, play: _BaseballEpisode) -> Any:
        return self._legal_by_player[play.player]

    def _after_pitch(self, play: _BaseballEpisode, pitch: Any, draw: Any) -> _BaseballEpisode:
        cue = self._tables.cue(play.count, play.previous, pitch, draw)
        return play._replace(player=BATTER, pitch=pitch, cue=cue)

    def _after_decision(self, play: _BaseballEpisode, action: Any, draw: Any) -> tuple[Any, Any]:
        """Returns the play, whose count is NONE if it is over, and the batter's reward."""
        tables, cell = self._tables, (play.count, play.previous, play.pitch, play.cue, action)
        bounds = tables.outcome_bounds_of(play.cards, *cell)
        outcome = drawn(bounds, draw)
        if self._pays_expected:
            runs = tables.expected_runs(play.count, bounds)
        else:
            runs = tables.payoffs[play.count, outcome]
        # An observation shows the last pitch alone.
        past, number = (play.past, play.thrown) if self._recalls else (0, 0)
        for bits, move in zip(self._bits.by_past, (*cell[2:], outcome), strict=True):
            past |= bits[number, move]
        if self._numbering:
            play = play._replace(history=self._numbering.child(play.history, *cell, outcome))
        play = play._replace(
            player=PITCHER,
            count=tables.next_count[play.count, outcome],
            previous=tables.context_after[play.pitch],
            thrown=play.thrown + 1,
            past=past,
        )
        return play, runs

    def _after(self, play: _BaseballEpisode, action: Any, draw: Any) -> tuple[Any, Any, Any]:
        pitched = self._after_pitch(play, action, draw), 0.0
        decided = self._after_decision(play, action, draw)
        play, runs = _either(play.player == PITCHER, pitched, decided)
        return play, jnp.array([0.0 - runs, runs]), play.count == NONE

    def _index(self, play: _BaseballEpisode) -> Any:
        by_player = (
            jnp.array(self._numbering.place(player, play.history, play.cards[player], play.cue))
            for player in (PITCHER, BATTER)
        )
        return _either(play.player == PITCHER, *by_player)

    def _tensor(self, play: _BaseballEpisode) -> Any:
        bits, player = self._bits, play.player
        words = bits.by_count[play.count, player] | play.past[player]
        words |= bits.by_card[play.cards[player], player] | bits.by_cue[play.cue, player]
        ones = (words[:, None] >> jnp.arange(WORD, dtype=jnp.uint32)) & 1
        return ones.astype(jnp.float32).ravel()[: self._tensor_size]

    def _shown(self, play: _BaseballEpisode, rewards: Any, done: Any) -> Step:
        index = self._index(play) if self._numbering else None
        return Step(play.player, self._tensor(play), self._legal(play), rewards, done, index)
