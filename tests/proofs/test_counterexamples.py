"""Every counterexample and figure in docs/errata.md, certified without the package.

Each test shows that its state meets the claim's hypotheses, that the inequality fails, and that the page has the right
digits. Lemma 7's threshold is in test_lemma7_threshold.py.
"""

import itertools
import math
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from balls import Model, loser, none_of
from flint import arb, ctx, fmpq

ERRATA = (Path(__file__).parents[2] / "docs/errata.md").read_text(encoding="utf-8")
HALF = fmpq(1, 2)


@pytest.fixture(autouse=True)
def precision(monkeypatch):
    monkeypatch.setattr(ctx, "prec", 400)  # too few bits could fail a test, and never pass one


def assert_quoted(value, text):
    """The errata have this text, and it is the value rounded to its last digit."""
    number = Decimal(text.replace("−", "-").replace("·10^", "e"))
    half_unit = fmpq(10) ** number.as_tuple().exponent / 2
    assert abs(arb(value) - fmpq(*number.as_integer_ratio())) < half_unit, f"{value} is not {text}"
    assert text in ERRATA


def log10(value):
    return arb(value).log() / arb(10).log()


def lemma7_bound(model):
    return 2 * model.power(-1 / (2 * arb(model.chi).exp()))


def lemma9_bound(model):
    return 9 * model.power(model.chi - model.kappa)


def theorem4_lam(n, chi, delta):
    """The least λ that Theorem 4 covers."""
    base, exponent = 264 * (2 - delta) * n, 4 / (1 - chi)
    return int((base**exponent.p).ceil() if exponent.q == 1 else (arb(base) ** arb(exponent)).ceil().unique_fmpz())


# The arithmetic itself


@pytest.mark.parametrize(("x", "y"), list(itertools.product(range(4), repeat=2)))
def test_the_balls_enclose_what_listing_every_brood_gives(x, y):
    model, rate = Model(lam=2, n=3), fmpq(1, 5)

    def mutants(ones):
        for flips in itertools.product((0, 1), repeat=3):
            yield ones - sum(flips[:ones]) + sum(flips[ones:]), rate ** sum(flips) * (1 - rate) ** (3 - sum(flips))

    def survivors(pairs, best):
        law = Counter()
        for (one, p), (other, q) in itertools.product(pairs, repeat=2):
            payoff = best(j <= i for i, j in (one, other))
            tied = [(i, j) for i, j in (one, other) if (j <= i) == payoff]
            for state in tied:
                law[state] += p * q / len(tied)
        return law

    of_x, of_y = [((k, y), p) for k, p in mutants(x)], [((x, k), p) for k, p in mutants(y)]
    for mover, law in ("x", survivors(of_x, max)), ("y", survivors(of_y, min)):
        assert all(abs(ball - law[state]) < 1e-100 for state, ball in model.step(x, y, mover).items())
    both = survivors([((i, j), p * q) for i, p in mutants(x) for j, q in mutants(y)], max)
    assert abs(model.ea_drift(x, y) - sum(p * (i + j - x - y) for (i, j), p in both.items())) < 1e-100
    assert none_of(2, model.one_way(x, y)) > model.miss(x, y) - 1e-100


# Theorems 2 and 3


def test_theorem2_needs_the_process_to_stay_at_zero():
    paths = [(1, 1, 1), (1, 0, 1), (0, 1, 0)]  # equally likely, and each has period 2
    for t in (0, 1):
        progress = [path[t] - path[t + 1] for path in paths if path[t] == 1]
        assert Fraction(sum(progress), len(progress)) == Fraction(1, 2)
    assert any(0 not in path for path in paths)


def test_theorem3_selection_weakens_the_drift():
    model, x, y = Model(lam=200, n=200, chi=fmpq(1, 5)), 176, 176
    assert model.eps * model.n < 2 * model.n - x - y < fmpq(model.n, 4) and x >= y >= model.n // 2
    survivor, mutant = model.ea_drift(x, y), replace(model, lam=1).ea_drift(x, y)
    assert mutant < survivor < 0
    assert_quoted(survivor, "−0.204")
    assert_quoted(mutant, "−0.304")
    assert abs(1 - survivor / mutant - fmpq(1, 3)) < 0.01

    timid = replace(model, chi=fmpq(1, 1000))
    assert abs(timid.ea_drift(x, y) / replace(timid, lam=1).ea_drift(x, y) - HALF) < 0.01


