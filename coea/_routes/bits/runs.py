"""A run on bit strings: its starts, its own copy of the algorithm, and its end."""

import copy
import itertools
import math
import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..._helpers.validate import InputError, shown
from ..._model.algorithms import OWN, Algorithm, Bits, Generations, PDCoEA, Rng
from ..._model.mutation import flip_bit_by_bit
from ..._model.problem import Problem
from ..streams import generator
from .referee import OutOfBudget, Referee, checked_strings, read_only
from .review import Review

MAX_IDLE = 10_000  # generations in a row with no evaluation
_SEQUENCES = (tuple, list, np.ndarray)
# A copy of one of these, as inside a SciPy law, would give every run the same draws.
_GLOBAL_GENERATORS = (np.random.random.__self__, random.random.__self__)  # type: ignore[attr-defined]
Row = tuple[bool, int, int, int, int]  # success, generations, evaluations, x and y


class State(NamedTuple):
    on_target: bool
    x: int
    y: int


def _start(problem: Problem, rng: Rng) -> list[Bits]:
    shape = (problem.algorithm.lam, problem.n) if isinstance(problem.algorithm, PDCoEA) else (problem.n,)
    if problem.start is None:
        return [(rng.random(shape) < 0.5).astype(np.int64) for _ in range(2)]
    return [np.broadcast_to(np.arange(problem.n) < ones, shape).astype(np.int64) for ones in problem.start]


def _nearest(members: Bits, goal: int) -> int:
    """The ones of a string, or of the member of a population that has nearest to `goal`."""
    if members.ndim == 1:
        return int(np.count_nonzero(members))
    ones = members.sum(axis=-1).ravel()
    return int(ones[abs(ones - goal).argmin()])


def _working_copy(algorithm: Algorithm) -> Algorithm:
    """A deep copy, with the attributes of its class too, that can be changed even if it is a frozen dataclass."""
    kind, copied = type(algorithm), {id(each): each for each in _GLOBAL_GENERATORS}
    try:
        fresh = copy.deepcopy(algorithm, copied)
    except TypeError as error:
        raise InputError(f"each run needs its own copy of the algorithm, but {error}") from None
    classes = [each for each in kind.__mro__ if each not in Algorithm.__mro__]
    for name, value in {name: value for each in classes[::-1] for name, value in vars(each).items()}.items():
        # Methods and Python's records stay on the class, and so does a bare object, which is known by its identity.
        stays = name.startswith(("__", "_abc_")) or hasattr(type(value), "__get__") or type(value) is object
        if not stays and name not in vars(fresh):
            with suppress(TypeError):  # a module or a lock stays shared
                vars(fresh)[name] = copy.deepcopy(value, copied)
    if any(getattr(vars(each).get("__dataclass_params__"), "frozen", False) for each in classes):
        changeable = {"__setattr__": object.__setattr__, "__delattr__": object.__delattr__, "__slots__": ()}
        object.__setattr__(fresh, "__class__", type(kind.__name__, (kind,), changeable))
    return fresh


