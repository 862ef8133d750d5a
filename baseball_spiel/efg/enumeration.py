"""Builds a sequence form by enumerating any OpenSpiel game, one state at a time."""

import random
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pyspiel
from scipy import sparse

from baseball_spiel.efg.labelled import LabelledSource
from baseball_spiel.efg.sequence_form import ChanceWeights, SequenceForm
from baseball_spiel.efg.sizes import MAX_ENUMERATED_NODES
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.errors import InputError, TooLargeError, brief, spelled
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.payoff_range import PayoffRange
from baseball_spiel.policies.sets import is_simultaneous
from baseball_spiel.runtime import progress

_Sums = dict[tuple[int, int], float]
_PROBES = 200
_CONSTANT_SUM = (pyspiel.GameType.Utility.ZERO_SUM, pyspiel.GameType.Utility.CONSTANT_SUM)


class _Infoset(NamedTuple):
    index: int  # type: ignore[assignment]
    first_sequence: int
    parent: int
    depth: int
    actions: list[int]
    history: list[int]


def in_turns(game: pyspiel.Game) -> pyspiel.Game:
    """Returns the game with any simultaneous moves made in turn and unseen.

    It refuses one with no form.
    """
    kind = game.get_type()
    faults = {
        f"it has {game.num_players()} players": game.num_players() != 2,
        "it is not zero-sum or constant-sum": kind.utility not in _CONSTANT_SUM,
        "it is a mean-field game": kind.dynamics == pyspiel.GameType.Dynamics.MEAN_FIELD,
        "it samples chance instead of listing it": (
            kind.chance_mode == pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC
        ),
        "it has no information states": not kind.provides_information_state_string,
    }
    for fault, found in faults.items():
        if found:
            raise _unsupported(game, fault)
    return pyspiel.convert_to_turn_based(game) if is_simultaneous(game) else game


@contextmanager
def _blaming(game: pyspiel.Game) -> Iterator[None]:
    try:
        yield
    except pyspiel.SpielError as error:
        cause = " ".join(str(error).split())[:200]
        raise _unsupported(game, f"OpenSpiel fails in playing it ({cause})") from error


def _moves(game: pyspiel.Game, state: pyspiel.State) -> list[int]:
    moves = state.legal_actions()
    if not moves:
        raise _unsupported(game, f"nobody can move after {state.history()}, and play is not over")
    if len(set(moves)) < len(moves):
        label = state.action_to_string(state.current_player(), Counter(moves).most_common(1)[0][0])
        raise InputError(
            f"{brief(game)} has the repeated label {label!r} at one node, and OpenSpiel plays all "
            "moves with one label as the first of them. Give each move a label of its own."
        )
    return moves


def _chances(game: pyspiel.Game, state: pyspiel.State) -> list[tuple[int, float]]:
    """Returns chance's moves.

    A file's decimals, such as three of 0.3333333, are scaled to sum to 1.
    """
    _moves(game, state)
    outcomes = state.chance_outcomes()
    if abs((total := sum(share for _, share in outcomes)) - 1) <= 1e-12:
        return outcomes
    if not abs(total - 1) <= 1e-5:
        raise _unsupported(game, f"chance's moves after {state.history()} sum to {total:.6g}")
    return [(move, share / total) for move, share in outcomes]


def _unsupported(game: pyspiel.Game, fault: str) -> InputError:
    return InputError(
        f"{brief(game)} has no sequence form here: {fault}. "
        "Choose a two-player zero-sum game with perfect recall."
    )


def _probe(game: pyspiel.Game, counts_impossible: bool) -> int:
    """Returns Knuth's estimate of the nodes.

    Along a random path, the product of the branchings counts a level.

    Paths go together until they part, as one deal of cards can take a second to list.
    """
    chooser, total = random.Random(0), _PROBES
    stack = [(game.new_initial_state(), _PROBES, 1)]
    while stack and total <= _PROBES * 10**15:
        state, paths, width = stack.pop()
        if state.is_terminal():
            continue
        if state.is_chance_node():
            listed = _chances(game, state)
            moves = [move for move, share in listed if share > 0]
            width *= len(listed if counts_impossible else moves)
        else:
            moves = _moves(game, state)
            width *= len(moves)
        total += paths * width
        taken = Counter(chooser.choices(moves, k=paths))
        stack += [(state.child(move), together, width) for move, together in taken.items()]
    return total // _PROBES


def estimate_nodes(game: pyspiel.Game, counts_impossible: bool = False) -> int:
    """Estimates the tree's nodes.

    Our enumeration skips chance's moves of probability 0, but OpenSpiel's algorithms do not, and
    `counts_impossible` includes them.
    """
    with _blaming(game):
        return _probe(game, counts_impossible)


def too_many_nodes(game: pyspiel.Game, nodes: str) -> TooLargeError:
    return TooLargeError(
        f"{brief(game)} is too large: it has {nodes} nodes, and enumerating a game takes at most "
        f"{MAX_ENUMERATED_NODES:,}. Use a smaller game, or a sampling solver such as "
        "OpenSpiel's MCCFR."
    )


