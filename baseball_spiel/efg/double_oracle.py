"""The sequence-form double oracle (Bosansky, Kiekintveld, Lisy and Pechoucek, 2014).

One player is restricted, at first to the actions that a short run of CFR plays. The other keeps all
of his, so the restricted player's strategy guarantees the restricted game's value in the whole
game too. The other's is completed by CFR's wherever the restricted game does not go. If that can be
exploited, some action that was left out beats all that were kept at its set. Each round adds every
such action, and so the game grows until it is solved or is the whole LP.
"""

from dataclasses import replace
from itertools import count

import numpy as np

from baseball_spiel import progress
from baseball_spiel.arrays import Array
from baseball_spiel.efg import lp
from baseball_spiel.efg.restriction import Restriction, likely, restricted
from baseball_spiel.efg.sequence_form import SequenceForm
from baseball_spiel.efg.sizes import lp_shortage
from baseball_spiel.policies.policy import Pair

_LIKELY = 0.01
# The whole LP is solved instead of a part that is more than this share of it, and once the parts
# add up to all of it. So the LPs together are never much over twice the whole one.
_WIDE = 0.5


def _narrower(form: SequenceForm, warm: Pair) -> tuple[int, Array]:
    """The player who uses the smaller share of his sequences, and the actions that he uses."""
    used = [likely(own, warm[player], _LIKELY) for player, own in enumerate(form.players)]
    shares = [own.plan(used[player] * 1.0).mean() for player, own in enumerate(form.players)]
    player = int(np.argmin(shares))
    return player, used[player]


def _respond(form: SequenceForm, part: Restriction, others: Array) -> tuple[float, Array]:
    """The restricted player's best payoff in the whole game, and the actions that he lacks."""
    own, kept = form.players[part.player], part.sequences[part.player]
    leaves = form.gradient(part.player, form.players[1 - part.player].plan(others))
    by_set, worth, _ = own.back_up(leaves)
    sets = own.sets_of(kept[1:])
    to_beat = np.full(len(by_set), np.inf)
    to_beat[sets] = -np.inf
    np.maximum.at(to_beat, sets, worth[kept[1:]])
    return float(worth[0]), np.flatnonzero(worth > own.spread(to_beat, np.inf))


def _round(form: SequenceForm, part: Restriction, warm: Pair) -> tuple[lp.LPSolution | None, Array]:
    """The solution, or else the actions to add. A rough answer is enough to find those."""
    other, tolerance = 1 - part.player, lp.tolerance_of(form)
    for attempt in lp.attempts(part.form):
        others = part.in_whole_game(form, other, attempt.strategies[other], warm[other])
        best, lacking = _respond(form, part, others)
        if best + attempt.score.best_response_values[other] <= 2 * tolerance:
            own = part.in_whole_game(form, part.player, attempt.strategies[part.player])
            strategies = [own, others] if other else [others, own]
            return lp.certified_solution(form, attempt._replace(strategies=strategies)), lacking
        if len(lacking):
            return None, lacking
    raise attempt.failure(tolerance)


def solve_by_double_oracle(form: SequenceForm, warm: Pair) -> lp.LPSolution:
    """`warm` has the strategies from a short run of CFR."""
    (player, allowed), spent = _narrower(form, warm), 0.0
    with progress.track("Double oracle") as advance:
        for rounds in count(1):
            part = restricted(form, player, allowed)
            share = part.form.entries / form.entries
            spent += share
            if (share > _WIDE or spent > 1) and not lp_shortage(form.entries):
                break
            advance(1, f"round {rounds}, on {share:.1%} of the game")
            lp.require_lp_size(part.form)
            found, lacking = _round(form, part, warm)
            if found:
                return replace(found, rounds=rounds, share=share, restricted_player=player)
            allowed[lacking] = True
    return replace(lp.solve_form(form), rounds=rounds)
