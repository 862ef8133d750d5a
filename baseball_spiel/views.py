"""The two tensors of an OpenSpiel state, either of which a policy may read."""

from baseball_spiel.errors import unknown

VIEWS = INFORMATION_STATE, OBSERVATION = "information_state", "observation"


def checked_view(view: str) -> str:
    if view not in VIEWS:
        raise unknown("view", view, VIEWS)
    return view
