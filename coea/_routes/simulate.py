"""Runs and trajectories, by the bits or the counts route."""

import threading
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._helpers.jit import COMPILED
from .._helpers.progress import progress_bar
from .._helpers.threads import THREADS, Leash, in_threads
from .._helpers.validate import choice, integer
from .._model.algorithms import OWN, Algorithm
from .._model.games import Game, sees_only_ones
from .._model.problem import MAX_GENERATIONS, Problem, Start
from .bits.limits import require_feasible
from .bits.review import Review, reviewed
from .bits.runs import play_runs, trace
from .counts.sampler import Sampler, build_model, lanes_per_batch, require_countable
from .streams import stream_states

MAX_RUNS = 10**7
MAX_PATH = 10**7
Report = Callable[[float], object]


def read_engine(problem: Problem, engine: str | None, runs: int, generations: int, whole_path: bool = False) -> str:
    """The route to take, if it can play that many runs of up to that many generations."""
    if engine is None:
        engine = "counts" if sees_only_ones(problem.game) and problem.name != OWN else "bits"
    engine = choice("engine", engine, ("counts", "bits"))
    if engine == "bits":
        require_feasible(problem, runs, generations, whole_path)
    else:
        require_countable(problem)
    return engine


class Outcomes(NamedTuple):
    """How some runs ended: the columns of `simulate`."""

    success: np.ndarray
    generations: np.ndarray
    evaluations: list[int]  # these may outgrow int64
    x: np.ndarray
    y: np.ndarray


def _from_counts(problem: Problem, rows: np.ndarray, limit: int) -> Outcomes:
    finished, x, y = rows.T
    generations, cost = np.where(finished < 0, limit, finished), problem.algorithm.evaluations_per_generation
    return Outcomes(finished >= 0, generations, [cost * t for t in generations.tolist()], x, y)


