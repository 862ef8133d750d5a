"""The policies in the pickles of versions 0.1 to 0.3. Loading one turns it into today's."""

from functools import partial
from typing import Any

from baseball_spiel.policies.baseball import CountPolicy, HistoryPolicy, tables_of


class NodePolicy:
    """An old policy.

    It had a function that found a position's node: a tree's method, or else the count's.
    """

    def __setstate__(self, state: dict[str, Any]) -> None:
        game, find, mix, swing = (state[name] for name in ("game", "_find", "_mix", "_swing"))
        if isinstance(find, partial):
            by_count = (
                by_node.reshape(len(game.model.rules.counts), -1, by_node.shape[-1])
                for by_node in (mix, swing)
            )
            today: Any = CountPolicy(game, tables_of(*by_count))
        else:
            today = HistoryPolicy(game, find.__self__, tables_of(mix, swing))
        self.__class__, self.__dict__ = type(today), vars(today)


def _state_of() -> None:
    """Does nothing. Old pickles name it, so only its name is needed."""
