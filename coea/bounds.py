"""The paper's bounds, as plain formulas. `coea.check` tests their hypotheses and compares them with the truth.

A function named ``log_…`` returns a natural logarithm, because the bound itself leaves a double's range.
`theorem3_rate` and `theorem3_early` are ours, not the paper's.
"""

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import optimize

from ._helpers.validate import NOISE, decimal, intended

_DIGITS = 320  # enough for any λ that the package takes


def _precise(number: Fraction) -> Decimal:
    return Decimal(number.numerator) / number.denominator


def default_kappa(chi: float) -> float:
    """κ = (1 + 3χ)/4, the choice of Lemma 10 and Theorem 4."""
    return (1 + 3 * chi) / 4


def tube_width(lam: float, kappa: float) -> float:
    """c = κ ln λ / ln ln λ, for λ > e. Rounding never puts it on the wrong side of a whole number.

    >>> round(tube_width(1000, default_kappa(0.6)), 2)
    2.5
    """
    c = kappa * math.log(lam) / math.log(math.log(lam))
    if np.ndim(c) or not 0 < c < math.inf or abs(c - round(c)) > NOISE * c:
        return c
    whole, exact_kappa = float(round(c)), intended("kappa", kappa)
    if exact_kappa.denominator > 10**5:  # such a κ was worked out from the c that it should give
        return whole
    with localcontext(prec=_DIGITS):
        log_lam = _precise(decimal("lam", lam)).ln()
        exact = _precise(exact_kappa) * log_lam / log_lam.ln()
    return float(exact) if float(exact) != whole else math.nextafter(whole, math.inf if exact > whole else 0)


def tube_widenings(kappa: float, most: float) -> list[int]:
    """The λ up to `most` at which c has just passed a whole number, so that the tube admits a wider gap.

    The lemmas about the tube are at their worst there. c rises from λ = 16 on. Each λ is right to nine digits.

    >>> tube_widenings(0.7, 1e7)
    [48, 17455, 6957244]
    """

    def excess(log_lam: float, gap: int) -> float:
        return kappa * log_lam / math.log(log_lam) - gap

    top = math.log(max(most, 16))
    gaps = range(math.floor(kappa * math.e) + 1, math.ceil(excess(top, 0)))
    return [math.ceil(math.exp(optimize.brentq(excess, math.e, top, gap)) * (1 + 1e-10)) for gap in gaps]


def theorem1_probability(c: float, n: int) -> float:
    """e^(−αn): at most this chance to cross the interval within e^(αn) steps. `c` is the paper's name for α."""
    return math.exp(-c * n)


def theorem2_time(start: float, delta: float) -> float:
    """E[X₀]/δ: above the mean time if δ is the least drift, and below it if δ is the greatest."""
    return start / delta


def theorem3_drift(chi: float) -> float:
    """−χ/4: the most drift that the proof allows the EA near the optimum. It prints −1/4."""
    return -chi / 4


def theorem3_jump_factor(chi: float) -> float:
    """r = 8e^(2χ): the proof bounds the chance of a jump of j or more by r/2^j."""
    return 8 * math.exp(2 * chi)


def theorem3_rate(eps: float) -> float:
    """(1 − ε)²/2: the EA's runtime grows with n at this exponential rate or faster. Ours, and unrefereed."""
    return (1 - eps) ** 2 / 2


@np.errstate(under="ignore")
def theorem3_early(t: Any, n: int, eps: float) -> Any:
    """(t + 1) exp(−(1 − ε)²n/2): at most this chance that the EA succeeds within t generations. Ours, and unrefereed.

    It is proved by symmetry in Theorem 3's notebook, for a uniform start and every λ and χ. `t` may be an array.

    >>> round(theorem3_early(999, 40, 0.2), 5)
    0.00276
    """
    half = math.exp(-theorem3_rate(eps) * n / 2)  # in two halves, as a huge t can make up for what would underflow
    return (t + 1) * half * half


def lemma2_failure(tau: int, p_c: float, p_e: float) -> float:
    """2τ(p_c + p_e): at most this chance that one of τ cycles fails."""
    return 2 * tau * (p_c + p_e)


def lemma3_even(n: int, p: float) -> float:
    """(1 + (1 − 2p)^n)/2: the chance that Bin(n, p) is even."""
    if n % 2 and p > 0.5:  # the two terms would cancel
        return abs(math.expm1(n * math.log(2 * p - 1))) / 2
    return (1 + (1 - 2 * p) ** n) / 2