def _play_on_threads(
    problem: Problem, seed: int, runs: int, limit: int, jobs: int, path: np.ndarray | None = None
) -> np.ndarray:
    model = build_model(problem, stop_on_target=path is None)
    size = min(lanes_per_batch(problem.name, problem.algorithm.lam), -(-runs // jobs))
    sampler_of = cache(lambda thread: Sampler(problem, model))  # each keeps its laws from batch to batch
    outcomes, done = np.empty((runs, 3), dtype=np.int64), dict[int, float]()

    def play(first: int, leash: Leash) -> None:
        def report(count: float) -> None:
            done[thread] = before + count
            leash()

        thread, streams = threading.get_ident(), stream_states(problem, seed, range(first, min(first + size, runs)))
        before = done.get(thread, 0)
        outcomes[first : first + size] = sampler_of(thread).play(streams, limit, report, path)

    with progress_bar("simulating", runs) as bar:
        list(in_threads(play, range(0, runs, size), min(jobs, runs), lambda: bar.update(sum([*done.values()]) - bar.n)))
    return outcomes


def play_batch(
    problem: Problem,
    engine: str,
    seed: int,
    runs: range,
    budget: int,
    report: Report,
    review: Review,
    most: int = MAX_GENERATIONS,
) -> Outcomes:
    """Some of a configuration's runs, in order and in the calling thread, for at `most` so many generations."""
    streams = stream_states(problem, seed, runs)
    if engine == "counts":
        limit = min(most, problem.generations_within(budget))
        return _from_counts(problem, Sampler(problem, build_model(problem)).play(streams, limit, report), limit)
    success, generations, spent, x, y = zip(*play_runs(problem, streams, budget, most, report, review), strict=True)
    return Outcomes(np.array(success), np.array(generations), list(spent), np.array(x), np.array(y))


def whole_numbers(values: list[int], factor: int = 1) -> pd.Series:
    """int64 where the column's sum, or any value times `factor`, fits; else Python's integers, which never wrap."""
    fits = max(sum(values), factor * max(values, default=0)) < 2**63
    return pd.Series(values, dtype=np.int64 if fits else object)


def simulate(
    algorithm: Algorithm,
    game: Game,
    *,
    runs: int = 100,
    seed: int = 0,
    eps: float = 0,
    start: Start = "uniform",
    budget: int | None = None,
    restart_every: int | None = None,
    engine: str | None = None,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Play independent runs, each until it reaches the target or exhausts its budget.

    Parameters
    ----------
    runs
        How many runs to play, at most 10**7.
    seed
        Run i depends only on the seed, the configuration and i.
    eps
        A run succeeds when its current pair is closer than εn to the optimum; 0 asks for the optimum itself.
    start
        ``"uniform"``, ``"zeros"`` or a pair (X, Y).
    budget
        In evaluations; by default, those of 1000·n generations. For an algorithm of your own that is 1000·n·λ.
    restart_every
        Go back to `start` after each so many generations.
    engine
        ``"counts"`` or ``"bits"``; by default counts, wherever the algorithm and the game allow.
    jobs
        How many cores the counts route uses; all by default. The runs are the same with any number. The bits route
        plays them in order on one core: for more, use `sweep`.

    Returns
    -------
    DataFrame
        A row for each run: `run`, `success`, `generations`, `evaluations`, and the final ones `x` and `y`.
        A row without success is censored: its runtime is only known to be longer. Evaluations whose sum
        passes 2^63 are Python's integers; to plot those, use ``.astype(float)``.

    Examples
    --------
    >>> from coea import CoEA, Diagonal
    >>> simulate(CoEA(lam=1e47, chi=0.6), Diagonal(50), runs=3, start="zeros").success.tolist()
    [True, True, True]
    """
    problem = Problem(algorithm, game, eps, start, restart_every)
    runs, seed = integer("runs", runs, 1, MAX_RUNS), integer("seed", seed, 0)
    budget, jobs = problem.budget(budget), read_jobs(jobs)
    limit = problem.generations_within(budget)
    if read_engine(problem, engine, runs, limit) == "counts":
        outcomes = _from_counts(problem, _play_on_threads(problem, seed, runs, limit, jobs if COMPILED else 1), limit)
    else:
        with reviewed() as review, progress_bar("simulating", runs) as bar:
            outcomes = play_batch(
                problem, "bits", seed, range(runs), budget, lambda done: bar.update(done - bar.n), review
            )
    return pd.DataFrame(
        {"run": np.arange(runs), **outcomes._asdict(), "evaluations": whole_numbers(outcomes.evaluations)}
    )


def read_jobs(jobs: int | None) -> int:
    """How many cores to use: one, whatever is asked, where there are no processes, as in a browser."""
    jobs = None if jobs is None else integer("jobs", jobs, 1, 1024)
    try:
        from loky import cpu_count
    except ImportError:
        return 1
    return (jobs or cpu_count()) if THREADS else 1


def trajectory(
    algorithm: Algorithm,
    game: Game,
    generations: int = 1000,
    *,
    seed: int = 0,
    start: Start = "uniform",
    restart_every: int | None = None,
    engine: str | None = None,
) -> pd.DataFrame:
    """The path of run 0 of `simulate`, which here goes on past any target.

    Returns
    -------
    DataFrame
        The numbers of ones `x` and `y` after generation `t`, for t = 0 … `generations`.
    """
    problem = Problem(algorithm, game, 0, start, restart_every)
    generations, seed = integer("generations", generations, 0, MAX_PATH), integer("seed", seed, 0)
    engine = read_engine(problem, engine, 1, generations, whole_path=True)
    path = np.empty((generations + 1, 2), dtype=np.int64)
    if engine == "counts":
        _play_on_threads(problem, seed, 1, generations, 1, path)
    else:
        with reviewed() as review, progress_bar("simulating", len(path)) as bar:
            trace(problem, stream_states(problem, seed, range(1))[:, 0], path, bar.update, review)
    return pd.DataFrame({"t": np.arange(generations + 1), "x": path[:, 0], "y": path[:, 1]})
