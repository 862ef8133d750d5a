"""The sequence-form double oracle (Bosansky, Kiekintveld, Lisy and Pechoucek, 2014).

One player is restricted, at first to the actions that a short run of CFR plays. The other, his
*rival*, keeps all of his, so the restricted player's strategy guarantees the restricted game's
value in the whole game too. The rival's is completed by CFR's wherever the restricted game does not
go. If that can be exploited, some action that was left out beats all that were kept at its set.
Each round adds such actions, and so the game grows until it is solved or is the whole LP.

The engine cuts out the restricted game and responds in the whole one, from its matrix or from the
public tree. All else is done here, on tables.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from baseball_spiel.efg import lp
from baseball_spiel.efg.program import Pull
from baseball_spiel.efg.restriction import Restriction
from baseball_spiel.efg.sizes import lp_shortage
from baseball_spiel.errors import SolverError
from baseball_spiel.evaluation.lp_solution import LPSolution, certified
from baseball_spiel.evaluation.pure_response import pure_response
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.certificate import Score
from baseball_spiel.policies.policy import Pair
from baseball_spiel.runtime import progress
from baseball_spiel.trees.engine import TreeEngine
from baseball_spiel.trees.sparse import SparseEngine

_LIKELY = 0.01
# Where CFR's own reach is less, its average is still nearly uniform and would open whole subtrees.
# A pitch that is added later goes on there with a best response instead.
_EXPLORED = 1e-10
# The whole LP is solved instead of a part that is more than this share of it, and once the parts
# add up to all of it. So the LPs together are never much over twice the whole one.
_WIDE = 0.5
# Sizes are in `SequenceForm.entries`. The method gives up after so many rounds or so much work.
_MOST_ROUNDS, _MOST_ENTRIES_IN_ALL = 100, 100_000_000
# Off the path of play an LP leaves the rival free, and each round he would open new holes there. So
# in a large game he is pulled toward his last strategy. The pull weakens whenever its own error is
# more than a share of the gap, and is dropped at last.
_PULLED_FROM = 150_000
_FIRST_PULL, _WEAKENED_FROM, _WEAKENING, _LEAST_PULL = 1e-5, 0.1, 0.3, 1e-9
_LEAST_GAIN = 1e-15  # of half the payoffs' range


class Unfinished(SolverError):
    """The double oracle gave up. The game's value lies within `bracket`."""

    bracket: tuple[float, float]
    is_too_large: bool  # whether it ran into a limit, and not into a failing program


def _likely_actions(engine: TreeEngine, player: int, strategy: Array) -> Array:
    """Returns a table that is true at each set's likeliest action, and at any other likely one."""
    table = engine.table_of(player, strategy)
    return (table > _LIKELY) | (table == table.max(axis=1, keepdims=True))


def _is_reached(engine: TreeEngine, player: int, allowed: Array) -> Array:
    return engine.reach(player, engine.strategy_of(player, allowed.astype(np.float32))) > 0


def _shortfalls(part: Restriction, rivals: Array, worth: Array) -> Array:
    """Returns what the restricted player gives up on the way to each set.

    He is taken to have every action below it.

    `worth[sequence]` is its value in the whole game. At each step it is set against the best that
    he can do in the restricted game.
    """
    sets, form = part.form.players[0], part.form
    best, _, _ = sets.back_up(form.gradient(0, form.players[1].plan(rivals)))
    given_up = np.maximum(sets.spread(best, worth[0]) - worth, 0)
    for first, last in zip(sets.level_starts, sets.level_starts[1:], strict=False):
        sequences = slice(sets.start[first], sets.start[last])
        given_up[sequences] += np.repeat(given_up[sets.parent[first:last]], sets.widths[first:last])
    return given_up[sets.parent]


