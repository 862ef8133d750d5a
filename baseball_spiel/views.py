"""The two tensors of an OpenSpiel state, either of which a policy may read."""

from baseball_spiel.arguments import one_of

VIEWS = INFORMATION_STATE, OBSERVATION = "information_state", "observation"


def checked_view(view: str) -> str:
    return one_of("view", view, VIEWS)
