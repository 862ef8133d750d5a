"""A solution card by card, and what the game is worth with the cards face up."""

from dataclasses import replace

import numpy as np

from baseball_spiel.arrays import Array, normalized
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import BATTER, PITCHER, PLAYERS, SWING
from baseball_spiel.solvers.count_state import backward_induction
from baseball_spiel.solvers.figures import CardFigures
from baseball_spiel.solvers.solution import Solution


def face_up_values(model: PlateAppearance) -> Array:
    """[pitcher's card, batter's card]. With no secret, each deal splits by count."""
    tables, unit = model.tables.reshape(-1, *model.tables.shape[2:]), model.working_unit
    values, _, _ = backward_induction(
        model.rules, tables, model.kernel.context_after, model.utilities[None] / unit
    )
    return values[0, :, 0, 0].reshape(model.cards) * unit


def _figures(
    model: PlateAppearance, by_deal: Array, counts: list[list[list[dict]]]
) -> tuple[CardFigures, ...]:
    """`counts` is [player][card][count]."""
    assert model.deck
    face_up = face_up_values(model)
    return tuple(
        CardFigures(
            player=PLAYERS[player],
            card=number,
            player_id=card.player_id,
            name=card.name,
            value=float(by_deal.take(number, axis=player).mean()),
            face_up_value=float(face_up.take(number, axis=player).mean()),
            counts=counts[player][number],
        )
        for player, own in enumerate(model.deck.cards)
        for number, card in enumerate(own)
    )


def _count(model: PlateAppearance, player: int, place: int, reach: float, play: Array) -> dict:
    balls, strikes = divmod(place, model.rules.strikes)
    row = {"balls": balls, "strikes": strikes, "reach": float(reach)}
    if player == PITCHER:
        return row | {"pitch_mix": dict(zip(model.kernel.pitches, play.tolist(), strict=True))}
    return row | {"swing": float(play[SWING])}


def card_figures(
    model: PlateAppearance, counts: Array, played: Array, by_deal: Array
) -> tuple[CardFigures, ...]:
    """`played[row, pitcher's card, pitch, action, batter's card]` is a probability at the count
    `counts[row]`, and `by_deal` the value for each pair of cards.
    """
    if not model.deck:
        return ()
    places, is_first = model.rules.board[counts], np.array(model.rules.counts)[counts, 2] == 0

    def by_count(player: int, own: Array) -> list[dict]:
        rows = []
        for place in np.unique(places).tolist():
            here = places == place
            reach = own[here & is_first].sum() * model.cards[player]
            rows.append(_count(model, player, place, reach, normalized(own[here].sum(axis=0))))
        return rows

    by_player = {PITCHER: np.einsum("sipaj->isp", played), BATTER: np.einsum("sipaj->jsa", played)}
    rows = [[by_count(player, own) for own in cards] for player, cards in by_player.items()]
    return _figures(model, by_deal, rows)


def with_its_one_deal(solution: Solution) -> Solution:
    """For a deck's game with one card a side, which the methods solve as if it had none."""
    model = solution.game.model
    counts: list[list[list[dict]]] = [[[]], [[]]]
    for row in solution.rows:
        place = row.balls * model.rules.strikes + row.strikes
        for player, play in enumerate((list(row.pitch_mix.values()), [row.swing])):
            counts[player][0].append(_count(model, player, place, row.reach, np.array(play)))
    return replace(solution, _cards=_figures(model, np.array([[solution.value]]), counts))
