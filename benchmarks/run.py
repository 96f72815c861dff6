"""Measure the speed and memory targets side by side. Each is a ratio within this run; see docs/performance.md.

`python benchmarks/run.py` runs them all, and `python benchmarks/run.py cores survivors` only those named.
"""

import argparse
import itertools
import os
import platform
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Any

os.environ["TQDM_DISABLE"] = "1"

import numba
import numpy as np
from deap import tools

import coea
from coea._routes.bits import survivor

N = LAM = 1000
CHI = 0.6
# Jobs for a fresh process, which reports its own time and peak memory.
SOLVE = "coea.expected_generations(coea.CoEA(1000, 0.6), coea.Diagonal(1000))"
SOLVE_PLAINLY = """
from scipy.sparse.linalg import gcrotmk
from coea._model.problem import Problem
from coea._routes.exact import chain, iteration
system, costs = iteration.linear_system(chain.Chain(Problem(coea.CoEA(1000, 0.6), coea.Diagonal(1000))))
assert gcrotmk(system, costs, rtol=1e-6)[1] == 0
"""
# The largest n and λ, at the rate that took the most memory of those tried.
WORST_CORNER = "coea.expected_generations(coea.CoEA(1e250, 6), coea.Diagonal(2000))"
REFUSED = """
try:
    coea.expected_generations(coea.CoEA(2000, 10), coea.Diagonal(2000))
except coea.AccuracyError:
    pass
else:
    sys.exit("this was expected to be refused")
"""
SIMULATE = "coea.simulate(coea.CoEA(3, 0.6), coea.Diagonal(1000), runs=100, budget=3 * {})"
SWEEP = """
for name in ("mutation-rates", "problem-sizes"):
    from coea._cli.bundle import bundled
    from coea._sweeps.spec import read_spec
    coea.sweep(read_spec(bundled("data") / f"{{name}}.toml") | {{"runs": {runs}}}, f"{folder}/{runs}/{{name}}")
"""
HARNESS = """
import resource, sys, time, coea
coea.simulate(coea.CoEA(8, 0.6), coea.Diagonal(8)), coea.plots, coea.sweep, coea.expected_generations
began = time.perf_counter()
{}
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - began, peak / 1e9)
"""


