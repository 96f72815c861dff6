import itertools
import math
import re
from collections import Counter
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pytest
from scipy import stats
from support import REFERENCE, assert_sampled_from, rational_mutation

import coea
from coea import bounds
from coea._claims import CLAIMS, overshoot, theorems
from coea._claims.verdict import at_most


@pytest.mark.parametrize("row", REFERENCE["claims"], ids=lambda row: f"{row['claim']}-{row['lam']}")
def test_claims_match_the_reference(row):
    verdict = coea.check(row["claim"], **{name: row[name] for name in ("n", "lam", "chi", "eps")})
    assert verdict.status == row["status"]
    assert (verdict.value, verdict.bound) == pytest.approx((row["value"], row["bound"]), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (bounds.theorem1_probability(0.5, 4), math.exp(-2)),
        (bounds.theorem2_time(6, 0.5), 12),
        (bounds.theorem3_drift(0.2), -0.05),
        (bounds.theorem3_jump_factor(0.5), 8 * math.e),
        (bounds.theorem3_rate(0.2), 0.32),
        (bounds.theorem3_early(4, 25, 0.2), 5 * math.exp(-8)),
        (math.log(bounds.theorem3_early(10**300, 2000, 0)), 300 * math.log(10) - 1000),
        (bounds.lemma2_failure(5, 0.01, 0.02), 0.3),
        (bounds.lemma3_even(1, 0.3), 0.7),
        (bounds.log_lemma4_no_clone(2, math.log(2)), math.log(9 / 16)),
        (bounds.log_lemma4_all_equal(2, math.log(2)), math.log(25 / 64 + 9 / 16)),
        (bounds.log_lemma5_mgf(0.5, math.log(3)), 1),
        (bounds.log_lemma6_tail(3, math.e**2, 0.5), 0.5 - math.log(8)),
        (bounds.log_lemma6_far_tail(5, 0.5), -5.5),
        (bounds.lemma8_ratio(10**10, 0.6, 0.7, 0.5), 0.3),
        (bounds.log_lemma8_failure(2**8, 0.5, 0.625, 0.5), math.log(0.96817 + 0.90752)),
        (bounds.lemma10_no_gain(2**8, 0.5), 4.5 + 0.186062),
        (bounds.theorem4_restart(100, 0.1), 1520),
        (bounds.theorem4_generations(100, 0.1), 4560),
    ],
)
def test_bounds_at_points_with_simple_values(value, expected):
    assert value == pytest.approx(expected, rel=2e-5)


def test_every_state_of_the_tube_agrees_with_the_survivor_law():
    n, lam, chi, eps = 20, 10**5, 0.6, 0.15
    c, expected = bounds.tube_width(lam, 0.7), {"lemma7": {}, "lemma9": {}, "lemma10": {}, "no gain": {}}
    for x, y in np.ndindex(18, 18):
        if abs(x - y) < c:
            mover = "x" if x < y else "y"
            law = coea.survivor_law(coea.CoEA(lam, chi), coea.Diagonal(n), x, y, mover)
            gain = law.x + law.y - x - y
            expected["lemma7"][x, y, mover] = law.probability[(law.x < law.y) == (x < y)].sum()
            expected["lemma9"][x, y, mover] = law.probability[abs(law.x - law.y) > c].sum()
            expected["lemma10"][x, y, mover] = law.probability @ gain
            expected["no gain"][x, y, mover] = law.probability[gain < 1].sum()
    parts = {claim: coea.check(claim, n=n, lam=lam, chi=chi, eps=eps).parts for claim in list(expected)[:3]}
    parts["no gain"], parts["lemma10"] = parts["lemma10"][1:], parts["lemma10"][:1]
    for name, values in expected.items():
        found = {(r.x, r.y, r.mover): r.value for part in parts[name] for r in part.cases.itertuples()}
        assert found == pytest.approx(values, rel=1e-9, abs=1e-29)


def test_a_probability_that_underflows_keeps_its_logarithm():
    verdict = coea.check("lemma7", n=100, lam=1e47, chi=0.6, eps=0.1)
    x, y = verdict.witness["x"], verdict.witness["y"]
    p = sum(chance for ones, chance in rational_mutation(100, y, 0.6).items() if ones > x)
    with mpmath.workdps(120):
        expected = float(10**47 * mpmath.log10(1 - mpmath.mpf(p.numerator) / p.denominator))
    assert verdict.value == 0
    assert verdict.log10_value == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("c", [2, 2.5])
