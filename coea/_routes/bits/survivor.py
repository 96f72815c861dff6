"""The survivor of a brood on a boundary game, drawn as a real string without making the brood.

Selection sees only numbers of ones. So we draw the survivor's number from its law, then how many ones it lost given
that number, and then the places, which are uniform because mutation favours none.
"""

import bisect
import math
from functools import lru_cache

import numpy as np

from ..._model.laws import mutation_reach, mutation_window, survivor_chances

_KEPT_LAWS = 2**14
_WIDE_CHI = 100  # above it laws are long and seldom met twice, so none is kept
Law = tuple[int, list[float]]  # its least value, and its cumulative chances


def _law(least: int, weights: np.ndarray) -> Law:
    """Without the values at either end that no uniform number of 53 bits could pick."""
    cumulative = weights.cumsum()
    cumulative /= cumulative[-1]
    first, last = cumulative.searchsorted((2.0**-60, 1.0)).tolist()
    return least + first, cumulative[first:last].tolist()


def _draw(law: Law, uniform: float) -> int:
    return law[0] + bisect.bisect(law[1], uniform)


@lru_cache(256)
def _reach(n: int, chi: float, binary_digits_of_lam: int) -> int:
    return mutation_reach(n, chi, 2**binary_digits_of_lam)


@lru_cache(_KEPT_LAWS // 4)
def _mutant_ones(n: int, chi: float, ones: int, reach: int) -> tuple[np.ndarray, np.ndarray]:
    return mutation_window(n, chi, ones, reach)


@lru_cache(_KEPT_LAWS)
@np.errstate(under="ignore")
def _survivor_ones(n: int, chi: float, ones: int, reach: int, lam: int, winners: bytes) -> Law:
    values, chances = _mutant_ones(n, chi, ones, reach)
    return _law(int(values[0]), survivor_chances(chances, np.frombuffer(winners, dtype=bool), lam))


@lru_cache(_KEPT_LAWS)
@np.errstate(under="ignore")
def _swaps(n: int, chi: float, ones: int, gain: int) -> Law:
    """Given a mutant's net gain, how many further pairs of a one and a zero it has flipped."""
    ones_left, zeros_left, odds = ones - max(-gain, 0), n - ones - max(gain, 0), chi / (n - chi)
    peak = odds * math.sqrt(ones_left * zeros_left)  # past it, the chances fall faster than a Poisson law's
    k = np.arange(min(ones_left, zeros_left, int(peak + 12 * math.sqrt(peak)) + 20))
    logs = np.zeros(k.size + 1)
    logs[1:] = np.log((ones_left - k) * (zeros_left - k) * odds**2 / ((k + 1) * (k + 1 + abs(gain)))).cumsum()
    return _law(0, np.exp(logs - logs.max()))


def _flip_some(child: np.ndarray, places: np.ndarray, count: int, rng: np.random.Generator) -> None:
    """Flip `count` of the places, by the first steps of a shuffle."""
    for done, uniform in enumerate(rng.random(count).tolist()):
        pick = done + int(uniform * (places.size - done))
        child[places[pick]] ^= 1
        places[pick] = places[done]


def draw_survivor(
    parent: np.ndarray,
    design: bool,
    rival_ones: int,
    ceiling: np.ndarray,
    lam: int,
    chi: float,
    rng: np.random.Generator,
) -> tuple[np.ndarray, int]:
    """The best of `lam` mutants of a design, or else of a test, and its payoff. It needs 0 < χ < n."""
    is_one = parent.astype(bool)
    n, ones = parent.size, int(np.count_nonzero(is_one))
    reach = _reach(n, chi, lam.bit_length())
    values, _ = _mutant_ones(n, chi, ones, reach)
    wins = ceiling[values] >= rival_ones if design else values > ceiling[rival_ones]
    gain = _draw(_survivor_ones(n, chi, ones, reach, lam, wins.tobytes()), rng.random()) - ones
    swaps = _draw(_swaps(n, chi, ones, gain), rng.random())
    if chi > _WIDE_CHI:
        for laws in (_mutant_ones, _survivor_ones, _swaps):
            laws.cache_clear()
    child = parent.copy()
    if lost := swaps + max(-gain, 0):
        _flip_some(child, is_one.nonzero()[0], lost, rng)
    if gained := swaps + max(gain, 0):
        _flip_some(child, (~is_one).nonzero()[0], gained, rng)
    return child, int(wins.item(ones + gain - values.item(0)) == design)
