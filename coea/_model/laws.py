"""The one-step laws, on which the counts and exact routes both rest.

Mutation: a parent with k ones has a mutant with k + Bin(n − k, χ/n) − Bin(k, χ/n) ones.
Selection: if one mutant wins with probability p, the survivor of λ is a mutant conditioned on winning
with probability 1 − (1 − p)^λ, and otherwise a mutant conditioned on losing.
"""

import math
from collections.abc import Callable

import numpy as np

from .._helpers.jit import inlined, jit

NEGLIGIBLE = 1e-30  # the chance, per generation, of an offspring beyond where mutation's law is cut


def mutation_reach(n: int, chi: float, lam: float = 1) -> int:
    """How far from its centre mutation's law must go for λ offspring to stay inside (Bennett's inequality)."""
    variance = chi * (n - chi) / n
    needed = math.log(2 / NEGLIGIBLE) + math.log(lam)
    reach = max(1, int(math.sqrt(2 * variance * needed)))
    while reach < n and (variance + reach) * math.log1p(reach / variance) - reach < needed:
        reach += 1
    return min(reach + 1, n)  # the centre is the mean, rounded


@inlined
def mutation_centre(n: int, chi: float, ones: int) -> int:
    return int(ones + chi * (n - 2 * ones) / n + 0.5)


@jit
def _mutation_ratios(n: int, chi: float, ones: int, first: int, out: np.ndarray) -> None:
    """Set out[i] to Pr(first + i + 1 ones) / Pr(first + i ones).

    The law f obeys (m + 1) f(m + 1) = B(m) f(m) + (n − m + 1) f(m − 1), from its generating function.
    Going up while B > 0 and down while B < 0 only adds positive terms, so tails keep their relative accuracy.
    Starting inside 0 … n costs no more than the mass that is cut there.
    """
    odds, inverse_odds = chi / (n - chi), (n - chi) / chi
    split, inverse = 0, 0.0
    for i in range(out.size):
        m = first + i
        b = (ones - m) * inverse_odds + (n - ones - m) * odds
        if b <= 0:
            break
        inverse = (m + 1) / (b + (n - m + 1) * inverse)
        out[i], split = 1 / inverse, i + 1
    ratio = 0.0
    for i in range(out.size - 1, split - 1, -1):
        m = first + i + 1
        b = (ones - m) * inverse_odds + (n - ones - m) * odds
        ratio = (n - m + 1) / ((m + 1) * ratio - b)
        out[i] = ratio


@jit
def fill_mutation(n: int, chi: float, ones: int, reach: int, out: np.ndarray) -> tuple[int, int]:
    """Write the chances of first, first + 1, … ones into out[:size], and return (first, size)."""
    centre = mutation_centre(n, chi, ones)
    first = max(centre - reach, 0)
    size, peak = min(centre + reach, n) - first + 1, centre - first
    _mutation_ratios(n, chi, ones, first, out[: size - 1])
    weight = total = 1.0
    for i in range(peak, size - 1):
        out[i], weight = weight, weight * out[i]
        total += weight
    out[size - 1] = weight
    weight = 1.0
    for i in range(peak - 1, -1, -1):
        weight /= out[i]
        out[i] = weight
        total += weight
    for i in range(size):
        out[i] /= total
    return first, size


def mutation_window(n: int, chi: float, ones: int, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """A mutant's possible numbers of ones within `reach` of the centre, and their chances."""
    chances = np.empty(2 * reach + 1)
    first, size = fill_mutation(n, chi, ones, reach, chances)
    return np.arange(first, first + size), chances[:size]


@np.errstate(under="ignore")
def log_jump_laws(n: int, chi: float, parents: np.ndarray, reach: int) -> np.ndarray:
    """ln Pr(the mutant gains j ones), indexed by [parent, reach + j], with no underflow."""
    laws = np.full((len(parents), 2 * reach + 1), -np.inf)
    for law, ones in zip(laws, parents.tolist(), strict=True):
        first, last = max(ones - reach, 0), min(ones + reach, n)
        ratios = np.empty(last - first)
        _mutation_ratios(n, chi, ones, first, ratios)
        steps, peak = np.log(ratios), mutation_centre(n, chi, ones) - first
        logs = np.concatenate([-steps[:peak][::-1].cumsum()[::-1], [0.0], steps[peak:].cumsum()])
        # The centre's 1 stays out of the sum: at a tiny χ it would swallow the rest, which λ then multiplies.
        rest = np.exp(logs[:peak]).sum() + np.exp(logs[peak + 1 :]).sum()
        law[first - ones + reach : last - ones + reach + 1] = logs - math.log1p(rest)
    return laws


@jit
def log_brood_chances(log_win: float, log_lose: float, lam: float) -> tuple[float, float]:
    """ln Pr(some offspring wins) and ln Pr(none does), from one mutant's chances to win and to lose."""
    if log_win < -700:  # p underflows, though λp need not
        return log_win + math.log(lam), -math.exp(log_win + math.log(lam))
    log_none = lam * (math.log1p(-math.exp(log_win)) if log_win < log_lose else log_lose)
    if log_win + math.log(lam) < -40:  # 1 − (1 − p)^λ is λp to every digit
        return log_win + math.log(lam), log_none
    return math.log(-math.expm1(log_none)), log_none


@jit
def selection_weights(win: float, lose: float, lam: float) -> tuple[float, float]:
    """The factors by which selection multiplies the chance of a winning and of a losing mutant."""
    if win == 0 or lose == 0:
        return 1.0, 1.0
    log_some, log_none = log_brood_chances(math.log(win), math.log(lose), lam)
    return math.exp(log_some - math.log(win)), math.exp(log_none - math.log(lose))


def sum_in_order(chances: np.ndarray) -> float:
    """The sum as a compiled loop rounds it, which a seed's runs depend on."""
    return float(chances.cumsum()[-1]) if chances.size else 0.0


def survivor_chances(chances: np.ndarray, wins: np.ndarray, lam: float, total: Callable = sum_in_order) -> np.ndarray:
    """The survivor's law, from one mutant's `chances` and a flag for each outcome that `wins`."""
    if_win, if_lose = selection_weights(total(chances[wins]), total(chances[~wins]), float(lam))
    return chances * np.where(wins, if_win, if_lose)


@np.errstate(all="ignore")  # each formula is worked out everywhere, and used where it is sound
def select_arrays(win: np.ndarray, lose: np.ndarray, lam: float, logs: bool = False) -> np.ndarray:
    """Selection's two weights or, with `logs`, ln(1 − (1 − p)^λ) and ln (1 − p)^λ from ln p and ln(1 − p).

    These are the two functions above, over arrays: without numba, a loop over them would be too slow.
    """
    if not logs:
        weights, contested = np.ones((2, *win.shape)), (win > 0) & (lose > 0)
        one_mutant = np.log([win[contested], lose[contested]])
        weights[:, contested] = np.exp(select_arrays(one_mutant[0], one_mutant[1], lam, logs=True) - one_mutant)
        return weights
    winners, underflows = win + math.log(lam), win < -700
    # ln (1 − p)^λ, the chance that no offspring wins
    none = np.where(underflows, -np.exp(winners), float(lam) * np.where(win < lose, np.log1p(-np.exp(win)), lose))
    return np.array([np.where(underflows | (winners < -40), winners, np.log(-np.expm1(none))), none])
