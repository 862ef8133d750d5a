"""`CFRSolver`: the engines' compiled CFR behind OpenSpiel's solver methods, with restarts."""

import math
import time
from typing import Any

from baseball_spiel.arguments import (
    one_of,
    switch,
)
from baseball_spiel.efg.cfr import CFR
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.variants import DEFAULT_VARIANT, VARIANTS, checked_variant
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.policies.checks import check_player
from baseball_spiel.policies.policy import Policy
from baseball_spiel.runtime import progress
from baseball_spiel.solvers.iterating import checked_stops, next_check_after, uninterrupted
from baseball_spiel.trees.choice import tree_engine
from baseball_spiel.trees.engine import TreeEngine

# The quickest with secret cards, by `make bench ONLY=card_variants`.
CARD_VARIANT = "dcfr+"
# CFR restarts when its gap has fallen to this share of what it was at the last restart. The gap is
# looked at each time the iterations have grown by a share, and no sooner than so many.
_RESTART_AT, _LOOK_AFTER_SHARE, _LOOK_AFTER_LEAST = 1 / 2, 1 / 20, 25
_RESTARTED_AVERAGING_POWER = 1.0
# Ctrl-C waits for the iterations under way, so they are given about this many seconds at a time.
_LONGEST_CALL = 0.5
_SECONDS_BETWEEN_REPORTS = 5.0


