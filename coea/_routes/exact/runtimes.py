"""Whole runs, exactly: the runtime's mean and law, and the mean path."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._helpers.progress import progress_bar
from ..._helpers.validate import AccuracyError, InputError, integer
from ..._model.algorithms import Algorithm
from ..._model.games import Game
from ..._model.problem import Problem, Start
from . import elimination, iteration
from .chain import MAX_CHAIN_N, Chain, require_exact
from .lookback import succeeds_below

MAX_UPDATES = 2 * 10**10  # states times generations
_UPDATES_PER_CALL = 2000  # what a generation costs at the least, in states
_ELIMINATE_UP_TO = 30
_TOO_UNLIKELY = "success between two restarts is too unlikely to compute; raise restart_every"


def _require_steps(problem: Problem, name: str, generations: int) -> int:
    require_exact(problem, MAX_CHAIN_N)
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
    """Attempts are independent, so the mean is an attempt's mean length over its chance of success."""
    least, length, success = 1e10 * chain.leak * period, 0.0, 0.0
    if succeeds_below(chain, period, least):
        raise AccuracyError(_TOO_UNLIKELY)
    for t, (ended, mass) in enumerate(_evolve(chain, period, 0, stop=True)):
        success, going = success + ended, mass.sum()
        length += going if t < period else 0
        if going * period <= 1e-13 * min(length, success):  # the rest cannot show in a double
            break
    if not success > least:
        raise AccuracyError(_TOO_UNLIKELY)
    return float(length / success)


@np.errstate(under="ignore")
def expected_generations(
    algorithm: Algorithm, game: Game, *, eps: float = 0, start: Start = "uniform", restart_every: int | None = None
) -> float:
    """The mean number of generations to the target, with no budget. The arguments are those of `simulate`.

    The relative error is below 10^-6, and usually far below. n may be 2000 for the CoEA, and 100 for the EA
    unless it restarts.

    Raises
    ------
    AccuracyError
        If that error cannot be guaranteed. Above n = 100 and without restarts, the mean from every state must be
        below 5·10^7 generations.

    Examples
    --------
    >>> from coea import CoEA, Diagonal
    >>> round(expected_generations(CoEA(lam=8, chi=0.6), Diagonal(8)), 4)
    103.338
    """
    problem = Problem(algorithm, game, eps, start, restart_every)
    if problem.restart_every:
        _require_steps(problem, "restart_every", problem.restart_every)
    else:
        require_exact(problem, MAX_CHAIN_N if problem.name == "coea" else elimination.MAX_N)
    chain = Chain(problem)
    if not chain.start[chain.alive].any():
        return 0.0
    if problem.restart_every:
        return _mean_with_restarts(chain, problem.restart_every)
    if problem.name == "coea" and problem.n > _ELIMINATE_UP_TO:
        try:
            return float(np.vdot(chain.start, iteration.hitting_times(chain)))
        except AccuracyError:
            if problem.n > elimination.MAX_N:
                raise
    return float(np.vdot(chain.start, elimination.hitting_times(chain)))


@np.errstate(under="ignore")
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
    >>> from coea import CoEA, Diagonal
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


@np.errstate(under="ignore")
def expected_trajectory(
    algorithm: Algorithm, game: Game, generations: int, *, start: Start = "uniform", restart_every: int | None = None
) -> pd.DataFrame:
    """The mean of `trajectory` over all runs: `t`, `x` and `y`."""
    problem = Problem(algorithm, game, 0, start, restart_every)
    generations = _require_steps(problem, "generations", generations)
    steps, ones = (_evolve(Chain(problem), generations, problem.restart_every, stop=False), np.arange(game.n + 1))
    x, y = np.fromiter(((mass.sum(axis=1) @ ones, mass.sum(axis=0) @ ones) for _, mass in steps), dtype=(float, 2)).T
    return pd.DataFrame({"t": np.arange(len(x)), "x": x, "y": y})