class _Enumeration:
    """A depth-first walk of a game, which numbers sets and sequences as it meets them."""

    def __init__(self, game: pyspiel.Game) -> None:
        self.game, self.nodes, self.skips_branches = game, 0, False
        self.infosets: list[dict[str, _Infoset]] = [{}, {}]
        self.sequences = [1, 1]
        # Each leaf's sequences by player, its probability, and its payoffs by player.
        self.leaves = array("d")
        self.arrivals: list[_Sums] = [defaultdict(float), defaultdict(float)]

    def run(self, advance: progress.Advance) -> None:
        stack = [(self.game.new_initial_state(), 1.0, (0, 0), (0, 0))]
        while stack:
            state, chance, sequences, depths = stack.pop()
            self.nodes += 1
            if self.nodes % 10_000 == 0:
                advance(10_000)
                if self.nodes > MAX_ENUMERATED_NODES:
                    raise too_many_nodes(self.game, f"over {MAX_ENUMERATED_NODES:,}")
            if state.is_terminal():
                self.leaves.extend((*sequences, chance, *state.returns()))
            elif state.is_chance_node():
                for move, share in reversed(_chances(self.game, state)):
                    if share > 0:
                        stack.append((state.child(move), chance * share, sequences, depths))
                    else:
                        self.skips_branches = True
            else:
                player = state.current_player()
                infoset = self._visit(state, player, sequences[player], depths[player])
                self.arrivals[player][infoset.index, sequences[1 - player]] += chance
                deeper = _with(depths, player, depths[player] + 1)
                for offset, move in reversed(list(enumerate(infoset.actions))):
                    extended = _with(sequences, player, infoset.first_sequence + offset)
                    stack.append((state.child(move), chance, extended, deeper))

    def _visit(self, state: pyspiel.State, player: int, parent: int, depth: int) -> _Infoset:
        known, label = self.infosets[player], state.information_state_string(player)
        actions = _moves(self.game, state)
        if label not in known:
            first = self.sequences[player]
            known[label] = _Infoset(len(known), first, parent, depth, actions, state.history())
            self.sequences[player] += len(actions)
        if known[label].parent != parent or known[label].actions != actions:
            raise _unsupported(
                self.game, f"player {player} lacks perfect recall at {label[:200]!r}"
            )
        return known[label]


def _with(pair: tuple[int, int], player: int, value: int) -> tuple[int, int]:
    return (pair[0], value) if player else (value, pair[1])


def _matrix(row: Array, column: Array, terms: Array, shape: tuple[int, int]) -> sparse.csr_array:
    matrix = sparse.csr_array((terms, (row, column)), shape=shape)
    matrix.eliminate_zeros()
    return matrix


def _arrivals(sums: _Sums, rows: Array, columns: Array) -> sparse.csr_array:
    row, column = np.array(list(sums), dtype=int).reshape(-1, 2).T
    terms = np.array(list(sums.values()))
    return _matrix(rows[row], columns[column], terms, (len(rows), len(columns)))


def _payoff_range(game: pyspiel.Game, first: Array, second: Array) -> PayoffRange:
    if not np.isfinite(totals := first + second).all():
        raise _unsupported(game, "a payoff is not a finite number")
    payoffs = PayoffRange(float(second.min()), float(second.max()), float(game.utility_sum() or 0))
    # OpenSpiel's EFG reader calls a game zero-sum by an absolute tolerance.
    if np.ptp(totals) > payoffs.tolerance(1e-9):
        raise _unsupported(game, "it is not zero-sum or constant-sum at every leaf")
    declared = abs(totals[0] - payoffs.total) <= payoffs.tolerance(1e-9)
    return payoffs if declared else payoffs._replace(total=float(totals[0]))


def require_enumerable(game: pyspiel.Game, nodes: int | None = None) -> int:
    """Refuses a tree that is too large, and returns its size: `nodes`, or else an estimate."""
    # An estimate gets room for its error; enumerating stops at the limit.
    expected, slack = (nodes, 1) if nodes else (estimate_nodes(game), 2)
    if expected > slack * MAX_ENUMERATED_NODES:
        raise too_many_nodes(game, ("" if nodes else "an estimated ") + spelled(expected))
    return expected


def enumerated_form(game: pyspiel.Game, nodes: int | None = None) -> SequenceForm:
    """Returns the form of any game by walking its tree.

    `nodes` is the tree's size, if that is known.
    """
    simultaneous, game = game if is_simultaneous(game) else None, in_turns(game)
    found = _Enumeration(game)
    with (
        progress.track("Enumerating the game", require_enumerable(game, nodes)) as advance,
        _blaming(game),
    ):
        found.run(advance)
    players, set_order, sequence_order, histories, positions = [], [], [], [], []
    for met, sequences in zip(found.infosets, found.sequences, strict=True):
        labels = sorted(met, key=lambda label: met[label].depth)
        sets = [met[label] for label in labels]
        as_met = [v.first_sequence + offset for v in sets for offset in range(len(v.actions))]
        renumbered = np.zeros(sequences, int)
        renumbered[as_met] = np.arange(1, sequences)
        widths, parents, depths = (
            np.array([(len(v.actions), v.parent, v.depth) for v in sets], int).reshape(-1, 3).T
        )
        players.append(Treeplex.of(widths, renumbered[parents], depths))
        set_order.append(np.argsort([v.index for v in sets]))
        sequence_order.append(renumbered)
        histories.append([v.history for v in sets])
        positions.append({label: position for position, label in enumerate(labels)})
    *ends, chance, first, second = np.frombuffer(found.leaves).reshape(-1, 5).T
    column, row = (order[end.astype(int)] for order, end in zip(sequence_order, ends, strict=True))
    payoffs = _payoff_range(game, first, second)

    def over_leaves(factor: Array | float) -> sparse.csr_array:
        return _matrix(row, column, chance * factor, (found.sequences[1], found.sequences[0]))

    arrivals = [_arrivals(found.arrivals[p], set_order[p], sequence_order[1 - p]) for p in range(2)]
    weights = ChanceWeights(over_leaves(1.0), arrivals)
    source = LabelledSource(histories, positions, weights, found.skips_branches)
    shifted = over_leaves(second - payoffs.offset) if payoffs.offset else None
    pair = players[0], players[1]
    return SequenceForm(game, pair, over_leaves(second), source, payoffs, shifted, simultaneous)