def test_lemma2_equals_following_every_path(c):
    algorithm, game, tau = coea.CoEA(300, 0.6), coea.Diagonal(12), 6
    law = cache(lambda *state: coea.survivor_law(algorithm, game, *state))
    mass, failed = {(0, 0): 1.0}, 0.0
    for mover in "yx" * tau:
        before, mass = mass, Counter()
        for state, weight in before.items():
            for x, y, chance in law(*state, mover).itertuples(index=False):
                if abs(x - y) >= c or (x < y) != (mover == "y"):
                    failed += weight * chance
                elif 24 - x - y >= 9:
                    mass[x, y] += weight * chance
    assert coea.check("lemma2", n=12, lam=300, eps=0.75, tau=tau, c=c).value == pytest.approx(failed, rel=1e-10)


@pytest.mark.parametrize("p", [0, 1e-200, 0.5, 0.75, 1 - 1e-7, 1 - 1e-16, 1])
@pytest.mark.parametrize("n", [3, 4])
def test_lemma3_keeps_its_digits_at_any_p(n, p):
    verdict, expected = coea.check("lemma3", n=n, p=p), float((1 + (1 - 2 * Fraction(p)) ** n) / 2)
    assert verdict.status == "holds"
    assert (verdict.value, verdict.bound) == pytest.approx((expected, expected), rel=1e-12, abs=0)


def test_lemma4_equals_an_enumeration_of_broods():
    parts = {part.name: part for part in coea.check("lemma4", n=3, lam=3, chi=0.6).parts}
    assert parts["Pr(no clone)"].value == pytest.approx((1 - 0.8**3) ** 3)
    for ones, value in parts["Pr(all have equally many ones)"].cases.value.items():
        law = rational_mutation(3, ones, 0.6)
        broods = [brood for brood in itertools.product(law, repeat=3) if len(set(brood)) == 1]
        assert value == pytest.approx(float(sum(math.prod(law[m] for m in brood) for brood in broods)))


def test_lemma5_equals_the_sum_over_the_law():
    for ones, value in coea.check("lemma5", n=9, chi=2, eta=1.5).parts[0].cases.value.items():
        law = rational_mutation(9, ones, 2)
        assert value == pytest.approx(sum(float(p) * math.exp(1.5 * (m - ones)) for m, p in law.items()))


def test_lemma6_fails_below_e_and_holds_above():
    verdict = coea.check("lemma6", lam=2, chi=0.6)
    assert (verdict.status, verdict.witness) == ("fails", {"ones": 0, "s": 0})
    assert (verdict.value, verdict.bound) == pytest.approx((1, (2 / math.e) ** 0.6))
    assert [coea.check("lemma6", n=50, lam=lam).status for lam in (1, 3)] == ["fails", "holds"]


@pytest.mark.parametrize(
    ("p", "over", "rho"), [(0.3, 0.01, 0.25), (0.02, 1e-9, 0.1), (0.9, 0.5, 0.3), (0.6, 1e-40, 0.02)]
)
def test_the_overshoot_count_equals_the_multinomial_sum(p, over, rho):
    lam, inside, out = 120, Fraction(p) - Fraction(over), 1 - Fraction(p)
    expected = out**lam + sum(
        math.comb(lam, m) * math.comb(m, k) * Fraction(over) ** k * inside ** (m - k) * out ** (lam - m)
        for m in range(1, 25 if p < 0.1 else lam + 1)
        for k in range(math.floor(rho * m) + 1, (m if over > 1e-9 else min(m, math.floor(rho * m) + 4)) + 1)
    )
    lows, logs = overshoot.log_ratio_failure(lam, *np.log([[p], [1 - p], [over]]), rho)
    assert lows[0] == logs[0]
    assert math.exp(logs[0]) == pytest.approx(float(expected), rel=1e-9, abs=0)


def test_the_overshoot_count_when_every_offspring_crosses():
    [log], _ = overshoot.log_ratio_failure(100, np.zeros(1), np.array([-np.inf]), np.log([0.05]), 0.255)
    assert log == pytest.approx(stats.binom.logsf(25, 100, 0.05))


