"""The whole number from which Lemma 7 always holds, confirmed without the package or the notebook's code.

The notebook uses Arb's balls, Lambert's W and one worst state for each gap. This uses exact fractions and mpmath's
intervals, and covers every state. Only the definitions are shared: n = 1000, χ = 0.6, ε = 0.1 and κ = 0.7.
"""

import math
import re
from fractions import Fraction
from functools import cache
from pathlib import Path

import nbformat
from mpmath.ctx_iv import MPIntervalContext

N, LEAST_ZEROS = 1000, 100
MOST_ONES = N - LEAST_ZEROS
FLIP, KEEP, WHOLE = 3, 4997, 5000  # χ/n = 3/5000
THRESHOLD = 20_290_052_287_496

# A comparison of intervals is True only if it is true for all their points.
iv = MPIntervalContext()
iv.prec = 200
KAPPA, POWER = iv.mpf(7) / 10, 1 / (2 * iv.exp(iv.mpf(6) / 10))


def width(lam):
    return KAPPA * iv.log(lam) / iv.log(iv.log(lam))


def exponent_needed(lam):
    """The bound 2λ^(−POWER) is e^(−λt) for this t."""
    return (POWER * iv.log(lam) - iv.log(2)) / lam


@cache
def exact_chance(zeros, need):
    """One mutant's chance to gain `need` ones or more, summed over the flips of both kinds."""
    ways = [0] * (N + 1)
    for up in range(need, zeros + 1):
        for down in range(min(up - need, N - zeros) + 1):
            ways[up + down] += math.comb(zeros, up) * math.comb(N - zeros, down)
    total = sum(count * FLIP**flips * KEEP ** (N - flips) for flips, count in enumerate(ways) if count)
    return Fraction(total, WHOLE**N)


def exponent(chance):
    """One mutant misses with probability e^(−t) for this t."""
    return -iv.log(1 - iv.mpf(chance.numerator) / chance.denominator)


def one_way(zeros, need):
    """A lower bound on the chance, and so on its exponent, which grows with `zeros`: no other bit flips."""
    return math.comb(zeros, need) * (iv.mpf(FLIP) / WHOLE) ** need * (iv.mpf(KEEP) / WHOLE) ** (N - need)


def all_states_meet_the_bound(gap, lam):
    needed = exponent_needed(lam)
    for need in {gap, gap + 1} - {0}:  # x closes the gap, and y must pass it
        for zeros in range(LEAST_ZEROS + gap, N + 1):
            if one_way(zeros, need) > needed:
                break
            if not exponent(exact_chance(zeros, need)) > needed:
                return False
    return True


def before_admission(gap):
    """A λ ≥ THRESHOLD such that no smaller one from THRESHOLD on admits the gap. Doubles only propose it."""
    if width(THRESHOLD) > gap:
        return iv.mpf(THRESHOLD)
    log_lam = 1e6
    for _ in range(60):
        log_lam = gap * math.log(log_lam) / 0.7
    lam = iv.exp(log_lam - 1e-6)
    assert lam > THRESHOLD and width(lam) < gap
    return lam


def test_the_lemma_fails_just_below_the_threshold():
    lam, x, y = THRESHOLD - 1, 900, 894
    assert width(lam) > x - y and N - x >= LEAST_ZEROS
    assert exponent(exact_chance(N - y, x + 1 - y)) < exponent_needed(lam)


def test_the_lemma_holds_for_every_lambda_from_the_threshold():
    # By their derivatives, past these points the width rises and the exponent needed falls. So one λ settles a gap.
    assert iv.log(THRESHOLD) > iv.e and iv.log(THRESHOLD) > 1 + iv.log(2) / POWER
    assert [gap for gap in range(MOST_ONES + 1) if not all_states_meet_the_bound(gap, before_admission(gap))] == []


def test_the_same_search_finds_the_failure_below_the_threshold():
    admitted = range(7)
    assert [gap for gap in admitted if not all_states_meet_the_bound(gap, iv.mpf(THRESHOLD - 1))] == [6]


def test_the_notebook_prints_this_threshold():
    path = Path(__file__).parents[2] / "notebooks/10a_certified_threshold.ipynb"
    outputs = [output for cell in nbformat.read(path, as_version=4).cells for output in cell.get("outputs", [])]
    printed = re.findall(r"every λ ≥ ([\d,]+)$", "\n".join(output.get("text", "") for output in outputs), re.M)
    assert printed == [f"{THRESHOLD:,}"]