def log_lemma4_no_clone(lam: float, chi: float) -> float:
    """ln (1 − e^(−χ)/2)^λ: the proof's bound on the chance that no offspring equals its parent."""
    if chi > 700:  # e^(−χ) underflows, though λ times it need not
        return -math.exp(math.log(lam) - chi) / 2
    return lam * math.log1p(-math.exp(-chi) / 2)


@np.errstate(under="ignore")
def log_lemma4_all_equal(lam: float, chi: float) -> float:
    """ln of the proof's bound on the chance that all offspring have equally many ones.

    The bound is (1/2 + e^(−2χ)/2)^λ, plus the one for no clone.
    """
    return float(np.logaddexp(lam * math.log1p(math.expm1(-2 * chi) / 2), log_lemma4_no_clone(lam, chi)))


def log_lemma5_mgf(chi: float, eta: float) -> float:
    """χ(e^η − 1): the bound on ln E[e^(ηU)], where U is a mutant's gain in ones."""
    return chi * math.expm1(eta)


def log_lemma6_tail(s: float, lam: float, chi: float) -> float:
    """ln of e^(−χ) λ^χ (ln λ)^(−s), the first bound on Pr(U ≥ s)."""
    decay = 0 if s == 0 else -math.inf if lam == 1 else s * math.log(math.log(lam))
    return chi * (math.log(lam) - 1) - decay


def log_lemma6_far_tail(s: float, chi: float) -> float:
    """−χ − s: the second bound on ln Pr(U ≥ s), for s ≥ e²χ."""
    return -chi - s


def lemma7_miss(lam: float, chi: float) -> float:
    """2λ^(−1/(2e^χ)): at most this chance that no offspring crosses the diagonal.

    >>> round(lemma7_miss(1000, 0.6), 3)
    0.3
    """
    return 2 * lam ** (-math.exp(-chi) / 2)


def lemma8_ratio(lam: float, chi: float, kappa: float, delta: float) -> float:
    """2(1 + δ)λ^(χ − κ): the share K/M of crossers that may overshoot the tube."""
    return 2 * (1 + delta) * lam ** (chi - kappa)


@np.errstate(under="ignore")
def log_lemma8_failure(lam: float, chi: float, kappa: float, delta: float) -> float:
    """ln of the proof's two Chernoff terms, which bound the chance that K/M is above that share.

    They are taken at δ₁ = δ₂ = δ/(2 + δ), and are as printed, but for the minus sign that the first lacks there.
    """
    scale = (delta / (2 + delta)) ** 2 * math.exp(-chi)
    return float(np.logaddexp(-scale * lam ** (1 + chi - 2 * kappa) / 3, -scale * lam ** (1 - kappa) / 2))


def lemma9_escape(lam: float, gamma: float) -> float:
    """9λ^(−γ): at most this chance to leave the tube in one generation. The proof has γ = κ − χ."""
    return 9 * lam**-gamma


def lemma10_no_gain(lam: float, chi: float) -> float:
    """9λ^(−(1 − χ)/4) + λ^(−1/(2e^χ)): the proof's bound on the chance that the mover gains no one."""
    return lemma9_escape(lam, (1 - chi) / 4) + lemma7_miss(lam, chi) / 2


def lemma10_drift() -> float:
    """1/2: the least drift in the tube."""
    return 0.5


def theorem4_lam(n: int, chi: float, delta: float) -> int:
    """(264(2 − δ)n)^(4/(1 − χ)), rounded up: the least λ that Theorem 4 covers.

    >>> theorem4_lam(100, 0.6, 0.1) == 50160**10
    True
    """
    base, power = 264 * (2 - intended("delta", delta)) * int(intended("n", n)), 4 / (1 - intended("chi", chi))
    with localcontext(prec=_DIGITS):
        least = _precise(base) ** _precise(power)
        return round(least) if abs(least - round(least)) < 1e-50 else math.ceil(least)


def theorem4_restart(n: int, delta: float) -> int:
    """2T_c = 8(2 − δ)n, rounded up: the generations between restarts."""
    return math.ceil(8 * (2 - intended("delta", delta)) * int(intended("n", n)))


def theorem4_generations(n: int, delta: float) -> float:
    """24(2 − δ)n: the bound on the mean runtime, divided by λ."""
    return 24 * (2 - delta) * n
