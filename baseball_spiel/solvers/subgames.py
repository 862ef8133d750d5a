"""`solve_subgames`: what is left of a game, from a count and beliefs about the deal."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from baseball_spiel.arguments import (
    is_function,
    refusal,
    whole_number,
)
from baseball_spiel.errors import InputError, TooLargeError, brief, spelled
from baseball_spiel.evaluation.cards import face_up_values
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.loading import AnyGame, load_baseball
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import in_words
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.runtime import memory
from baseball_spiel.runtime.cores import checked_threads
from baseball_spiel.trees import limits
from baseball_spiel.trees.public.audit import audit
from baseball_spiel.trees.public.histories import PublicTree
from baseball_spiel.trees.public.leaves import LeafValues
from baseball_spiel.trees.public.subgames import (
    Lookahead,
    SubgameCFR,
    SubgameSolutions,
    check_beliefs,
    shaped_beliefs,
)

FACE_UP = "face_up"
# The memory of one part of a batch. A part that a core has to itself should stay near its cache.
# A user's function is called on one thread, and is asked about as much at once as is reasonable.
_BYTES_FOR_A_CORE, _BYTES_FOR_A_FUNCTION = 4_000_000, 250_000_000
Result = TypeVar("Result")


def searchable(game: AnyGame) -> BaseballGame:
    """Returns the game if it can be searched.

    All that follows a history must depend on the count and the beliefs alone.
    """
    game = load_baseball(game)
    kernel, most = game.model.kernel, limits.MAX_PUBLIC_TREE_PITCHES
    for fault, remedy, is_faulty in (
        ("it hides past pitches", "reveal_pitches=true", not game.model.reveal_pitches),
        ("its batter reads a cue", "a kernel without cues", len(kernel.cues) > 1),
        ("its kernel recalls the last pitch", "a kernel without sequencing", kernel.has_sequencing),
        ("it has too many pitches", f"at most {most}", len(kernel.pitches) > most),
    ):
        if is_faulty:
            raise InputError(
                f"Search cannot take this game, as {fault}. Use {remedy}, or a game with cards."
            )
    return game


def checked_depth(depth: int | None, leaf_values: Any) -> int | None:
    depth = None if depth is None else whole_number("depth", depth, least=1)
    if depth is None and leaf_values is not None:
        raise InputError("leaf_values is of no use without depth. Give depth=1, or leave it out.")
    is_face_up = isinstance(leaf_values, str) and leaf_values == FACE_UP
    if depth is not None and not (is_face_up or is_function(leaf_values)):
        raise InputError(
            f'depth needs leaf_values, which is {brief(repr(leaf_values))}. Give "{FACE_UP}", or '
            "a function leaf_values(count, beliefs) -> (pitcher's values, batter's values)."
        )
    return depth


def lookahead(
    game: BaseballGame, state: int, depth: int | None, leaf_values: Any, threads: int | None
) -> Lookahead:
    tree = PublicTree(game.model, state, depth)
    audit(game, tree)
    if leaf_values == FACE_UP:  # these are linear in the beliefs, as the endings are
        leaves = face_up_values(game.model)[tree.count_of[tree.is_leaf]]
        tree.endings[tree.is_leaf] = leaves[:, None, None]
    is_asked = callable(leaf_values) and tree.is_leaf.any()
    return Lookahead(tree, leaf_values if is_asked else None, checked_threads(threads))


def _subgame_bytes(ahead: Lookahead) -> int:
    """Returns the bytes of one subgame's regrets and sums, its beliefs, and those of its leaves."""
    tree, belief = ahead.tree, 8 * int(np.prod(ahead.tree.cards))
    cell = np.dtype(limits.precision(tree.model)).itemsize
    tables = 2 * cell * int(np.dot(tree.actions, tree.cards))
    leaves = 8 * belief if ahead.leaf_values else 0
    return ahead.size * (tables + leaves) + 4 * belief


