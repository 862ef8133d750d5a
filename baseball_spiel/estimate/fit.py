"""`fit`: from Statcast rows to a kernel or a deck."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from baseball_spiel.arguments import (
    one_of,
    switch,
)
from baseball_spiel.errors import InputError, notify
from baseball_spiel.estimate import logit, mlb, play, priors
from baseball_spiel.estimate.deck import fit_deck
from baseball_spiel.estimate.effects import baseline_of, fit_effects
from baseball_spiel.estimate.realistic import fit_surface
from baseball_spiel.estimate.settings import assign_seasons, commonest_season
from baseball_spiel.formats.atomic import PathLike
from baseball_spiel.formats.catalog import load_kernel
from baseball_spiel.formats.deck_file import write_deck
from baseball_spiel.formats.kernel_file import write_kernel
from baseball_spiel.model.deck import Deck
from baseball_spiel.model.kernel import FIRST_PITCH, ZONE_PITCHES, Kernel
from baseball_spiel.model.league import League
from baseball_spiel.model.repertoire import FAMILIES
from baseball_spiel.model.rules import SWING
from baseball_spiel.model.surface import tilted
from baseball_spiel.model.variants import DEFAULT_SEASON, Setting
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.pitches.classify import HANDED, LOCATED, MOVES, read_pitches
from baseball_spiel.pitches.columns import COUNT, KEY, NAMES, PLAYER_IDS
from baseball_spiel.pitches.read import Date
from baseball_spiel.pitches.rows import Rows
from baseball_spiel.pitches.tags import tag_notes
from baseball_spiel.runtime import progress
from baseball_spiel.runtime.cores import one_blas_thread

_NEEDS = {
    "zones": MOVES,
    "realistic": LOCATED,
    "mlb": HANDED.plus(("pitcher",)),
    "deck": MOVES.plus(PLAYER_IDS, NAMES),
}
MODELS = tuple(_NEEDS)
_MOST_JOINED = 10  # players that a notice lists
CREDIT = "Fitted to MLB Statcast data, which is MLB Advanced Media's."


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted kernel or deck with the account of its rows, which `fit` returns.

    Attributes:
        rows_read: How many rows the files had. It is `rows_used` plus those that were dropped.
        rows_used: How many pitches the fit rests on.
        swings: How many of those were swung at.
        dropped: How many rows were dropped, by the reason.
    """

    rows_read: int
    rows_used: int
    swings: int
    dropped: dict[str, int]
    _kernel: Kernel | Deck = field(repr=False)  # pickles know it by this name

    def save(self, path: PathLike) -> None:
        """Writes the file that a game's `kernel` or `deck` parameter takes.

        Args:
            path: The file to write.

        Raises:
            InputError: The file cannot be written.
        """
        if isinstance(self._kernel, Deck):
            write_deck(self._kernel, path)
        else:
            write_kernel(self._kernel, path)

    def to_dict(self) -> dict[str, Any]:
        """Gathers the account of the fit.

        Returns:
            What `fit --format=json` prints.
        """
        return dict(self._kernel.provenance)


def _topped_up(tallies: Array, by_count: bool) -> Array:
    def as_needed(table: Array) -> Array:
        return table if by_count else table.sum(axis=(0, 1), keepdims=True)

    table = as_needed(tallies)
    if logit.shortfall(table).any():
        notify(
            f"Small sample: some pitches or counts have fewer than {logit.ENOUGH} swings or takes, "
            "so they are shrunk toward the 2024 league."
        )
        league = load_kernel("mlb_2024").tallies
        assert league is not None
        table = logit.topped_up(table, as_needed(league))
    return table


def _fit_zones(tallies: Array, specification: str) -> Kernel:
    table = _topped_up(tallies, specification == "by_count")
    return Kernel(ZONE_PITCHES, logit.fit_logit(table, specification)[:, :, None, :, None])


def _with_sequencing(kernel: Kernel, by_count: Kernel, rows: Rows) -> Kernel:
    """Returns the kernel with the previous pitch's effects.

    They are measured against `by_count`, or the count's would pass for them.
    """
    names, column = (FAMILIES, "family") if kernel.surface else (ZONE_PITCHES, "pitch")
    previous = rows[f"after_{column}"] - 1
    if not (previous >= 0).any():
        raise InputError(f"No pitch follows another by {', '.join(KEY)}. Leave sequencing out.")
    with progress.track("Fitting sequencing"):
        shape = (len(names), len(names))
        after = fit_effects(
            rows, baseline_of(by_count, rows), previous, rows[column], shape
        ).log_odds()[0]
    effects = np.concatenate([np.zeros_like(after[:1]), after])
    if kernel.surface:
        return Kernel.from_surface(replace(kernel.surface, effects=effects))
    probabilities = tilted(kernel.probabilities, effects[:, :, None])
    return Kernel(kernel.pitches, probabilities, previous=(FIRST_PITCH, *names))


def _fit_mlb(rows: Rows, pooling: bool) -> Kernel:
    if (season := commonest_season(rows)) is None:
        notify(f"The pitches have no game_date, so they are taken to be from {DEFAULT_SEASON}.")
    season = season or DEFAULT_SEASON
    assign_seasons(rows, season)
    years, seen = np.unique(rows["season"], return_counts=True)
    few = years[(seen < mlb.ENOUGH_OF_A_SEASON) & (years != season)]
    rows.drop({"too_few_of_its_season": np.isin(rows["season"], few)})
    variants, main = mlb.fit_variants(rows, season), rows.where(rows["season"] == season)
    kernel = Kernel.from_variants(variants, Setting(), tallies=play.moves_of(main))
    return priors.with_priors(kernel, variants, main) if pooling else kernel


