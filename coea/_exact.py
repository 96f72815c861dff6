"""The exact route: one-step laws, drift and runtimes, with no sampling."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from . import _chain, _elimination, _iteration
from ._algorithms import Algorithm, CoEA
from ._chain import MOVED_AXES, Chain, require_exact
from ._games import MAX_N, Game
from ._laws import mutation_reach, mutation_window, selection_weights
from ._problem import Problem, Start, require_chi_below_n
from ._progress import progress_bar
from ._validate import AccuracyError, InputError, choice, integer

MAX_UPDATES = 2 * 10**10  # states times generations
_UPDATES_PER_CALL = 2000  # what a generation costs at the least, in states
_ELIMINATE_UP_TO = 30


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
    chances = np.outer(x_law, y_law)
    wins = (ys <= problem.boundary("the exact route")._ceiling[xs, None]) ^ (mover == "y")
    weights = selection_weights(chances[wins].sum(), chances[~wins].sum(), float(lam))
    return xs, ys, chances * np.where(wins, *weights)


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


def drift_field(algorithm: Algorithm, game: Game, mover: str | None = None) -> np.ndarray:
    """The expected changes of X and of Y at every state, indexed by [0 or 1, X, Y]. Their sum is the drift."""
    problem = Problem(algorithm, game)
    require_exact(problem, _chain.MAX_N)
    mover = _read_mover(problem, mover)
    move = Chain(problem).moves[mover]
    return np.array([move.expect(ones) - ones for ones in np.indices(move.wins.shape, dtype=float)])


def _require_steps(problem: Problem, name: str, generations: int) -> int:
    require_exact(problem, _chain.MAX_N)
    most = MAX_UPDATES // ((problem.n + 1) ** 2 + _UPDATES_PER_CALL)
    generations = integer(name, generations, 0)
    if generations > most:
        raise InputError(f"{name} must be at most {most} on the exact route at n = {problem.n}; use simulate")
    return generations


def _evolve(chain: Chain, generations: int, period: int, stop: bool) -> Iterator[tuple[float, np.ndarray]]:
    """For t = 0 … generations: Pr(T = t), and the distribution of the runs that go on."""

    def finish(mass: np.ndarray) -> float:
        ended = mass[target].sum()
        mass[target] = 0
        return ended

    target, mass, moves = np.nonzero(~chain.alive & stop), chain.start.copy(), itertools.cycle(chain.cycle)
    yield finish(mass), mass
    with progress_bar("propagating", generations) as bar:
        for t in range(1, generations + 1):
            mass = next(moves).push(mass)
            ended = finish(mass)
            if period and t % period == 0:
                mass, moves = mass.sum() * chain.start, itertools.cycle(chain.cycle)
                ended += finish(mass)
            bar.update()
            yield ended, mass


def _mean_with_restarts(chain: Chain, period: int) -> float:
    """Phases are independent, so the mean is a phase's mean length over its chance of success."""
    length = success = 0.0
    for t, (ended, mass) in enumerate(_evolve(chain, period, 0, stop=True)):
        success, going = success + ended, mass.sum()
        length += going if t < period else 0
        if going * period <= 1e-13 * min(length, success):  # the rest cannot show in a double
            break
    if not success > 1e10 * chain.leak * period:
        raise AccuracyError("success between two restarts is too unlikely to compute; raise restart_every")
    return float(length / success)


def expected_generations(
    algorithm: Algorithm, game: Game, *, eps: float = 0, start: Start = "uniform", restart_every: int | None = None
) -> float:
    """The mean number of generations to the target, with no budget. The arguments are those of `simulate`.

    The relative error is below 10^-6, and usually far below. n may be 2000 for the CoEA, and 100 for the EA
    unless it restarts.

    Raises
    ------
    AccuracyError
        If that error cannot be guaranteed.

    Examples
    --------
    >>> from coea import Diagonal
    >>> round(expected_generations(CoEA(lam=8, chi=0.6), Diagonal(8)), 4)
    103.338
    """
    problem = Problem(algorithm, game, eps, start, restart_every)
    if problem.restart_every:
        _require_steps(problem, "restart_every", problem.restart_every)
    else:
        require_exact(problem, _chain.MAX_N if problem.name == "coea" else _elimination.MAX_N)
    chain = Chain(problem)
    if not chain.start[chain.alive].any():
        return 0.0
    if problem.restart_every:
        return _mean_with_restarts(chain, problem.restart_every)
    if problem.name == "coea" and problem.n > _ELIMINATE_UP_TO:
        try:
            return float(np.vdot(chain.start, _iteration.hitting_times(chain)))
        except AccuracyError:
            if problem.n > _elimination.MAX_N:
                raise
    return float(np.vdot(chain.start, _elimination.hitting_times(chain)))


def runtime_distribution(
    algorithm: Algorithm,
    game: Game,
    generations: int,
    *,
    eps: float = 0,
    start: Start = "uniform",
    restart_every: int | None = None,
) -> pd.DataFrame:
    """The exact law of the runtime T, in generations. The arguments are those of `simulate`.

    Returns
    -------
    DataFrame
        For `t` = 0 … `generations`: `pmf` is Pr(T = t), `cdf` is Pr(T ≤ t) and `tail` is Pr(T > t). Each is
        summed on its own, so small values keep their digits. Above n = 150 they may be short by 2t·10^-30.

    Examples
    --------
    >>> from coea import Diagonal
    >>> runtime_distribution(CoEA(lam=1, chi=0.5), Diagonal(1), 2, start="zeros")["tail"].tolist()
    [1.0, 1.0, 0.75]
    """
    problem = Problem(algorithm, game, eps, start, restart_every)
    generations = _require_steps(problem, "generations", generations)
    steps = _evolve(Chain(problem), generations, problem.restart_every, stop=True)
    pmf, tail = np.fromiter(((ended, mass.sum()) for ended, mass in steps), dtype=(float, 2)).T
    return pd.DataFrame(
        {"t": np.arange(len(pmf)), "pmf": pmf, "cdf": pmf.cumsum().clip(max=1), "tail": tail.clip(max=1)}
    )


def expected_trajectory(
    algorithm: Algorithm, game: Game, generations: int, *, start: Start = "uniform", restart_every: int | None = None
) -> pd.DataFrame:
    """The mean of `trajectory` over all runs: `t`, `x` and `y`."""
    problem = Problem(algorithm, game, 0, start, restart_every)
    generations = _require_steps(problem, "generations", generations)
    steps, ones = (_evolve(Chain(problem), generations, problem.restart_every, stop=False), np.arange(game.n + 1))
    x, y = np.fromiter(((mass.sum(axis=1) @ ones, mass.sum(axis=0) @ ones) for _, mass in steps), dtype=(float, 2)).T
    return pd.DataFrame({"t": np.arange(len(x)), "x": x, "y": y})
