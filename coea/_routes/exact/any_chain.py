"""Hitting times of a chain that a reader writes down."""

from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..._helpers.validate import AccuracyError, InputError, shown
from .elimination import eliminate

MAX_STATES = 12_000  # the dense matrix then takes 1.2 GB
_LONGEST = 1e305  # beyond it, chances that underflowed could matter


def _as_doubles(exact: np.ndarray) -> np.ndarray:
    """Fractions and the like. A step too rare for a double gets the least chance, so that it stays possible."""
    doubles = exact.astype(float)
    vanished = (doubles == 0) & (exact != 0)
    entries = (Decimal(entry) if isinstance(entry, str) else entry for entry in exact[vanished])
    doubles[vanished] = [5e-324 if entry > 0 else -5e-324 if entry < 0 else 0 for entry in entries]
    return doubles


def _require_one_order(matrix: Any, target: Any) -> None:
    """States go by position, so labels must not say otherwise."""
    if isinstance(matrix, pd.DataFrame):
        labels = {"matrix's rows": matrix.index, "its columns": matrix.columns}
    else:
        rows = matrix if isinstance(matrix, list | tuple | pd.Series) else ()
        series = {i: row for i, row in enumerate(rows) if isinstance(row, pd.Series)}
        labels = {}
        for i, row in series.items():
            if not any(map(row.index.equals, labels.values())):  # spares spelling out the same labels again
                labels[f"row {i}"] = row.index
        labels["matrix's rows"] = pd.Index([row.name for row in series.values()])
    if isinstance(target, pd.Series):
        labels["target"] = target.index
    positions = [str(i) for i in range(len(target))]
    orders: dict[tuple[str, ...], str] = {}
    for name, index in labels.items():
        order = tuple(str(label).strip().removesuffix(".0") for label in index)  # a CSV's header turns 1 into "1"
        if not isinstance(matrix, pd.DataFrame) and set(order) == set(positions):
            orders.setdefault(tuple(positions), "matrix's positions")
        if order not in orders:
            for other, other_name in orders.items():
                if not set(order).isdisjoint(other):
                    raise InputError(
                        f"{other_name} and {name} label the states differently: {shown(other)} and {shown(order)}. "
                        "Put them in one order, as with matrix.loc[states, states] and target.loc[states]"
                    )
            orders[order] = name


def _read_matrix(matrix: Any) -> np.ndarray:
    """A dense square array of numbers. It may be the caller's own, so it is only ever read."""
    try:
        size = max(matrix.shape) if sparse.issparse(matrix) else len(matrix)
    except TypeError:
        raise InputError(f"matrix must be a square table of probabilities, not a {type(matrix).__name__}") from None
    if size > MAX_STATES:
        raise InputError(f"matrix must have at most {MAX_STATES} states, not {size}; merge states, or use simulate")
    try:
        dense = matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)
        dense = _as_doubles(dense) if dense.dtype == object else dense
    except (TypeError, ValueError, ArithmeticError):
        raise InputError("matrix must be a square table of probabilities, with rows of equal length") from None
    if dense.dtype.kind not in "biuf":
        raise InputError(f"matrix must hold real numbers, not {dense.dtype.name}")
    if dense.shape != (size, size):
        raise InputError(f"matrix must be square, with at least one state, not of shape {dense.shape}")
    return dense


def _require_probabilities(matrix: np.ndarray) -> None:
    tolerance = 1e-5 if matrix.dtype == np.float32 else 1e-9
    for state, row in enumerate(matrix):
        sound = (row >= 0) & (row <= 1 + tolerance)
        sound[state] |= -tolerance <= row[state] < 0  # a chance to stay that was rounded in 1 − (the rest)
        if not sound.all():
            to = sound.argmin()
            raise InputError(f"matrix[{state}, {to}] must be a probability, not {row[to]:.12g}")
    sums = matrix.sum(axis=1, dtype=float)
    if (wrong := abs(sums - 1) > tolerance).any():
        state, transposed = wrong.argmax(), (abs(matrix.sum(axis=0, dtype=float) - 1) <= tolerance).all()
        hint = "; its columns do, so pass its transpose" if transposed else ""
        raise InputError(f"each row of matrix must sum to 1, but row {state} sums to {sums[state]:.12g}{hint}")


def _read_target(target: Any, size: int) -> np.ndarray:
    wanted = f"target must be a boolean mask, with True or False for each of the {size} states"
    try:
        mask = np.asarray(target)
    except ValueError:
        raise InputError(wanted) from None
    if mask.dtype != bool:  # whole numbers could as well be meant as the states' numbers
        raise InputError(f"{wanted}, such as np.arange({size}) == 0")
    if mask.shape != (size,):
        raise InputError(f"{wanted}, not of shape {mask.shape}")
    return mask


def _leading_to(goals: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The states from which some path of `steps`, indexed by [from, to], leads to one of `goals`."""
    found, newest = goals.copy(), goals
    while newest.any():
        newest = steps[:, np.flatnonzero(newest)].any(axis=1) & ~found
        found |= newest
    return found


@np.errstate(under="ignore")
def hitting_times(matrix: Any, target: Any) -> np.ndarray:
    """The mean number of steps to the target from each state of any finite Markov chain.

    Nothing is ever subtracted, so every time keeps its relative accuracy, however large it is.

    Parameters
    ----------
    matrix
        ``matrix[i, j]`` is the chance to step from state i to state j, and each row sums to 1. It may be an array,
        nested lists or a SciPy sparse matrix, of at most 12,000 states. A sum may be off by 10^-9, or by 10^-5 in
        single precision: the chance to stay is what the rest of its row leaves, so the rarest exit counts in full.
    target
        A boolean mask of the states. If pandas labels the rows, the columns or this, all must have one order.

    Returns
    -------
    ndarray
        0 on the target, and ``inf`` wherever the chain may never reach it.

    Raises
    ------
    AccuracyError
        If a finite time is above 10^305.

    Examples
    --------
    >>> matrix = [[0.5, 0.5, 0], [0, 1, 0], [0, 0, 1]]
    >>> hitting_times(matrix, [False, True, False]).tolist()
    [2.0, 0.0, inf]
    """
    given, matrix = (matrix, target), _read_matrix(matrix)
    target = _read_target(target, len(matrix))
    _require_one_order(*given)
    _require_probabilities(matrix)
    steps = matrix > 0
    steps[target] = False  # a run ends there
    endless = _leading_to(~_leading_to(target, steps), steps)
    going = ~target & ~endless
    rows = np.ones((going.sum(), going.sum() + 2))  # the last column is a step's length
    for row, state in zip(rows, np.flatnonzero(going), strict=True):
        row[:-2], row[-2] = matrix[state][going], matrix[state][target].sum(dtype=float)
    times = np.where(endless, np.inf, 0.0)
    times[going] = eliminate(rows)
    if not (times[going] <= _LONGEST).all():
        raise AccuracyError(f"from some state the chain takes over {_LONGEST:g} steps, too many to compute")
    return times