def in_parts(
    ahead: Lookahead,
    batch: Array,
    work: Callable[[Lookahead, Array], Result],
    calls_user: bool = False,
    copies: int = 1,
) -> Generator[Result, None, None]:
    """Yields the result of `work` on each part of a batch, in order.

    The work holds so many `copies` of the part's subgames.

    No subgame's result depends on its part, and so none depends on the number of threads.
    """
    each, is_alone = copies * _subgame_bytes(ahead), calls_user or bool(ahead.leaf_values)
    if shortage := memory.shortage(each):
        raise TooLargeError(
            f"One subgame at {in_words(ahead.count)} has {spelled(ahead.size)} "
            f"histories, and solving it {shortage}. Give a small depth, with leaf_values."
        )
    room = memory.free_bytes() // 2
    step = max(min(_BYTES_FOR_A_FUNCTION if is_alone else _BYTES_FOR_A_CORE, room) // each, 1)
    parts = [batch[first : first + step] for first in range(0, len(batch) or 1, step)]
    workers = 1 if is_alone else min(ahead.threads, len(parts), room // (step * each))
    if workers <= 1:
        yield from (work(ahead, part) for part in parts)
        return
    shared = replace(ahead, threads=ahead.threads // workers)
    with ThreadPoolExecutor(workers) as pool:
        try:
            yield from pool.map(partial(work, shared), parts)
        finally:  # after Ctrl-C or an error, the parts under way end at their next step
            shared.stop.set()
            pool.shutdown(cancel_futures=True)


def _room_for_solutions(tree: PublicTree, subgames: int) -> SubgameSolutions:
    """Returns blank results. They are filled at once, so that their memory counts as used."""
    numbers_each = 2 + int(np.dot(tree.actions, tree.cards)) + 2 * sum(tree.cards)
    # A tenth more leaves room to check the beliefs, and to solve a part at a time.
    if shortage := memory.shortage(int(1.1 * 8 * numbers_each * subgames)):
        raise TooLargeError(
            f"Keeping the solutions of {subgames:,} subgames {shortage}. Give fewer beliefs at a "
            "time."
        )

    def blank(*shape: int) -> Array:
        return np.full((subgames, *shape), np.nan)

    strategies = tuple(map(blank, tree.actions, tree.cards))
    values, best_response_values = (tuple(map(blank, tree.cards)) for _ in range(2))
    return SubgameSolutions(blank(), blank(), strategies, values, best_response_values)


def _arrays_in(solutions: SubgameSolutions) -> list[Array]:
    value, exploitability, *by_player = solutions
    return [value, exploitability, *(array for pair in by_player for array in pair)]


def _state_at(model: PlateAppearance, count: Sequence[int]) -> int:
    """Returns a count's state.

    The fouls and the meeting may be left out, and are then 0 and the first.
    """
    counts = model.rules.counts
    with suppress(TypeError, ValueError):
        if 2 <= len(count) <= 4:
            in_full: Any = (*count, *(0, 1)[len(count) - 2 :])
            return [(*each[:3], each.meeting) for each in counts].index(in_full)
    last = counts[-1]
    wanted = f"(balls, strikes), from (0, 0) to {last[:2]}"
    if model.is_rematch:
        wanted = f"(balls, strikes, fouls, meeting), from (0, 0, 0, 1) to {tuple(last)}"
    elif last.fouls:
        wanted += f", or with two-strike fouls to {tuple(last)}"
    raise refusal("count", count, wanted)


def solve_subgames(
    game: AnyGame,
    count: Sequence[int],
    beliefs: Any,
    *,
    iterations: int = 300,
    depth: int | None = None,
    leaf_values: LeafValues | str | None = None,
    threads: int | None = None,
) -> SubgameSolutions:
    """Solves a batch of subgames from one count by DCFR+, each with its own beliefs.

    A card with no weight plays its best against the other's strategy, and believes what the
    player's other cards do on average. With `depth`, the figures are those of the shortened game,
    with the average answers of `leaf_values` at its leaves. A large batch is worked in parts.

    Args:
        game: A baseball game, its string or a rung's name. It must have no cues, and must reveal
            past pitches.
        count: (balls, strikes), or (balls, strikes, two-strike fouls so far). In a rematch a fourth
            number is the meeting, from 1, and the subgame runs to the end of the last one.
        beliefs: The weights [n, pitcher's card, batter's card], which need not sum to 1.
        iterations: How many iterations each subgame gets.
        depth: After so many pitches a solve stops, and asks `leaf_values`. By default it goes to
            the end.
        leaf_values: With `depth`, what the rest of the game is worth. "face_up" is the value if
            both cards were then shown. A function `leaf_values(count, beliefs[m, i, j])` returns
            the pitcher's values [m, i] and the batter's [m, j], each in his own payoff given his
            card. It is asked twice an iteration about all the leaves at each count.
        threads: The most threads to use on a large tree. The default is one for each core.

    Returns:
        A `SubgameSolutions`, with each subgame's `value`, `exploitability`, `strategies` for the
        next pitch, and `values` by card.

    Raises:
        InputError: The game cannot be searched, it lacks that count, or the beliefs or the leaves'
            values have the wrong shape or are unsound.
        TooLargeError: One subgame would not fit in the free memory.

    Examples:
        >>> import baseball_spiel, numpy as np
        >>> game = baseball_spiel.load_game("cards_tiny", pitcher_cards=2, batter_cards=2)
        >>> found = baseball_spiel.solve_subgames(game, (1, 1), np.ones((5, 2, 2)))
        >>> found.value.shape, found.strategies[1].shape
        ((5,), (5, 2, 2))
    """
    game = searchable(game)
    model = game.model
    iterations = whole_number("iterations", iterations, least=1)
    depth = checked_depth(depth, leaf_values)
    ahead = lookahead(game, _state_at(model, count), depth, leaf_values, threads)
    beliefs = shaped_beliefs(beliefs, model.cards)
    found, done = _room_for_solutions(ahead.tree, len(beliefs)), 0
    check_beliefs(beliefs)

    def solved(part_ahead: Lookahead, part: Array) -> SubgameSolutions:
        return SubgameCFR(part_ahead, part).run(iterations).solutions()

    for part in in_parts(ahead, beliefs, solved):
        for whole, piece in zip(_arrays_in(found), _arrays_in(part), strict=True):
            whole[done : done + len(piece)] = piece
        done += len(part.value)
    return found
