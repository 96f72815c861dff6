"""Lemma 8's count: of λ offspring M cross, and K of those overshoot. How likely is a bad brood, with K > ρM or M = 0?

The answer is a pair of logarithms that enclose the truth. If a bad brood has few crossers, a sum over M makes them
equal. If it has few overshooters, a sum over K makes them close. Otherwise they are Chernoff's bound and a share of it.

References
----------
A. M. Zubkov and A. A. Serov, Theory of Probability and its Applications 57 (2013), doi:10.1137/S0040585X97986138.
"""

import math

import numpy as np
from scipy import special

SUMMED_UP_TO = 5000  # crossers or overshooters; past this the terms are too many


def _log_binomial_law(trials: int, most: int, log_p: float, log_q: float) -> np.ndarray:
    """ln Pr(Bin(trials, p) = k) for k = 0 … most, where q = 1 − p."""
    k = np.arange(most + 1)
    rest = float(trials) - k
    ways = np.append(0, np.cumsum(np.log(rest[:-1] / k[1:]) + log_p))
    return ways + rest * np.where(rest > 0, log_q, 0)  # q may be 0, and then q^0 must still be 1


def _log_binomial_tail(least: np.ndarray, trials: np.ndarray, log_r: float) -> np.ndarray:
    """ln Pr(Bin(trials, r) ≥ least), for 1 ≤ least ≤ trials."""
    r = math.exp(log_r)
    if (least <= trials * r).any():  # a tail that holds the mean cannot underflow
        return np.log(special.bdtrc(least - 1, trials, r))
    term, total, k = np.ones(len(least)), np.ones(len(least)), least.astype(float)
    while term.max(initial=0) > 1e-17:
        term *= (trials - k) / (k + 1) * r / (1 - r)
        total, k = total + term, k + 1
    ways = -np.log(trials + 1) - special.betaln(least + 1, trials - least + 1)
    return ways + least * log_r + (trials - least) * math.log1p(-r) + np.log(total)


def _log_lower_tail(most: np.ndarray, trials: np.ndarray, log_p: float, log_q: float) -> np.ndarray:
    """A lower and an upper bound on ln Pr(Bin(trials, p) ≤ most), after Zubkov and Serov.

    Their normal tail at j lies between the chances of fewer than j and of at most j.
    """
    j, successes, failures = np.array([most, most + 1]), trials * math.exp(log_p), trials * math.exp(log_q)
    surplus = j - successes if log_p < log_q else failures - (trials - j)  # whichever keeps its digits
    with np.errstate(all="ignore"):
        # trials × the divergence of j/trials from p
        entropy = special.xlog1py(j, surplus / successes) + special.xlog1py(trials - j, -surplus / failures)
        normal = special.log_ndtr(np.sign(surplus) * np.sqrt(2 * entropy.clip(min=0)))
        ends = [0 * trials, trials * log_q, np.log(-np.expm1(trials * log_p))]  # these are known exactly
    return np.select([most >= trials, most == 0, most == trials - 1], ends, normal)


def _over_crossers(lam: int, log_p: float, log_q: float, log_over: float, rho: float, crossers: float) -> float:
    # The terms peak near `crossers`, or where the least K that is bad next steps up, and fall like a binomial's.
    peak = min(lam * math.exp(log_p), crossers + 1 / rho)
    most = min(lam, int(peak + 12 * math.sqrt(peak) + 60))
    m, terms = np.arange(1, most + 1), _log_binomial_law(lam, most, log_p, log_q)
    terms[1:] += _log_binomial_tail(np.floor(rho * m).astype(int) + 1, m, log_over - log_p)
    return float(special.logsumexp(terms))


def _over_overshooters(lam: int, log_p: float, log_q: float, log_over: float, rho: float, most: int) -> np.ndarray:
    """Both sides of ln Pr(the brood is bad and K ≤ most)."""
    k, not_over = np.arange(min(most, lam) + 1), math.log1p(-math.exp(log_over))
    law = _log_binomial_law(lam, k[-1], log_over, not_over)
    # Given K = k, the other crossers are binomial too, and the brood is bad if they are at most `few`.
    inside = log_p + math.log(-math.expm1(log_over - log_p))
    few = np.maximum(np.ceil(k / rho) - 1 - k, 0)
    sides = _log_lower_tail(few, float(lam) - k, min(inside - not_over, 0), log_q - not_over)
    return special.logsumexp(law + sides, axis=1)


