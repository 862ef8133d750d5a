"""A deck from a season's rows: regular players, picked to differ as much as they can."""

import numpy as np

from baseball_spiel.errors import InputError, notify
from baseball_spiel.formats.catalog import load_run_expectancy
from baseball_spiel.model.base_out import BaseOutState
from baseball_spiel.model.base_running import result_utilities
from baseball_spiel.model.deck import MAX_CARDS, Card, Deck
from baseball_spiel.model.rules import PLAYERS, REAL_STRIKES, SWING, make_rules
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.numerics.ties import first_largest
from baseball_spiel.pitches.columns import MADE_UP_IDS
from baseball_spiel.pitches.names import spoken
from baseball_spiel.pitches.rows import Rows

REGULAR = 2_000  # a regular player has so many pitches
LEAGUE_PITCHES = 60.0
# Where regulars are too few, the busiest stand in. Below this a card would be nearly the league.
FEWEST_PITCHES = 100


def _busiest(rows: Rows, player: int) -> tuple[Array, Array]:
    """Returns the candidates' ids and their numbers of pitches, busiest first."""
    role, ids = PLAYERS[player], rows[PLAYERS[player]]
    numbers, seen = np.unique(ids[ids >= 0], return_counts=True)
    regulars, usable = (np.count_nonzero(seen >= least) for least in (REGULAR, FEWEST_PITCHES))
    if not usable:
        raise InputError(
            f"No {role} has {FEWEST_PITCHES} pitches in these rows, so none makes a card. "
            "Give a whole league's pitches, best a season's."
        )
    busiest = np.argsort(-seen, kind="stable")[: max(regulars, min(usable, MAX_CARDS))]
    return numbers[busiest], seen[busiest]


def _cards(rows: Rows, player: int, numbers: Array, shape: tuple[int, ...]) -> tuple[Card, ...]:
    ids = rows[PLAYERS[player]]
    moves = np.ravel_multi_index([rows[name] for name in ("pitch", "action", "outcome")], shape)
    cards = []
    for number in numbers.astype(np.int64).tolist():
        tallies = np.bincount(moves[ids == number], minlength=int(np.prod(shape))).reshape(shape)
        name = rows.directory.names[player].get(number)
        cards.append(Card(number if number < MADE_UP_IDS else None, name and spoken(name), tallies))
    return tuple(cards)


def _run_values() -> Array:
    """Returns each outcome's runs with nobody on or out.

    A strike or a foul is a third of a strikeout.
    """
    utilities = result_utilities(BaseOutState(0, 0), load_run_expectancy("tango_2010_2015"))
    ending, going_on = (make_rules(1, strikes, 0).payoffs(utilities)[0] for strikes in (1, 2))
    return going_on + (ending - going_on) / REAL_STRIKES


def _most_contrasting(profiles: Array) -> list[int]:
    """Returns the row furthest from the mean, then each time the one furthest from those taken."""
    taken = [int(first_largest(np.linalg.norm(profiles - profiles.mean(axis=0), axis=1)))]
    while len(taken) < min(len(profiles), MAX_CARDS):
        nearest = np.linalg.norm(profiles[:, None] - profiles[taken], axis=2).min(axis=1)
        nearest[taken] = -1
        taken.append(int(first_largest(nearest)))
    return taken


def fit_deck(rows: Rows, league: Array) -> Deck:
    """Fits a deck to the rows. `league` has the tallies [pitch, action, outcome] of all of them."""
    busiest = [_busiest(rows, player) for player in range(2)]
    for role, (_, seen) in zip(PLAYERS, busiest, strict=True):
        if seen[-1] < REGULAR:
            notify(
                f"Small sample: too few {role}s have {REGULAR:,} pitches, so the busiest stand in: "
                f"{len(seen)} with {seen[-1]:,} or more. Their cards lean more on the league."
            )
    candidates = tuple(_cards(rows, p, ids, league.shape) for p, (ids, _) in enumerate(busiest))
    everyone, dealt = Deck(league, candidates, LEAGUE_PITCHES), []
    for player, players_cards in enumerate(candidates):
        swing_values = everyone.rates(player)[:, :, SWING] @ _run_values()
        dealt.append(tuple(players_cards[index] for index in _most_contrasting(swing_values)))
    return Deck(league, tuple(dealt), LEAGUE_PITCHES)
