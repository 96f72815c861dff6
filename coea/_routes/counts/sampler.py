"""Setting the compiled loops up, and running them in slices short enough for Ctrl-C."""

import time
from collections.abc import Callable

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ..._helpers.jit import COMPILED
from ..._helpers.validate import InputError
from ..._model.laws import mutation_reach, mutation_window
from ..._model.problem import Problem
from .kept_laws import ALIKE, LINE
from .loop import advance
from .plain import PlainSampler
from .state import COEA, EA, PDCOEA, Lanes, Model, X, Y

MAX_POPULATION_WORK = 10**7  # keeps one generation of the PDCoEA well under a second
_MAX_KEPT_LAWS = 2**18  # 17 MB for each thread
_SLICE_SECONDS = 0.05  # how long compiled code may run between looks at Ctrl-C
_CODES = {"coea": COEA, "ea": EA, "pdcoea": PDCOEA}


def require_countable(problem: Problem) -> None:
    problem.boundary('engine="counts"')
    if problem.name == "pdcoea":
        most = MAX_POPULATION_WORK // (2 * mutation_reach(problem.n, problem.algorithm.chi) + 1)
        if problem.algorithm.lam > most:
            raise InputError(f"lam must be at most {most} here, since the PDCoEA stores every member")


def lanes_per_batch(algorithm: str, lam: int) -> int:
    """How many runs to play side by side. Each of the PDCoEA's holds its populations, so it gets fewer."""
    return max(1, min(256, 4096 // lam)) if algorithm == "pdcoea" else 256


def _telling_bars(n: int, chi: float, lam: float, reach: int, ceiling: np.ndarray) -> np.ndarray:
    """For each parent and mover: the bar that all likely offspring clear, and the one that none does."""
    bars, unlikely = np.empty((2, n + 1, 2), dtype=np.int32), ALIKE / 4 / lam
    # Parents with more ones gain fewer, so the two ends of a stretch of parents bound all their jumps.
    for ones in np.array_split(np.arange(n + 1), min(n + 1, 16)):
        (lower, falling), (upper, rising) = (mutation_window(n, chi, int(end), reach) for end in ones[[-1, 0]])
        down = lower[falling.cumsum() > unlikely][0] - ones[-1]
        up = upper[rising[::-1].cumsum()[::-1] > unlikely][-1] - ones[0]
        near, width = ceiling.take(np.arange(ones[0] + down, ones[-1] + up + 1), mode="clip"), up - down + 1
        centred = slice(width // 2, width // 2 + ones.size)
        bars[:, ones, X] = minimum_filter1d(near, width)[centred], maximum_filter1d(near, width)[centred] + 1
        bars[:, ones, Y] = ones + down - 1, ones + up
    return bars.reshape(2, -1)


def build_model(problem: Problem, stop_on_target: bool = True) -> Model:
    n, chi, ceiling = problem.n, problem.algorithm.chi, problem.boundary('engine="counts"')._ceiling
    lam = 1.0 if problem.name == "pdcoea" else float(problem.algorithm.lam)  # the PDCoEA has no broods
    reach = mutation_reach(n, chi, lam)
    start, start_law = problem.start, np.ones(1)
    if start is None:  # a uniform string is any string with its bits flipped at rate 1/2
        support, chances = mutation_window(n, n / 2, 0, mutation_reach(n, n / 2))
        start, start_law = (int(support[0]), int(support[0])), chances
    return Model(
        algorithm=_CODES[problem.name],
        n=n,
        lam=lam,
        chi=chi,
        reach=reach,
        short_reach=mutation_reach(n, chi),
        ceiling=ceiling,
        bars=_telling_bars(n, chi, lam, reach, ceiling),
        stride=min(2 * n + 2, 20251),  # any number that spreads small multiples over the slots
        start=start,
        start_law=start_law,
        restart_every=problem.restart_every,
        optimum=problem.game.optimum,
        radius=problem.radius if stop_on_target else -1,
    )


class CompiledSampler:
    """One thread's working memory, which lasts from batch to batch."""

    def __init__(self, problem: Problem, model: Model) -> None:
        self.model = model
        self.population = problem.algorithm.lam if problem.name == "pdcoea" else 1
        laws = 2 * (model.n + 1) * (2 * model.reach + 3)
        size = (min(1 << laws.bit_length(), _MAX_KEPT_LAWS) + 1) * LINE
        memory = np.zeros(size + LINE, dtype=np.int32)
        to_cache_line = -memory.ctypes.data % 64 // 4
        self.kept = memory[to_cache_line : to_cache_line + size]
        self.scratch = np.empty((4, 2 * model.reach + 2))

    def play(
        self, streams: np.ndarray, generations: int, report: Callable, path: np.ndarray | None = None
    ) -> np.ndarray:
        """A row (generation of success or -1, X, Y) for each stream. `report` hears how many runs are done."""
        count, path = streams.shape[1], np.empty((0, 2), dtype=np.int64) if path is None else path
        lanes = Lanes(
            run=np.arange(count),
            streams=streams,
            pairs=np.zeros((2, count), dtype=np.uint32),
            members=np.zeros((count, 2, 2, self.population), dtype=np.uint32),
            outcomes=np.full((count, 3), -1, dtype=np.int64),
            kept=self.kept,
            keys=self.kept.view(np.int64),
            plan=np.empty(count, dtype=np.uint32),
            words=np.empty(count, dtype=np.int64),
            scratch=self.scratch,
        )
        # No slice may outlast a second, even if every draw in it needs a new law.
        draw = self.model.reach + 20 + self.model.start_law.size // (self.model.restart_every or 10**9)
        longest = max(1, 2 * 10**7 // (self.population * draw))
        t, running, steps = 0, count, max(1, longest // 16)
        while running and t <= generations:
            began, end = time.perf_counter(), min(t + max(1, steps // running), generations + 1)
            running, t = advance(self.model, lanes, running, t, end, path), end
            steps = min(2 * steps, longest) if time.perf_counter() - began < _SLICE_SECONDS else steps // 2 + 1
            report(count - running + running * t / (generations + 1))
        lanes.outcomes[lanes.run[:running], 1:] = lanes.pairs[:, :running].T
        return lanes.outcomes


Sampler = CompiledSampler if COMPILED else PlainSampler
