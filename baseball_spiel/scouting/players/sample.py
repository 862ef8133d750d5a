"""A small season simulated from the bundled league, for trying things without a pitch file.

Its players are drawn from the prior on MLB's. There are no runners or innings.
"""

import datetime
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from baseball_spiel.estimate.habits import random_style
from baseball_spiel.formats.catalog import FORECAST_KERNEL, load_kernel
from baseball_spiel.model import zone
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.repertoire import BY_TYPE, TYPES
from baseball_spiel.model.rules import BATTER, PITCHER
from baseball_spiel.model.variants import DEFAULT_SEASON, Setting, Variants
from baseball_spiel.numerics.arrays import Array, normalized
from baseball_spiel.scouting.players.player import Traits
from baseball_spiel.scouting.players.simulation import Opponents, simulate

TEAMS = ("Owls", "Foxes", "Herons", "Otters")
_OPENING_DAY = datetime.date(DEFAULT_SEASON, 4, 1)
_STARTERS, _RELIEVERS, _BATTERS = 3, 3, 9
_TURNS = 24, 7, 7  # for which the starter and two relievers pitch
# Of the prior's. Its terms are independent, so at full size they add up to players unlike any.
_SPREAD = 0.5
_SWITCH = 2  # in place of a hand
_HANDS = (0, 1, 0, 0, 1, 0), (1, 0, _SWITCH, 0, 1, 0, 0, 1, 0)
_ARSENALS = (
    ("four_seam", "slider", "curveball", "changeup"),
    ("four_seam", "sinker", "sweeper", "changeup"),
    ("sinker", "cutter", "curveball", "splitter"),
    ("four_seam", "slider"),
    ("sinker", "sweeper"),
    ("four_seam", "slider", "splitter"),
)
# Right-handers' means in 2024: mph, then feet of movement as `pfx_x` and `pfx_z`.
_FLIGHTS = pd.DataFrame(
    {
        "FF": (94.7, -0.62, 1.31),
        "SI": (93.6, -1.23, 0.62),
        "FC": (90.0, 0.21, 0.69),
        "SL": (85.9, 0.45, 0.13),
        "ST": (82.2, 1.18, 0.14),
        "CU": (79.8, 0.82, -0.82),
        "CH": (86.1, -1.18, 0.41),
        "FS": (86.6, -0.89, 0.22),
    }
).T


class _Player(NamedTuple):
    name: str
    hand: int
    traits: Traits
    arsenal: tuple[str, ...] = TYPES


def _traits(kernel: Kernel, role: int, random: np.random.Generator) -> Traits:
    assert kernel.pooling and kernel.variants and kernel.variants.prior
    variances = {name: by_role[role] for name, by_role in kernel.variants.prior.items()} | {
        "shared": kernel.pooling.player_variance[role],
        "by_kind": np.stack([kernel.pooling.family_variance[role]] * len(TYPES)),
    }
    variances = {name: _SPREAD**2 * variance for name, variance in variances.items()}
    shared, by_kind, by_situation = (
        random.normal(0, np.sqrt(variances[name])) for name in ("shared", "by_kind", "situations")
    )
    return Traits(shared + by_kind, by_situation, random_style(variances, random))


def _players(kernel: Kernel, random: np.random.Generator) -> list[_Player]:
    """Returns the players team by team: its starters, its relievers and its batters."""
    players = []
    for team in TEAMS:
        for place, (hand, arsenal) in enumerate(zip(_HANDS[PITCHER], _ARSENALS, strict=True)):
            role = "Starter" if place < _STARTERS else "Reliever"
            name = f"{team} {role} {place % _STARTERS + 1}"
            players.append(_Player(name, hand, _traits(kernel, PITCHER, random), arsenal))
        for place, hand in enumerate(_HANDS[BATTER], 1):
            players.append(_Player(f"{team} Batter {place}", hand, _traits(kernel, BATTER, random)))
    return players


def _pair(variants: Variants, pitcher: _Player, batter: _Player) -> Opponents:
    setting = Setting(pitcher.hand, 1 - pitcher.hand if batter.hand == _SWITCH else batter.hand)
    surface, play = variants.surface(setting), variants.league(setting).play
    for traits in (pitcher.traits, batter.traits):
        assert traits.style
        surface = traits.applied_to(surface)
        play = traits.style.leanings.applied_to(play, setting.opposite)
    thrown = np.repeat(np.isin(TYPES, pitcher.arsenal), len(BY_TYPE.aims))
    return Opponents(
        surface, replace(play, pitch_mix=normalized(play.pitch_mix * thrown)), *setting[:2]
    )


def _schedule(rounds: int) -> pd.DataFrame:
    """Returns a row for each plate appearance. In a round every team is host to every other."""
    roster, rows = _STARTERS + _RELIEVERS + _BATTERS, []
    for game, (home, away) in enumerate(list(permutations(range(len(TEAMS)), 2)) * rounds):
        day = game + game // 12  # so that a starter does not always meet the same team
        staff = day % _STARTERS, *(_STARTERS + (day + n) % _RELIEVERS for n in range(2))
        for turn, pitcher in enumerate(np.repeat(staff, _TURNS).tolist()):
            for half, (fielding, batting) in enumerate(((home, away), (away, home))):
                rows.append(
                    {
                        "game_pk": game + 1,
                        "game_date": str(_OPENING_DAY + datetime.timedelta(game)),
                        "at_bat_number": 2 * turn + half + 1,
                        "inning_topbot": ("Top", "Bot")[half],
                        "home_team": TEAMS[home],
                        "away_team": TEAMS[away],
                        "pitcher": fielding * roster + pitcher,
                        "batter": (batting + 1) * roster - _BATTERS + turn % _BATTERS,
                    }
                )
    return pd.DataFrame(rows)


def _zone_numbers(rows: pd.DataFrame) -> Array:
    height = rows["plate_z"] - (zone.AVERAGE_TOP + zone.AVERAGE_BOTTOM) / 2
    place = zone.statcast_zone(rows["plate_x"].to_numpy(), height.to_numpy())
    return place + np.where(place < 9, 1, 2)


def sample_season(rounds: int = 10) -> pd.DataFrame:
    """Returns a simulated season, in Statcast's columns and with the column `simulated`."""
    random, kernel = np.random.default_rng(0), load_kernel(FORECAST_KERNEL)
    assert kernel.variants
    players, turns = _players(kernel, random), _schedule(rounds)
    met, index = np.unique(turns[["pitcher", "batter"]], axis=0, return_inverse=True)
    pairs = [_pair(kernel.variants, players[pitcher], players[batter]) for pitcher, batter in met]
    rows = turns.join(simulate(pairs, index.ravel(), random))
    deviation = random.normal(0, (2.0, 0.15, 0.15), (len(players), 3))[rows["pitcher"]]
    speed, across, up = random.normal(
        _FLIGHTS.loc[rows["pitch_type"]].to_numpy() + deviation, (1.0, 0.2, 0.2)
    ).T
    names = np.array([player.name for player in players])
    return rows.assign(
        pitcher_name=names[rows["pitcher"]],
        batter_name=names[rows["batter"]],
        pitcher=rows["pitcher"] + 1,
        batter=rows["batter"] + 1,
        zone=_zone_numbers(rows),
        release_speed=speed.round(1),
        pfx_x=np.where(rows["p_throws"] == "L", -across, across).round(2),
        pfx_z=up.round(2),
        game_year=DEFAULT_SEASON,
        simulated=True,
    ).reset_index(drop=True)
