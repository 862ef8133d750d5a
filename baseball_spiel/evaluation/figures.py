"""From figures per node (a count state or a history) to figures per count, weighted by reach."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from baseball_spiel.model.plate_appearance import PlateAppearance
from baseball_spiel.model.rules import ACTIONS, NONE, RESULTS, SWING, TAKE, Rules, both_actions
from baseball_spiel.numerics.arrays import Array, normalized, ratio


class Evaluation(NamedTuple):
    """The batter's payoff at each node, with some play from there on."""

    values: Array  # [...]
    matrices: Array  # [..., pitch, cue, action]: after that pitch and reply, times the cue's chance


class NodeFigures(NamedTuple):
    """Figures with one row for each node. Values are the batter's."""

    value: Array
    mix: Array  # [node, pitch]
    swing: Array  # [node, cue]
    cue_share: Array  # [node, cue]
    pitch_values: Array  # [node, pitch], with the pitcher playing his best afterwards
    pitcher_best: Array
    action_values: Array  # [node, cue, action], times the cue's share; likewise for the batter
    batter_best: Array

    @classmethod
    def of(
        cls,
        value: Array,
        mix: Array,
        swing: Array,
        cue_share: Array,
        pitchers: Evaluation,
        batters: Evaluation,
    ) -> "NodeFigures":
        """Returns the figures, given the payoffs after each player's best play from then on."""
        pitch_values = np.einsum("...pca,...ca->...p", pitchers.matrices, both_actions(swing))
        action_values = np.einsum("...pca,...p->...ca", batters.matrices, mix)
        return cls(
            value,
            mix,
            swing,
            cue_share,
            pitch_values,
            pitchers.values,
            action_values,
            batters.values,
        )


class PlayFigures(NamedTuple):
    """What a solver hands over to be summed up by count."""

    places: Array  # [node]: its `Rules.summary_row`
    weights: Array  # [node]: its share of its count
    nodes: NodeFigures
    flow: Array  # [count, outcome]: the probability that the outcome happens at the count
    # On the public tree: the probabilities [node, pitcher's card, pitch, action, batter's card],
    # and the flow by deal, [count, outcome, pitcher's card, batter's card].
    by_card: tuple[Array, Array] | None = None


@dataclass(frozen=True)
class CountFigures:
    """One row of `Solution.counts`. Three fields are given only with cues, and one in a rematch."""

    balls: int
    strikes: int
    value: float
    reach: float
    pitches_thrown: float
    swing: float
    pitch_mix: dict[str, float]
    pitcher_action_values: dict[str, float]
    batter_action_values: dict[str, float]
    pitcher_gaps: dict[str, float]
    batter_gaps: dict[str, float]
    pitcher_leverage: float
    pitcher_weighted_leverage: float
    batter_leverage: float
    batter_weighted_leverage: float
    cue_share: dict[str, float] | None = None
    swing_by_cue: dict[str, float] | None = None
    swing_gain_by_cue: dict[str, float] | None = None
    meeting: int | None = None

    def __str__(self) -> str:
        return f"{self.balls}-{self.strikes}"

    def to_dict(self) -> dict[str, Any]:
        fields = {"meeting": self.meeting} | vars(self)
        return {name: copy.copy(value) for name, value in fields.items() if value is not None}


@dataclass(frozen=True)
class MeetingFigures:
    """One plate appearance of a rematch."""

    meeting: int  # from 1
    value: float  # what this meeting alone pays the batter
    outcomes: dict[str, float]  # probability by result
    pitches: float  # the mean number thrown


@dataclass(frozen=True)
class CardFigures:
    """One card. The values are the batter's, given that it is dealt, and so is a count's reach."""

    player: str
    card: int
    player_id: int | None
    name: str | None
    value: float
    face_up_value: float
    counts: list[dict[str, Any]]  # any meeting, balls, strikes, reach, and pitch_mix or swing
    prior: float = 1.0  # the chance that it is dealt. Older pickles lack it, and are dealt evenly.

    def rows(self) -> list[dict[str, Any]]:
        who = {name: getattr(self, name) for name in ("player", "card", "player_id", "name")}
        return [who | copy.deepcopy(count) for count in self.counts]


def count_weights(places: Array, reach: Array) -> Array:
    """Returns each node's share of its count, by reach.

    The shares are equal where play never gets to the count.
    """
    return ratio(reach, np.bincount(places, reach)[places], 1 / np.bincount(places)[places])


def results_of(model: PlateAppearance, flow: Array) -> dict[str, float]:
    """Returns the chance of each result in a plate appearance, as the mean over any meetings.

    `flow[count, outcome]` is the probability that the outcome happens at the count.
    """
    ends = model.rules.result != NONE
    shares = np.bincount(model.rules.result[ends], flow[ends], minlength=len(RESULTS))
    return dict(zip(RESULTS, (shares / model.rules.meetings).tolist(), strict=True))


