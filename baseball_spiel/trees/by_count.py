"""The engine for policies of the observation, which needs no tree.

An observation shows the count, the memory and the cue. While pitches are revealed and no card is
secret, both players know (count, memory), and it settles all that follows. So a responder with
perfect recall can do no better than one who recalls only that. A strategy is a table
[count, memory, action, card or cue], with 0 where play cannot get to.
"""

from collections import deque
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.errors import InputError
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.position import Cycle
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, BATTER, NONE, PITCHER, SWING, TAKE
from baseball_spiel.numerics.arrays import Array, ratio
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.numerics.ties import TIED_FIGURES, first_largest
from baseball_spiel.policies.baseball import CountPolicy
from baseball_spiel.policies.baseball_sets import BaseballSets, Histories
from baseball_spiel.policies.checks import checked_probabilities
from baseball_spiel.policies.policy import Pair, Policy
from baseball_spiel.trees.engine import Engine

_SAME = 1e-6  # a network's answer to one tensor can differ by this from batch to batch


def contexts_of(model: PlateAppearance) -> Array:
    """Returns each memory's `previous` context in the kernel."""
    return np.append(0, model.kernel.context_after)


def _possible(model: PlateAppearance) -> Array:
    """Marks each [count, memory, cue] that can happen."""
    rules, board, context = model.rules, model.rules.board, contexts_of(model)
    happens: Any = model.tables[0, 0].sum(axis=(3, 4)) > 0  # [place, previous, pitch, outcome]
    reached: Any = np.zeros(
        (len(rules.counts) + 1, len(context)), bool
    )  # NONE points at the last row
    reached[0, 0] = True
    for count, following in enumerate(rules.next_count):
        leaving = happens[board[count], np.unique(context[reached[count]])].any(axis=0)
        np.logical_or.at(reached[:, 1:], following, leaving.T)
    return reached[:-1, :, None] & (model.cue_probabilities.sum(axis=2) > 0)[board][:, context]


class _Examples(Histories):
    """One history for each (count, memory), numbered in that order."""

    def __init__(self, model: PlateAppearance) -> None:
        self._model, self._memories = model, 1 + len(model.kernel.pitches)

    def counts_of(self, histories: Array) -> Array:
        return histories // self._memories

    def memories_of(self, histories: Array) -> Array:
        return histories % self._memories

    @cached_property
    def _arrivals(self) -> Array:
        """How each history arrives, as [part, history].

        The parts are the parent, pitch, cue, action and outcome.
        """
        model, rules, context = self._model, self._model.rules, contexts_of(self._model)
        arrivals = np.full((5, len(rules.counts) + 1, self._memories), NONE)  # NONE's count is last
        arrivals[:, 0, 0] = 0
        for count, following in enumerate(rules.next_count):
            reached = np.flatnonzero(arrivals[0, count] != NONE)
            for memory in reached[np.unique(context[reached], return_index=True)[1]]:
                moves = np.nonzero(model.tables[0, 0, rules.board[count], context[memory]])
                parent = np.full(len(moves[0]), count * self._memories + memory)
                arrivals.transpose(1, 2, 0)[following[moves[3]], 1 + moves[0]] = np.c_[
                    parent, *moves
                ]
        return arrivals.reshape(5, -1)

    def arrivals_by_count(self) -> Array:
        """Returns the arrivals as [part, count, memory], for a caller who picks other examples."""
        return self._arrivals.reshape(5, -1, self._memories)

    @property
    def parent(self) -> Array:
        return self._arrivals[0]

    def cycle_into(self, histories: Array) -> Cycle:
        return Cycle(NONE, *self._arrivals[1:, histories])


class CountVisits(NamedTuple):
    """How often play gets to each count."""

    reach: Pair  # by player, [count, memory, cue]: the chance that he decides there
    flow: Array  # [count, outcome]: the chance that the outcome happens at the count


class LikeliestWays(NamedTuple):
    """The likeliest history that leads to each count and memory."""

    histories: Histories  # numbered by (count, memory)
    log_chances: Array  # [count, memory]: of that history, or -inf where there is none


def _log(chances: Array) -> Array:
    return np.log(chances, out=np.full(chances.shape, -np.inf), where=chances > 0)


