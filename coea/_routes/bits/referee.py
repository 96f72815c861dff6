"""What stands between an algorithm and a game on the bits route: it plays pairs, counts them, and checks both sides."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ..._helpers.validate import InputError, shown
from ..._model.algorithms import MIN_CHI, Bits, Rng
from ..._model.games import Game, ceiling_of, checked_answer, checked_number
from .review import Review, refuse_shape
from .survivor import draw_survivor

MAX_PAIRS = 10**8  # in one call
_SLICE_BITS = 10**5
_INT64, _UINT64 = np.dtype(np.int64), np.dtype(np.uint64)


class OutOfBudget(BaseException):
    """Ends a run from inside `g`. An algorithm's own ``except Exception`` does not catch it."""


def read_only(bits: Bits) -> Bits:
    view = bits.view()
    view.flags.writeable = False  # a payoff that wrote to its arguments would change the run
    return view


def checked_strings(what: str, value: Any, n: int) -> Bits:
    """An array of int64 whose last axis is a string of n bits."""
    if type(value) is np.ndarray and value.shape == (n,) and value.dtype == _INT64:  # several times in each generation
        unsigned = value.view(_UINT64)
        if unsigned.item(unsigned.argmax()) <= 1:
            return value
    try:
        bits = np.asarray(value)
    except ValueError:
        bits = np.empty(0)
    kind = bits.dtype.kind
    if bits.shape[-1:] != (n,) or kind not in "biuf":
        found = f"an array of shape {bits.shape}" if bits.ndim and bits.size else shown(value)
        if type(value) is tuple and len(value) == 2 and np.isscalar(value[1]):
            found = "a string and its payoff; unpack them, as in `x, payoff = self.best_design(x, y, g, rng)`"
        raise InputError(f"{what} must be a string of n = {n} bits, or an array of them, not {found}")
    # One pass for whole numbers: their bits together stay within 1 only if each does.
    if not (np.isin(bits, (0, 1)).all() if kind == "f" else 0 <= int(np.bitwise_or.reduce(bits, None)) <= 1):
        raise InputError(
            f"{what} must hold only zeros and ones, not {shown(bits[(bits != 0) & (bits != 1)][0].item())}"
        )
    return bits.astype(np.int64, copy=False)


def _number_array(returned: Any) -> np.ndarray:
    """What a batched payoff returned, if it is numbers."""
    with suppress(ValueError):  # rows of different lengths
        kind = (values := np.asarray(returned)).dtype.kind
        if kind in "biu" or (kind == "f" and not np.isnan(values).any()):
            return values
    raise InputError(f"payoff must return numbers, and no NaN, not {shown(returned)}")


