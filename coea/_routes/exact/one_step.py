"""One generation, exactly: the mutant's law, the survivor's, and the drift."""

import numpy as np
import pandas as pd

from ..._helpers.validate import InputError, choice, integer
from ..._model.algorithms import Algorithm, CoEA
from ..._model.games import MAX_N, Game
from ..._model.laws import mutation_reach, mutation_window, survivor_chances
from ..._model.problem import Problem, require_chi_below_n
from .chain import MAX_CHAIN_N, MOVED_AXES, Chain, require_exact


def mutation_law(n: int, ones: int, chi: float) -> np.ndarray:
    """The chances that one mutant of a parent with this many ones has 0, 1, … n ones.

    Examples
    --------
    >>> mutation_law(n=2, ones=0, chi=1).tolist()
    [0.25, 0.5, 0.25]
    """
    n, chi = integer("n", n, 1, MAX_N), CoEA(1, chi).chi
    require_chi_below_n(chi, n)
    return mutation_window(n, chi, integer("ones", ones, 0, n), n)[1]


def _read_mover(problem: Problem, mover: str | None) -> str:
    if problem.name == "coea":
        return choice("mover", mover, ("x", "y"))
    if mover is not None:
        raise InputError("mover is only for the CoEA: the EA moves x and y together")
    return "both"


@np.errstate(under="ignore")
def survivor_law(algorithm: Algorithm, game: Game, x: int, y: int, mover: str | None = None) -> pd.DataFrame:
    """Where one generation takes the state (x, y). The CoEA needs its `mover`, ``"x"`` or ``"y"``.

    Returns
    -------
    DataFrame
        `x`, `y` and `probability`. Outcomes with a total chance below 10^-30 are left out.

    Examples
    --------
    >>> from coea import Diagonal
    >>> survivor_law(CoEA(lam=2, chi=0.5), Diagonal(1), x=0, y=1, mover="x")
       x  y  probability
    0  0  1         0.25
    1  1  1         0.75
    """
    problem = Problem(algorithm, game)
    require_exact(problem, MAX_N)
    mover, state = _read_mover(problem, mover), (integer("x", x, 0, game.n), integer("y", y, 0, game.n))
    xs, ys, chances = local_law(problem, state, mover)
    return pd.DataFrame({"x": xs.repeat(ys.size), "y": np.tile(ys, xs.size), "probability": chances.ravel()})


def local_law(problem: Problem, state: tuple[int, int], mover: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The values of X and of Y within reach, and the survivor's chances on their grid."""
    n, lam, chi = problem.n, problem.algorithm.lam, problem.algorithm.chi
    reach = mutation_reach(n, chi, lam)
    (xs, x_law), (ys, y_law) = (
        mutation_window(n, chi, ones, reach) if axis in MOVED_AXES[mover] else (np.array([ones]), np.ones(1))
        for axis, ones in enumerate(state)
    )
    if xs.size * ys.size > 10**7:
        raise InputError("chi is too large for an exact law: it would have over 1e7 outcomes; use simulate")
    wins = (ys <= problem.boundary("the exact route")._ceiling[xs, None]) ^ (mover == "y")
    return xs, ys, survivor_chances(np.outer(x_law, y_law), wins, lam, total=np.sum)


@np.errstate(under="ignore")
def drift(algorithm: Algorithm, game: Game, x: int, y: int, mover: str | None = None) -> float:
    """E[H_t − H_{t+1}] at the state (x, y), where H = 2n − X − Y. The CoEA needs its `mover`.

    Examples
    --------
    >>> from coea import EA, Diagonal
    >>> round(drift(EA(lam=200, chi=0.2), Diagonal(200), x=176, y=176), 3)
    -0.204
    """
    law = survivor_law(algorithm, game, x, y, mover)
    return float(law.probability @ (law.x + law.y - integer("x", x, 0) - integer("y", y, 0)))


@np.errstate(under="ignore")
def drift_field(algorithm: Algorithm, game: Game, mover: str | None = None) -> np.ndarray:
    """The expected changes of X and of Y at every state, indexed by [0 or 1, X, Y]. Their sum is the drift."""
    problem = Problem(algorithm, game)
    require_exact(problem, MAX_CHAIN_N)
    mover = _read_mover(problem, mover)
    move = Chain(problem).moves[mover]
    return np.array([move.mean_change(axis) for axis in (0, 1)])