def _chernoff(lam: int, log_p: np.ndarray, log_q: np.ndarray, log_r: np.ndarray, rho: float) -> tuple[np.ndarray, ...]:
    """Chernoff's bound on K/M reaching ρ from its mean r, and the mean of M in the broods where it does."""
    with np.errstate(divide="ignore"):
        divergence = rho * (math.log(rho) - log_r) + (1 - rho) * (math.log1p(-rho) - np.log1p(-np.exp(log_r)))
    # Given M the bound is exp(−M · divergence), and the mean of that over M is a power of λ.
    divergence = divergence.clip(min=0)
    lost = np.exp(log_p) * -np.expm1(-divergence)
    log_kept = np.where(lost < 0.5, np.log1p(-lost.clip(max=0.5)), np.logaddexp(log_q, log_p - divergence))
    return float(lam) * log_kept, float(lam) * np.exp(log_p - divergence - log_kept)


def _chernoff_loss(log_r: np.ndarray, rho: float, crossers: np.ndarray) -> np.ndarray:
    """How far Chernoff's logarithm can be above the truth, for r ≤ ρ and many `crossers`.

    Weight each brood by exp(θ(K − ρM)), so that K given M is Bin(M, ρ). The truth is the bound times the weighted mean
    of exp(−θ(K − ρM)) over bad broods. Count only M within two deviations of its mean, and the least bad K. By
    Chebyshev's inequality, those M have a chance of 3/4, and K's mode one of 3/4 over (4 deviations + 1). The least
    bad K is that mode, or is next to it and at least ρM/(ρM + 1) times as likely.
    """
    theta = math.log(rho) - math.log1p(-rho) - log_r + np.log1p(-np.exp(log_r))
    fewest, most = (rho * (crossers + side * 2 * np.sqrt(crossers)) for side in (-1, 1))
    return theta + np.log1p(1 / fewest) + np.log(4 * np.sqrt(most) + 1) - 2 * math.log(3 / 4)


def log_ratio_failure(
    lam: int, log_p: np.ndarray, log_q: np.ndarray, log_over: np.ndarray, rho: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each state, a lower and an upper bound on ln Pr(K > ρM or M = 0).

    One mutant crosses with chance p, fails to with chance q, and overshoots with chance `over`. States are
    summed in the order of their upper bounds, until no other can be the worst.
    """
    rho *= 1 + 1e-12  # a K/M of exactly ρ, such as 3/10, is not bad, however ρ was rounded
    log_q = np.where(log_p < log_q, np.log1p(-np.exp(np.minimum(log_p, -0.5))), log_q)
    lows, highs = float(lam) * log_q, float(lam) * log_q  # Pr(M = 0), which is all of it if K cannot exceed ρM
    can_exceed = (log_over > -np.inf) & (rho < 1)
    if not can_exceed.any():
        return lows, highs
    log_p, log_q, log_over = log_p[can_exceed], log_q[can_exceed], log_over[can_exceed]
    log_r, none = np.minimum(log_over - log_p, 0), float(lam) * log_q
    usual = log_r > math.log(rho)  # there a bad brood is the rule, and Chernoff bounds the good ones
    chernoff, crossers = _chernoff(lam, log_p, log_q, np.minimum(log_r, math.log(rho)), rho)
    loss, many = np.full(len(log_p), np.inf), (crossers > SUMMED_UP_TO) & ~usual
    loss[many] = _chernoff_loss(log_r[many], rho, crossers[many])
    low = np.maximum(none, chernoff - loss)
    with np.errstate(divide="ignore"):
        low[usual] = np.log1p(-np.exp(_chernoff(lam, log_p[usual], log_q[usual], log_r[usual], rho)[0]))
    high = np.minimum(chernoff, np.logaddexp(none, math.log(lam) + log_over))  # a bad brood has M = 0 or K ≥ 1
    overshooters, worst = crossers * np.maximum(rho, np.exp(log_r)), -np.inf
    for i in np.argsort(-high):
        if high[i] <= worst:
            break
        mutant = log_p[i], log_q[i], log_over[i]
        if crossers[i] <= SUMMED_UP_TO:
            low[i] = high[i] = min(_over_crossers(lam, *mutant, rho, crossers[i]), 0)
        elif overshooters[i] <= SUMMED_UP_TO:
            # By Bernstein's inequality, the broods with a larger K hold at most e^(−margin) of Chernoff's bound.
            margin = 50 + (loss[i] if many[i] else 0)
            most = math.ceil(overshooters[i] + math.sqrt(2 * overshooters[i] * margin) + margin)
            below, above = _over_overshooters(lam, *mutant, rho, most)
            low[i], high[i] = max(low[i], below), min(high[i], np.logaddexp(above, chernoff[i] - margin))
        worst = max(worst, high[i])
    lows[can_exceed], highs[can_exceed] = np.minimum(low, high), high  # rounding may have crossed them
    return lows, highs
