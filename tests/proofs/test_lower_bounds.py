"""Every inequality in the proofs of notebook 14c, at every state, in floating point. They claim to hold at every n."""

import math

import numpy as np
import pytest
from count_chain import CountChain, at_most, upper_tails
from scipy import stats

import coea

# The corners: the least n, rates near 0 and near n, no selection, and a vast brood.
SIZES_AND_RATES = [
    (1, 0.01),
    (1, 0.99),
    (2, 1),
    (3, 2.9),
    (10, 1e-6),
    (10, 5),
    (25, 0.6),
    (25, 24),
    (60, 0.2),
    (60, 2.2),
]
each_size_and_rate = pytest.mark.parametrize(("n", "chi"), SIZES_AND_RATES)
# Theorem D's proof is for h > 1.
each_small_brood = pytest.mark.parametrize(
    ("n", "lam", "chi"),
    [
        (9, 1, 0.01),
        (10, 1, 0.6),
        (40, 1, 9),
        (60, 2, 2.2),
        *[(100, lam, chi) for lam in (1, 3, 9) for chi in (0.05, 1)],
    ],
)


def theta_and_h(n, lam, chi):
    theta = -math.expm1(-chi / 2)
    return theta, theta * n / (4 * chi * lam)


@each_size_and_rate
def test_a_winner_overshoots_by_at_most_a_binomial(n, chi):
    chain = CountChain(n, 1, chi)
    for b in range(n + 1):
        level = np.maximum(chain.ones, b)[:, None]
        allowed = stats.binom.sf(chain.ones - level - 1, n - level, chain.q)
        assert at_most(upper_tails(chain.won[:, b]), allowed * chain.wins[:, b, None] + 1e-300)


@each_size_and_rate
@pytest.mark.parametrize("lam", [1, 2, 100, 10**9, 10**200], ids="{:g}".format)
def test_the_leader_rises_slowly(n, chi, lam):
    chain = CountChain(n, lam, chi)
    rise = np.maximum(chain.ones - np.maximum(chain.X, chain.Y)[..., None], 0)
    assert at_most((chain.law["x"] * rise).sum(axis=-1), chi)
    assert at_most((chain.law["y"] * rise).sum(axis=-1), 1 + chi)


@pytest.mark.parametrize("n", [1, 2, 7, 100, 1000])
def test_what_a_uniform_start_gives(n):
    ones = np.arange(n + 1)
    law = stats.binom.pmf(ones, n, 0.5)
    assert at_most(law @ np.maximum.outer(ones, ones) @ law, (n + math.sqrt(n / 2)) / 2)
    assert 2 * math.log(law @ 0.5**ones) == pytest.approx(2 * n * math.log(3 / 4))


@pytest.mark.parametrize(("n", "chi"), [(1, 0.5), (6, 0.01), (10, 5), (16, 0.1), (16, 0.6), (16, 2)])
@pytest.mark.parametrize("lam", [30, 10**4, 10**200], ids="{:g}".format)
@pytest.mark.parametrize("delta", [0, 0.3])
def test_no_brood_beats_the_linear_bound(n, chi, lam, delta):
    players = coea.CoEA(lam, chi), coea.Diagonal(n)
    uniform = coea.expected_generations(*players, eps=delta)
    assert uniform * (1 + 2 * chi) >= (1 - delta) * n - math.sqrt(n / 2) - 1
    for period in None, 8 * n:
        zeros = coea.expected_generations(*players, eps=delta, start="zeros", restart_every=period)
        assert zeros * (1 + 2 * chi) >= (2 - delta) * n - 1


@each_small_brood
def test_a_round_raises_the_potential_little(n, lam, chi):
    chain, (theta, h) = CountChain(n, lam, chi), theta_and_h(n, lam, chi)
    assert 1 < h <= n / 8
    potential, mu = 0.5**chain.H, lam * chain.q * chain.H
    after = chain.mean_after("y", np.where(chain.H == 0, 1, chain.mean_after("x", potential)))
    far, close = np.greater(chain.H, h), np.less_equal(chain.H, h) & (chain.H > 0)

    assert at_most(after[far], (potential * np.exp(mu))[far])
    assert at_most((potential * np.exp(mu))[far], 2 * 0.5**h)

    factor = np.exp(mu) - theta / 2 * (1 - mu)
    assert at_most(theta, 1 - (1 - chain.q) ** np.minimum(chain.X, chain.Y)[close])
    assert at_most((after / potential)[close], factor[close])
    assert at_most(factor[close], 1 - theta / 16)


@pytest.mark.parametrize(("n", "lam", "chi"), [(1, 1, 0.5), (5, 100, 1), (30, 1, 0.6), (60, 1, 0.05), (80, 2, 1)])
@pytest.mark.parametrize(("start", "period"), [("uniform", None), ("zeros", None), ("zeros", 50)])
def test_a_small_brood_seldom_finds_the_optimum(n, lam, chi, start, period):
    law = coea.runtime_distribution(coea.CoEA(lam, chi), coea.Diagonal(n), 200, start=start, restart_every=period)
    assert at_most(law.cdf, 0.75 ** (2 * n) + (law.index + 1) * 0.5 ** theta_and_h(n, lam, chi)[1])
