"""A game as text in Gambit's format, so that another process can load it.

OpenSpiel's own exporter keeps 16 decimals of a probability and does not escape labels.
"""

from collections.abc import Iterator

import pyspiel


def _lines(game: pyspiel.Game) -> Iterator[str]:
    yield 'EFG 2 R "" { "0" "1" } ""'
    infosets: list[dict[str, int]] = [{}, {}]
    stack, node = [game.new_initial_state()], 0
    while stack:
        state, node = stack.pop(), node + 1
        if state.is_terminal():
            first, second = map(float, state.returns())
            yield f't "" {node} "" {{ {first!r} {second!r} }}'
            continue
        if state.is_chance_node():
            shares = {move: float(share) for move, share in state.chance_outcomes() if share > 0}
            moves = list(shares)
            listed = " ".join(f'"{place}" {shares[move]!r}' for place, move in enumerate(moves))
            yield f'c "" {node} "" {{ {listed} }} 0'
        else:
            player, moves = state.current_player(), state.legal_actions()
            known = infosets[player]
            number = known.setdefault(state.information_state_string(player), len(known) + 1)
            listed = " ".join(f'"{place}"' for place in range(len(moves)))
            yield f'p "" {player + 1} {number} "" {{ {listed} }} 0'
        stack += [state.child(move) for move in reversed(moves)]


def as_gambit(game: pyspiel.Game) -> str:
    """Returns the game in Gambit's format, with the same tree, information sets and payoffs.

    Moves are numbered from 0 at each node.
    """
    return "\n".join(_lines(game))
