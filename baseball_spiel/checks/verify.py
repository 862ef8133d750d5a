"""`verify`: which checks a game gets, and running them."""

from collections.abc import Callable, Iterator
from functools import partial

from baseball_spiel.arguments import (
    switch,
    whole_number,
)
from baseball_spiel.checks import cfr, duals, methods, public_tree
from baseball_spiel.checks.results import Check, Verification, not_run
from baseball_spiel.checks.subject import Subject
from baseball_spiel.efg.enumeration import in_turns
from baseball_spiel.errors import InputError, SolverError
from baseball_spiel.game.loading import AnyGame, load_game
from baseball_spiel.runtime import progress

Group = tuple[tuple[str, ...], Callable[[Subject], list[Check]]]  # its checks' names, and its run


def _groups(subject: Subject) -> Iterator[Group]:
    backward = methods.BACKWARD if subject.has_recursion else ()
    for method in (*backward, *methods.PROGRAMS, "openspiel_lp"):
        yield (method,), partial(methods.checks_of, method)
    yield (duals.CONSERVATION,), duals.conservation
    yield duals.OF_RESPONSES, duals.of_responses
    if subject.has_recursion:
        yield (duals.CONDITIONAL_VALUES,), duals.conditional_values
    yield (cfr.DEFINITION,), cfr.definition
    if subject.has_public_tree:
        yield (public_tree.AGAINST_THE_MATRIX,), public_tree.against_the_matrix
        yield public_tree.AT_ANY_SIZE, public_tree.at_any_size
        yield (public_tree.BRACKET,), public_tree.bracket


def verify(game: AnyGame, *, seed: int = 0, thorough: bool = False) -> Verification:
    """Checks the solvers on a game against each other, against OpenSpiel and by the dual identity.

    Args:
        game: An OpenSpiel game or its string, a rung's name such as "cards_medium", the path of a
            Gambit .efg or .nfg file, or a `SequenceForm`. It needs a sequence form or a public
            tree.
        seed: The seed of the random opponents.
        thorough: Whether to run the slow checks too, such as the whole LP of a large game.

    Returns:
        A `Verification`, with its `checks` and whether it `passed`. A check that is too slow, or
        that the game's size rules out, is listed as skipped.

    Raises:
        InputError: The game is not two-player and constant-sum with perfect recall and information
            states.

    Examples:
        >>> import baseball_spiel
        >>> baseball_spiel.verify("kuhn_poker").passed
        True
    """
    seed, thorough = whole_number("seed", seed), switch("thorough", thorough)
    subject = Subject(in_turns(load_game(game)), seed, thorough)
    groups, checks = list(_groups(subject)), []
    with progress.track("Verifying", len(groups)) as advance:
        for names, run in groups:
            advance(0, names[0])
            try:
                checks += run(subject)
            except (InputError, SolverError) as cause:
                checks += [not_run(name, cause) for name in names]
            advance(1)
    return Verification(str(subject.game), checks)
