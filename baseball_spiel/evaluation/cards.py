"""A solution card by card, and what the game is worth with the cards face up."""

from typing import Any

import numpy as np

from baseball_spiel.evaluation.figures import CardFigures, CountFigures, PlayFigures, reach_by_row
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import PITCHER, PLAYERS, SWING
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.trees.induction.recursion import backward_induction

_ByCount = list[tuple[float, Array]]  # the reach and the play at each count


def face_up_values(model: PlateAppearance) -> Array:
    """Returns the values [count, pitcher's card, batter's card] when both cards are shown.

    Each deal then splits by count.
    """
    tables, unit = model.tables.reshape(-1, *model.tables.shape[2:]), model.working_unit
    values, _, _ = backward_induction(
        model.rules, tables, model.kernel.context_after, model.utilities[None] / unit
    )
    return values[:, :, 0, 0].reshape(-1, *model.cards) * unit


def _play_by_card(model: PlateAppearance, figures: PlayFigures, player: int) -> list[_ByCount]:
    """Returns each of the player's cards' figures, given that the card is dealt."""
    assert figures.by_card
    played, flow = figures.by_card
    moves = np.einsum("sipaj->isp" if player == PITCHER else "sipaj->jsa", played)
    flows = np.einsum("koij->iko" if player == PITCHER else "koij->jko", flow)
    rows, found = np.unique(figures.places), []
    for by_node, its_flow, chance in zip(moves, flows, model.prior(player), strict=True):
        reach = reach_by_row(model.rules, its_flow / chance).tolist()
        found.append(
            [(reach[r], normalized(by_node[figures.places == r].sum(axis=0))) for r in rows]
        )
    return found


def card_figures(
    model: PlateAppearance, figures: PlayFigures, rows: list[CountFigures], value: float
) -> tuple[CardFigures, ...]:
    if not model.deck:
        return ()
    if figures.by_card:
        plays = [_play_by_card(model, figures, player) for player in range(2)]
        payoffs = model.rules.payoffs(model.utilities)
        by_deal = np.einsum("ko,koij->ij", payoffs, figures.by_card[1]) / model.deal
    else:  # with one card a side, which the methods solve as if there were none
        mixes = [(row.reach, np.array([*row.pitch_mix.values()])) for row in rows]
        plays, by_deal = (
            [[mixes], [[(r.reach, np.array([r.swing])) for r in rows]]],
            np.array([[value]]),
        )

    def at_count(player: int, row: CountFigures, reach: float, play: Array) -> dict[str, Any]:
        count: dict[str, Any] = {"meeting": row.meeting} if row.meeting else {}
        count |= {"balls": row.balls, "strikes": row.strikes, "reach": float(reach)}
        if player == PITCHER:
            return count | {
                "pitch_mix": dict(zip(model.kernel.pitches, play.tolist(), strict=True))
            }
        return count | {"swing": float(play[SWING])}

    face_up = face_up_values(model)[0]
    return tuple(
        CardFigures(
            player=PLAYERS[player],
            card=number,
            player_id=card.player_id,
            name=card.name,
            value=float(by_deal.take(number, axis=player) @ model.prior(1 - player)),
            face_up_value=float(face_up.take(number, axis=player) @ model.prior(1 - player)),
            counts=[
                at_count(player, r, *reach_and_play)
                for r, reach_and_play in zip(rows, plays[player][number], strict=True)
            ],
            prior=float(model.prior(player)[number]),
        )
        for player, cards in enumerate(model.deck.cards)
        for number, card in enumerate(cards)
    )
