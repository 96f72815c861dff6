import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import coea


@pytest.mark.parametrize(
    "form", [np.array, np.ndarray.tolist, pd.DataFrame, sparse.csr_array, sparse.coo_matrix, sparse.lil_array]
)
def test_a_random_chain_agrees_with_a_plain_solve(form):
    matrix = np.random.default_rng(1).random((300, 300)) ** 9
    matrix /= matrix.sum(axis=1, keepdims=True)
    target, given = np.arange(300) % 97 == 5, form(matrix)
    times = coea.hitting_times(given, target.tolist())
    expected = np.linalg.solve(np.eye(296) - matrix[~target][:, ~target], np.ones(296))
    assert times[~target] == pytest.approx(expected, rel=1e-11)
    assert not times[target].any()
    assert np.array_equal(given.toarray() if sparse.issparse(given) else given, matrix)


def test_astronomical_times_keep_their_digits_in_any_order_of_the_states():
    n, up = 800, Fraction(1, 3)
    matrix = np.eye(n + 1, k=1) / 3 + np.eye(n + 1, k=-1) * 2 / 3
    matrix[0, 0], matrix[n, n] = 2 / 3, 1 / 3
    climbs = [1 / up]
    while len(climbs) < n:
        climbs.append((1 + (1 - up) * climbs[-1]) / up)
    expected = np.array([float(sum(climbs[i:])) for i in range(n + 1)])
    assert expected[0] > 1e240
    for order in (np.arange(n + 1), np.random.default_rng(2).permutation(n + 1)):
        times = coea.hitting_times(matrix[order][:, order], order == n)
        assert times == pytest.approx(expected[order], rel=1e-12)


def test_the_time_is_infinite_wherever_the_target_may_be_missed():
    matrix = [
        [0.5, 0.5, 0, 0, 0, 0],  # is sure to finish
        [0, 0, 0, 1, 0, 0],  # the target: where it leads does not count
        [0, 1, 0, 1e-300, 0, 0],  # very nearly sure
        [0, 0, 0, 0, 1, 0],  # a closed pair
        [0, 0, 0, 1, 0, 0],
        [0.5, 0, 0.5, 0, 0, 0],
    ]
    assert coea.hitting_times(matrix, np.arange(6) == 1).tolist() == [2, 0, *[math.inf] * 4]
    assert coea.hitting_times(matrix, [False] * 6).tolist() == [math.inf] * 6
    assert coea.hitting_times(matrix, [True] * 6).tolist() == [0] * 6


@pytest.mark.parametrize(
    ("matrix", "time"),
    [
        ([[0, 1], [1, 0]], 1),
        ([[Fraction(2, 3), Fraction(1, 3)], [0, 1]], 3),
        (np.array([[0.9, 0.1], [0, 1]], dtype=np.float32), 10),
        ([[-2e-16, 1], [0, 1]], 1),
        ([[1, 1e-300], [0, 1]], 1e300),
    ],
)
def test_rows_may_be_written_in_any_usual_way(matrix, time):
    assert coea.hitting_times(matrix, [False, True]) == pytest.approx([time, 0])


def test_the_eas_matrix_gives_the_eas_mean():
    algorithm, game = coea.EA(5, 0.6), coea.Diagonal(12)
    matrix = [coea.survivor_law(algorithm, game, x, y).probability for x, y in np.ndindex(13, 13)]
    times = coea.hitting_times(matrix, np.arange(169) == 168)
    assert times[0] == pytest.approx(coea.expected_generations(algorithm, game, start="zeros"), rel=1e-12)


@pytest.mark.parametrize("p", [Fraction(1, 10**400), Decimal("1e-400"), mpmath.mpf("1e-400"), Fraction(1, 10**320)])
def test_a_step_too_rare_for_a_double_is_still_possible(p):
    with pytest.raises(coea.AccuracyError):
        coea.hitting_times([[1 - p, p], [0, 1]], [False, True])
    assert coea.hitting_times([[0, 1 - p, p], [0, 1, 0], [0, 0, 1]], [False, True, False])[0] == math.inf
    assert coea.hitting_times([[0, 1 - p, p], [0, 1, 0], [0, 1, 0]], [False, True, False])[0] == 1
    with pytest.raises(coea.InputError, match="must be a probability"):
        coea.hitting_times([[1, -p], [0, 1]], [False, True])


def test_labels_must_have_one_order():
    steps = {"start": {"mid": 1}, "mid": {"start": 0.25, "mid": 0.25, "done": 0.5}, "done": {"done": 1}}
    states = list(steps)
    table = pd.DataFrame(steps).T.fillna(0).loc[states, states]
    target, mixed = pd.Series([False, False, True], states), table[["mid", "start", "done"]]
    numbered = pd.DataFrame(table.to_numpy(), columns=["0", "1", "2"])
    for matrix in (table, table.to_numpy(), numbered, table.reset_index(drop=True), [table.loc[s] for s in states]):
        assert coea.hitting_times(matrix, target) == pytest.approx([3.5, 2.5, 0])
    for matrix, mask in [
        (mixed, target.to_numpy()),
        (table, target.sort_index()),
        (table.rename(columns={"mid": "middle"}), target),
        (numbered[["1", "0", "2"]], target.to_numpy()),
        (table.to_numpy(), pd.Series([True, False, False], [2, 0, 1])),
        ([mixed.loc[s] for s in states], target.to_numpy()),
    ]:
        with pytest.raises(coea.InputError, match="label the states differently"):
            coea.hitting_times(matrix, mask)


def test_a_time_that_overflows_is_not_called_infinite():
    with pytest.raises(coea.AccuracyError):
        coea.hitting_times([[1, 1e-200, 0], [1, 0, 1e-200], [0, 0, 1]], [False, False, True])


@pytest.mark.parametrize(
    ("matrix", "target", "message"),
    [
        ([[0.5, 0.4], [0, 1]], [False, True], "row 0 sums to 0.9$"),
        ([[0.5, 0], [0.5, 1]], [False, True], "transpose"),
        ([[1, -1e-20], [0, 1]], [False, True], r"matrix\[0, 1\] must be a probability"),
        ([[0, 1], [math.nan, 1]], [False, True], r"matrix\[1, 0\] must be a probability"),
        ([[0, 1j], [0, 1]], [False, True], "real numbers"),
        ([[0.5, 0.5]], [True], "square"),
        ([[0.5, 0.5], [1]], [False, True], "equal length"),
        ([], [], "at least one state"),
        (None, [], "square table"),
        (np.eye(2), [0, 1], "boolean mask"),
        (np.eye(2), [True], "each of the 2 states"),
        (sparse.coo_array((10**7, 10**7)), [True], "at most 12000 states"),
        (np.broadcast_to(0.0, (12_001, 12_001)), [True], "at most 12000 states"),
    ],
)
def test_bad_input_is_named(matrix, target, message):
    with pytest.raises(coea.InputError, match=message):
        coea.hitting_times(matrix, target)
