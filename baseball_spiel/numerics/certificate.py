"""What best responses say about a pair of strategies."""

from dataclasses import dataclass

from baseball_spiel.errors import SolverError

# Play is near an equilibrium if it is exploitable by at most this share of half the payoffs' range.
NEAR_EQUILIBRIUM = 1e-3


@dataclass(frozen=True)
class Score:
    """What both players' best responses say of a policy. `score` returns one.

    Attributes:
        value: Player 1's expected payoff when both players follow the policy.
        exploitability: What a best response gains, as the mean over the two players. That is half
            of NashConv, as in OpenSpiel.
        best_response_values: By player, the most that he can get against the other's strategy, in
            his own payoff.
    """

    value: float
    exploitability: float
    best_response_values: tuple[float, float]

    @property
    def bracket(self) -> tuple[float, float]:
        """The two numbers that the game's value lies between."""
        most = self.best_response_values[1]
        return most - 2 * self.exploitability, most

    @classmethod
    def between(cls, least: float, value: float, most: float) -> "Score":
        """Returns the score, from three payoffs of player 1's.

        They are those when player 0 responds, when nobody does, and when he does.
        """
        return cls(float(value), max(float(most - least) / 2, 0.0), (-float(least), float(most)))


def uncertified(method: str, exploitability: float, tolerance: float) -> SolverError:
    return SolverError(
        f"{method}'s answer fails the best-response certificate: it is exploitable by "
        f"{exploitability:.3g}, and at most {tolerance:.3g} is allowed. Try another method."
    )


def require_certified(method: str, exploitability: float, tolerance: float) -> None:
    if not exploitability <= tolerance:
        raise uncertified(method, exploitability, tolerance)
