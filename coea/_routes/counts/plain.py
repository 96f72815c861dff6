"""The counts route without numba. It makes the draws of the compiled loops in their order, so it plays their runs.

As in `kept_laws`, alike laws share a line, and a number near one of its steps goes back to its own law.
"""

import itertools
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import numpy as np

from ..._model.laws import mutation_window, selection_weights, sum_in_order, survivor_chances
from ..._model.problem import Problem
from ..streams import generator
from .generations import REAL_OFFSPRING
from .kept_laws import ALIKE, SHORT_LAW_SERVES
from .state import COEA, EA, Model

X, Y = 0, 1  # Python's own integers are faster here than NumPy's
_MOST_LINES, _MOST_WINDOWS = 2**16, 2**12
_TURN = 256  # runs take turns of this many generations, so that they need the same lines at about the same time
Line = tuple[list[float], list[int]]  # the ends of the stretches that settle an outcome; the outcomes, with -1 between
Uniform = Callable[[], float]
Pairs = Iterator[tuple[int, int]]


def _invert(outcomes: np.ndarray, chances: np.ndarray, u: float) -> int:
    return int(outcomes[min(chances.cumsum().searchsorted(u, "right"), chances.nonzero()[0][-1])])


def _survivor_law(model: Model, window: Callable, mover: int, ones: int, bar: int) -> tuple[np.ndarray, np.ndarray]:
    for reach in (model.short_reach, model.reach):
        outcomes, chances = window(ones, reach)
        wins = model.ceiling[outcomes] >= bar if mover == X else outcomes > bar
        if 1 / model.lam > SHORT_LAW_SERVES or sum_in_order(chances[wins]) > SHORT_LAW_SERVES:
            break
    return outcomes, survivor_chances(chances, wins, model.lam)


def _line(outcomes: np.ndarray, chances: np.ndarray) -> Line:
    ends: list[float] = []
    settled, likely = [-1], (chances > 3 * ALIKE).nonzero()[0]
    for outcome, chance, end in zip(*(a[likely].tolist() for a in (outcomes, chances, chances.cumsum())), strict=True):
        ends.extend((end - chance + ALIKE, end - ALIKE))
        settled.extend((outcome, -1))
    return ends, settled


def _drawer(model: Model, window: Callable) -> Callable[[int, int, int, float], int]:
    """A function that draws the survivor's ones, as `kept_laws.draw` does."""
    (lowest, highest), parents = (bars.data for bars in model.bars), 2 * model.n + 2
    lines: dict[int, Line] = {}

    def draw(mover: int, ones: int, bar: int, u: float) -> int:
        parent = 2 * ones + mover
        low, high = lowest[parent], highest[parent]
        key = parent + parents * (low if bar < low else high if bar > high else bar)
        if (line := lines.get(key)) is None:
            if len(lines) == _MOST_LINES:
                lines.clear()
            line = lines[key] = _line(*_survivor_law(model, window, mover, ones, bar))
        outcome = line[1][bisect_right(line[0], u)]
        return outcome if outcome >= 0 else _invert(*_survivor_law(model, window, mover, ones, bar), u)

    return draw


