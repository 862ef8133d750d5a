"""Game parameters: defaults, checks, and spelling them so that game strings survive."""

import math
import os
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any
from urllib.parse import quote, unquote

from baseball_spiel.errors import InputError, brief, notify, unknown
from baseball_spiel.formats import catalog
from baseball_spiel.formats.catalog import GameFile
from baseball_spiel.formats.kernel_rows import MAX_COUNT
from baseball_spiel.model.base_out import checked_base_out
from baseball_spiel.model.deck import MAX_CARDS, Deck
from baseball_spiel.model.kernel import Kernel
from baseball_spiel.model.league import HANDS
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import FOUL, make_rules
from baseball_spiel.model.variants import DEFAULT_SEASON, Setting
from baseball_spiel.model.wins import Situation, checked_situation

Parameters = dict[str, Any]

PAPER_PITCHES = "fastball_bottom+offspeed_bottom+offspeed_chase"
_FULL: Parameters = {
    "balls": 4,
    "strikes": 3,
    "pitches": "all",
    "kernel": "mlb_2024",
    "run_expectancy": "tango_2010_2015",
    "bases": 0,
    "outs": 0,
    "max_fouls": 0,
    "reveal_pitches": True,
    # Whole percentages, because OpenSpiel refuses `1` for a float parameter.
    "control_error": 100,
    "perception_error": 100,
}
# A game string leaves these out at their defaults, so that it reads as in version 0.1.
_LATER: Parameters = {
    "base_running": "paper",
    "payoff": "runs",
    "inning": 1,
    "half": "top",
    "lead": 0,
    "postseason": False,
    "pitcher_hand": "R",
    "batter_side": "R",
    "season": DEFAULT_SEASON,
    "digests": "",
}
_FULL |= _LATER
CARD_GAME = "python_bayesian_baseball"
CARD_COUNTS = ("pitcher_cards", "batter_cards")
_PRIORS = dict.fromkeys(("pitcher_prior", "batter_prior"), "uniform")
_LATER_WITH_CARDS: Parameters = _PRIORS | {"meetings": 1}
DEFAULTS: dict[str, Parameters] = {
    "python_baseball": _FULL,
    "python_tiny_baseball": _FULL
    | {
        "balls": 3,
        "strikes": 2,
        "pitches": PAPER_PITCHES,
        "kernel": "paper",
        "run_expectancy": "tango_mean",
    },
    "python_realistic_baseball": _FULL
    | {"kernel": "mlb_2024_realistic", "run_expectancy": "mlb_2024", "max_fouls": 20},
    "python_mlb_baseball": _FULL
    | {
        "kernel": catalog.MLB_KERNEL,
        "base_running": catalog.MLB_BASE_RUNNING,
        "run_expectancy": "fixed_point",
        "max_fouls": 20,
    },
    CARD_GAME: _FULL | {"deck": "mlb_2024"} | dict.fromkeys(CARD_COUNTS, 4) | _LATER_WITH_CARDS,
}
_OF_VARIANTS = ("pitcher_hand", "batter_side", "season")
# Why the card game takes these only at their defaults.
_NOT_WITH_CARDS = {
    "kernel": "its probabilities come from the deck. Give a deck from `fit --model=deck`",
    "reveal_pitches": "its solvers need past pitches to be public. Leave it at true",
} | dict.fromkeys(
    ("control_error", "perception_error", *_OF_VARIANTS),
    "a card is one player in one season, with no aims or cues. Leave it out",
)
PAYOFFS = ("runs", "wins")
_RANGES = {
    "balls": (1, MAX_COUNT),
    "strikes": (1, MAX_COUNT),
    "max_fouls": (0, 100),
    "meetings": (1, 10),
    "control_error": (0, 300),
    "perception_error": (0, 300),
    "season": (1900, 2100),
} | dict.fromkeys(CARD_COUNTS, (1, MAX_CARDS))
# The chances of a history multiply a deal's, and the product must not round to 0.
_RAREST_DEAL = 1e-250
_KINDS = {int: "a whole number", bool: "true or false", str: "a name"}