class Referee:
    """The `g` of one run. If `trusting`, the strings come from our own algorithms and need no check."""

    def __init__(self, game: Game, budget: float, trusting: bool, review: Review) -> None:
        self.game, self.budget, self.trusting, self.review, self.evaluations = game, budget, trusting, review, 0
        self.ceiling = ceiling_of(game)  # a boundary is played from its table
        self.one_by_one = self.ceiling is None and not game.batched

    def __deepcopy__(self, memo: dict) -> "Referee":
        return self  # a copy would not be counted

    def checked(self, x: Bits, y: Bits) -> tuple[Bits, Bits]:
        if self.trusting:
            return x, y
        return checked_strings("the x given to g", x, self.game.n), checked_strings("the y given to g", y, self.game.n)

    def _charge(self, evaluations: int) -> None:
        if self.evaluations + evaluations > self.budget:
            raise OutOfBudget
        self.evaluations += evaluations

    def succeeds(self, x: Bits, y: Bits) -> bool:
        """The game's own test of success, whose None means no."""
        answer = self.game.success(x, y)
        self.review.answered.add(answer is not None)
        return answer if type(answer) is bool else checked_answer(answer)

    def survivor(self, x: Bits, y: Bits, design: bool, lam: int, chi: float, rng: Rng) -> tuple[Bits, Any]:
        """`best_design` or `best_test` on a boundary game, for strings that have been checked."""
        self._charge(lam)
        parent, rival = (x, y) if design else (y, x)
        if chi in (0, self.game.n):  # all the mutants are alike
            child = parent ^ int(chi > 0)
            return child, self.game.payoff(child, y) if design else self.game.payoff(x, child)
        if chi < MIN_CHI:
            raise InputError(f"chi must be 0 or at least {MIN_CHI}, not {chi}")
        return draw_survivor(parent, design, int(np.count_nonzero(rival)), self.ceiling, lam, chi, rng)

    def __call__(self, x: Bits, y: Bits) -> Any:
        x, y = self.checked(x, y)
        try:
            shape = x.shape[:-1] if y.ndim == 1 else np.broadcast(x[..., 0], y[..., 0]).shape
        except ValueError:
            raise InputError(f"g cannot pair arrays of shapes {x.shape} and {y.shape}") from None
        pairs = math.prod(shape)
        self._charge(pairs)
        if pairs > MAX_PAIRS:
            raise InputError(f"g takes at most {shown(MAX_PAIRS)} pairs in one call, not {shown(pairs)}")
        return self.review.noted(self._payoffs(x, y, shape))

    def _payoffs(self, x: Bits, y: Bits, shape: tuple[int, ...]) -> Any:
        if self.ceiling is not None:
            if not shape:
                return np.int64(np.count_nonzero(y) <= self.ceiling[np.count_nonzero(x)])
            return (y.sum(axis=-1) <= self.ceiling[x.sum(axis=-1)]).astype(np.int64)
        if not self.one_by_one:
            return self._in_slices(x, y, shape)[()]
        x, y = read_only(x), read_only(y)
        return self._pair_by_pair(x, y, shape) if shape else _plain_number(self.game.payoff(x, y))

    def _in_slices(self, x: Bits, y: Bits, shape: tuple[int, ...]) -> np.ndarray:
        """A large brood goes to the payoff in slices that, as int64, stay in the processor's cache."""
        # Both get the same number of axes, so a payoff that ignores one string still shows that it kept the others.
        x, y = (bits[(None,) * (len(shape) + 1 - bits.ndim)] for bits in (x, y))
        if max(x.size, y.size) <= 2 * _SLICE_BITS or not shape:
            return self._at_once(x, y, shape)
        rows, parts = max(1, _SLICE_BITS * shape[0] // max(x.size, y.size)), []
        for first in range(0, shape[0], rows):
            xs, ys = (bits if len(bits) == 1 else bits[first : first + rows] for bits in (x, y))
            parts.append(self._at_once(xs, ys, (max(len(xs), len(ys)), *shape[1:])))
        return np.concatenate(parts)

    def _at_once(self, x: Bits, y: Bits, shape: tuple[int, ...]) -> np.ndarray:
        x, y = read_only(x.astype(np.int64, copy=False)), read_only(y.astype(np.int64, copy=False))
        values = _number_array(self.game.payoff(x, y))
        if values.shape not in (shape, x.shape[:-1], y.shape[:-1]):
            refuse_shape(shape, values.shape)
        self.review.keep_sample(self.game, x, y)
        if values.dtype.kind != "f":  # booleans, and unsigned or narrow types, cannot safely be negated
            values = values.astype(object if values.dtype == np.uint64 else np.int64, copy=False)
        return values if values.shape == shape else np.broadcast_to(values, shape)

    def _pair_by_pair(self, x: Bits, y: Bits, shape: tuple[int, ...]) -> np.ndarray:
        payoff, n = self.game.payoff, self.game.n
        xs, ys = (np.broadcast_to(bits, (*shape, n)).reshape(-1, n) for bits in (x, y))
        values = [_plain_number(payoff(x_i, y_i)) for x_i, y_i in zip(xs, ys, strict=True)]
        # Python's own numbers keep every digit, where NumPy's would round a huge integer.
        narrow = all(abs(value) < 2**53 for value in values if type(value) is int)
        return np.array(values, dtype=None if narrow else object).reshape(shape)


def _plain_number(value: Any) -> Any:
    if type(value) is int:
        return value
    value = checked_number("payoff", value)
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, bool) else value