@pytest.mark.parametrize(
    ("lam", "p", "r", "rho", "gap"),
    [
        (10**7, 2e-3, 1e-2, 0.1, 0.5),  # summed over K
        (10**40, 1e-36, 1e-30, 1e-3, 0.2),
        (10**40, 1e-36, 1e-30, 1e-7, 1e-9),  # one overshooter is too many
        (10**4, 0.999, 1e-3, 0.02, 0.2),
        (10**4, 1, 1e-3, 0.02, 1e-9),
        (10**9, 1e-5, 0.011, 0.01, 0.01),  # most broods are bad
        (10**9, 4e-5, 0.1, 0.4, 10),  # Chernoff's bound
        (10**9, 2e-5, 0.41, 0.4, 0.02),
    ],
)
def test_a_count_too_large_to_sum_is_enclosed_from_both_sides(monkeypatch, lam, p, r, rho, gap):
    with np.errstate(divide="ignore"):
        arguments = lam, *np.log([[p], [1 - p], [p * r]]), rho
    [low], [high] = overshoot.log_ratio_failure(*arguments)
    monkeypatch.setattr(overshoot, "SUMMED_UP_TO", 10**6)
    [truth], _ = overshoot.log_ratio_failure(*arguments)
    assert low - 1e-9 <= truth <= high + 1e-9
    assert high - low < gap


def test_lemma8_fails_by_its_lower_bound():
    verdict = coea.check("lemma8", lam=2e47, eps=1 / 30)
    cases = verdict.parts[0].cases
    assert verdict.status == "fails"
    assert verdict.log10_bound < verdict.log10_value == cases.log10_lower.max()
    assert cases.log10_value.max() == pytest.approx(verdict.log10_value, rel=1e-3)


@pytest.mark.parametrize(("bound", "status", "value"), [(-4, "fails", -3), (-2, "undecided", -1), (-0.5, "holds", -1)])
def test_a_status_rests_on_the_side_that_supports_it(monkeypatch, bound, status, value):
    parts = [at_most("sure", -9, -1), at_most("enclosed", -1, bound, lower=-3)]
    monkeypatch.setitem(CLAIMS, "lemma8", CLAIMS["lemma8"]._replace(examine=lambda: (parts, "")))
    assert coea.check("lemma8").status == parts[1].status == status
    assert parts[1].value == pytest.approx(math.exp(value))


def test_lemma8_has_four_parts_and_counts_as_printed():
    parts = {part.name[1]: part for part in coea.check("lemma8").parts}
    horizontal = next(part for part in coea.check("lemma7").parts if "horizontal" in part.name)
    assert sorted(parts) == list("ABCD")
    assert parts["A"].value == parts["C"].value == pytest.approx(horizontal.value)


def test_theorem1_equals_plain_propagation():
    verdict = coea.check("theorem1", n=40, chi=1, eps=0.1, b=0.3)
    walk, mass = np.array([coea.mutation_law(40, k, 1) for k in range(41)]), np.eye(41)[12]
    walk[:5] = np.eye(41)[:5]
    hit = (mass @ np.linalg.matrix_power(walk, round(1 / verdict.bound)))[:5].sum()
    assert verdict.bound < 1
    assert verdict.value == pytest.approx(hit, rel=1e-10)


def test_theorem1_is_vacuous_when_its_conclusion_is():
    verdict = coea.check("theorem1", n=50, eps=0.33, b=0.49)
    assert (verdict.status, verdict.bound) == ("vacuous", 1)
    assert [part.status for part in verdict.parts[1:]] == ["holds", "holds"]


@pytest.mark.parametrize(("n", "chi"), [(20, 1e-20), (50, 49.95), (400, 399.6)])
@pytest.mark.parametrize("eps", [1e-9, 0.1])
def test_rounding_does_not_refute_theorem1(n, chi, eps):
    verdict = coea.check("theorem1", n=n, chi=chi, eps=eps)
    assert verdict.status in ("holds", "vacuous")
    assert verdict.parts[1].value == pytest.approx(-chi * (1 - 2 * (math.ceil(n / 4) - 1) / n), rel=1e-9, abs=0)


def test_theorem2_is_tight_on_one_chain_only():
    upper, lower, *tight = coea.check("theorem2", n=2, chi=1).parts
    assert (lower.bound, upper.value, upper.bound) == pytest.approx((2, 4, 8))
    assert [part.value for part in tight] + [part.bound for part in tight] == pytest.approx([4] * 4)