def check_types(name: str, given: Mapping[str, Any]) -> None:
    defaults = DEFAULTS[name]
    for key, value in given.items():
        if key not in defaults and key in DEFAULTS[CARD_GAME]:
            raise InputError(f"{name} has no cards. Use {CARD_GAME}, or leave out {key}.")
        if key not in defaults:
            raise unknown("game parameter", key, defaults)
        if type(value) is not (kind := type(defaults[key])):
            raise InputError(
                f"The parameter {key} must be {_KINDS[kind]}, not {brief(repr(value))}."
            )


def parameter_value(key: str, text: str) -> Any:
    """Reads a value by its parameter's type, so that a mistake gets our own message."""
    kind, text = type(DEFAULTS[CARD_GAME].get(key, "")), text.strip()
    if kind is bool:
        return {"true": True, "false": False}.get(text.lower(), text)
    return int(text) if kind is int and text.removeprefix("-").isdecimal() else text


def escaped(text: str) -> str:
    """Percent-encodes what OpenSpiel's game strings would split on, or read as another type."""
    if re.fullmatch(r"[-+0-9.]+|[Tt]rue|[Ff]alse", text):
        return "".join(f"%{byte:02X}" for byte in text.encode())
    return quote(text, safe="/:\\")


def _file(kind: str, parameters: Parameters) -> tuple[GameFile, str]:
    """Returns the file that a parameter names, and its spelling that works from any folder."""
    given = parameters[kind]
    name = given if os.path.isfile(os.path.expanduser(given)) else unquote(given)
    file = catalog.find(kind, name, parameters["digests"].split("+"))
    keeps_name = file.path is None or name in catalog.bundled(kind)
    return file, name if keeps_name else escaped(str(file.path))


def overridden(parameters: Parameters, changes: Parameters) -> Parameters:
    """Returns the parameters with the changes. A file that is named again is read again."""
    digests = parameters.get("digests", "").split("+")
    kept = "+".join(digest for digest in digests if digest.partition(".")[0] not in changes)
    return parameters | {"digests": kept} | changes


def usual_season(parameters: Parameters, files: Mapping[str, GameFile]) -> int:
    """Returns the season that is played unless another is chosen.

    For a user's kernel it is the latest in his rows.
    """
    is_own = "kernel" in files and parameters["kernel"] not in catalog.bundled("kernel")
    return (is_own and files["kernel"].parsed.latest_season) or DEFAULT_SEASON


def in_game_string(name: str, parameters: Parameters, files: Mapping[str, GameFile]) -> Parameters:
    defaults, quiet = (
        DEFAULTS[name],
        {*_LATER, *_LATER_WITH_CARDS, *(_NOT_WITH_CARDS if name == CARD_GAME else ())},
    )
    if usual_season(parameters, files) != DEFAULT_SEASON:
        quiet.remove("season")
    return {k: value for k, value in parameters.items() if k not in quiet or value != defaults[k]}


def _pitch_names(kernel: Kernel, given: str) -> list[str]:
    names = [name.strip() for name in given.split("+")]
    return [name if name in kernel.pitches else unquote(name) for name in names]


def pitches_parameter(pitches: Iterable[str]) -> str:
    return "+".join(escaped(pitch) for pitch in pitches)


def adjusted(kernel: Kernel, parameters: Parameters) -> Kernel:
    """Returns the kernel with the game's control, perception and pitches."""
    errors = parameters["control_error"] / 100, parameters["perception_error"] / 100
    if errors != (1, 1):
        if kernel.surface is None:
            raise InputError(
                "control_error and perception_error need a kernel with aims and cues. "
                "Use python_realistic_baseball, or a kernel from `fit --model=realistic`."
            )
        kernel = kernel.with_surface(kernel.surface.with_errors_scaled(*errors))
    if parameters["pitches"] != "all":
        kernel = kernel.select(_pitch_names(kernel, parameters["pitches"]))
    return kernel