class PlainSampler:
    """An algorithm is a generator of pairs (X, Y), from the start on."""

    def __init__(self, problem: Problem, model: Model) -> None:
        self.model, self.lam, self.ceiling = model, problem.algorithm.lam, model.ceiling.tolist()
        self.window = lru_cache(_MOST_WINDOWS)(partial(mutation_window, model.n, model.chi))
        self.draw = _drawer(model, self.window)
        self.sources: list[np.random.Generator] = []  # one for each lane; making them takes longer than short runs do
        self.start_steps = model.start_law.cumsum()[:-1].tolist()

    def _start(self, side: int, uniform: Uniform) -> int:
        return self.model.start[side] + bisect_right(self.start_steps, uniform())

    def _coea(self, uniform: Uniform) -> Pairs:
        x, y, draw, ceiling = self._start(X, uniform), self._start(Y, uniform), self.draw, self.ceiling
        while True:
            yield x, y
            y = draw(Y, y, ceiling[x], uniform())
            yield x, y
            x = draw(X, x, y, uniform())

    def _ea(self, uniform: Uniform) -> Pairs:
        x, y, draw = self._start(X, uniform), self._start(Y, uniform), self.draw
        while True:
            yield x, y
            for tried in range(1, REAL_OFFSPRING + 1):
                new_x, new_y = draw(Y, x, -1, uniform()), draw(Y, y, -1, uniform())
                if new_y <= self.ceiling[new_x] or tried == self.lam:
                    x, y = new_x, new_y
                    break
            else:
                x, y = self._rest_of_brood(x, y, uniform)

    def _rest_of_brood(self, x: int, y: int, uniform: Uniform) -> tuple[int, int]:
        model = self.model
        (xs, x_law), (ys, y_law) = self.window(x, model.reach), self.window(y, model.reach)
        beaten = ys.searchsorted(model.ceiling[xs], "right")
        below, above = np.append(0, y_law.cumsum())[beaten], np.append(y_law[::-1].cumsum()[::-1], 0)[beaten]
        win, lose = sum_in_order(x_law * below), sum_in_order(x_law * above)
        if_win, if_lose = selection_weights(win, lose, model.lam - REAL_OFFSPRING)
        x = _invert(xs, x_law * (if_win * below + if_lose * above), uniform())
        y_law = y_law * np.where(ys <= self.ceiling[x], if_win, if_lose)
        return x, _invert(ys, y_law, sum_in_order(y_law) * uniform())

    def _pdcoea(self, uniform: Uniform) -> Pairs:
        lam, draw, ceiling, (goal_x, goal_y) = self.lam, self.draw, self.ceiling, self.model.optimum
        xs, ys = ([self._start(side, uniform) for _ in range(lam)] for side in (X, Y))
        while True:
            yield min(xs, key=lambda x: abs(x - goal_x)), min(ys, key=lambda y: abs(y - goal_y))
            old_xs, old_ys, xs, ys = xs, ys, [], []
            for _ in range(lam):
                x1, x2 = old_xs[int(uniform() * lam)], old_xs[int(uniform() * lam)]
                y1, y2 = old_ys[int(uniform() * lam)], old_ys[int(uniform() * lam)]
                dominates = (y2 <= ceiling[x1]) >= (y1 <= ceiling[x1]) >= (y1 <= ceiling[x2])
                xs.append(draw(Y, x1 if dominates else x2, -1, uniform()))
                ys.append(draw(Y, y1 if dominates else y2, -1, uniform()))

    def _run(self, uniform: Uniform, generations: int, path: np.ndarray | None, outcome: np.ndarray) -> Iterator[bool]:
        """Fill in `outcome`, with a pause after each turn."""
        model = self.model
        pairs = {COEA: self._coea, EA: self._ea}.get(model.algorithm, self._pdcoea)
        (goal_x, goal_y), radius, period = model.optimum, model.radius, model.restart_every or generations + 1
        for begin in range(0, generations + 1, period):  # a restart shares its t with the generation before it
            last = min(begin + period, generations)
            for t, (x, y) in enumerate(pairs(uniform), begin):
                if path is not None:
                    path[t] = x, y
                if abs(x - goal_x) + abs(y - goal_y) <= radius:
                    outcome[:] = t, x, y
                    return
                if t == last:
                    break
                if not t % _TURN and t:
                    yield True
        outcome[:] = -1, x, y

    @np.errstate(under="ignore")
    def play(
        self, streams: np.ndarray, generations: int, report: Callable, path: np.ndarray | None = None
    ) -> np.ndarray:
        """As `CompiledSampler.play`."""

        def blocks(source: np.random.Generator, stream: np.ndarray) -> Iterator[list[float]]:
            source.bit_generator.state = {**state, "state": {"state": stream}}
            while True:
                yield source.random(_TURN).tolist()
                report(count - len(running))

        count = streams.shape[1]
        self.sources += map(generator, streams.T[len(self.sources) :])
        outcomes, state = np.empty((count, 3), dtype=np.int64), self.sources[0].bit_generator.state
        running = [
            self._run(itertools.chain.from_iterable(blocks(source, stream)).__next__, generations, path, outcome)
            for source, stream, outcome in zip(self.sources, streams.T, outcomes, strict=False)
        ]
        while running:
            running = [run for run in running if next(run, False)]
        report(count)
        return outcomes
