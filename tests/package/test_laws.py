import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import enumerate_broods, rational_mutation

import coea
from coea._model import laws


@pytest.mark.parametrize(("n", "chi"), [(1, 0.5), (2, 1), (7, 0.6), (12, 6), (12, 11.99), (30, 1e-6), (30, 20)])
def test_mutation_equals_the_rational_convolution_in_every_digit_of_its_tails(n, chi):
    for ones in {0, 1, n // 3, n // 2, n}:
        law = rational_mutation(n, ones, chi)
        expected = [float(law[m]) for m in range(n + 1)]
        assert coea.mutation_law(n, ones, chi) == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("chi", [0.6, 300, 1000, 1400, 1999])
@pytest.mark.parametrize("ones", [0, 700, 2000])
@pytest.mark.parametrize("lam", [1, 1e57])
def test_cutting_the_mutation_law_loses_less_than_promised(chi, ones, lam):
    n = 2000
    gained, kept = stats.binom(n - ones, chi / n), stats.binom(ones, (n - chi) / n)
    whole = np.convolve(gained.pmf(range(n - ones + 1)), kept.pmf(range(ones + 1)))
    support, chances = laws.mutation_window(n, chi, ones, laws.mutation_reach(n, chi, lam))
    assert np.delete(whole, support).sum() * lam < 1e-30
    assert chances == pytest.approx(whole[support], rel=1e-9, abs=1e-30 / lam)


def test_log_laws_go_on_where_doubles_underflow():
    law = laws.log_jump_laws(1000, 0.6, np.array([0]), 1000)[0]
    assert law[1000:] == pytest.approx(stats.binom.logpmf(range(1001), 1000, 0.0006), rel=1e-11)


@pytest.mark.parametrize("c", [lambda X: X, lambda X: (2, 0, 1.5, -1)[X]], ids=["diagonal", "zigzag"])
@pytest.mark.parametrize(
    ("n", "lam", "chi", "mover"),
    [(3, 3, 0.6, "x"), (3, 3, 0.6, "y"), (2, 1, 1.9, "y"), (1, 4, 0.5, "x"), (2, 2, 0.7, None), (1, 3, 0.9, None)],
)
def test_selection_equals_an_enumeration_of_all_broods(c, n, lam, chi, mover):
    algorithm, game = (coea.CoEA if mover else coea.EA)(lam, chi), coea.GeneralBoundary(n, c)
    for x, y in np.ndindex(n + 1, n + 1):
        law = coea.survivor_law(algorithm, game, x, y, mover).set_index(["x", "y"]).probability.to_dict()
        expected = enumerate_broods(n, c, lam, chi, x, y, mover)
        assert law == pytest.approx({state: float(chance) for state, chance in expected.items()}, rel=1e-12)


@pytest.mark.parametrize("lam", [10**3, 10**57, 10**250])
@pytest.mark.parametrize("log_p", [-1e-9, -0.5, -7, -131, -575, -2000])
def test_brood_chances_keep_their_digits_at_any_lam(lam, log_p):
    with mpmath.workdps(1200):
        lose = 1 - mpmath.exp(log_p)
        expected = [float(mpmath.log(1 - lose**lam)), float(lam * mpmath.log(lose))]
        log_lose = float(mpmath.log(lose))
    assert laws.log_brood_chances(float(log_p), log_lose, float(lam)) == pytest.approx(expected, rel=1e-12, abs=1e-300)


@given(st.integers(1, 10**6), st.floats(0, 1), st.floats(0, 1), st.integers(0, 250), st.sampled_from("xy"))
def test_a_law_sums_to_one_and_selection_never_hurts_the_mover(n, x, gap, power, mover):
    x = int(x * n)
    y = min(n, max(0, x + int(40 * gap) - 20))
    means = []
    for lam in (1, 10**power):
        law = coea.survivor_law(coea.CoEA(lam, 0.6), coea.Diagonal(n), x, y, mover)
        assert math.isclose(law.probability.sum(), 1, rel_tol=1e-12)
        means.append(law.probability @ (law.x + law.y - x - y))
    assert means[1] >= means[0] - 1e-12
