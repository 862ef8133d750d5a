"""Builds a sequence form by walking any OpenSpiel game, one state at a time."""

import random
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyspiel
from scipy import sparse

from baseball_spiel import progress
from baseball_spiel.arrays import Array
from baseball_spiel.efg.sequence_form import ChanceWeights, SequenceForm
from baseball_spiel.efg.treeplex import Treeplex
from baseball_spiel.errors import InputError, TooLargeError
from baseball_spiel.solvers.limits import MAX_WALKED_NODES, spelled

_Sums = dict[tuple[int, int], float]
_PROBES = 200


class _Infoset(NamedTuple):
    index: int  # type: ignore[assignment]
    first_sequence: int
    parent: int
    depth: int
    actions: list[int]
    history: list[int]


@dataclass
class _WalkedSource:
    histories: list[list[list[int]]]
    positions: list[dict[str, int]]
    weights: ChanceWeights

    def history(self, player: int, infoset: int) -> list[int]:
        return self.histories[player][infoset]

    def find(self, state: Any, player: int) -> int:
        return self.positions[player][state.information_state_string(player)]

    def chance_weights(self) -> ChanceWeights:
        return self.weights


def require_supported(game: pyspiel.Game) -> None:
    kind = game.get_type()
    faults = {
        f"it has {game.num_players()} players": game.num_players() != 2,
        "it is not zero-sum": kind.utility != pyspiel.GameType.Utility.ZERO_SUM,
        "its players do not move in turn (pyspiel.convert_to_turn_based mends that)": (
            kind.dynamics != pyspiel.GameType.Dynamics.SEQUENTIAL
        ),
        "it samples chance instead of listing it": (
            kind.chance_mode == pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC
        ),
        "it has no information-state strings": not kind.provides_information_state_string,
    }
    for fault, found in faults.items():
        if found:
            raise _unsupported(game, fault)


def _unsupported(game: pyspiel.Game, fault: str) -> InputError:
    return InputError(
        f"{game} has no sequence form here: {fault}. "
        "Choose a turn-based two-player zero-sum game with perfect recall."
    )


def estimate_nodes(game: pyspiel.Game) -> int:
    """Knuth's estimate: along a random path, the product of the branchings counts a level."""
    chooser, total = random.Random(0), 0
    for _ in range(_PROBES):
        state, width = game.new_initial_state(), 1
        total += 1
        while not state.is_terminal() and total <= _PROBES * 10**15:
            moves = state.legal_actions()
            width *= len(moves)
            total += width
            state.apply_action(chooser.choice(moves))
    return total // _PROBES


def too_many_nodes(game: pyspiel.Game, nodes: str) -> TooLargeError:
    return TooLargeError(
        f"{game} has {nodes} nodes, and walking a game takes at most {MAX_WALKED_NODES:,}. "
        "Use a smaller game, or a sampling solver such as OpenSpiel's MCCFR."
    )


class _Walk:
    """Depth first, numbering sets and sequences as they are met."""

    def __init__(self, game: pyspiel.Game) -> None:
        self.game, self.nodes = game, 0
        self.infosets: list[dict[str, _Infoset]] = [{}, {}]
        self.sequences = [1, 1]
        self.payoffs: _Sums = defaultdict(float)
        self.leaves: _Sums = defaultdict(float)
        self.arrivals: list[_Sums] = [defaultdict(float), defaultdict(float)]

    def run(self, advance: progress.Advance) -> None:
        stack = [(self.game.new_initial_state(), 1.0, (0, 0), (0, 0))]
        while stack:
            state, chance, sequences, depths = stack.pop()
            self.nodes += 1
            if self.nodes % 10_000 == 0:
                advance(10_000)
                if self.nodes > MAX_WALKED_NODES:
                    raise too_many_nodes(self.game, f"over {MAX_WALKED_NODES:,}")
            if state.is_terminal():
                self.payoffs[sequences] += chance * state.returns()[1]
                self.leaves[sequences] += chance
            elif state.is_chance_node():
                for move, share in reversed(state.chance_outcomes()):
                    if share > 0:
                        stack.append((state.child(move), chance * share, sequences, depths))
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
        actions = state.legal_actions()
        if label not in known:
            first = self.sequences[player]
            known[label] = _Infoset(len(known), first, parent, depth, actions, state.history())
            self.sequences[player] += len(actions)
        if known[label].parent != parent or known[label].actions != actions:
            raise _unsupported(self.game, f"player {player} lacks perfect recall at {label!r}")
        return known[label]


def _with(pair: tuple[int, int], player: int, value: int) -> tuple[int, int]:
    return (pair[0], value) if player else (value, pair[1])


def _matrix(sums: _Sums, rows: Array, columns: Array) -> sparse.csr_array:
    row, column = np.array(list(sums), dtype=int).reshape(-1, 2).T
    entries = np.array(list(sums.values())), (rows[row], columns[column])
    matrix = sparse.csr_array(entries, shape=(len(rows), len(columns)))
    matrix.eliminate_zeros()
    return matrix


def form_from_game(game: pyspiel.Game, nodes: int | None = None) -> SequenceForm:
    """`nodes` is the size of the tree, where it is known."""
    require_supported(game)
    # An estimate gets room for its error; the walk itself stops at the limit.
    expected, slack = (nodes, 1) if nodes else (estimate_nodes(game), 2)
    if expected > slack * MAX_WALKED_NODES:
        raise too_many_nodes(game, ("" if nodes else "an estimated ") + spelled(expected))
    walk = _Walk(game)
    with progress.track("Walking the game", expected) as advance:
        walk.run(advance)
    players, set_order, sequence_order, histories, positions = [], [], [], [], []
    for met, sequences in zip(walk.infosets, walk.sequences, strict=True):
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
    payoffs, leaves = (_matrix(s, *sequence_order).T.tocsr() for s in (walk.payoffs, walk.leaves))
    arrivals = [_matrix(walk.arrivals[p], set_order[p], sequence_order[1 - p]) for p in range(2)]
    source = _WalkedSource(histories, positions, ChanceWeights(leaves, arrivals))
    return SequenceForm(game, (players[0], players[1]), payoffs, source)