def _setting(parameters: Parameters) -> Setting:
    for key in ("pitcher_hand", "batter_side"):
        if parameters[key].upper() not in HANDS:
            raise unknown(key, parameters[key], HANDS)
        parameters[key] = parameters[key].upper()
    hands = (HANDS.index(parameters[key]) for key in ("pitcher_hand", "batter_side"))
    return Setting(next(hands), next(hands), parameters["season"])


def _situation(parameters: Parameters) -> Situation | None:
    if parameters["payoff"] not in PAYOFFS:
        raise unknown("payoff", parameters["payoff"], PAYOFFS)
    situation = checked_situation(*(parameters[key] for key in Situation._fields))
    parameters["half"] = situation.half
    if parameters["payoff"] == "wins" and parameters.get("meetings", 1) > 1:
        raise InputError(
            "payoff=wins cannot take several meetings, because chances of winning from one inning "
            "and score do not add up. Use payoff=runs, or meetings=1."
        )
    return situation if parameters["payoff"] == "wins" else None


def _tell_of_unused(name: str, parameters: Parameters, model: PlateAppearance) -> None:
    """Gives a notice of each parameter that has no effect.

    A value that the game would have anyway gets none, as every game string has some.
    """
    changed = {key for key, value in parameters.items() if value != DEFAULTS[name][key]}
    if changed & set(Situation._fields) and not model.situation:
        notify("inning, half, lead and postseason matter only with payoff=wins.")
    usual_tables = DEFAULTS[name]["run_expectancy"], "fixed_point"
    if model.situation and parameters["run_expectancy"] not in usual_tables:
        notify("run_expectancy is not used with payoff=wins. Wins follow from base_running.")
    built_in = model.kernel.provenance.get("setting")  # a matchup's hands and season
    kernels_setting = built_in if isinstance(built_in, dict) else {}
    idle = [
        key
        for key in _OF_VARIANTS
        if key in changed and parameters[key] != kernels_setting.get(key)
    ]
    if idle and not model.kernel.variants:
        notify(
            f"This kernel does not vary by hand or season, so it has no use for {', '.join(idle)}. "
            "Use python_mlb_baseball, or a kernel from `fit --model=mlb`."
        )
    if "max_fouls" in changed and model.rules.max_fouls and not model.tables[..., FOUL].any():
        notify("This kernel has no fouls, so max_fouls has no effect.")


def _cards_in_play(deck: Deck, parameters: Parameters) -> Deck:
    for key, cause in _NOT_WITH_CARDS.items():
        if parameters[key] != _FULL[key]:
            raise InputError(f"{CARD_GAME} cannot take {key}={parameters[key]}: {cause}.")
    for key, players_cards in zip(CARD_COUNTS, deck.cards, strict=True):
        if parameters[key] > len(players_cards):
            raise InputError(
                f"{key} is {parameters[key]}, and the deck has only {len(players_cards)} for "
                f"that side. Give at most {len(players_cards)}, or fit the deck to more pitches."
            )
    return deck.top(*(parameters[key] for key in CARD_COUNTS))


def _card_weights(parameters: Parameters, key: str, cards: int) -> tuple[float, ...]:
    """Returns the weights with which the cards are dealt. They are empty for the usual deal."""
    if (given := parameters.get(key, _PRIORS[key])) == _PRIORS[key]:
        return ()
    try:
        weights = tuple(map(float, unquote(given).split(":")))
    except ValueError:
        weights = ()
    # A card that is never dealt would leave information sets that no state belongs to.
    if len(weights) != cards or not all(0 < weight < math.inf for weight in weights):
        raise InputError(
            f"{key} is {given!r}. Give {cards} numbers above 0, one for each card, as in "
            f"{':'.join(['7', *['1'] * (cards - 1)])}; or uniform."
        )
    parameters[key] = escaped(":".join(repr(weight).removesuffix(".0") for weight in weights))
    return weights


