"""Rounding must cost a check neither its digits nor a whole-number boundary."""

import math
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pandas as pd
import pytest

import coea
from coea import bounds
from coea._claims import overshoot, theorems

# A tiny χ with a huge λ, with a small one and with one that just makes up for it; then χ next to n = 12.
CORNERS = [(1e-30, 1e250), (1e-19, 1e20), (1e-19, 1000), (1e-9, 1e47), (12 - 2**-40, 1e6)]


@pytest.fixture(autouse=True)
def precise():
    with mpmath.workdps(420):
        yield


@cache
def mutation(n, ones, chi):
    p, law = mpmath.mpf(chi) / n, [mpmath.mpf(0)] * (n + 1)
    for up, down in np.ndindex(n - ones + 1, ones + 1):
        ways = math.comb(n - ones, up) * math.comb(ones, down)
        law[ones + up - down] += ways * p ** (up + down) * (1 - p) ** (n - up - down)
    return law


@cache
def survivor(n, ones, chi, need, lam):
    """The survivor's ones, if a mutant wins with `need` or more."""
    law = mutation(n, ones, chi)
    win, lose = sum(law[need:]), sum(law[:need])
    log_miss = lam * (mpmath.log1p(-win) if win < lose else mpmath.log(lose))
    if_win, if_lose = -mpmath.expm1(log_miss) / win, mpmath.exp(log_miss) / lose
    return [p * (if_win if m >= need else if_lose) for m, p in enumerate(law)]


def log10(chance):
    """Good to ten digits of the chance, or of its logarithm if that is larger."""
    return pytest.approx(float(mpmath.log10(chance)), rel=1e-10, abs=1e-11)


def test_lemma4_at_a_tiny_chi_and_a_huge_lam():
    verdict = coea.check("lemma4", n=20, lam=1e20, chi=1e-19)
    assert (verdict.status, verdict.value) == ("holds", pytest.approx(4.5399929762e-05, rel=1e-10))


@pytest.mark.parametrize(("chi", "lam"), CORNERS)
def test_lemmas_4_to_6_keep_the_digits_of_their_logarithms(chi, lam):
    def close(chance):
        return pytest.approx(float(mpmath.log10(chance)), rel=1e-10, abs=1e-300)

    laws, setting = [mutation(12, ones, chi) for ones in range(13)], {"n": 12, "lam": lam, "chi": chi}
    alike, no_clone = sorted(coea.check("lemma4", **setting).parts, key=lambda part: part.name)
    assert no_clone.log10_value == close((1 - (1 - mpmath.mpf(chi) / 12) ** 12) ** lam)
    assert alike.cases.log10_value.tolist() == [
        close(sum(mpmath.exp(lam * mpmath.log(p)) for p in law)) for law in laws
    ]
    moments = [sum(p * mpmath.exp(40 * (m - ones)) for m, p in enumerate(law)) for ones, law in enumerate(laws)]
    assert coea.check("lemma5", eta=40, **setting).parts[0].cases.log10_value.tolist() == list(map(close, moments))
    for part in coea.check("lemma6", **setting).parts:
        for case in part.cases.itertuples():
            assert case.log10_value == close(max(sum(law[ones + case.s :]) for ones, law in enumerate(laws)))


@pytest.mark.parametrize(("chi", "lam"), CORNERS)
def test_the_tubes_lemmas_keep_their_digits(chi, lam):
    setting = {"n": 12, "lam": lam, "chi": chi}

    def each(*parts):
        for case in pd.concat(part.cases for part in parts).itertuples():
            ones, other = sorted((case.x, case.y))
            need = other + (case.mover == "y")
            yield case, ones, other, need, survivor(12, ones, chi, need, lam)

    for case, _, _, need, law in each(*coea.check("lemma7", kappa=0.3, **setting).parts):
        assert case.log10_value == pytest.approx(float(mpmath.log10(sum(law[:need]))), rel=1e-10, abs=1e-300)
    if chi < 1:
        c = bounds.tube_width(lam, 0.3)
        for case, _, other, _, law in each(*coea.check("lemma9", kappa=0.3, **setting).parts):
            assert case.log10_value == log10(sum(p for m, p in enumerate(law) if abs(m - other) > c))
        drift, no_gain = coea.check("lemma10", **setting).parts
        for case, ones, _, _, law in each(drift):
            mean = sum(p * (m - ones) for m, p in enumerate(law))
            assert case.value == pytest.approx(float(mean), rel=1e-10, abs=1e-12 * chi)
        for case, ones, _, _, law in each(no_gain):
            assert case.log10_value == log10(sum(law[: ones + 1]))


def test_chances_next_to_one_are_told_apart():
    verdict = coea.check("lemma4", n=1000, lam=1000, chi=100)  # a clone is 1/100 as likely as the proof's rate says
    assert verdict.status == "fails"
    assert "1 − 1.748e-43 is not ≤ 1 − 1.86e-41" in repr(verdict)
    assert coea.check("lemma6", n=20, lam=2, chi=1e-19).status == "fails"


def test_a_bound_of_exactly_one_is_vacuous():
    for chi in (0.2, 0.3, 0.6):
        assert coea.check("lemma9", n=50, lam=9**10, chi=chi, kappa=chi + 0.1).status == "vacuous"


