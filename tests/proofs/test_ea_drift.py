"""Our bound on the EA's drift, which Theorem 3's notebook proves, and the steps of its proof."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import coea


def flips(bits, q):
    return [(count, math.comb(bits, count) * q**count * (1 - q) ** (bits - count)) for count in range(bits + 1)]


def survivor_means(n, lam, q, x, y):
    """The survivor's mean gain, and its mean flips among the zeros and the ones of w, as fractions."""
    sums = {True: Counter(), False: Counter()}
    for outcome in itertools.product(*(flips(bits, q) for bits in (n - x, x, n - y, y))):
        (x_up, x_down, y_up, y_down), chances = zip(*outcome, strict=True)
        values = {"chance": 1, "gain": x_up - x_down + y_up - y_down, "U": x_up + y_down, "V": x_down + y_up}
        passes = x + x_up - x_down >= y + y_up - y_down
        sums[passes].update({name: value * math.prod(chances) for name, value in values.items()})
    fails = sums[False]["chance"]
    weights = {True: (1 - fails**lam) / (1 - fails), False: fails ** (lam - 1)}
    return [sum(weights[side] * sums[side][name] for side in sums) for name in ("gain", "U", "V")]


@pytest.mark.parametrize(("lam", "q"), [(1, Fraction(1, 10)), (3, Fraction(1, 10)), (20, Fraction(4, 5))])
def test_each_step_of_the_proof_holds_in_exact_arithmetic(lam, q):
    n = 5
    field = coea.drift_field(coea.EA(lam, float(q * n)), coea.Diagonal(n)).sum(axis=0)
    for x, y in np.argwhere(np.indices(field.shape).sum(axis=0) > n).tolist():
        (gain, up, down), k = survivor_means(n, lam, q, x, y), x + n - y
        assert gain == (n - x - y) * (up / (2 * n - k) + down / k)
        assert up >= q * (2 * n - k)
        assert field[x, y] == pytest.approx(float(gain))


@pytest.mark.parametrize("chi", [0.001, 1, 20])
@pytest.mark.parametrize("lam", [1, 2, 1000, 1e47])
def test_the_drift_is_below_our_bound_at_every_state_past_the_centre(lam, chi):
    n = 40
    field = coea.drift_field(coea.EA(lam, chi), coea.Diagonal(n)).sum(axis=0)
    excess = np.indices(field.shape).sum(axis=0) - n
    share = field[excess > 0] / (-chi * excess[excess > 0] / n)
    assert share.min() >= 1 - 1e-9


@pytest.mark.parametrize(("x", "y"), [(176, 176), (175, 177), (190, 150)])
def test_real_offspring_have_the_exact_drift(x, y):
    n, lam, chi, runs = 200, 50, 0.6, 4000
    xs, ys = (coea.mutants(n, ones, chi, (runs, lam), seed=seed) for seed, ones in enumerate((x, y)))
    # The first of the fittest will do, since the offspring come in a random order.
    gains = (xs + ys - x - y)[np.arange(runs), (xs >= ys).argmax(axis=1)]
    law = coea.survivor_law(coea.EA(lam, chi), coea.Diagonal(n), x, y)
    assert abs(gains.mean() - law.probability @ (law.x + law.y - x - y)) < 4 * gains.std() / math.sqrt(runs)