def meeting_figures(model: PlateAppearance, flow: Array) -> tuple[MeetingFigures, ...]:
    """Returns nothing unless the game is a rematch."""
    if not model.is_rematch:
        return ()
    alone, found = replace(model, rules=model.rules.for_meetings(1)), []
    for meeting, part in enumerate(np.split(flow, model.rules.meetings), start=1):
        outcomes = results_of(alone, part)
        value = float(model.utilities @ list(outcomes.values()))
        found.append(MeetingFigures(meeting, value, outcomes, float(part.sum())))
    return tuple(found)


def reach_by_row(rules: Rules, flow: Array) -> Array:
    """Returns the chance of getting to each summary row.

    A replayed foul does not get there again.
    """
    row = rules.summary_row
    arrives = (rules.next_count != NONE) & (row[rules.next_count] != row[:, None])
    reach = np.bincount(row[rules.next_count[arrives]], flow[arrives], row[-1] + 1).astype(float)
    reach[row[rules.starts_meeting]] = 1
    return reach


def count_rows(model: PlateAppearance, found: PlayFigures) -> list[CountFigures]:
    """Returns one row per count that the tree has, meeting by meeting."""
    places, weights, nodes, flow, _ = found
    rules, kernel = model.rules, model.kernel
    reach, thrown = reach_by_row(rules, flow), np.bincount(rules.summary_row, flow.sum(axis=1))
    counts = dict(zip(rules.summary_row.tolist(), rules.counts, strict=True))
    swung = nodes._replace(swing=nodes.swing * nodes.cue_share)

    def named(names: tuple[str, ...], numbers: Array) -> dict[str, float]:
        return dict(zip(names, numbers.tolist(), strict=True))

    rows = []
    for place in np.unique(places).tolist():
        here = np.flatnonzero(places == place)
        mean = NodeFigures(*((part[here].T @ weights[here]).T for part in swung))
        action_values = mean.action_values.sum(axis=0)
        pitcher_gaps = np.maximum(mean.pitch_values - mean.pitcher_best, 0)
        batter_gaps = np.maximum(mean.batter_best - action_values, 0)
        row = CountFigures(
            meeting=counts[place].meeting if model.is_rematch else None,
            balls=counts[place].balls,
            strikes=counts[place].strikes,
            value=float(mean.value),
            reach=float(reach[place]),
            pitches_thrown=float(thrown[place]),
            swing=float(mean.swing.sum()),
            pitch_mix=named(kernel.pitches, mean.mix),
            pitcher_action_values=named(kernel.pitches, mean.pitch_values),
            batter_action_values=named(ACTIONS, action_values),
            pitcher_gaps=named(kernel.pitches, pitcher_gaps),
            batter_gaps=named(ACTIONS, batter_gaps),
            pitcher_leverage=float(pitcher_gaps.max()),
            pitcher_weighted_leverage=float(pitcher_gaps.max() * reach[place]),
            batter_leverage=float(batter_gaps.max()),
            batter_weighted_leverage=float(batter_gaps.max() * reach[place]),
        )
        if len(kernel.cues) > 1:
            gain = mean.action_values[:, SWING] - mean.action_values[:, TAKE]
            unseen = weights[here] @ nodes.swing[here]
            swing = np.minimum(ratio(mean.swing, mean.cue_share, unseen), 1)
            row = replace(
                row,
                cue_share=named(kernel.cues, mean.cue_share),
                swing_by_cue=named(kernel.cues, swing),
                swing_gain_by_cue=named(kernel.cues, ratio(gain, mean.cue_share)),
            )
        rows.append(row)
    return rows


def mixed_row(rows: Sequence[CountFigures], shares: Sequence[float]) -> CountFigures:
    """Returns one count over several games, of which chance picks one by `shares`, in public."""
    thrown = normalized(np.multiply(shares, [row.pitches_thrown for row in rows]))

    def mean(parts: list[Any], weights: Any) -> Any:
        if isinstance(parts[0], dict):
            return {key: mean([part[key] for part in parts], weights) for key in parts[0]}
        return None if parts[0] is None else float(np.dot(parts, weights))

    def weights_of(name: str) -> Any:
        return shares if name in ("reach", "pitches_thrown") or "weighted" in name else thrown

    names = [name for name in vars(rows[0]) if name not in ("balls", "strikes")]
    return replace(
        rows[0], **{n: mean([getattr(r, n) for r in rows], weights_of(n)) for n in names}
    )