class CountEngine(Engine):
    name = "counts"
    game: BaseballGame

    def __init__(self, game: BaseballGame) -> None:
        self.game = game

    @cached_property
    def _asked(self) -> Pair:
        """Where each player decides, as [count, memory, cue]. The pitcher sees no cue."""
        possible: Any = _possible(self.game.model)
        return possible.any(axis=2, keepdims=True), possible

    def is_exact_for(self, policy: Policy) -> bool:
        model = self.game.model
        if model.has_secret_cards or not all(
            policy.goes_by_observation(model, p) for p in range(2)
        ):
            return False
        # A batter who never sees a pitch can still infer it, which pays if later play uses it.
        return model.reveal_pitches or (
            not model.kernel.has_sequencing and self.by_context(policy, PITCHER) is not None
        )

    def strategy_shape(self, player: int) -> tuple[int, ...]:
        *states, cues = self._asked[player].shape
        actions = len(self.game.referee.legal_moves[player])
        return *states, actions, cues * self.game.model.cards[player]

    def _batches(self, player: int, policy: Policy) -> Iterator[BaseballSets]:
        """Yields a batch for each length of history, or just one if the policy reads no history."""
        asked, examples = self._asked[player], _Examples(self.game.model)
        count, memory, cues = np.nonzero(asked)
        nodes, lengths = count * asked.shape[1] + memory, np.zeros(len(count), int)
        if policy.is_asked_by_state or not policy.goes_by_observation(self.game.model, player):
            lengths = examples.lengths_of(nodes)
        for are_alike in (lengths == length for length in np.unique(lengths)):
            yield BaseballSets(self.game, player, examples, nodes[are_alike], cues[are_alike])

    def strategy(self, policy: Policy, player: int) -> Array:
        """Returns the player's strategy. The policy is taken to depend on the observation alone."""
        (_, member), *others = policy.members(player)
        if others:
            raise InputError("A population's play depends on all that is past. Give one policy.")
        is_ours = isinstance(member, CountPolicy) and member.by_memory
        if (
            isinstance(member, CountPolicy)
            and is_ours
            and member.game.model.has_tree_of(self.game.model)
        ):
            return member.tables[player]
        table = np.zeros(self.strategy_shape(player))
        by_node = table.reshape(-1, *table.shape[2:])
        for sets, answer in member.answers(self._batches(player, member)):
            columns = sets.cues[:, None] + np.arange(sets.shape[1])
            by_node[sets.nodes[:, None], :, columns] = answer.reshape(sets.shape)
        return table

    def policy(self, strategies: Pair) -> CountPolicy:
        return CountPolicy(self.game, strategies, by_memory=True)

    def checked_strategy(self, player: int, given: Any, name: str) -> Array:
        def totals_of(strategy: Array) -> Array:
            return strategy.sum(axis=2)[self._asked[player]]

        return checked_probabilities(given, self.strategy_shape(player), name, totals_of)

    def by_context(self, policy: Policy, player: int) -> Array | None:
        """Returns the player's table [count, previous, ...], or None if he recalls more."""
        table, asked = self.strategy(policy, player), self._asked[player][:, :, None]
        contexts = contexts_of(self.game.model)
        groups = [contexts == context for context in range(len(self.game.model.kernel.previous))]
        most = np.stack([table[:, memories].max(axis=1) for memories in groups], axis=1)
        least = [
            table[:, memories].min(axis=1, initial=1, where=asked[:, memories])
            for memories in groups
        ]
        return most if (most - np.stack(least, axis=1)).max() <= _SAME else None

    def _backward(self, strategies: Pair) -> Iterator[tuple[Array, Array, Array]]:
        """Yields each count's values, from the last count to the first, in the batter's payoff.

        They are the values [memory, case], and what each choice is worth in the first two cases and
        in the last two.

        The three cases are that the pitcher responds, that nobody does and that the batter does.
        The choices are the pitcher's [case, memory, pitch] and the batter's
        [case, memory, pitch, cue, action].
        """
        model, mixes, swings = (
            self.game.model,
            strategies[PITCHER][..., 0],
            strategies[BATTER][:, :, SWING],
        )
        rules, board = model.rules, model.rules.board
        payoffs, (_, memories, pitches) = rules.payoffs(model.utilities), mixes.shape
        context = contexts_of(model) if model.kernel.has_sequencing else [0]
        values = np.zeros((len(rules.counts) + 1, memories, 3))  # NONE's row stays 0
        for count in reversed(range(len(rules.counts))):
            worth = values[rules.next_count[count], 1:].swapaxes(0, 1) + payoffs[count, :, None]
            table = model.table[board[count]]
            matrices = table.reshape(len(table), pitches, -1, len(payoffs[count])) @ worth
            # [case, memory, pitch, cue, action]
            matrices = np.moveaxis(matrices, -1, 0).reshape(3, *table.shape[:-1])[:, context]
            taking, gain = (
                matrices[..., TAKE].sum(axis=-1),
                matrices[..., SWING] - matrices[..., TAKE],
            )
            mix, swing = mixes[count], swings[count]
            by_pitch = taking[:2] + (gain[:2] @ swing[..., None])[..., 0]
            by_cue = (mix[:, None] @ gain[2])[:, 0]
            values[count, :, 0] = by_pitch[0].min(axis=1)
            values[count, :, 1] = (mix * by_pitch[1]).sum(axis=1)
            values[count, :, 2] = (mix * taking[2]).sum(axis=1) + np.maximum(by_cue, 0).sum(axis=1)
            yield values[count], by_pitch, matrices[1:]

    def certify(self, strategies: Pair) -> Score:
        ((values, _, _),) = deque(self._backward(strategies), maxlen=1)
        return Score.between(*values[0])

    def conditional_values(self, strategies: Pair, best_response: bool) -> Pair:
        """Returns each player's payoff from each of his choices, shaped like his strategy.

        After the choice he follows his strategy, or with `best_response` plays his best.
        """
        model, mixes = self.game.model, strategies[PITCHER][..., 0]
        pitchers, batters = (np.zeros(self.strategy_shape(player)) for player in range(2))
        pitchers_case, batters_case = (0, 1) if best_response else (1, 0)
        for count, (_, by_pitch, by_action) in enumerate(self._backward(strategies), start=1):
            pitchers[-count, :, :, 0] = -by_pitch[pitchers_case]
            shown = model.cue_probabilities[model.rules.board[-count], contexts_of(model)]
            seen = np.einsum("mp,mpc->mc", mixes[-count], shown)
            worth = np.einsum("mp,mpca->mac", mixes[-count], by_action[batters_case])
            batters[-count] = ratio(worth, seen[:, None])
        return pitchers, batters

    def visits(self, strategies: Pair) -> CountVisits:
        """Returns how often the strategies' play gets to each count."""
        model = self.game.model
        rules, contexts = model.rules, contexts_of(model)
        reach = np.zeros((len(rules.counts) + 1, len(contexts)))  # NONE's row is last
        seen, flow = np.zeros(self._asked[BATTER].shape), np.zeros(rules.next_count.shape)
        reach[0, 0] = 1
        for count, following in enumerate(rules.next_count):
            table, actions = model.table[rules.board[count]], strategies[BATTER][count]
            thrown = reach[count, :, None] * strategies[PITCHER][count, :, :, 0]
            shown = model.cue_probabilities[rules.board[count], contexts]
            seen[count] = np.einsum("mp,mpc->mc", thrown, shown)
            for context, kernel in enumerate(table):
                memories = np.flatnonzero(contexts == context)
                played = np.tensordot(thrown[memories], actions[memories], (0, 0))
                by_pitch = np.einsum("pac,pcao->op", played, kernel)
                np.add.at(reach[:, 1:], following, by_pitch)
                flow[count] += by_pitch.sum(axis=1)
        return CountVisits((reach[:-1, :, None], seen), flow)

    def likeliest_ways(self, strategies: Pair) -> LikeliestWays:
        """Finds the likeliest history into each count and memory, by Viterbi's algorithm."""
        model, ways = self.game.model, _Examples(self.game.model)
        rules, contexts, arrivals = model.rules, contexts_of(model), ways.arrivals_by_count()
        likeliest = np.full(arrivals.shape[1:], -np.inf)  # NONE's row is last
        likeliest[0, 0] = 0
        for count, following in enumerate(rules.next_count):
            thrown = likeliest[count, :, None] + _log(strategies[PITCHER][count, :, :, 0])
            actions = _log(strategies[BATTER][count]).swapaxes(1, 2).reshape(len(contexts), 1, -1)
            for context, kernel in enumerate(model.table[rules.board[count]]):
                memories = np.flatnonzero(contexts == context)
                # A reply is a cue and an action. These are [pitch, reply].
                played = thrown[memories, :, None] + actions[memories]
                parents, most = memories[first_largest(played)], played.max(axis=0)
                for outcome, after in enumerate(following):
                    chances = most + _log(kernel[..., outcome]).reshape(most.shape)
                    best = chances.max(axis=1)
                    pitches = np.flatnonzero(best > likeliest[after, 1:] + TIED_FIGURES)
                    replies = first_largest(chances.T)[pitches]
                    before = count * len(contexts) + parents[pitches, replies]
                    way = before, pitches, *divmod(replies, len(ACTIONS)), outcome
                    arrivals[:, after, 1 + pitches] = np.broadcast_arrays(*way)
                    likeliest[after, 1 + pitches] = best[pitches]
        return LikeliestWays(ways, likeliest[:-1])
