"""Lemmas 1 and 3 to 6: the payoff, and one round of mutation."""

import itertools
import math

import numpy as np
import pandas as pd
from scipy import special

from .. import bounds
from .._helpers.validate import NOISE
from .._model.games import Diagonal
from .._model.laws import log_brood_chances, log_jump_laws, mutation_reach, mutation_window
from .verdict import Findings, at_most, compare, worst_first

_ENUMERATED_UP_TO = 8


def lemma1(n: int) -> Findings:
    game = Diagonal(n)
    if n <= _ENUMERATED_UP_TO:
        strings = np.array(list(itertools.product((0, 1), repeat=n)))
        ones, g = strings.sum(axis=1), np.array([[game.payoff(x, y) for y in strings] for x in strings])
        note = f"All {4**n} pairs of bit strings were played."
    else:
        ones, g = np.arange(n + 1), game.payoff_table().astype(np.int8)
        note = f"Above n = {_ENUMERATED_UP_TO}, one string stands for all with as many ones."
    parts = []
    for name, fitness in (("f", g), ("h", -g.T)):
        by_ones = pd.DataFrame(fitness).groupby(ones)
        drop = (by_ones.max().cummax() - by_ones.min()).max(axis=0)
        parts.append(compare(f"largest drop in {name} as ones are added", drop, "≤", 0, opponent=ones))
    return parts, note


def lemma3(n: int, chi: float, p: float | None = None) -> Findings:
    p = chi / n if p is None else p
    rarer = min(p, 1 - p)  # near p = 1, counting the failures keeps the digits
    law = mutation_window(n, rarer * n, 0, n)[1] if rarer else np.arange(n + 1) == 0
    law = law[::-1] if p > 0.5 else law
    return [compare("Pr(even)", law[::2].sum(), "=", bounds.lemma3_even(n, p))], f"Summed term by term, at p = {p:.4g}."


def _log_bit_moment(n: int, chi: float, eta: float) -> float:
    """ln E[e^(ηF)], where F is 1 if a given bit flips and 0 if not. Each form keeps its digits on its own side."""
    change = chi / n * math.expm1(eta)
    return math.log1p(change) if change > -0.5 else math.log((n - chi + chi * math.exp(eta)) / n)


def lemma4(n: int, lam: int, chi: float) -> Findings:
    ones, log_clone = np.arange(n + 1), n * _log_bit_moment(n, chi, -math.inf)
    no_clone = log_brood_chances(log_clone, math.log(-math.expm1(log_clone)), float(lam))[1]
    laws = log_jump_laws(n, chi, ones, min(n, math.ceil(chi) + mutation_reach(n, chi)))
    all_equal = np.minimum(special.logsumexp(float(lam) * laws, axis=1), 0)
    note = "The proof's explicit rates stand for e^(−Ω(λ)). It takes n ≥ 2χ²."
    if lam == 1:
        note += " At λ = 1 the offspring are alike for certain, so the status speaks only of the clone."
    return worst_first(
        at_most("Pr(no clone)", no_clone, bounds.log_lemma4_no_clone(lam, chi)),
        at_most("Pr(all have equally many ones)", all_equal, bounds.log_lemma4_all_equal(lam, chi), ones=ones),
    ), note


def log_mgf(n: int, chi: float, ones: np.ndarray, eta: float) -> np.ndarray:
    """ln E[e^(ηU)]: the bits flip independently, so it is a sum over them."""
    return (n - ones) * _log_bit_moment(n, chi, eta) + ones * _log_bit_moment(n, chi, -eta)


def lemma5(n: int, chi: float, eta: float = 1.0) -> Findings:
    ones = np.arange(n + 1)
    return [at_most("E[exp(ηU)]", log_mgf(n, chi, ones, eta), bounds.log_lemma5_mgf(chi, eta), math.inf, ones=ones)], ""


def sum_upward(logs: np.ndarray) -> np.ndarray:
    """Each entry plus all to its right, summed from the small end."""
    return np.logaddexp.accumulate(logs[:, ::-1], axis=1)[:, ::-1]


def sum_downward(logs: np.ndarray) -> np.ndarray:
    """Each entry plus all to its left."""
    return np.logaddexp.accumulate(logs, axis=1)


def lemma6(n: int, lam: int, chi: float) -> Findings:
    laws = log_jump_laws(n, chi, np.arange(n + 1), n)
    tails, short = sum_upward(laws[:, n:]), np.exp(sum_downward(laws[:, :-1])[:, n - 1 :])
    np.log1p(-short, out=tails, where=short < 0.5)  # a tail near 1 keeps its digits only in its complement
    # U is a whole number, so whole thresholds are the worst; each is taken with its worst parent.
    s, ones, logs = np.arange(n + 1), tails.argmax(axis=0), tails.max(axis=0)
    first = [bounds.log_lemma6_tail(threshold, lam, chi) for threshold in range(n + 1)]
    parts, far = [at_most("Pr(U ≥ s)", logs, first, ones=ones, s=s)], s >= math.e**2 * chi * (1 - NOISE)
    if far.any():
        second = [bounds.log_lemma6_far_tail(threshold, chi) for threshold in s[far]]
        parts.append(at_most("Pr(U ≥ s), for s ≥ e²χ", logs[far], second, ones=ones[far], s=s[far]))
    return worst_first(*parts), "Thresholds s at which a bound is 1 or more are passed over."
