"""What all three routes are asked: an algorithm, a game, a start, a target and restarts."""

import copy
import inspect
import math
from typing import Any, cast

from .._helpers.validate import NOISE, InputError, choice, integer, intended, proportion, shown
from .algorithms import ALGORITHMS, OWN, Algorithm, kind_of, overrides
from .games import Game, GeneralBoundary, grid_point, sees_only_ones

Start = str | tuple[int, int]
MAX_GENERATIONS = 2**62  # counters are int64; no run gets near


def read_start(start: Any, n: int) -> Start:
    if isinstance(start, str) and "," not in start:
        return choice("start", start, ("uniform", "zeros"))
    return grid_point("start", start, n)


def read_budget(budget: Any, cost: int) -> int:
    """A budget in evaluations. A float such as 400 * 1e47, if it misses a whole generation by its rounding, gets it."""
    whole = integer("budget", budget, 0)
    from_a_float = whole >= 2**53 and (isinstance(budget, float) or len(str(whole).rstrip("0")) <= 17 < len(str(whole)))
    short = -whole % cost
    return whole + short if from_a_float and short <= whole * NOISE / 10 and whole // cost < 10**12 else whole


def _read_algorithm(algorithm: Any) -> str:
    if isinstance(algorithm, type) and issubclass(algorithm, Algorithm):
        raise InputError(f"algorithm needs its parameters, as in {algorithm.__name__}(lam=10, chi=0.6)")
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"algorithm must be a CoEA, an EA, a PDCoEA or your own Algorithm, not {shown(algorithm)}")
    method, name = type(algorithm).generations, type(algorithm).__name__
    # A function with no yield might never come back, so it is not called to find out.
    if not inspect.isgeneratorfunction(inspect.unwrap(method)):
        raise InputError(f"algorithm {name} needs a method generations(self, x, y, g, rng) with `yield x, y` in it")
    if not (hasattr(algorithm, "lam") and hasattr(algorithm, "chi")):
        raise InputError(f"algorithm {name} has no lam or no chi; call super().__init__(lam, chi) in its __init__")
    unused = overrides(algorithm, Algorithm, ("best_design", "best_test"))
    if unused and any(method is built_in.generations for built_in in ALGORITHMS.values()):
        raise InputError(f"algorithm {name} overrides {unused[0]}, which only a `generations` of your own can call")
    return kind_of(algorithm)


def require_chi_below_n(chi: float, n: int) -> None:
    if chi >= n:
        raise InputError(f"chi must be below n = {n}, since bits flip with probability chi/n, not {chi:g}")


class Problem:
    def __init__(
        self, algorithm: Algorithm, game: Game, eps: Any = 0, start: Start = "uniform", restart_every: int | None = None
    ) -> None:
        self.name = _read_algorithm(algorithm)  # coea, ea, pdcoea or own
        if self.name != OWN:  # a subclass may have set its λ and χ with no check
            Algorithm.__post_init__(algorithm := copy.copy(algorithm))
        if not isinstance(game, Game):
            raise InputError(f"game must be a Diagonal, a GeneralBoundary or a Game, not {shown(game)}")
        require_chi_below_n(algorithm.chi, game.n)
        proportion("eps", eps)
        eps = intended("eps", eps)
        if eps and game.success is not None:
            raise InputError("eps must be 0 for a game with its own success test")
        self.algorithm, self.game, self.n = algorithm, game, game.n
        # The largest distance below εn, or the optimum itself.
        self.radius = max(math.ceil(eps * game.n) - 1, 0)
        start = read_start(start, game.n)
        # None stands for uniformly random strings.
        self.start = start if isinstance(start, tuple) else (0, 0) if start == "zeros" else None
        self.restart_every = 0 if restart_every is None else integer("restart_every", restart_every, 1, MAX_GENERATIONS)

    def on_target(self, x: Any, y: Any) -> Any:
        """Whether these numbers of ones, or arrays of them, end a run."""
        return abs(x - self.game.optimum[0]) + abs(y - self.game.optimum[1]) <= self.radius

    def boundary(self, route: str) -> GeneralBoundary:
        """The game, for a route that sees only numbers of ones."""
        if self.name == OWN:
            raise InputError(
                f"{route} knows only the built-in algorithms; simulate {type(self.algorithm).__name__} with "
                'engine="bits", or write its chain down for hitting_times'
            )
        if not sees_only_ones(self.game):
            raise InputError(
                f"{route} needs a game that depends only on the numbers of ones, with no payoff or success of your "
                'own; simulate with engine="bits"'
            )
        return cast(GeneralBoundary, self.game)

    def budget(self, given: Any) -> int:
        """A run's evaluations: those given, or by default those of 1000n generations."""
        cost = self.algorithm.evaluations_per_generation
        return 1000 * self.n * cost if given is None else read_budget(given, cost)

    def generations_within(self, budget: int) -> int:
        """How many whole generations a budget pays for."""
        return min(budget // self.algorithm.evaluations_per_generation, MAX_GENERATIONS)