def test_lemma2_keeps_a_failure_that_underflows():
    verdict = coea.check("lemma2", n=1, lam=10**6, chi=0.5, eps=0.5, c=2)
    assert verdict.log10_value == log10(2 * mpmath.mpf(0.5) ** 10**6)


@pytest.mark.parametrize(("chi", "doublings"), [(1e-30, 0), (1e-30, 7), (1e-30, 100), (0.6, 5), (12 - 2**-40, 3)])
def test_theorem1s_hitting_chance_never_underflows(chi, doublings):
    walk = np.array([[sum(law[:2]), *law[2:]] for law in (mutation(12, zeros, chi) for zeros in range(1, 13))])
    walk[0] = [1] + [0] * 11
    with mpmath.workdps(60):
        for _ in range(doublings):
            walk = walk @ walk
    logs = theorems.log_hit_chances(12, chi, 1, doublings) / math.log(10)
    assert logs.tolist() == [log10(chance) for chance in walk[:, 0]]


def test_theorem1_reports_the_logarithm_of_a_rare_hit():
    verdict = coea.check("theorem1", n=100, chi=1e-30)
    # At this rate only 15 flips of 25 zeros matter, each at any of the t steps.
    expected = math.comb(25, 15) * (round(1 / verdict.bound) * mpmath.mpf(1e-30) / 100) ** 15
    assert (verdict.status, verdict.value, verdict.log10_value) == ("holds", 0, log10(expected))


@pytest.mark.parametrize(("algorithm", "mover"), [(coea.CoEA(50, 1e-20), "y"), (coea.EA(50, 1e-20), None)])
def test_the_drift_field_keeps_its_digits_at_a_tiny_chi(algorithm, mover):
    game = coea.Diagonal(7)
    local = [coea.drift(algorithm, game, x, y, mover) for x, y in np.ndindex(8, 8)]
    assert coea.drift_field(algorithm, game, mover).sum(axis=0).ravel() == pytest.approx(local, rel=1e-10, abs=1e-32)


@pytest.mark.parametrize(
    ("claim", "name", "value", "others"),
    [
        ("theorem1", "eps", 0.1, {"n": 20}),
        ("theorem1", "b", 0.3, {"n": 20}),
        ("theorem1", "b", 0.5, {"n": 20}),
        ("theorem1", "eps", 0.25, {"n": 20}),
        ("theorem3", "eps", 0.25, {}),
        ("theorem3", "chi", 1, {"n": 4}),
        ("theorem4", "delta", 0.3, {"n": 10}),
        ("theorem4", "chi", 1, {"n": 10}),
        ("lemma2", "c", 3, {"n": 30, "tau": 2}),
        ("lemma2", "eps", 0.9, {"n": 30}),
        ("lemma7", "eps", 1 / 3, {"n": 30}),
        ("lemma7", "chi", 1, {"n": 30}),
        ("lemma8", "kappa", 0.6, {"n": 30}),
        ("lemma8", "delta", 1, {"n": 30}),
        ("lemma9", "kappa", 0.8, {"n": 30}),
        ("lemma9", "kappa", (1 + 1 / math.pi) / 2, {"n": 30, "chi": 1 / math.pi}),
        ("lemma10", "eps", 0.3, {"n": 30}),
        ("lemma10", "chi", 1, {"n": 30}),
    ],
)
def test_noise_moves_no_boundary_of_a_check(claim, name, value, others):
    texts = {repr(coea.check(claim, **others, **{name: value * (1 + noise)})) for noise in (-4e-16, 0, 4e-16)}
    assert len(texts) == 1


@pytest.mark.parametrize("noise", [1 - 4e-16, 1, 1 + 4e-16])
def test_noise_moves_no_boundary_of_a_bound(noise):
    assert bounds.theorem4_restart(10, 0.3 * noise) == 136
    assert bounds.theorem4_restart(3, noise / 3) == 40
    assert bounds.theorem4_lam(100, 0.6 * noise, 0.1 * noise) == 50160**10
    assert bounds.theorem4_lam(3, noise / 3, noise / 3) == 1320**6
    assert bounds.theorem4_lam(726, 0.7 * noise, 0.5) == 66**40  # a cube to the power 40/3
    assert bounds.tube_width(1e9, noise * 3 / bounds.tube_width(1e9, 1)) == 3


@pytest.mark.parametrize("gap", [7, 12, 40])
def test_the_tube_widens_at_the_right_whole_lam(gap):
    log_lam = mpmath.findroot(lambda x: 7 * x / mpmath.log(x) - 10 * gap, 5 * gap)
    last = int(mpmath.floor(mpmath.exp(log_lam)))
    assert bounds.tube_width(last, 0.7) < gap < bounds.tube_width(last + 1, bounds.default_kappa(0.6))


@pytest.mark.parametrize("noise", [1 - 4e-16, 1 + 4e-16])
def test_a_share_of_exactly_rho_is_not_too_many(noise):
    _, [log] = overshoot.log_ratio_failure(10, np.zeros(1), np.array([-np.inf]), np.log([0.5]), 0.3 * noise)
    assert math.exp(log) == pytest.approx(Fraction(sum(math.comb(10, k) for k in range(4, 11)), 2**10))
