"""Slips in a reader's game that still give numbers. We look for them after the runs, so that looking changes none.

A batched payoff must give each pair what it gives that pair alone, which a forgotten `axis` breaks.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from ..._helpers.validate import InputError, shown, warn
from ..._model.algorithms import Bits, Payoff
from ..._model.games import Game

_ROUNDS, _ROWS, _PAIRS = 8, 6, 6
_REPEATS = 64  # for a noisy payoff; the chance of a false alarm is below 2 exp(-6²/2) = 3e-8 for each pair
_ADVICE = "work along the last axis only, as in x.sum(axis=-1), and use x.shape[-1] for n"


def refuse_shape(expected: tuple[int, ...], found: tuple[int, ...]) -> NoReturn:
    raise InputError(
        f"a batched payoff must return one number for each pair, here of shape {expected}, not {found}; {_ADVICE}"
    )


def _sign(together: Any, alone: Any, spread: float) -> int:
    """1, 0 or -1, where 0 allows for sums in single precision that are taken in another order."""
    rounding = 1e-4 * spread + 1e-6 * abs(alone) if isinstance(alone, float) and math.isfinite(alone) else 0
    return int(together > alone + rounding) - int(together < alone - rounding)


def _compare(payoff: Payoff, x: Bits, y: Bits, rng: np.random.Generator) -> None:
    xs, ys = np.broadcast_arrays(x, y)
    shape, one = xs.shape[:-1], (None,) * (x.ndim - 1)

    def alone(pair: tuple) -> Any:
        value = np.asarray(payoff(xs[pair][one].copy(), ys[pair][one].copy()))
        return value.item() if value.size == 1 else refuse_shape((1,) * len(one), value.shape)

    def sign(pair: tuple) -> int:
        # A coin says which is played first, so noise and a drift with time fall on both sides alike.
        single = alone(pair) if rng.random() < 0.5 else None
        together = np.broadcast_to(payoff(x, y), shape)[pair].item()
        return _sign(together, alone(pair) if single is None else single, spread)

    alone((0,) * len(shape))  # a brood of a new size may only raise, where one pair shows why
    values = np.array(np.broadcast_to(payoff(x, y), shape))
    finite = values[np.isfinite(values)].astype(float)
    spread = np.ptp(finite) if finite.size else 0
    for index in rng.permutation(values.size)[:_PAIRS]:
        pair = np.unravel_index(index, shape)
        together, single = values[pair].item(), alone(pair)
        signs = [_sign(together, single, spread)]
        # A mistake falls on one side, so twelve on each leave no case for one.
        while signs[0] and len(signs) < _REPEATS and min(signs.count(1), signs.count(-1)) < 12:
            signs.append(sign(pair))
        if abs(sum(signs)) > 6 * math.sqrt(len(signs) - signs.count(0)):
            raise InputError(
                f"a batched payoff gave a pair {shown(together)} in a brood, but {shown(single)} alone; {_ADVICE}"
            )


def require_independent_pairs(payoff: Payoff, x: Bits, y: Bits) -> None:
    """Try these strings, and then random ones laid out like them."""
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        for _ in range(_ROUNDS):
            try:
                _compare(payoff, x, y, rng)
            except InputError:
                raise
            except Exception:  # a payoff need not take strings that no run has met
                pass
            x, y = ((rng.random(b.shape) < rng.uniform(-0.2, 1.2, (*b.shape[:-1], 1))).astype(np.int64) for b in (x, y))


@dataclass
class Review:
    """What the referees of one call have seen."""

    samples: dict[tuple, tuple[Game, Bits, Bits]] = field(default_factory=dict)  # for each game and kind of brood
    answered: set[bool] = field(default_factory=set)  # False once `success` has given None, and True for any other
    transcript: Any = None  # a hash, where two plays of a run are to be compared payoff for payoff

    def keep_sample(self, game: Game, x: Bits, y: Bits) -> None:
        layout = tuple(length > 1 for length in x.shape[:-1] + y.shape[:-1])
        if any(layout) and (id(game), layout) not in self.samples:
            rows = (slice(_ROWS),) * (x.ndim - 1)
            self.samples[id(game), layout] = game, x[rows].copy(), y[rows].copy()

    def noted(self, values: Any) -> Any:
        if self.transcript is not None:
            array = np.asarray(values)
            self.transcript.update(repr(array.tolist()).encode() if array.dtype == object else array.tobytes())
        return values

    def conclude(self, discard_runs: Callable[[], Any]) -> None:
        try:
            for game, x, y in self.samples.values():
                require_independent_pairs(game.payoff, x, y)
        except InputError as refusal:
            discard_runs()
            raise refusal from None
        if self.answered == {False}:
            warn("success only ever gave None, which counts as no; does it lack a `return`?")


@contextmanager
def reviewed(discard_runs: Callable[[], Any] = lambda: None) -> Iterator[Review]:
    """Conclude after the runs, or on Ctrl-C, since a slip may be why they take so long."""
    try:
        yield (review := Review())
    except KeyboardInterrupt:
        review.conclude(discard_runs)
        raise
    review.conclude(discard_runs)