class Run:
    """One run, which ends early if a generation would pass the budget."""

    def __init__(self, problem: Problem, stream: np.ndarray, budget: float, review: Review) -> None:
        self.problem, self.rng, self.name = problem, generator(stream), type(problem.algorithm).__name__
        self.g = Referee(problem.game, budget, problem.name != OWN, review)
        self._idle = 0

    def states(self, stop_on_target: bool) -> Iterator[State]:
        """The state at the start and after each generation, restarts included."""
        problem = self.problem
        while True:
            x, y = _start(problem, self.rng)
            yield self._observe(x, y)
            try:
                for t, pair in enumerate(self._own(x, y) if problem.name == OWN else self._built_in(x, y), start=1):
                    state = self._observe(*pair)
                    if t == problem.restart_every and not (stop_on_target and state.on_target):
                        break
                    yield state
            except OutOfBudget:
                return

    def _observe(self, x: Bits, y: Bits) -> State:
        """Whether the target is met, and the ones of the pair that meets it or lies nearest the optimum."""
        problem, game = self.problem, self.problem.game
        if game.success is not None:
            xs, ys = (read_only(bits.astype(np.int64, copy=False)).reshape(-1, game.n) for bits in (x, y))
            for x_i, y_j in itertools.product(xs, ys):
                if self.g.succeeds(x_i, y_j):
                    return State(True, int(x_i.sum()), int(y_j.sum()))
        best_x, best_y = _nearest(x, game.optimum[0]), _nearest(y, game.optimum[1])
        return State(game.success is None and problem.on_target(best_x, best_y), best_x, best_y)

    def _built_in(self, x: Bits, y: Bits) -> Generations:
        algorithm = copy.copy(self.problem.algorithm)
        if self.problem.game.batched:  # broods of bytes are quick to copy
            x, y = x.astype(np.int8), y.astype(np.int8)
        else:  # stored sweeps of such games rest on these very draws
            object.__setattr__(algorithm, "_flip", flip_bit_by_bit)
        return algorithm.generations(x, y, self.g, self.rng)

    def _own(self, x: Bits, y: Bits) -> Generations:
        """The generations of a user's algorithm, as long as they make sense."""
        count, spent, n = 0, self.g.evaluations, self.problem.n
        the_x, the_y = (f"the {side} that {self.name} yields" for side in "xy")
        generations: Iterator[Any] = _working_copy(self.problem.algorithm).generations(x, y, self.g, self.rng)
        for count, pair in enumerate(generations, start=1):
            if not isinstance(pair, _SEQUENCES) or getattr(pair, "ndim", 2) < 2 or len(pair) != 2:
                raise InputError(f"{self.name} must yield a pair x, y, but generation {count} gave {shown(pair)}")
            x, y = checked_strings(the_x, pair[0], n), checked_strings(the_y, pair[1], n)
            if not x.size or not y.size:
                raise InputError(f"{self.name} yielded an empty population in generation {count}")
            self._idle, spent = self._idle + 1 if self.g.evaluations == spent else 0, self.g.evaluations
            if self._idle > MAX_IDLE:
                raise InputError(
                    f"{self.name} went {MAX_IDLE} generations without calling g, so no budget would end it"
                )
            yield x, y
        raise InputError(f"{self.name} stopped after {count} generations; it must yield for ever, as in `while True:`")


def play_runs(
    problem: Problem, streams: np.ndarray, budget: int, most: int, report: Callable[[float], Any], review: Review
) -> Iterator[Row]:
    """A run for each stream, of at `most` so many generations. `report` hears after each how many runs are done."""
    # A built-in algorithm's cost is known, so it does not begin a generation that it cannot pay for.
    own = problem.name == OWN
    limit = most if own else min(most, problem.generations_within(budget))
    for done, stream in enumerate(streams.T):
        run = Run(problem, stream, budget if own else math.inf, review)
        for t, state in enumerate(run.states(stop_on_target=True)):
            report(done + min(run.g.evaluations / (budget + 1), 1))
            if review.noted(state).on_target or t == limit:
                break
        spent = run.g.evaluations if own else t * problem.algorithm.evaluations_per_generation
        yield state.on_target, t, spent, state.x, state.y


def trace(problem: Problem, stream: np.ndarray, path: np.ndarray, report: Callable[[], Any], review: Review) -> None:
    """Fill `path` with the ones of one run, which goes on past any target."""
    # There is no budget, so each generation gets a whole run's. One that never ends is caught by that.
    allowance = problem.budget(None)
    run = Run(problem, stream, allowance, review)
    states = run.states(stop_on_target=False)
    for t in range(len(path)):
        if (state := next(states, None)) is None:
            raise InputError(f"{run.name} asked for over {shown(allowance)} evaluations in generation {t} alone")
        path[t], run.g.budget = (state.x, state.y), run.g.evaluations + allowance
        report()
