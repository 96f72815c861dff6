"""Lemma 8's count: of λ offspring M cross, and K of those overshoot. How likely is K > ρM, or M = 0?"""

import math

import numpy as np
from scipy import special

SUMMED_UP_TO = 5000  # crossers; past this the terms are too many, and Chernoff's bound stands in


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


def _summed(lam: int, log_p: float, log_q: float, log_r: float, rho: float, likeliest: float) -> float:
    # The terms peak near `likeliest`, or where the least K that fails next steps up, and fall like a binomial's.
    peak = min(lam * math.exp(log_p), likeliest + 1 / rho)
    most = min(lam, int(peak + 12 * math.sqrt(peak) + 60))
    m = np.arange(1, most + 1)
    rest = float(lam) - m  # q may be 0, and then q^0 must still be 1
    log_pmf = np.cumsum(np.log((rest + 1) / m) + log_p) + rest * np.where(rest > 0, log_q, 0)
    least = np.floor(rho * m).astype(int) + 1
    return float(special.logsumexp([lam * log_q, *(log_pmf + _log_binomial_tail(least, m, log_r))]))


def log_ratio_failure(
    lam: int, log_p: np.ndarray, log_q: np.ndarray, log_over: np.ndarray, rho: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each state, ln Pr(K > ρM or M = 0), and whether that is exact or only an upper bound.

    One mutant crosses with chance p, fails to with chance q, and overshoots with chance `over`. States are
    summed in the order of their Chernoff bounds, until no other can be the worst.
    """
    log_q = np.where(log_p < log_q, np.log1p(-np.exp(np.minimum(log_p, -0.5))), log_q)
    exact = (log_over == -np.inf) | (rho >= 1)
    if exact.all():
        return float(lam) * log_q, exact
    log_r = np.minimum(log_over - log_p, math.log(rho))
    divergence = rho * (math.log(rho) - log_r) + (1 - rho) * (math.log1p(-rho) - np.log1p(-np.exp(log_r)))
    # Given M, Pr(K ≥ ρM) ≤ exp(−M · divergence); the mean of that over M is a power of λ.
    lost = np.exp(log_p) * -np.expm1(-divergence)
    log_kept = np.where(lost < 0.5, np.log1p(-lost.clip(max=0.5)), np.logaddexp(log_q, log_p - divergence))
    logs, worst = float(lam) * log_kept, -np.inf
    for i in np.argsort(-logs):
        if logs[i] <= worst:
            break
        likeliest = 0 if exact[i] else lam * math.exp(log_p[i] - divergence[i] - log_kept[i])
        if not exact[i] and likeliest <= SUMMED_UP_TO:
            logs[i], exact[i] = _summed(lam, log_p[i], log_q[i], log_over[i] - log_p[i], rho, likeliest), True
        worst = max(worst, logs[i])
    return logs, exact