def seconds_each(
    jobs: dict[str, Callable[[], int]], rounds: int = 5, clock: Callable = time.perf_counter
) -> dict[str, float]:
    """The best time for each unit of work. Jobs take turns, so that a busy moment favours none."""
    best = dict.fromkeys(jobs, np.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            began = clock()
            units = job()
            best[name] = min(best[name], (clock() - began) / units)
    return best


def fresh(code: str, timeout: float | None = None) -> list[float]:
    output = subprocess.check_output([sys.executable, "-c", HARNESS.format(code)], timeout=timeout)
    return [float(word) for word in output.split()]


@numba.njit
def draws(rng: np.random.Generator, count: int) -> int:
    total = 0.0
    for _ in range(count):
        total += rng.random()
    return count + int(total < 0)  # the sum must be used, or the loop could be dropped


def deap_generations(count: int = 4) -> int:
    x, y = ([random.getrandbits(1) for _ in range(N)] for _ in range(2))
    for _ in range(count):
        offspring, bar = [tools.mutFlipBit(x[:], CHI / N)[0] for _ in range(LAM)], sum(y)
        x, y = y, max(offspring, key=lambda child: (sum(child) >= bar, random.random()))
    return count


def numpy_generations(count: int = 3000) -> int:
    rng, x, y = np.random.default_rng(0), N // 2, N // 2
    for t in range(count):
        offspring = x + rng.binomial(N - x, CHI / N, LAM) - rng.binomial(x, CHI / N, LAM)
        winners = offspring[offspring >= y + t % 2]
        x, y = y, int(winners[0] if winners.size else offspring[0])
    return count


def ours(lam: float = LAM, n: int = N, **options: Any) -> Callable[[], int]:
    options = {"jobs": 1, "runs": 10_000, **options}
    return lambda: int(coea.simulate(coea.CoEA(lam, CHI), coea.Diagonal(n), **options).generations.sum())


def report(what: str, value: float, relation: str = "", target: float | None = None) -> None:
    met = target is not None and (value <= target if relation == "≤" else value >= target)
    verdict = "" if target is None else f"{relation} {target:<10,.7g} {'met' if met else 'MISSED'}"
    print(f"{what:62}{value:>12,.{3 if value < 1 else 2 if value < 100 else 0}f}   {verdict}", flush=True)


def generations() -> None:
    huge = {"n": 10**6, "runs": 1, "eps": 0.1, "start": "zeros"}
    each = seconds_each(
        {
            "draw": lambda: draws(np.random.default_rng(0), 10**8),
            "ours": ours(),
            "two cores": ours(jobs=2),
            "huge lam": ours(1e47, runs=50_000),
            "deap": deap_generations,
            "numpy": numpy_generations,
            "100 runs": ours(runs=100),
            "huge n": ours(1e6, **huge),
            "huge both": ours(1e100, **huge),
        }
    )
    report("a generation, in ns", each["ours"] * 1e9)
    report("a generation, in random() draws", each["ours"] / each["draw"], "≤", 4)
    report("speed against DEAP", each["deap"] / each["ours"], "≥", 2e6)
    report("speed against NumPy's binomials", each["numpy"] / each["ours"], "≥", 1200)
    report("a generation at λ = 1e47, against λ = 1000", each["huge lam"] / each["ours"], "≤", 2)
    report("speed on two cores, against one", each["ours"] / each["two cores"], "≥", 1.7)
    report("a generation in a call of only 100 runs, in draws", each["100 runs"] / each["draw"])
    report("a generation of one run at n = 1e6, in draws", each["huge n"] / each["draw"])
    report("the same at λ = 1e100, against λ = 1e6", each["huge both"] / each["huge n"], "≤", 2)


def diagonal(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return y.sum(axis=-1) <= x.sum(axis=-1)


def bit_matrix_generations(count: int = 100) -> int:
    """Plain NumPy, with a random number for each bit of the brood."""
    rng = np.random.default_rng(0)
    pair = list(rng.random((2, N)) < 0.5)
    for t in range(count):
        brood = pair[t % 2] ^ (rng.random((LAM, N)) < CHI / N)
        wins = ~diagonal(pair[0], brood) if t % 2 else diagonal(brood, pair[1])
        pair[t % 2] = brood[(wins + rng.random(LAM)).argmax()]
    return count


def own_game(batched: bool, count: int) -> Callable[[], int]:
    return lambda: len(coea.trajectory(coea.CoEA(LAM, CHI), coea.Game(N, diagonal, batched=batched), count)) - 1


def own_games() -> None:
    each = seconds_each(
        {"numpy": bit_matrix_generations, "batched": own_game(True, 1000), "plain": own_game(False, 50)}
    )
    report("a batched game, in generations a second", 1 / each["batched"])
    report("its speed against NumPy's bit matrix", each["numpy"] / each["batched"], "≥", 5)
    report("its speed against the same game unbatched", each["plain"] / each["batched"])


class WithBroods(coea.Algorithm):
    def generations(self, x: Any, y: Any, g: Callable, rng: np.random.Generator) -> Iterator:
        while True:
            y = self.best(ys := self.offspring(y, rng), -g(x, ys), rng)
            yield x, y
            x = self.best(xs := self.offspring(x, rng), g(xs, y), rng)
            yield x, y


class WithSurvivors(coea.Algorithm):
    def generations(self, x: Any, y: Any, g: Callable, rng: np.random.Generator) -> Iterator:
        while True:
            y, _ = self.best_test(x, y, g, rng)
            yield x, y
            x, _ = self.best_design(x, y, g, rng)
            yield x, y


class Idle(coea.Algorithm):
    """It plays one pair and changes nothing, so its time is all spent around it."""

    def generations(self, x: Any, y: Any, g: Callable, rng: np.random.Generator) -> Iterator:
        while True:
            g(x, y)
            yield x, y


def own(algorithm: coea.Algorithm, cold: bool = False, **options: Any) -> Callable[[], int]:
    """Each round has a new seed, so that it meets other states."""

    def play() -> int:
        for laws in (survivor._mutant_ones, survivor._survivor_ones, survivor._swaps) if cold else ():
            laws.cache_clear()
        runs = coea.simulate(algorithm, coea.Diagonal(N), seed=next(seeds), **{"jobs": 1, **options})
        return int(runs.generations.sum())

    seeds = itertools.count()
    return play


def survivors() -> None:
    lam = 16_000
    each = seconds_each(
        {
            "broods": own(WithBroods(lam, CHI), runs=1, budget=20 * lam),
            "cold": own(WithSurvivors(lam, CHI), cold=True, runs=1),
            "kept": own(WithSurvivors(lam, CHI), runs=10),
            "huge lam": own(WithSurvivors(1e250, CHI), runs=10),
            "idle": own(Idle(1, CHI), runs=1, budget=10_000),
        },
        clock=time.process_time,
    )
    report("a generation with best_design at λ = 16,000, in µs", each["kept"] * 1e6)
    report("its speed against real broods, in ten runs", each["broods"] / each["kept"], "≥", 200)
    report("the same in one run, with no law kept from before", each["broods"] / each["cold"], "≥", 200)
    report("a generation at λ = 1e250, against λ = 16,000", each["huge lam"] / each["kept"])
    report("the work around a generation, with one call of g, in µs", each["idle"] * 1e6)


def cores() -> None:
    spec, seconds, runs = {"algorithm": WithSurvivors, "n": N, "lam": 16_000, "chi": CHI, "runs": 500}, {}, {}
    with tempfile.TemporaryDirectory() as folder:
        coea.sweep(spec | {"runs": 1}, f"{folder}/compiling")
        for jobs in (1, 2):
            began = time.perf_counter()
            runs[jobs] = coea.sweep(spec, f"{folder}/{jobs}", jobs=jobs)
            seconds[jobs] = time.perf_counter() - began
    assert runs[1].equals(runs[2])
    report("a sweep of 500 such runs on one core, in seconds", seconds[1])
    report("speed on two cores, with the start of the workers", seconds[1] / seconds[2], "≥", 1.6)


def summaries() -> None:
    def play() -> int:
        played[:] = [coea.simulate(coea.CoEA(100, CHI), coea.Diagonal(100), runs=200_000)]
        return 1

    played: list = []
    each = seconds_each({"play": play, "summarise": lambda: len(coea.summarise(played[0]))}, rounds=2)
    report("time to summarise 200,000 runs, as a share of playing them", each["summarise"] / each["play"], "≤", 0.25)


def memory_and_scale() -> None:
    (_, short), (_, long) = (fresh(SIMULATE.format(count)) for count in (10**5, 10**7))
    report("memory of simulate, for 100 times the generations", long / short, "≤", 1.1)
    with tempfile.TemporaryDirectory() as folder:
        paper, tenfold = (fresh(SWEEP.format(runs=runs, folder=folder)) for runs in (100, 1000))
    report("time of the paper's sweeps, for 10 times the runs", tenfold[0] / paper[0], "≤", 12)
    report("memory of the same", tenfold[1] / paper[1], "≤", 1.2)


def exact_mean() -> None:
    seconds, gigabytes = fresh(SOLVE)
    report("exact mean at n = λ = 1000, in seconds", seconds)
    try:
        baseline, _ = fresh(SOLVE_PLAINLY, timeout=10 * seconds + 20)  # with time to start Python
        report("speed against unpreconditioned gcrotmk", baseline / seconds, "≥", 3)
    except subprocess.TimeoutExpired:
        report("speed against unpreconditioned gcrotmk, stopped: at least", 10, "≥", 3)
    report("its peak memory, in GB", gigabytes, "≤", 1.5)
    report("time to refuse n = λ = 2000 and χ = 10, against that mean", fresh(REFUSED)[0] / seconds)
    corner_seconds, corner_gigabytes = fresh(WORST_CORNER)
    report("time at n = 2000, λ = 1e250 and χ = 6, against that mean", corner_seconds / seconds)
    report("its peak memory, in GB", corner_gigabytes, "≤", 3)


BENCHMARKS = {
    each.__name__: each for each in (generations, own_games, survivors, cores, summaries, memory_and_scale, exact_mean)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(BENCHMARKS)}; by default all")
    names = parser.parse_args().names or BENCHMARKS
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}; choose from {', '.join(BENCHMARKS)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names:
        BENCHMARKS[name]()