class CFRSolver:
    """Counterfactual regret minimisation (CFR), in compiled code.

    Call `run` with a limit, or OpenSpiel's `evaluate_and_update_policy` in a loop, and then
    `average_policy`. A solver can be pickled, and then goes on as it would have.

    Args:
        game: An OpenSpiel game or its string, a rung's name such as "cards_medium", the path of a
            Gambit .efg or .nfg file, or a `SequenceForm`.
        variant: "cfr", "cfr+", "dcfr", "pcfr+", "sapcfr+", "dcfr+" or "pdcfr+". The default is
            "dcfr+" with secret cards, and else "pcfr+".
        threads: The most threads to use on a large tree. The default is one for each core.
        averaging_power: Iteration t counts t ** averaging_power times in the average. The default
            is the variant's published power.
        restart: Whether to start again from the average whenever that has halved its
            exploitability. This pays below about 1e-5.

    Attributes:
        variant: The name of the variant that it runs.

    Raises:
        InputError: The variant is unknown, or the game has no sequence form.
        TooLargeError: The solver's tables would not fit in the free memory.

    Examples:
        >>> import baseball_spiel
        >>> solver = baseball_spiel.CFRSolver("kuhn_poker", "cfr+")
        >>> solver.run(target_exploitability=1e-5) <= 1e-5
        True
        >>> round(baseball_spiel.score("kuhn_poker", solver.average_policy()).value, 3)
        0.056
    """

    _next_look = math.inf  # the iteration after which a restart is next considered

    def __init__(
        self,
        game: AnyGame,
        variant: str | None = None,
        *,
        threads: int | None = None,
        averaging_power: float | None = None,
        restart: bool = False,
    ) -> None:
        variant = one_of("CFR variant", variant, (None, *VARIANTS))
        checked_variant(averaging_power=averaging_power)  # before any work
        restart = switch("restart", restart)
        self._engine: TreeEngine = tree_engine(game, "cfr", threads)
        played = self._engine.game
        has_cards = isinstance(played, BaseballGame) and played.model.has_secret_cards
        self.variant = (
            (CARD_VARIANT if has_cards else DEFAULT_VARIANT) if variant is None else variant
        )
        self._cfr = self._engine.cfr(checked_variant(self.variant, averaging_power))
        if restart:
            self._next_look, self._gap_at_restart = _LOOK_AFTER_LEAST, math.inf
            self._restarted_power = (
                _RESTARTED_AVERAGING_POWER if averaging_power is None else float(averaging_power)
            )

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_cfr" not in state:  # up to version 0.2 it was itself the sparse solver
            sparse = CFR.__new__(CFR)
            sparse.__setstate__(state)
            state = {"variant": state["variant"], "_cfr": sparse}
        if "_engine" not in state:  # up to version 0.3
            fused = vars(state["_cfr"])
            state["_engine"] = tree_engine(
                fused.get("form") or fused["game"], "cfr", fused["_threads"]
            )
        vars(self).update(state)

    @property
    def iterations(self) -> int:
        """The number of iterations run so far."""
        return self._cfr.iterations

    @property
    def form(self) -> SequenceForm:
        """The game's `SequenceForm`. On the public tree it is built only if asked for."""
        return self._engine.form

    def _iterate(self, iterations: int) -> None:
        last = self.iterations + iterations
        while self.iterations < last:
            # Only now, as a restart clears the average and the next iteration brings it back.
            if self.iterations == self._next_look:
                self._consider_restarting()
            self._cfr.iterate(int(min(last, self._next_look)) - self.iterations)

    def _consider_restarting(self) -> None:
        if (gap := self.exploitability()) <= _RESTART_AT * self._gap_at_restart:
            self._cfr.restart(self._restarted_power)
            self._gap_at_restart = gap
        self._next_look += max(int(_LOOK_AFTER_SHARE * self.iterations), _LOOK_AFTER_LEAST)

    def evaluate_and_update_policy(self) -> None:
        """Runs one iteration, in which each player is updated in turn."""
        if self._cfr.is_atomic and self._next_look == math.inf:
            return self._cfr.iterate(1)
        with uninterrupted():
            self._iterate(1)

    def run(
        self,
        *,
        target_exploitability: float | None = None,
        time_limit: float | None = None,
        iterations: int | None = None,
    ) -> float:
        """Iterates until the first of the given limits is reached.

        After Ctrl-C the solver is at the end of an iteration, and can be run on or pickled.

        Args:
            target_exploitability: It stops once the average policy is no more exploitable than
                this.
            time_limit: It stops after so many seconds.
            iterations: It stops after so many more iterations.

        Returns:
            The average policy's exploitability.

        Raises:
            InputError: No limit is given.
        """
        target_exploitability, time_limit, iterations = checked_stops(
            target_exploitability, time_limit, iterations
        )
        clock = time.perf_counter
        deadline = clock() + (time_limit or math.inf)
        remaining, step, next_check, next_report, status = iterations or math.inf, 1, 0, 0.0, ""
        with progress.track(f"Running {self.variant}", iterations) as advance:
            while remaining and (started := clock()) < deadline:
                step = int(min(step, remaining))
                with uninterrupted():
                    self._iterate(step)
                remaining -= step
                pace = (clock() - started) / step
                is_due = bool(target_exploitability) and self.iterations >= next_check
                if is_due or (progress.is_shown() and clock() >= next_report):
                    gap = self.exploitability()
                    status = f"exploitability {gap:.2e} at iteration {self.iterations:,}"
                    next_report = clock() + max(_SECONDS_BETWEEN_REPORTS, 20 * pace)
                if is_due and target_exploitability:
                    if gap <= target_exploitability:
                        return gap
                    next_check = next_check_after(self.iterations, gap / target_exploitability)
                advance(step, status)
                affordable = min(deadline - clock(), _LONGEST_CALL) / max(pace, 1e-9)
                due = next_check - self.iterations if target_exploitability else 2 * step
                step = max(int(min(due, affordable)), 1)
        return self.exploitability()

    def exploitability(self) -> float:
        """Scores the average policy, by both best responses in double precision.

        Returns:
            What a best response gains, as the mean over the two players.
        """
        return self._engine.exploitability(self._cfr.average())

    def current_policy(self) -> Policy:
        """Copies the last iterate.

        Returns:
            An OpenSpiel policy for both players.
        """
        return self._engine.policy(self._cfr.current())

    def average_policy(self, *, copy: bool = True) -> Policy:
        """Averages the iterates by their weights. That average converges to an equilibrium.

        Args:
            copy: False saves memory on a large tree, but the policy may then change if the solver
                runs on.

        Returns:
            An OpenSpiel policy for both players.
        """
        strategies = self._cfr.average()
        if switch("copy", copy):
            strategies = [strategy.copy() for strategy in strategies]
        return self._engine.policy(strategies)

    def counterfactual_values(self, player: int, *, average: bool = True) -> Array:
        """Works out the counterfactual value of each of a player's information sets.

        Args:
            player: 0 or 1. The values are in his own payoff.
            average: Whether both play the average policy. With False they play the last iterate.

        Returns:
            An array in the order of `form.infoset_labels(player)`.
        """
        engine, player = self._engine, check_player(player)
        played = self._cfr.average() if switch("average", average) else self._cfr.current()
        values = engine.action_values(player, played[1 - player], played[player])
        values *= engine.table_of(player, played[player])
        return engine.in_set_order(values.sum(axis=1, keepdims=True)).ravel()
