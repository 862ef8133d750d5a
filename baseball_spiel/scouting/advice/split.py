"""Two sides' game for one pair of hands, with their habits as a profile of it."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

from baseball_spiel.errors import InputError
from baseball_spiel.estimate.cells import Cells
from baseball_spiel.estimate.fit import CREDIT
from baseball_spiel.evaluation import count_figures
from baseball_spiel.evaluation.solution import Solution
from baseball_spiel.formats import catalog
from baseball_spiel.formats.atomic import keeping_the_result
from baseball_spiel.formats.kernel_file import write_kernel
from baseball_spiel.game.game import BaseballGame
from baseball_spiel.game.parameters import adjusted, escaped, pitches_parameter
from baseball_spiel.model.league import Play
from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.repertoire import TYPES
from baseball_spiel.model.rules import make_rules
from baseball_spiel.numerics.arrays import Array
from baseball_spiel.scouting.advice.request import Request
from baseball_spiel.scouting.advice.strike_zone import RULE_BOOK, StrikeZone
from baseball_spiel.scouting.advice.worths import (
    ByCell,
    Worths,
    follow_to_cells,
    worths_by_cell,
    worths_of,
)
from baseball_spiel.scouting.players.player import Draw
from baseball_spiel.scouting.players.sides import Sides
from baseball_spiel.solvers import count_state

# Searches and intervals take a quicker game: fewer fouls, and a coarser grid.
_QUICK_FOULS, _QUICK_STEP = 3, 4


class Split:
    """Two sides' game for one pair of hands. `share` is how often that pair occurs."""

    def __init__(self, request: Request, sides: Sides, share: float) -> None:
        self.request, self.league, self.sides, self.share = request, request.league, sides, share
        setting = self.league.parameters(sides)
        provenance = request.evidence.to_dict() | {"setting": setting, "credit": CREDIT}
        self.kernel = replace(self.league.kernel_of(sides, Draw()), provenance=provenance)
        allowed = [p for p in request.game.model.kernel.pitches if p in self.kernel.pitches]
        if not allowed:
            raise InputError(
                f"{sides[0].label} throws none of the game's pitches. Use pitches=all."
            )
        pitches = "all" if tuple(allowed) == self.kernel.pitches else pitches_parameter(allowed)
        held = catalog.hold_kernel(self.kernel)
        self.game: BaseballGame = request.game.changed(
            kernel=held.digest, pitches=pitches, **setting
        )
        self.model, self.play = (
            self.game.model,
            self.league.habits_of(sides, tuple(allowed), Draw()),
        )
        self.habits = count_state.habits_of(self.model, self.play)
        rules = self.model.rules
        quick = make_rules(rules.balls, rules.strikes, min(rules.max_fouls, _QUICK_FOULS))
        self.quick = replace(self.model, rules=quick)
        self.quick_habits = count_state.habits_of(self.quick, self.play)

    def save(self, path: Path) -> Path | None:
        """Writes the kernel, and makes the game name that file, so that any process can load it.

        Returns the path, or None after a notice that the file could not be written.
        """
        with keeping_the_result():
            write_kernel(self.kernel, path)
            self.game = self.game.changed(kernel=escaped(str(path)))
            return path
        return None

    @cached_property
    def forecast(self) -> Solution:
        return count_figures.solution_of(self.game, self.model, self.habits, "habits")

    @cached_property
    def worths(self) -> Worths:
        return worths_of(self.model, self.habits)

    @cached_property
    def cues(self) -> Array | None:
        """The cues' chances as [type, cell, cue], if the batter has any."""
        return self.kernel.surface.cues() if self.kernel.surface else None

    def model_if(self, draw: Draw) -> PlateAppearance:
        kernel = adjusted(self.league.kernel_of(self.sides, draw), self.game.get_parameters())
        return replace(self.model, kernel=kernel)

    @cached_property
    def _kept(self) -> list[int]:
        """Where the pitcher's kernel has the game's pitches."""
        return self.kernel.places_of(self.model.kernel.pitches)

    @cached_property
    def _errors(self) -> tuple[float, float]:
        parameters = self.game.get_parameters()
        return parameters["control_error"] / 100, parameters["perception_error"] / 100

    def cells(self, draw: Draw, step: int = 1) -> tuple[Cells, Play] | None:
        """Returns the cells, with the habits over all their aims.

        It is None unless the league tells pitch types apart.
        """
        if (surface := self.league.surface_of(self.sides, draw)) is None:
            return None
        play = self.league.habits_of(self.sides, self.model.kernel.pitches, draw)
        kinds = [TYPES.index(kind) for kind in self.league.arsenal(self.sides)]
        cells = Cells(surface.with_errors_scaled(*self._errors), kinds, step)
        return cells, play.among(self._kept, len(self.kernel.pitches))

    @property
    def by_cell(self) -> ByCell | None:
        return (arrivals := self.cells(Draw())) and follow_to_cells(self.quick, *arrivals)

    @cached_property
    def strike_zone(self) -> StrikeZone:
        nobody = [side._replace(rows=None) for side in self.sides]
        if (surface := self.league.surface_of(nobody, Draw())) is None:
            return RULE_BOOK
        return StrikeZone.of(surface, self.league.rows.origin.offset if self.league.rows else 0.0)

    def _quick_worths(self, draw: Draw) -> Worths:
        if (arrivals := self.cells(draw, _QUICK_STEP)) is None:
            play = self.league.habits_of(self.sides, self.model.kernel.pitches, draw)
            model = replace(self.model_if(draw), rules=self.quick.rules)
            return worths_of(model, count_state.habits_of(model, play))
        found = worths_by_cell(self.quick, *arrivals)
        return found._replace(mix=found.mix[:, self._kept], by_pitch=found.by_pitch[:, self._kept])

    @cached_property
    def _quick_estimate(self) -> Worths:
        return self._quick_worths(Draw())

    def worths_if(self, draw: Draw) -> Worths:
        """Returns the exact figures, moved by as much as the draw moves those of the quick game."""
        parts = zip(self.worths, self._quick_worths(draw), self._quick_estimate, strict=True)
        return Worths(*(exact + moved - estimate for exact, moved, estimate in parts))


def splits_of(request: Request) -> list[Split]:
    return [Split(request, *split) for split in request.splits()]