class _Search:
    """The state between rounds. Payoffs are the rival's, as a restricted game has them."""

    def __init__(self, engine: TreeEngine, warm: Pair) -> None:
        self._engine, self._tolerance = engine, lp.tolerance_of(engine.payoffs)
        self.bracket = engine.certify(warm).bracket  # in player 1's payoff
        likely = [_likely_actions(engine, player, warm[player]) for player in range(2)]
        reached = [_is_reached(engine, player, likely[player]) for player in range(2)]
        used = [(1 + (likely[p] & reached[p]).sum()) / engine.sequences(p) for p in range(2)]
        self.player = player = int(np.argmin(used))
        self._rivals_table = engine.table_of(1 - player, warm[1 - player])
        self.allowed = pure_response(engine, player, warm[1 - player])
        np.copyto(
            self.allowed, likely[player], where=engine.reach(player, warm[player]) >= _EXPLORED
        )
        self._pull, self._values = _FIRST_PULL, np.zeros(self.allowed.shape)

    def _adopt(self, part: Restriction, rivals: Array) -> Array:
        """Returns the rival's strategy in the whole game, once his table has taken this one."""
        sets = part.form.players[1]
        is_reached = np.repeat(sets.plan(rivals)[sets.parent] > 0, sets.widths)
        self._rivals_table.flat[part.cells[1][is_reached]] = rivals[1:][is_reached]
        return self._engine.strategy_of(1 - self.player, self._rivals_table)

    def _gap(self, part: Restriction, strategies: Pair) -> float:
        """Returns the exploitability in the whole game, and keeps each action's value there."""
        engine, most = self._engine, part.form.certify(strategies).best_response_values[1]
        rivals = self._adopt(part, strategies[1])
        least = -engine.response_table(self.player, rivals, self._values)[0]
        low, high = np.add((-most, -least) if self.player else (least, most), engine.payoffs.offset)
        self.bracket = max(self.bracket[0], low), min(self.bracket[1], high)
        return (most - least) / 2

    def _allow_better_actions(self, part: Restriction, rivals: Array) -> bool:
        """Allows each action that gains more than the way to its set gives up. Says if any did."""
        values, allowed = np.atleast_3d(self._values), np.atleast_3d(self.allowed)
        firsts = part.cells[0][part.form.players[0].start[:-1].astype(int) - 1]
        places, _, cards = np.unravel_index(firsts, values.shape)
        legal = np.broadcast_to(np.atleast_3d(self._engine.legal(self.player)), values.shape)
        rows, kept = values[places, :, cards], allowed[places, :, cards]
        gains = rows - rows.max(axis=1, where=kept, initial=-np.inf, keepdims=True)
        shortfalls = _shortfalls(part, rivals, np.append(0.0, self._values.flat[part.cells[0]]))
        needed = shortfalls + _LEAST_GAIN * self._engine.payoffs.unit
        better = legal[places, :, cards] & (gains > needed[:, None])
        allowed[places, :, cards] = kept | better
        return bool(better.any())

    def _in_whole_game(
        self, part: Restriction, attempt: lp.Attempt, strategies: Pair
    ) -> lp.Attempt:
        engine, table = self._engine, self._values  # whose room is no longer needed
        table.fill(0)
        table.flat[part.cells[0]] = strategies[0][1:]
        whole = [engine.strategy_of(self.player, table), self._adopt(part, strategies[1])]
        value = attempt.score.value * (-1 if self.player else 1) + engine.payoffs.offset
        score = Score(value, attempt.score.exploitability, attempt.score.best_response_values)
        return attempt._replace(strategies=whole[::-1] if self.player else whole, score=score)

    def _attempts(self, part: Restriction) -> Iterator[lp.Attempt]:
        if part.form.entries < _PULLED_FROM:
            return lp.attempts(part.form)
        last = np.append(1.0, self._rivals_table.flat[part.cells[1]])
        return lp.attempts(part.form, "piqp", Pull(last, self._pull) if self._pull else None)

    def _adjust_pull(self, pulls_error: float, gap: float, has_grown: bool) -> None:
        # A weaker pull opens new holes, so an error near the tolerance is left to fade by itself.
        is_fading = has_grown and pulls_error <= 2 * self._tolerance
        if pulls_error > _WEAKENED_FROM * gap and not is_fading:
            self._pull = self._pull * _WEAKENING if self._pull > _LEAST_PULL else 0.0

    def round(self, part: Restriction) -> lp.Attempt | None:
        """Returns the whole game's answer, or None once it has changed the next round's program."""
        is_pulled = part.form.entries >= _PULLED_FROM and self._pull > 0
        for attempt in self._attempts(part):
            gap = self._gap(part, attempt.strategies)
            has_grown = gap > self._tolerance and self._allow_better_actions(
                part, attempt.strategies[1]
            )
            if is_pulled:
                self._adjust_pull(attempt.score.exploitability, gap, has_grown)
            if has_grown or (is_pulled and gap > self._tolerance):
                return None
            tidy = lp.tidiest(part.form, attempt.strategies, partial(self._gap, part))
            if self._gap(part, tidy) <= self._tolerance:
                return self._in_whole_game(part, attempt, tidy)
        raise attempt.failure(self._tolerance)

    def unfinished(self, cause: str, is_too_large: bool = True) -> Unfinished:
        low, high = math.floor(self.bracket[0] * 1e10), math.ceil(self.bracket[1] * 1e10)
        error = Unfinished(
            f"The double oracle could not certify an answer: {cause}. The game's value lies from "
            f"{low / 1e10:.10f} to {high / 1e10:.10f}. Use cfr, or a smaller game."
        )
        error.bracket = float(self.bracket[0]), float(self.bracket[1])
        error.is_too_large = is_too_large
        return error


def solve_by_double_oracle(engine: TreeEngine, warm: Pair, whole_fits: bool) -> LPSolution:
    """Solves the game exactly.

    `warm` has the strategies from a short run of CFR, and `whole_fits` is said of the whole LP.
    """
    search, spent, entries = _Search(engine, warm), 0, engine.entries()
    del warm
    with progress.track("Double oracle") as advance:
        for rounds in range(1, _MOST_ROUNDS + 1):
            part = engine.restricted(search.player, search.allowed)
            share, spent = part.form.entries / entries, spent + part.form.entries
            if whole_fits and (share > _WIDE or spent > entries or rounds == _MOST_ROUNDS):
                whole = lp.solve_form(engine.form)
                return certified(SparseEngine(engine.form), whole, rounds=rounds)
            if shortage := lp_shortage(part.form.entries):
                raise search.unfinished(f"its next program {shortage}")
            if spent > _MOST_ENTRIES_IN_ALL:
                raise search.unfinished(f"its programs passed {_MOST_ENTRIES_IN_ALL:,} entries")
            width = search.bracket[1] - search.bracket[0]
            advance(1, f"round {rounds}, on {share:.2%} of the game, value within {width:.0e}")
            try:
                answer = search.round(part)
            except SolverError as error:
                cause = str(error).removesuffix(" Try another method.").rstrip(".")
                raise search.unfinished(cause, is_too_large=False) from error
            if answer:
                player = search.player
                del search
                return certified(
                    engine, answer, rounds=rounds, share=share, restricted_player=player
                )
    raise search.unfinished(f"it was not done after {_MOST_ROUNDS} rounds")
