"""The baseball plate appearance as an OpenSpiel game. Importing this registers the games.

The names in `__all__` are the public interface. The submodules may change between releases.

Examples:
    >>> import baseball_spiel, pyspiel
    >>> game = pyspiel.load_game("python_baseball(bases=13,outs=1)")
    >>> solution = baseball_spiel.solve(game)
    >>> baseball_spiel.score(game, solution.policy).exploitability < 1e-9
    True
"""

import lazy_loader

from baseball_spiel import moved
from baseball_spiel.game import gambit
from baseball_spiel.game.game import register
from baseball_spiel.policies import baseball  # noqa: F401  It registers how policies carry over.
from baseball_spiel.version import __version__ as __version__

# `__init__.pyi` lists the public names. They are imported on first use, because Numba, SciPy,
# pandas and matplotlib are slow to load.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

register()
gambit.register()
moved.install()
