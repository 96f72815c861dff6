"""The games: a payoff g(x, y) on two bit strings, which x maximises and y minimises."""

import math
import numbers
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._helpers.validate import NOISE, InputError, integer, shown

MAX_N = 10**6


def grid_point(name: str, value: Any, n: int) -> tuple[int, int]:
    """A pair (X, Y) of numbers of ones."""
    pair = value.strip("()[] ").split(",") if isinstance(value, str) else value
    pair = pair.tolist() if hasattr(pair, "tolist") else pair
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(f"{name} must be a pair (X, Y), not {shown(value)}")
    return integer(f"X of {name}", pair[0], 0, n), integer(f"Y of {name}", pair[1], 0, n)


def _require_function(name: str, value: Any) -> None:
    if not callable(value):
        raise InputError(f"{name} must be a function, not {shown(value)}")


def checked_number(name: str, value: Any) -> Any:
    """What a user's function returned, if it can be compared."""
    value = value[()] if isinstance(value, np.ndarray) else value  # an array with no axes is a number
    if not isinstance(value, numbers.Real | np.bool_) or value != value:
        raise InputError(f"{name} must return a number, not {shown(value)}")
    return value


def checked_answer(answer: Any) -> bool:
    """What `success` returned, unless Python would call it true whatever it holds."""
    answer = answer.item() if isinstance(answer, np.ndarray) and answer.size == 1 else answer
    if isinstance(answer, Iterable) or callable(answer) or answer != answer:
        raise InputError(
            f"success must return one True or False, not {shown(answer)}; join several with all() or any()"
        )
    return bool(answer)


class Game:
    """Any game on two strings of `n` bits. Only the bits route can play it.

    Parameters
    ----------
    n
        The length of each string, at most 10**6.
    payoff
        ``payoff(x, y)`` takes two read-only integer arrays of zeros and ones, and returns a number.
    success
        ``success(x, y)`` says whether a run may stop. By default a run stops near (1^n, 1^n), as `eps` says.
    batched
        Whether `payoff` takes arrays whose last axis is the string, and broadcasts over the other axes. Many
        offspring are then made and played at once, which is much faster. `success` still gets one pair at a time.

    Examples
    --------
    >>> game = Game(1000, lambda x, y: y.sum(axis=-1) <= x.sum(axis=-1), batched=True)
    """

    batched = False
    success: Any = None

    def __init__(
        self,
        n: int,
        payoff: Callable[[np.ndarray, np.ndarray], float],
        success: Callable[[np.ndarray, np.ndarray], bool] | None = None,
        batched: bool = False,
    ) -> None:
        self.n = integer("n", n, 1, MAX_N)
        _require_function("payoff", payoff)
        if success is not None:
            _require_function("success", success)
            self.success = success  # otherwise a subclass's method stays in sight
        if not isinstance(batched, bool | np.bool_):
            raise InputError(f"batched must be True or False, not {shown(batched)}")
        self.batched = bool(batched)
        self.payoff = payoff
        self.optimum = (self.n, self.n)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n})"


class GeneralBoundary(Game):
    """The payoff is 1 if Y ≤ c(X) and 0 otherwise, where X and Y count the ones of x and y.

    Parameters
    ----------
    n
        The length of each string, at most 10**6.
    c
        The constraint function. It is called once at each X = 0 … n, and need not be monotone.
        A value within rounding noise of a whole number, such as 0.29 * 100, counts as that number.
    optimum
        The pair (X, Y) that runs aim for, (n, n) by default.

    Examples
    --------
    >>> GeneralBoundary(2, lambda X: X - 1).payoff([1, 1], [0, 1])
    1
    """

    def __init__(self, n: int, c: Callable[[int], float], optimum: tuple[int, int] | None = None) -> None:
        super().__init__(n, self.payoff)
        _require_function("c", c)
        if optimum is not None:
            self.optimum = grid_point("optimum", optimum, self.n)
        # For each X, the largest Y that it beats. Some stored sweeps were played with the noise left in.
        self._ceiling, self._noisy_ceiling = self._tabulate(c)

    def _tabulate(self, c: Callable[[int], float]) -> tuple[np.ndarray, np.ndarray]:
        ceiling, noisy = np.empty((2, self.n + 1), dtype=np.int64)
        for ones in range(self.n + 1):
            try:
                value = c(ones)
            except (ArithmeticError, ValueError, TypeError, LookupError) as error:
                raise InputError(f"c({ones}) failed: {error}") from error
            value = min(max(checked_number(f"c({ones})", value), -1), self.n)
            noisy[ones] = whole = math.floor(value)
            just_short = isinstance(value, float) and whole + 1 - value <= NOISE / 4 * max(value, ones, 1)
            ceiling[ones] = whole + just_short
        return ceiling, noisy

    def payoff(self, x: np.ndarray, y: np.ndarray) -> int:
        """The payoff of two strings. If you replace it, or add a `success`, only the bits route plays the game."""
        return int(np.count_nonzero(y) <= self._ceiling[np.count_nonzero(x)])

    _payoff = payoff  # released pickles name this

    def payoff_table(self) -> np.ndarray:
        """The payoff at every state, as booleans indexed by [X, Y]. For n up to 10,000."""
        integer("n for a payoff table", self.n, 1, 10_000)
        if ceiling_of(self) is not self._ceiling:
            raise InputError("this game's payoff was replaced, so it has no table")
        return np.arange(self.n + 1) <= self._ceiling[:, None]


class Diagonal(GeneralBoundary):
    """The paper's game: x passes the test y if it has at least as many ones.

    Examples
    --------
    >>> Diagonal(3).payoff([1, 0, 0], [0, 1, 1])
    0
    """

    def __init__(self, n: int) -> None:
        super().__init__(n, lambda ones: ones)

    def _tabulate(self, c: Callable[[int], float]) -> tuple[np.ndarray, np.ndarray]:
        ceiling = np.arange(self.n + 1, dtype=np.int64)  # spares a million calls at the largest n
        return ceiling, ceiling


def ceiling_of(game: Game) -> Any:
    """If the game's payoff is a boundary's own, then for each X the largest Y that it beats; or else None."""
    payoff: Any = game.payoff
    return payoff.__self__._ceiling if getattr(payoff, "__func__", None) is GeneralBoundary.payoff else None


def sees_only_ones(game: Game) -> bool:
    """Whether it is a boundary game with no payoff or success of a reader's, so that every route can play it."""
    return isinstance(game, GeneralBoundary) and ceiling_of(game) is game._ceiling and game.success is None