def long_jump(model, gap, jump):
    """A lower bound on the chance that H moves by `jump` or more, from a losing state of the proof's band."""
    n = model.n
    y = (7 * n + 4 * gap) // 8 + 1
    x = y - gap
    assert model.eps * n < 2 * n - x - y < fmpq(n, 4) and x < y <= n
    # A mutant wins if x gains k ones, y loses gap − k, and nothing else flips. Then H moves by gap − 2k.
    ways = sum(math.comb(n - x, k) * math.comb(y, gap - k) for k in range((gap - jump) // 2 + 1))
    long_win = ways * model.only_flip(gap, gap, strings=2)
    # Every winner has flipped `gap` of x's zeros and y's ones.
    any_win = model.some_flip(n - x + y, gap)
    return (1 - none_of(model.lam, long_win)) * long_win / any_win


def test_theorem3_jump_factor_is_too_small_on_the_losing_side():
    model = Model(lam=10**24, n=200, chi=fmpq(1, 5))
    assert_quoted(8 * arb(2 * model.chi).exp(), "11.9")
    assert long_jump(model, gap=14, jump=14) * 2**14 > 1000 and "r > 1000" in ERRATA


@pytest.mark.parametrize(("digits", "gap"), [(24, 14), (48, 26), (96, 46)])
def test_theorem3_ever_longer_jumps_stay_likely_as_n_and_lambda_grow(digits, gap):
    assert long_jump(Model(lam=10**digits, n=10**digits, chi=fmpq(1, 5)), gap, jump=gap // 2) > HALF


# Lemmas 2, 4 and 6


def test_lemma2_with_our_narrower_hypotheses_must_count_the_rim_as_an_escape():
    model, tau, c = Model(lam=10**12, n=200, eps=HALF), 5, 4
    ones = range(model.n + 1)
    tube = {(x, y) for x in ones for y in ones if abs(x - y) < c and 2 * model.n - x - y >= model.eps * model.n}
    p_c = p_e = arb(0)
    for state in tube:
        p_c, p_e = p_c.max(model.miss(*state)), p_e.max(model.escape(*state, c))

    unbroken = {(0, 0): arb(1)}
    for mover in "yx" * tau:
        before, unbroken = unbroken, Counter()
        for state, weight in before.items():
            assert state in tube and loser(*state) == mover  # so no run is at the target yet
            for (x, y), p in model.step(*state, mover).items():
                if loser(x, y) != mover and abs(x - y) < c:
                    unbroken[x, y] += weight * p

    failed, bound = 1 - sum(unbroken.values()), 2 * tau * (p_c + p_e)
    assert failed > bound
    assert_quoted(failed, "0.0336")
    assert_quoted(bound, "0.0084")
    # The printed hypotheses also cover the states outside the tube, so the printed bound says nothing here.
    assert model.n >= model.eps * model.n and 2 * tau * model.miss(0, model.n) > 1


@pytest.mark.parametrize("n", [5, 10, 1000, 10**5, 10**20])
def test_lemma4_fails_at_a_vanishing_rate(n):
    # No bit of any offspring flips. This is (1 − 1/m)^m at m = n², which rises with m.
    assert Model(lam=n, n=n, chi=fmpq(1, n)).only_flip(0, 0) ** n > fmpq(36, 100)


def test_lemma6_fails_at_two_offspring():
    model = Model(lam=2)  # s = 0 is both the threshold and the parent's ones, so either reading of s is met
    tail, bound = model.at_least(0, 0), arb(-model.chi).exp() * model.power(model.chi)
    assert tail > bound and abs(tail - 1) < 1e-100
    assert_quoted(bound, "0.832")


# Lemma 7


def test_lemma7_fails_in_the_experiments():
    model, worst = Model(lam=1000), (900, 898)
    miss = model.miss(*worst)
    assert model.admits(*worst) and miss > lemma7_bound(model)
    assert_quoted(miss, "0.979")
    assert_quoted(lemma7_bound(model), "0.300")
    for state in set(model.tube()) - {worst}:
        assert none_of(model.lam, model.one_way(*state)) < miss or model.miss(*state) < miss


def test_lemma7_holds_at_every_state_and_then_fails_at_a_larger_lambda():
    model = Model(lam=10**12)
    bound = lemma7_bound(model)
    assert bound < 1 and all(none_of(model.lam, model.one_way(*state)) < bound for state in model.tube())

    model = Model(lam=5 * 10**12)
    bound = lemma7_bound(model)
    assert model.admits(900, 894) and model.miss(900, 894) > bound
    # Only the vertical case fails there.
    assert all(none_of(model.lam, model.one_way(x, y)) < bound for x, y in model.tube() if loser(x, y) == "x")


# Lemma 8


def test_lemma8_step_needs_an_enormous_lambda():
    def sides(model):
        return log10((model.eps * model.chi / model.c) ** model.c), log10(model.power(-model.kappa))

    model = Model(lam=10**47)
    left, right = sides(model)
    assert left < right
    assert_quoted(left, "−39.3")
    assert_quoted(right, "−32.9")

    assert_quoted(log10(arb(model.kappa / (model.eps * model.chi)).exp().exp()), "50647")
    below, above = sides(Model(lam=10**50646)), sides(Model(lam=10**50647))
    assert below[0] < below[1] and above[0] > above[1]


@pytest.mark.parametrize("state", [(898, 900), (900, 898)], ids=["A", "C"])
def test_lemma8_fails_in_the_experiments(state):
    model = Model(lam=1000)
    no_crosser = none_of(model.lam, model.at_least(min(state), max(state) - min(state)))
    assert model.admits(*state) and no_crosser > lemma7_bound(model)
    assert_quoted(no_crosser, "0.350")


def allowed_share(model):
    """2(1 + δ)λ^(χ − κ), at Lemma 8's own δ = 1/2."""
    return 3 * model.power(model.chi - model.kappa)


@pytest.mark.parametrize(("lam", "x", "y"), [(10**58, 947, 966), (2 * 10**47, 950, 966)], ids=["1e58", "2e47"])
def test_lemma8_explicit_terms_fail_at_a_third_of_delta(lam, x, y):
    model = Model(lam, eps=fmpq(1, 30))
    assert model.admits(x, y) and loser(x, y) == "x" and model.chi < model.kappa < (1 + model.chi) / 2
    cross, overshoot = model.at_least(x, y - x), model.at_least(x, y - x + model.widest + 1)

    # One bad brood: the usual number M of crossers, of which just too many, K, overshoot.
    M = int((lam * cross).floor().unique_fmpz())
    K = int((allowed_share(model) * M).ceil().unique_fmpz())
    assert 0 < K < M < lam and allowed_share(model) < fmpq(K, M)
    kinds = [(K, overshoot), (M - K, cross - overshoot), (lam - M, 1 - cross)]
    log_chance = arb(lam + 1).lgamma() + sum(count * p.log() - arb(count + 1).lgamma() for count, p in kinds)

    # δ₁ = δ₂ = 1/5 gives that share. The terms get back their minus sign and their 4, which only raises the second.
    scale = fmpq(1, 5) ** 2 * arb(-model.chi).exp()
    first, second = model.power(1 + model.chi - 2 * model.kappa) / 3, model.power(1 - model.kappa) / 4
    assert log_chance > ((-scale * first).exp() + (-scale * second).exp()).log()


@pytest.mark.parametrize("lam", [10**58, 2 * 10**47], ids=["1e58", "2e47"])
def test_lemma8_bad_broods_are_still_rare_at_every_state(lam):
    model = Model(lam, eps=fmpq(1, 30))
    share, jump, tiny = allowed_share(model), model.widest + 1, arb(10) ** -1000
    for zeros, gap in {(model.n - min(x, y), abs(x - y)) for x, y in model.tube()}:
        # A bad brood has M ≤ few, or K ≥ many. Chernoff bounds both: `few` is at most half of M's mean.
        few = lam * model.only_flip(zeros, gap) / 2
        many = share * few
        assert many > 6 * lam * model.some_flip(zeros, gap + jump)
        assert (-few / 4).exp() + 2**-many < tiny
    assert "10^−1000" in ERRATA


# Lemma 9


def test_lemma9_is_vacuous_up_to_nine_to_the_tenth():
    assert lemma9_bound(Model(lam=9**10 - 1)) > 1 > lemma9_bound(Model(lam=9**10 + 1))
    assert_quoted(9**10, "3.5·10^9")


def test_lemma9_fails_at_a_third_of_delta():
    model, state = Model(lam=10**16, eps=fmpq(1, 30)), (966, 959)
    assert model.admits(*state) and model.escape(*state, model.widest) > lemma9_bound(model)


def test_lemma9_estimates_fall_short_when_y_moves_from_a_tie():
    model = Model(lam=10**47, chi=fmpq(1, 10), kappa=fmpq(13, 40))
    # Lemma 6's bound on an overshoot, over the exact chance to win, in units of λ^(−γ). The proof allows 2.
    factor = arb(-model.chi).exp() / model.at_least(0, 1)
    assert model.admits(0, 0) and loser(0, 0) == "y" and abs(factor - fmpq(19, 2)) < fmpq(1, 20)


def test_lemma9_needs_a_larger_lambda_than_lemma7_at_a_small_rate():
    model = Model(lam=10**20, chi=fmpq(1, 50), kappa=fmpq(2, 25))
    assert model.chi < model.kappa < (1 + model.chi) / 2 and model.widest == 0
    assert all(none_of(model.lam, model.one_way(*state)) < lemma7_bound(model) for state in model.tube())
    assert model.escape(0, 0, model.widest) > fmpq(99, 100) and abs(lemma9_bound(model) - fmpq(57, 100)) < 0.005


def test_lemma9_fails_if_gamma_is_free_of_kappa():
    model, gamma = Model(lam=10**200, chi=fmpq(1, 100), kappa=fmpq(1, 50)), fmpq(49, 100)
    assert model.chi < model.kappa < (1 + model.chi) / 2 and 0 < gamma < (1 - model.chi) / 2
    escape, bound = model.escape(0, 0, model.widest), 9 * model.power(-gamma)
    assert model.admits(0, 0) and bound < escape < lemma9_bound(model) < 1  # the proof's own γ would serve here
    assert_quoted(escape, "0.005")
    assert_quoted(bound, "9·10^−98")


@pytest.mark.parametrize("digits", [2000, 20_000, 200_000])
def test_lemma9_no_larger_lambda_mends_a_free_gamma(digits):
    model = Model(lam=10**digits, chi=fmpq(1, 100), kappa=fmpq(1, 50))
    exponent = -log10(model.escape(0, 0, model.widest)) / digits
    assert model.kappa / 2 < exponent < 2 * model.kappa  # where the statement allows 49/100


@pytest.mark.parametrize("lam", [10**47, 10**100], ids=["1e47", "1e100"])
def test_lemma9_needs_the_loser_to_move(lam):
    model = Model(lam)
    x, y = 500 + model.widest, 500
    escape = sum(p for (after, _), p in model.step(x, y, "x").items() if after - y > model.widest)
    assert model.admits(x, y) and loser(x, y) == "y" and escape > fmpq(1, 10) > lemma9_bound(model)


# Lemma 10


def test_lemma10_fails_in_the_experiments():
    model, worst = Model(lam=1000), (900, 898)
    least = model.drift(*worst, loser(*worst))
    assert model.admits(*worst) and least < HALF
    assert_quoted(least, "−0.406")
    for x, y in set(model.tube()) - {worst}:
        # A crosser closes the gap. If the other λ − 1 all miss, a mutant that misses too loses at most χ on average.
        miss = none_of(model.lam - 1, model.one_way(x, y))
        assert (1 - miss) * abs(x - y) - miss * model.chi > least or model.drift(x, y, loser(x, y)) > least


def test_lemma10_fails_again_at_ten_million():
    model, state = Model(lam=10**7), (900, 896)
    assert model.admits(*state) and model.drift(*state, loser(*state)) < HALF


def test_lemma10_a_likely_gain_is_not_a_drift():
    model, state = Model(lam=20), (900, 900)
    gain, drift = model.gain(*state), model.drift(*state, loser(*state))
    assert model.admits(*state) and gain > HALF and drift < HALF
    assert_quoted(gain, "0.504")
    assert_quoted(drift, "0.255")


def test_lemma10_needs_the_loser_to_move():
    model, state = Model(lam=10**47), (900, 890)
    assert model.admits(*state) and loser(*state) == "y"
    assert_quoted(model.drift(*state, "x"), "−0.48")


# Theorem 4


def test_theorem4_covers_ten_to_the_58th():
    assert all(theorem4_lam(1000, fmpq(3, 5), delta) < 10**58 for delta in (fmpq(1, 10), fmpq(1, 100)))


def test_theorem4_lemmas_fail_at_a_small_delta():
    delta = fmpq(1, 100)
    least = Model(theorem4_lam(1000, fmpq(3, 5), delta), eps=delta / 3)
    larger = replace(least, lam=10**58)
    for model, (x, y) in (least, (996, 978)), (larger, (996, 977)):
        assert model.admits(x, y) and 2 * model.n - x - y > delta * model.n
        assert model.c > delta * model.n / 3  # so the proof's "large n" has not begun
        assert model.miss(x, y) > lemma7_bound(model)
        assert model.escape(x, y, model.widest) > lemma9_bound(model)
        assert 1 - model.gain(x, y) > lemma9_bound(model) + lemma7_bound(model)
    assert larger.drift(996, 977, "y") < HALF


def test_theorem4_tube_is_narrow_enough_from_545():
    delta = fmpq(1, 10)

    def room(n):
        return delta * n / 3 - Model(theorem4_lam(n, fmpq(3, 5), delta)).c

    assert all(room(n) < 0 for n in range(1, 545))
    # From there c rises by less than 7/n for each bit, and δn/3 by 1/30.
    assert room(545) > 0 and "n ≥ 545" in ERRATA
    assert Model(10**120).c > delta * 1000 / 3 and "λ = 10^120" in ERRATA


def test_theorem4_drift_is_negative_outside_the_tube():
    model = Model(theorem4_lam(100, fmpq(3, 5), fmpq(1, 10)), n=100)
    for x, y, mover in (100, 0, "x"), (100, 80, "y"):  # the winner moves, and the loser
        assert x - y > model.c and 2 * model.n - x - y > model.eps * model.n and model.drift(x, y, mover) < 0
    assert_quoted(model.drift(100, 0, "x"), "−0.60")


def test_theorem4_repaired_constant():
    # In units of (2 − δ)n: a climb is 1 and a phase 8. The lemmas give 11/264 for a bad generation in a climb.
    fails = fmpq(11, 264)
    assert_quoted(1 + 8 * fails / (1 - fails), "1.35")


def test_theorem4_bound_breaks_at_a_vanishing_rate():
    n, chi, delta = 10, fmpq(1, 10**16), fmpq(1, 10)
    model = Model(theorem4_lam(n, chi, delta), n=n, chi=chi)
    period, bound = math.ceil(8 * (2 - delta) * n), 24 * (2 - delta) * n
    mean = model.mean_with_restarts(period, lambda x, y: 2 * n - x - y < delta * n)
    assert mean > bound
    assert_quoted(mean, "7.1·10^14")
    assert_quoted(bound, "456")
    # The proof's target, with ≤ for <, does not save it.
    assert model.mean_with_restarts(period, lambda x, y: 2 * n - x - y <= delta * n) > bound
