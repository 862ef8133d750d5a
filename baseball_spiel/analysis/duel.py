"""One pitcher against one batter with given hands: their kernel and their habits."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from baseball_spiel.analysis.cast import Cast
from baseball_spiel.arrays import Array, normalized
from baseball_spiel.errors import InputError
from baseball_spiel.estimate.fit import CREDIT
from baseball_spiel.estimate.platoon import platoon_effects
from baseball_spiel.estimate.play import observed_play
from baseball_spiel.estimate.player import Player, Shifts
from baseball_spiel.estimate.players import hands_of
from baseball_spiel.formats import catalog
from baseball_spiel.formats.atomic import write_atomically
from baseball_spiel.formats.kernel_file import kernel_text
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.parameters import escaped, pitches_parameter
from baseball_spiel.model.kernel import Kernel, family_of
from baseball_spiel.model.league import HANDS, League, Play
from baseball_spiel.model.rules import BATTER, PITCHER, POSSIBLE
from baseball_spiel.model.variants import Setting
from baseball_spiel.pitches.classify import BY_COUNT, tally
from baseball_spiel.pitches.names import HAND_COLUMNS
from baseball_spiel.pitches.read import Rows
from baseball_spiel.pitches.roster import Side

_HAND_PARAMETERS = ("pitcher_hand", "batter_side")


def hand_shares(cast: Cast) -> Array:
    """[pitcher's hand, batter's side]: how often each pairing occurs for these two sides."""
    # The league's shares count as a few pitches, which settles what the rows leave open.
    shares = catalog.load_variants().tallies.sum(axis=(2, 3, 4, 5, 6))
    shares = 20 * shares / shares.sum()
    if cast.rows is not None:
        named = [side.rows for side in cast.sides if side.rows is not None]
        hands = hands_of(cast.rows)[named[-1]] if named else hands_of(cast.rows)
        shares += np.bincount(hands[hands >= 0], minlength=shares.size).reshape(shares.shape)
    if cast.sides[BATTER].switches:
        np.fill_diagonal(shares, 0)
    for role, side in enumerate(cast.sides):
        if side.hand is not None:
            np.moveaxis(shares, role, 0)[1 - side.hand] = 0
    return shares / shares.sum()


class Duel:
    """`share` is how often this pairing of hands occurs among the cast's."""

    def __init__(self, cast: Cast, sides: list[Side], share: float = 1.0) -> None:
        self.cast, self.sides, self.share = cast, sides, share
        fitted = [cast.player(role, side) for role, side in enumerate(sides)]
        self.players = [player for player in fitted if player]
        pitcher = fitted[PITCHER]
        self.arsenal = pitcher.arsenal if pitcher else cast.league.families
        self._pitches = [p for p in cast.league.pitches if family_of(p) in self.arsenal]
        self._setting = Setting(sides[PITCHER].hand or 0, sides[BATTER].hand or 0, cast.season)

    @cached_property
    def _platoon(self) -> Array:
        league = self.cast.league
        if league.variants or not (self.players or any(s.hand is not None for s in self.sides)):
            return np.zeros((len(league.families), *POSSIBLE.shape))
        return platoon_effects(league, hand_shares(self.cast))

    def kernel(self, draws: Mapping[Player, Shifts] | None = None, step: int = 1) -> Kernel:
        """From the players' estimates, or from bootstrap `draws`. A `step` makes it coarse."""
        league = self.cast.league
        shifts = [draws[player] if draws else player.estimate for player in self.players]
        effects = sum((each.effects for each in shifts), self._platoon)
        if not league.variants:
            return replace(
                league.with_effects(effects).select(self._pitches), tallies=None, pooling=None
            )
        surface = league.variants.surface(self._setting)
        control = surface.control * np.prod([each.wildness for each in shifts])
        surface = replace(surface, effects=surface.effects + effects, control=control)
        rates = league.variants.seasons[self._setting.season].rates
        return replace(
            Kernel.from_surface(surface, self.arsenal, step), league=League(rates, self.habits)
        )

    def _evidence(self, role: int) -> Rows | None:
        """A player's pitches against the other's hand; an unnamed side's, against the player."""
        if (rows := self.cast.rows) is None:
            return None
        named = [s.rows for s in (self.sides[role], self.sides[1 - role]) if s.rows is not None]
        marked = named[0].copy() if named else np.ones(len(rows), bool)
        for column, side in zip(HAND_COLUMNS, self.sides, strict=True):
            if side.hand is not None:
                marked &= rows[column] != 1 - side.hand
        return rows.where(marked)

    def pitches_seen(self, role: int) -> Array:
        """[balls, strikes]: how many pitches that side's habits rest on."""
        assert self.cast.league.league
        rows = self._evidence(role)
        return (
            self.cast.league.league.play.pitches_seen if rows is None else tally(rows, **BY_COUNT)
        )

    @cached_property
    def habits(self) -> Play:
        """Over the pitches of `kernel()`."""
        league, batters = self.cast.league, self._evidence(BATTER)
        assert league.league
        if league.variants:
            play = league.variants.league(self._setting).play
            for player in self.players:
                play = player.leanings.applied_to(play, self._setting.opposite)
            if batters is not None:
                decisions = tally(batters, **BY_COUNT, action=2)
                play = replace(
                    play, pitches_seen=decisions.sum(axis=-1), swing=normalized(decisions)[..., 0]
                )
            plays = [play, play]
        else:
            evidence = self._evidence(PITCHER), batters
            usual = league.league.play
            plays = [
                usual if rows is None else observed_play(league, rows, usual) for rows in evidence
            ]
        mix = plays[PITCHER].pitch_mix[..., [league.pitches.index(p) for p in self._pitches]]
        return replace(plays[BATTER], pitch_mix=normalized(mix))

    def game_of(self, kernel: Kernel, path: Path, save: bool) -> BaseballGame:
        """The cast's game with `kernel`, which is held in memory unless it is saved at `path`."""
        game = self.cast.game
        allowed = [pitch for pitch in game.model.kernel.pitches if pitch in self._pitches]
        if not allowed:
            raise InputError(
                f"{self.sides[0].label} throws none of the game's pitches. Use pitches=all."
            )
        setting: dict[str, str | int] = {}
        if self.cast.league.variants:
            hands = (HANDS[hand] for hand in self._setting[:2])
            setting = dict(zip(_HAND_PARAMETERS, hands, strict=True), season=self._setting.season)
        provenance = self.cast.billing().to_dict() | {"setting": setting, "credit": CREDIT}
        text = kernel_text(replace(kernel, provenance=provenance))
        if save:
            write_atomically(path, text)
        held = catalog.hold("kernel", path, text.encode())
        others = [
            d for d in game.get_parameters()["digests"].split("+") if not d.startswith("kernel")
        ]
        changes: dict[str, str | int] = {
            "kernel": escaped(str(path)),
            "digests": "+".join([held.digest, *others]),
            "pitches": "all" if tuple(allowed) == kernel.pitches else pitches_parameter(allowed),
        }
        return game.changed(**changes, **setting)

    def habits_in(self, game: BaseballGame) -> Play:
        """Over the game's pitches."""
        kept = [self._pitches.index(pitch) for pitch in game.model.kernel.pitches]
        return replace(self.habits, pitch_mix=normalized(self.habits.pitch_mix[..., kept]))


def duels_of(cast: Cast) -> list[Duel]:
    """One for each pairing of hands that is left open, commonest first."""
    if not cast.league.variants:
        return [Duel(cast, cast.sides)]
    shares, parameters = hand_shares(cast), cast.game.get_parameters()
    nobody = all(side.hand is None and side.rows is None for side in cast.sides)
    for role, (side, key) in enumerate(zip(cast.sides, _HAND_PARAMETERS, strict=True)):
        if side.hand is None and side.rows is None and (nobody or key in cast.game.given):
            np.moveaxis(shares, role, 0)[1 - HANDS.index(parameters[key])] = 0
    duels, (pitcher, batter) = [], cast.sides
    for hand, side_taken in np.argwhere(shares).tolist():
        sides = [
            pitcher._replace(hand=hand),
            batter.facing(hand, cast.rows)._replace(hand=side_taken),
        ]
        duels.append(Duel(cast, sides, float(shares[hand, side_taken] / shares.sum())))
    return sorted(duels, key=lambda duel: -duel.share)