def _kernel(stored: Kernel, parameters: Parameters) -> Kernel:
    setting = _setting(parameters)
    if stored.variants and (nearest := stored.variants.nearest(setting.season)) != setting.season:
        notify(f"There is no fit of {setting.season}, so the nearest is used: {nearest}.")
    kernel = adjusted(stored.at(setting), parameters)
    if parameters["pitches"] != "all":
        parameters["pitches"] = pitches_parameter(kernel.pitches)
    return kernel


def _replaces_the_table(name: str, parameters: Parameters) -> bool:
    """Says whether other base running brings a run expectancy in place of the game's default."""
    is_usual = parameters["run_expectancy"] == DEFAULTS[name]["run_expectancy"] != "fixed_point"
    return is_usual and parameters["base_running"] != "paper"


def given_to_openspiel(name: str, filled: Parameters) -> set[str] | None:
    """Returns which parameters the user gave to `pyspiel.load_game`.

    OpenSpiel passes those in alphabetical order, and then the defaults of the rest, also in order.
    If the whole is in order, there is no telling where one part ends, and this gives None.
    """
    keys = list(filled)
    for place in range(1, len(keys)):
        if keys[place] < keys[place - 1]:
            return set(keys[:place])
    if _replaces_the_table(name, filled) and filled["payoff"] != "wins":
        notify(
            f"run_expectancy is fixed_point, to suit base_running={filled['base_running']}. To "
            f"keep {filled['run_expectancy']}, ask for it in baseball_spiel.load_game."
        )
    return None


def build_model(
    name: str, settings: Mapping[str, Any], given: Collection[str]
) -> tuple[PlateAppearance, Parameters, dict[str, GameFile]]:
    """Returns the model, all its parameters as a game string carries them, and its files by kind.

    `given` names the `settings` that the user chose.
    """
    check_types(name, settings)
    parameters = DEFAULTS[name] | dict(settings)
    if "run_expectancy" not in given and _replaces_the_table(name, parameters):
        parameters["run_expectancy"] = "fixed_point"
    for key, (least, most) in _RANGES.items():
        if not least <= parameters.get(key, least) <= most:
            raise InputError(f"{key} is {parameters[key]}. Give a number from {least} to {most}.")
    base_out = checked_base_out(parameters["bases"], parameters["outs"])
    files = {}
    for kind in catalog.PARSERS:
        unused = kind == ("kernel" if name == CARD_GAME else "deck")
        if not unused and parameters[kind] not in catalog.WORDS[kind]:
            files[kind], parameters[kind] = _file(kind, parameters)
    users_files = (
        file for kind, file in files.items() if parameters[kind] not in catalog.bundled(kind)
    )
    parameters["digests"] = "+".join(file.digest for file in users_files)
    if "season" not in given:
        parameters["season"] = usual_season(parameters, files)
    situation = _situation(parameters)
    running: Any = files["base_running"].parsed if "base_running" in files else None
    if situation or "run_expectancy" not in files:
        running = running or catalog.load_base_running("paper")
    deck = _cards_in_play(files["deck"].parsed, parameters) if "deck" in files else None
    rules = make_rules(parameters["balls"], parameters["strikes"], parameters["max_fouls"])
    model = PlateAppearance(
        rules.for_meetings(parameters.get("meetings", 1)),
        _kernel(deck.kernel if deck else files["kernel"].parsed, parameters),
        base_out,
        files["run_expectancy"].parsed if "run_expectancy" in files else running.run_expectancy,
        parameters["reveal_pitches"],
        running,
        situation,
        deck,
        tuple(
            _card_weights(parameters, key, parameters.get(count, 1))
            for key, count in zip(_PRIORS, CARD_COUNTS, strict=True)
        ),
    )
    if not model.deal.min() >= _RAREST_DEAL:
        raise InputError(
            f"The priors make some pair of cards less likely than {_RAREST_DEAL:g}, which is too "
            "rare to compute with. Give weights that differ less, or use fewer cards."
        )
    _tell_of_unused(name, parameters, model)
    if model.is_decided:
        notify(f"The game is decided ({situation}), so every action is worth the same.")
    return model, parameters, files
