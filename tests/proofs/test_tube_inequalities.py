"""The finite inequalities in our proofs of Lemmas 8 to 10 and of Theorem 4, far beyond the notebooks' values."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import special, stats

import coea
from coea import bounds

RATES = [0.001, 0.02, 0.053, 0.1, 0.3, 0.6, 0.9, 0.999]
ROUNDING = 1e-9


def log_further_flips(chi, k):
    """ln χ^k/(k + 1)!"""
    return k * math.log(chi) - special.gammaln(k + 2)


def tail_weights(n, chi, ones):
    """Whole numbers in proportion to Pr(an offspring has at least j ones), for j = 0 … n."""
    flip, keep = chi.numerator, n * chi.denominator - chi.numerator
    weights = [0] * (n + 1)
    for lost, gained in itertools.product(range(ones + 1), range(n - ones + 1)):
        ways = math.comb(ones, lost) * math.comb(n - ones, gained)
        weights[ones - lost + gained] += ways * flip ** (lost + gained) * keep ** (n - lost - gained)
    return list(itertools.accumulate(reversed(weights)))[::-1]


def tube_cases(claim, **values):
    """The value of a claim's first part at each state, or of both parts if they split the states by mover."""
    parts = coea.check(claim, **values).parts[: 2 if claim == "lemma7" else 1]
    return {(case.x, case.y): case.value for part in parts for case in part.cases.itertuples()}


@pytest.mark.parametrize("chi", [Fraction(1, 100), Fraction(1, 10), Fraction(3, 5), Fraction(1)], ids=str)
@pytest.mark.parametrize("n", [2, 3, 7, 25])
def test_a_winner_seldom_has_more_ones_than_it_needs(n, chi):
    for ones in range(n):
        tails = tail_weights(n, chi, ones)
        for enough, more in itertools.combinations(range(ones + 1, n + 1), 2):
            k = more - enough
            assert tails[more] * math.factorial(k + 1) <= chi**k * tails[enough]


@pytest.mark.parametrize("chi", RATES)
@pytest.mark.parametrize("n", [1000, 10**6, 10**9])
def test_the_same_holds_in_long_strings_and_is_nearly_sharp(n, chi):
    flips, k = np.arange(100), np.arange(1, 20)
    excess = []
    for ones in (0, 1, n // 10, n // 2, n - n // 10, n - 60):
        lost, gained = stats.binom.pmf(flips, ones, chi / n), stats.binom.pmf(flips, n - ones, chi / n)
        gains = np.correlate(gained, lost, "full")[flips.size - 1 :]
        log_tails = np.log(gains[::-1].cumsum()[::-1][:26])
        excess += [(log_tails[need + k] - log_tails[need] - log_further_flips(chi, k)).max() for need in range(1, 7)]
    assert -0.2 < max(excess) <= ROUNDING


@pytest.mark.parametrize("chi", RATES)
def test_the_overshoot_is_below_a_power_of_lambda(chi):
    log_lam = np.geomspace(1.0001, 1e8, 20_000)
    for share in (0.001, 0.25, 0.5, 0.75, 0.999):
        gamma = share * (1 - chi) / 2
        k = np.ceil((chi + gamma) * log_lam / np.log(log_lam)) - 1
        assert (log_further_flips(chi, k) <= -gamma * log_lam - math.log(math.e * chi)).all()
        assert log_further_flips(chi, k[-1]) <= -gamma * log_lam[-1] or chi > 1 / (7 * math.e)


@pytest.mark.parametrize("chi", RATES)
@pytest.mark.parametrize(("n", "eps"), [(12, 0.3), (40, 0.03)])
def test_escape_and_drift_are_bounded_by_the_miss_at_every_state(n, eps, chi):
    kappa, a = bounds.default_kappa(chi), math.exp(-chi) / 2
    for lam in (3, 16, 1000, 1e8, 1e47, 1e200):
        values = {"n": n, "lam": lam, "chi": chi, "eps": eps}
        miss, escape, drift = (tube_cases(f"lemma{k}", **values) for k in (7, 9, 10))
        overshoot = math.exp(log_further_flips(chi, math.ceil(bounds.tube_width(lam, kappa)) - 1))
        assert miss.keys() == escape.keys() == drift.keys() and (0, 0) in miss
        for state, m in miss.items():
            assert escape[state] <= (overshoot + m) * (1 + ROUNDING)
            assert drift[state] >= 1 - (1 + chi / a) * m - ROUNDING
        if chi >= 1 / (7 * math.e) and max(miss.values()) <= bounds.lemma7_miss(lam, chi):
            assert overshoot + max(miss.values()) <= bounds.lemma9_escape(lam, kappa - chi)


@pytest.mark.parametrize("chi", RATES)
@pytest.mark.parametrize("n", [2, 10, 100])
def test_lemma8_mean_share_is_largest_at_a_tie(n, chi):
    kappa = bounds.default_kappa(chi)
    for ones, lam in itertools.product(range(n + 1), (3, 1000, 1e8, 1e47)):
        jump = math.ceil(bounds.tube_width(lam, kappa))
        tails = np.pad(coea.mutation_law(n, ones, chi)[ones:][::-1].cumsum()[::-1], (0, 2 * jump))
        at_a_tie = tails[jump] / tails[0]
        assert (tails[jump : 2 * jump] <= at_a_tie * tails[:jump] * (1 + ROUNDING)).all()
        assert at_a_tie <= 2 * lam ** (chi - kappa)


@pytest.mark.parametrize("chi", [0.05, 0.3, 0.6, 0.9])
@pytest.mark.parametrize("lam", [10, 1e4, 1e8, 1e20])
def test_lemma8_unlucky_generations_are_as_rare_as_our_proof_says(lam, chi):
    eps, gamma = 0.2, (1 - chi) / 4
    for delta in (0.1, 0.9):
        verdict = coea.check("lemma8", n=60, lam=lam, chi=chi, eps=eps, delta=delta)
        for cases in (part.cases for part in verdict.parts if "K/M" in part.name):
            gap = abs(cases.x - cases.y)
            least_p = np.exp(-chi - special.xlogy(gap, gap / (eps * chi))) / 2
            log_bound = -lam * least_p * delta**2 * lam**-gamma / 3
            assert (cases.log10_lower * math.log(10) <= log_bound).all()


@pytest.mark.parametrize(("n", "delta"), [(10, 0.1), (15, 0.9), (30, 0.3)])
@pytest.mark.parametrize(("lam", "chi"), [(300, 0.3), (1000, 0.6), (1e20, 0.1), (1e47, 0.9)])
def test_theorem4_counts_attempts_correctly(n, delta, lam, chi):
    cycles, period = int(round((2 - delta) * n, 9) / 2) + 1, bounds.theorem4_restart(n, delta)
    # In a tube as wide as the game, only a miss is bad. A narrower one can only raise the bound.
    fails = coea.check("lemma2", n=n, lam=lam, chi=chi, eps=delta, tau=cycles, c=n + 1).value
    rules = {"eps": delta, "start": "zeros", "restart_every": period}
    mean = coea.expected_generations(coea.CoEA(lam, chi), coea.Diagonal(n), **rules)
    assert fails < 1 and mean <= 2 * cycles + period * fails / (1 - fails)
