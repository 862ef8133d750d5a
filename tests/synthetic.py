"""Made-up games in Statcast's columns, from a process whose parameters the tests know."""

import datetime
import math
import random

import pandas as pd

FIRST_GAME = 700_000
PLAYERS = 60
CONTROL = 0.6, 0.75
LOCATION_NOISE = 0.35
WIDER_ZONE = 0.35  # feet on each side
# The ace throws no offspeed pitch and misses many more bats; the slugger hits more home runs.
ACE, SLUGGER = 500_000, 600_000
_NAMES = {ACE: "Núñez, Ace", ACE + 1: "Twin, Left", ACE + 2: "Twin, Right"}
_ADVANCE = {"single": 1, "double": 2, "triple": 3, "home_run": 4, "walk": 1, "hit_by_pitch": 1}


def _zone(x, z):
    if abs(x) > 0.828 or abs(z) > 1.025:
        return 11 + (x > 0) + 2 * (z < 0)
    return 1 + 3 * ((z < 0.342) + (z < -0.342)) + (x > -0.276) + (x > 0.276)


def _pitch(chance, pitcher, batter, count, previous, amateur):
    kinds = ["FF", "SL", "CH"][: 2 if pitcher == ACE else 3]
    kind = "FF" if count == (3, 0) else chance.choices(kinds, [5, 3, 2][: len(kinds)])[0]
    x, z = (chance.gauss(0, spread * (1 if count == (3, 0) else 1.25)) for spread in CONTROL)
    wide, high = abs(x) - 0.828, abs(z) - 1.025
    outside = math.hypot(max(wide, 0), max(high, 0)) + min(max(wide, high), 0)
    event = None
    if outside + chance.gauss(0, LOCATION_NOISE) < 0.1 * count[1] and chance.random() < 0.8:
        whiff = 0.2 + 0.2 * (outside > 0) + 0.25 * (pitcher == ACE) + 0.03 * (pitcher % 3)
        if chance.random() < whiff * (0.5 if kind == previous else 1):
            description = "swinging_strike"
        elif chance.random() < 0.5:
            description = "foul"
        else:
            weights = [21, 6, 1, 0.3 if amateur else 25 if batter == SLUGGER else 4, 68]
            results = ["single", "double", "triple", "home_run", "field_out"]
            description, event = "hit_into_play", chance.choices(results, weights)[0]
    elif outside > 0.5 and chance.random() < 0.02:
        description = event = "hit_by_pitch"
    else:
        wider = WIDER_ZONE * (amateur and high < 0)
        description = "called_strike" if outside + chance.gauss(0, 0.1) < wider else "ball"
    return {
        "pitch_type": kind,
        "description": description,
        "events": event,
        "zone": _zone(x, z),
        "plate_x": round(x, 2),
        "plate_z": round(z + 2.505, 2),
    }


def _plate_appearance(chance, pitcher, batter, amateur):
    balls = strikes = 0
    rows = []
    while not (rows and rows[-1]["events"]):
        previous = rows[-1]["pitch_type"] if rows else None
        row = _pitch(chance, pitcher, batter, (balls, strikes), previous, amateur)
        rows.append(row | {"balls": balls, "strikes": strikes, "pitch_number": len(rows) + 1})
        balls += row["description"] == "ball"
        strikes += "strike" in row["description"] or (row["description"] == "foul" and strikes < 2)
        if balls == 4 or strikes == 3:
            rows[-1]["events"] = "walk" if balls == 4 else "strikeout"
    return rows


def _game(chance, number, amateur):
    appearance, scores = 0, {"Top": 0, "Bot": 0}
    for inning, half in ((inning, half) for inning in range(1, 10) for half in scores):
        pitcher, runners, outs = ACE + chance.randrange(PLAYERS), [], 0
        while outs < 3:
            appearance, batter = appearance + 1, SLUGGER + chance.randrange(PLAYERS)
            situation = {
                "game_pk": FIRST_GAME + number,
                "game_date": str(datetime.date(2024, 4, 9) + datetime.timedelta(number)),
                "game_type": "R",
                "at_bat_number": appearance,
                "pitcher": pitcher,
                "batter": batter,
                "player_name": _NAMES.get(pitcher, f"Pitcher, No{pitcher}"),
                "p_throws": "RRRL"[pitcher % 4],
                "stand": "RL"[batter % 2],
                "sz_top": 3.41,
                "sz_bot": 1.6,
                "inning": inning,
                "inning_topbot": half,
                "outs_when_up": outs,
                "bat_score": scores[half],
            } | {f"on_{base}b": SLUGGER if base in runners else None for base in (1, 2, 3)}
            rows = _plate_appearance(chance, pitcher, batter, amateur)
            if bases := _ADVANCE.get(rows[-1]["events"]):
                runners = [base + bases for base in (0, *runners)]
                scores[half] += sum(base > 3 for base in runners)
                runners = [base for base in runners if base <= 3]
            outs += not bases
            for row in rows:
                after = scores[half] if row["events"] else situation["bat_score"]
                yield row | situation | {"post_bat_score": after}


def games(how_many, seed=0, amateur=False):
    """An amateur league has a wider called zone and no power."""
    chance = random.Random(seed)
    return pd.DataFrame(
        [row for number in range(how_many) for row in _game(chance, number, amateur)]
    )


def as_trackman(rows, yakkertech=False):
    calls = {
        "ball": "BallCalled",
        "called_strike": "StrikeLooking" if yakkertech else "StrikeCalled",
        "swinging_strike": "StrikeSwinging",
        "foul": "Foul" if yakkertech else "FoulBallNotFieldable",
        "hit_into_play": "InPlay",
        "hit_by_pitch": "HitByPitch",
    }
    results = {
        "single": "Single",
        "double": "Double",
        "triple": "Triple",
        "home_run": "HomeRun",
        "field_out": "FieldersChoice",
    }
    results |= {"walk": "Walk", "strikeout": "StrikeoutSwinging"} if yakkertech else {}
    types, hands = (
        rows["pitch_type"].map({"FF": "Four-Seam", "SL": "Slider", "CH": "ChangeUp"}),
        {"R": "Right", "L": "Left"},
    )
    first = rows.groupby(["game_pk", "inning", "inning_topbot"])["at_bat_number"].transform("min")
    return pd.DataFrame(
        {
            "Date": "3/14/2026",
            "GameID": "20260314-Park-" + rows["game_pk"].astype(str),
            "Inning": rows["inning"],
            "Top/Bottom": rows["inning_topbot"].replace("Bot", "Bottom"),
            "PAofInning": rows["at_bat_number"] - first + 1,
            "PitchofPA": rows["pitch_number"],
            "Pitcher": rows["player_name"],
            "PitcherId": None if yakkertech else rows["pitcher"],
            "Batter": "Batter, No" + rows["batter"].astype(str),
            "BatterId": rows["batter"],
            "PitcherThrows": rows["p_throws"].map(hands),
            "BatterSide": rows["stand"].map(hands),
            "Balls": rows["balls"],
            "Strikes": rows["strikes"],
            "TaggedPitchType": types.mask(rows["balls"] == 1, "Undefined"),
            "AutoPitchType": types.mask(rows["balls"] != 1, "Cutter"),
            "PitchCall": rows["description"].map(calls),
            "PlayResult": rows["events"].map(results).fillna("Undefined"),
            "PlateLocSide": -rows["plate_x"],
            "PlateLocHeight": rows["plate_z"],
        }
    )
