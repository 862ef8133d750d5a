"""Each CFR variant against its definition, worked out in plain NumPy on the sequence form.

The definition is applied to the strategies that the solver itself played, and errors are weighted
by regret. So rounding neither grows over the iterations nor flips a tie.
"""

import numpy as np

from baseball_spiel.checks.results import Check, worst
from baseball_spiel.checks.subject import QUICK_UP_TO, TOLERANCE, Subject
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.variants import VARIANTS, Variant
from baseball_spiel.trees.choice import sequence_form
from baseball_spiel.trees.engine import TreeEngine
from baseball_spiel.trees.public.engine import PublicEngine
from baseball_spiel.trees.sparse import SparseEngine

DEFINITION = "CFR's iterates follow each variant's definition"
_ITERATIONS = 6
# The update is the same at any size, so a large baseball game is cut down to this.
_AT_MOST = {"balls": 2, "strikes": 2, "max_fouls": 1}


def _error(form: SequenceForm, engine: TreeEngine, weights: Variant) -> float:
    (alpha, keep_negative, prediction, power), solver = weights, engine.cfr(weights)
    regrets, sums = ([np.zeros(treeplex.sequences) for treeplex in form.players] for _ in range(2))
    played, errors = [treeplex.uniform() for treeplex in form.players], []
    for iteration in range(1, _ITERATIONS + 1):
        solver.iterate(1)
        following = engine.policy(solver.current())
        for player, treeplex in enumerate(form.players):
            sums[player] += iteration**power * treeplex.plan(played[player])
            leaves = form.gradient(player, form.players[1 - player].plan(played[1 - player]))
            by_set, worth, _ = treeplex.back_up(leaves / form.payoffs.unit, played[player])
            gain = worth - treeplex.spread(by_set, worth[0])
            regret = regrets[player] + gain
            keep_positive = 1 - 1 / (iteration**alpha + 1) if alpha < np.inf else 1.0
            regrets[player] = regret * np.where(regret > 0, keep_positive, keep_negative)
            positive = np.maximum(regrets[player] + prediction * gain, 0)
            played[player] = form.strategy_of(following, player)
            errors.append(
                np.abs(
                    played[player] * treeplex.spread(treeplex.totals(positive), 0) - positive
                ).max()
            )
    average = engine.policy(solver.average())
    errors += [
        np.abs(form.plan_of(average, p) - plan_sum / plan_sum[0]).max()
        for p, plan_sum in enumerate(sums)
    ]
    return float(np.max(errors))


def definition(subject: Subject) -> list[Check]:
    subject.require("cfr")
    if subject.model and subject.entries > QUICK_UP_TO["lp"]:
        form, where = sequence_form(subject.game.shortened(**_AT_MOST)), ", in a shorter count"
    else:
        form, where = subject.form, ""
    engines: dict[str, TreeEngine] = {"matrix": SparseEngine(form)}
    if subject.has_public_tree:
        engines["public tree"] = PublicEngine(form.game)
    errors = {
        f"{name} on the {kind}{where}": _error(form, engine, weights)
        for kind, engine in engines.items()
        for name, weights in VARIANTS.items()
    }
    return [worst(DEFINITION, errors, TOLERANCE)]
