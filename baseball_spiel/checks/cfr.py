"""Each CFR variant against its definition, worked out in plain NumPy on the sequence form.

The definition is applied to the strategies that the solver itself played, and errors are weighted
by regret. So rounding neither grows over the iterations nor flips a tie.
"""

import numpy as np

from baseball_spiel.checks.results import Check, worst
from baseball_spiel.checks.subject import QUICK_UP_TO, TOLERANCE, Subject
from baseball_spiel.efg.cfr import CFR
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.variants import VARIANTS
from baseball_spiel.solvers.any_game import is_walked, sequence_form
from baseball_spiel.solvers.public_tree.cfr import PublicCFR

DEFINITION = "CFR's iterates follow each variant's definition"
_ITERATIONS = 6
# The update is the same at any size, so a large baseball game is cut down to this.
_AT_MOST = {"balls": 2, "strikes": 2, "max_fouls": 1}


def _error(form: SequenceForm, solver: CFR | PublicCFR) -> float:
    alpha, keep_negative, prediction, power = VARIANTS[solver.variant]
    regrets, sums = ([np.zeros(own.sequences) for own in form.players] for _ in range(2))
    played, errors = [own.uniform() for own in form.players], []
    for iteration in range(1, _ITERATIONS + 1):
        solver.evaluate_and_update_policy()
        following = solver.current_policy()
        for player, own in enumerate(form.players):
            sums[player] += iteration**power * own.plan(played[player])
            leaves = form.leaf_stakes(player, form.players[1 - player].plan(played[1 - player]))
            by_set, worth, _ = own.back_up(leaves / form.payoffs.unit, played[player])
            gain = worth - own.spread(by_set, worth[0])
            regret = regrets[player] + gain
            keep_positive = 1 - 1 / (iteration**alpha + 1) if alpha < np.inf else 1.0
            regrets[player] = regret * np.where(regret > 0, keep_positive, keep_negative)
            liked = np.maximum(regrets[player] + prediction * gain, 0)
            played[player] = form.strategy_of(following, player)
            errors.append(np.abs(played[player] * own.spread(own.totals(liked), 0) - liked).max())
    average = solver.average_policy()
    errors += [np.abs(form.plan_of(average, p) - own / own[0]).max() for p, own in enumerate(sums)]
    return float(np.max(errors))


def definition(subject: Subject) -> list[Check]:
    subject.require("cfr")
    if subject.model and subject.entries > QUICK_UP_TO["lp"]:
        given = subject.game.get_parameters()
        smaller = {key: min(given[key], most) for key, most in _AT_MOST.items()}
        form, where = sequence_form(subject.game.changed(**smaller)), ", in a shorter count"
    else:
        form, where = subject.form, ""
    errors = {f"{name} on the matrix{where}": _error(form, CFR(form, name)) for name in VARIANTS}
    if is_walked(subject.game):
        walking = {name: PublicCFR(form.game, name) for name in VARIANTS}
        errors |= {f"{name} on the walk{where}": _error(form, s) for name, s in walking.items()}
    return [worst(DEFINITION, errors, TOLERANCE)]