def test_theorem3_finds_the_drift_that_the_proof_overstates():
    verdict = coea.check("theorem3", n=200, lam=200, chi=0.2)
    assert (verdict.status, verdict.witness) == ("holds", {"x": 176, "y": 176})
    assert verdict.value == pytest.approx(REFERENCE["ea_drift"][0]["value"])
    assert [part.name.split()[0] for part in verdict.parts] == ["drift", "jump", "growth", "decay", "Pr(T"]
    *_, growth, decay, early = verdict.parts
    n, t = early.witness["n"], early.witness["t"]
    law = coea.runtime_distribution(coea.EA(200, 0.2), coea.Diagonal(n), t, eps=0.1)
    assert (early.value, early.bound) == pytest.approx((law.cdf[t], (t + 1) * math.exp(-0.405 * n)))
    assert growth.bound == decay.bound == pytest.approx(0.405)


def test_theorem3s_conclusion_would_fail_for_the_coea():
    assert [part.status for part in theorems.slowness(coea.CoEA(200, 0.6), 0.1)] == ["fails"] * 3


@pytest.mark.parametrize(("lam", "chi", "eps"), [(1e250, 1e-30, 1e-9), (1, 1, 0.2438)])
def test_theorem3_holds_at_the_corners_of_its_range(lam, chi, eps):
    assert {part.status for part in coea.check("theorem3", n=41, lam=lam, chi=chi, eps=eps).parts} == {"holds"}


def test_theorem4_runs_inside_its_hypothesis():
    verdict = coea.check("theorem4", n=100, chi=0.6, delta=0.1)
    options = {"eps": 0.1, "start": "zeros", "restart_every": 1520}
    runs = coea.simulate(coea.CoEA(50160**10, 0.6), coea.Diagonal(100), runs=4000, **options)
    assert abs(verdict.value - runs.generations.mean()) < 4 * stats.sem(runs.generations)
    assert (verdict.status, verdict.bound) == ("holds", pytest.approx(4560))


@pytest.mark.parametrize(
    ("claim", "parameters", "hypothesis"),
    [
        ("lemma7", {"lam": 2}, "λ > e"),
        ("lemma7", {"chi": 1.2}, "κ < 1"),
        ("lemma7", {"eps": 0}, "0 < ε"),
        ("lemma8", {"kappa": 0.9}, "κ < (1 + χ)/2"),
        ("lemma9", {"chi": 1}, "χ < 1"),
        ("lemma10", {"chi": 2}, "χ < 1"),
        ("theorem1", {"eps": 0.3}, "a < b"),
        ("theorem3", {"eps": 0.25}, "ε < 1/4"),
        ("theorem3", {"chi": 1.1}, "χ ≤ 1"),
        ("theorem4", {"lam": 1e46}, "1.008e47"),
    ],
)
def test_a_broken_hypothesis_is_named(claim, parameters, hypothesis):
    verdict = coea.check(claim, **parameters)
    assert verdict.status == "inapplicable"
    assert hypothesis in repr(verdict)


@pytest.mark.parametrize("claim", [claim for claim in CLAIMS if claim != "theorem3"])
def test_checks_cope_with_extremes(claim):
    for n, lam, chi, eps in itertools.product((1, 2, 25), (1, 3, 100, 1e250), (1e-9, 0.9), (0.01, 0.2, 0.99)):
        verdict = coea.check(claim, n=n, lam=lam, chi=chi, eps=eps)
        assert math.isnan(verdict.value) == (verdict.status == "inapplicable")
        assert not re.search(r"\bnan\b", repr(verdict))


@pytest.mark.parametrize(
    ("claim", "parameters", "message"),
    [
        ("lema7", {}, "did you mean 'lemma7'"),
        ("lemma7", {"kapa": 0.5}, "no parameter 'kapa'"),
        ("lemma7", {"n": 1e6}, "n for lemma7 must be at most"),
        ("lemma7", {"chi": 1000}, "chi must be below"),
        ("lemma3", {"lam": 2.5}, "lam must be a whole"),
        ("theorem4", {"chi": 0.99}, "chi is too near 1"),
    ],
)
def test_nonsense_is_an_error_and_not_a_verdict(claim, parameters, message):
    with pytest.raises(coea.InputError, match=message):
        coea.check(claim, **parameters)


@pytest.mark.parametrize(("n", "ones", "chi"), [(1, 0, 0.5), (10, 3, 0.6), (10, 10, 9.5), (10**6, 400_000, 2)])
def test_real_mutants_follow_the_mutation_law(n, ones, chi):
    law = coea.mutation_law(n, ones, chi)
    sample = coea.mutants(n, ones, chi, (500, 100))
    assert_sampled_from(sample.ravel().tolist(), {ones: law[ones] for ones in np.flatnonzero(law).tolist()})