def fit_kernel(
    rows: Rows, model: str, specification: str, sequencing: bool = False, pooling: bool = False
) -> Kernel:
    if model == "mlb":
        return _fit_mlb(rows, pooling)
    tallies = play.moves_of(rows)
    if model == "realistic":
        kernel = Kernel.from_surface(fit_surface(rows))
    else:
        kernel = _fit_zones(tallies, specification)
    if sequencing:
        knows_count = kernel.probabilities.shape[0] > 1
        kernel = _with_sequencing(
            kernel, kernel if knows_count else _fit_zones(tallies, "by_count"), rows
        )
    league = None
    if tallies.shape[0] > 1:
        league = League(play.league_rates(tallies), play.observed_play(kernel, rows))
    prior = priors.fit_pooling(kernel, rows) if pooling else None
    return replace(kernel, tallies=tallies, league=league, pooling=prior)


def _say_what_was_mended(rows: Rows, by_player: bool) -> None:
    for note in tag_notes(rows, "the"):
        notify(note)
    if by_player and (
        joined := [
            note for players_notes in rows.directory.notes.values() for note in players_notes
        ]
    ):
        more = len(joined) - _MOST_JOINED
        others = f" Likewise {more:,} more." if more > 0 else ""
        notify(" ".join(joined[:_MOST_JOINED]) + others)


@one_blas_thread()
def fit(
    pitches: Any,
    *,
    model: str = "zones",
    specification: str | None = None,
    sequencing: bool = False,
    pooling: bool = False,
    start: Date = None,
    end: Date = None,
    spring: bool = False,
) -> Fit:
    """Fits a game's outcome probabilities, or a deck of cards, to pitches.

    Args:
        pitches: Statcast, TrackMan, Yakkertech or TruMedia pitches: a file, a folder or a data
            frame, or a list of them.
        model: "zones" for `python_baseball`, "realistic" for `python_realistic_baseball`, "mlb" for
            `python_mlb_baseball`, or "deck" for the cards of `python_bayesian_baseball`.
        specification: For "zones": "interaction" (the default) gives each family and location its
            own effect, "additive" adds the two up, and "by_count" also has an effect of the count.
        sequencing: Whether to fit the previous pitch's effect too. It is for "zones" and
            "realistic".
        pooling: Whether to measure how much players differ too, so that the kernel can be the prior
            of a `plan` or a `matchup`.
        start: The first day to use, as a date or as "YYYY-MM-DD".
        end: The last day to use.
        spring: Whether to keep spring training and exhibition games.

    Returns:
        A `Fit`, which counts the rows and can `save` the file that a game takes.

    Raises:
        InputError: The files cannot be read, lack a column, or have no usable pitch. Or an option
            does not go with the model.
        TooLargeError: There are over 15 million rows.

    Examples:
        The command `baseball-spiel sample` writes simulated pitches to try this on.

        >>> import baseball_spiel, subprocess, sys
        >>> command = [sys.executable, "-m", "baseball_spiel", "sample", "--out=sample.csv"]
        >>> _ = subprocess.run(command, capture_output=True, check=True)
        >>> fitted = baseball_spiel.fit("sample.csv")
        >>> fitted.rows_used == fitted.rows_read
        True
        >>> fitted.save("kernel.json")
        >>> game = baseball_spiel.load_game("python_baseball", kernel="kernel.json")
    """
    model = one_of("model", model, MODELS)
    specification = one_of("specification", specification, (None, *logit.SPECIFICATIONS))
    sequencing, pooling = switch("sequencing", sequencing), switch("pooling", pooling)
    if specification and model != "zones":
        raise InputError("specification is an option of the model zones. Leave it out.")
    if sequencing and model in ("mlb", "deck"):
        raise InputError("sequencing is an option of the models zones and realistic. Leave it out.")
    if pooling and model == "deck":
        raise InputError("pooling is an option of kernels, and not of a deck. Leave it out.")
    specification = specification or logit.SPECIFICATIONS[0]
    needs = _NEEDS[model]
    if sequencing or pooling or specification == "by_count":
        needs = needs.plus(COUNT)
    if sequencing:
        needs = needs.plus(KEY)
    if pooling:
        needs = needs.plus((*PLAYER_IDS, "stand", "p_throws"))
    rows = read_pitches(pitches, needs, start, end, spring)
    _say_what_was_mended(rows, by_player="pitcher" in needs.required)
    fitted: Kernel | Deck
    if model == "deck":
        fitted = fit_deck(rows, _topped_up(play.moves_of(rows), by_count=False)[0, 0])
    else:
        fitted = fit_kernel(rows, model, specification, sequencing, pooling)
    swings = int(np.count_nonzero(rows["action"] == SWING))
    provenance = asdict(rows.account()) | {
        "swings": swings,
        "model": model,
        "specification": specification if model == "zones" else None,
        "sequencing": sequencing,
        "season": commonest_season(rows),
        **({"seasons": np.unique(rows["season"]).tolist()} if model == "mlb" else {}),
        "start": start and str(start),
        "end": end and str(end),
        "credit": CREDIT,
    }
    fitted = replace(fitted, provenance=provenance)
    return Fit(rows.rows_read, len(rows), swings, dict(rows.dropped), fitted)
