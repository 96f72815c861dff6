"""The bits route's limit on work. The unit is about what mutating one bit takes, a few nanoseconds."""

import bisect
import math

from ..._helpers.validate import InputError, shown
from ..._model.algorithms import OWN, PDCoEA
from ..._model.games import sees_only_ones
from ..._model.problem import Problem

MAX_WORK = 1e11
MAX_BROOD_BITS = 2 * 10**7
_PAYOFF_WORK, _BATCHED_SPEEDUP = 500, 5


def _brood_work(problem: Problem, lam: int) -> float:
    """A generation's work, if it makes and plays one brood of real strings."""
    n = problem.n
    if lam * (n + 16) > MAX_BROOD_BITS:
        return math.inf
    work = lam * (n + _PAYOFF_WORK)
    return min(work, lam * n // _BATCHED_SPEEDUP + 20 * _PAYOFF_WORK) if problem.game.batched else work


def _round_down(number: int) -> str:
    """Two leading digits, so that the size that a message shows does pass."""
    unit = 10 ** max(len(str(number)) - 2, 0)
    return shown(number // unit * unit)


def require_feasible(problem: Problem, runs: int, generations: int, whole_path: bool = False) -> None:
    """Refuse more work than MAX_WORK, and say what would pass. A run is counted as 10n generations at most."""
    longest = generations if whole_path else 10 * problem.n
    generations, lam = min(generations, longest), problem.algorithm.lam
    work = _brood_work(problem, lam)
    if problem.name == OWN:  # its work cannot be foreseen, but the populations that we start it with must fit
        if work < math.inf or not isinstance(problem.algorithm, PDCoEA):
            return
    elif work < math.inf and runs * generations * work <= MAX_WORK:
        return
    affordable, sizes = int(MAX_WORK / work), []
    if 0 < generations <= affordable:
        sizes.append(f"runs = {_round_down(affordable // generations)}")
    if each := affordable // runs:
        cost = 1 if whole_path else problem.algorithm.evaluations_per_generation
        sizes.append(f"{'generations' if whole_path else 'budget'} = {_round_down(each * cost)}")
    lams = range(1, MAX_BROOD_BITS)
    most_lam = bisect.bisect(lams, MAX_WORK, key=lambda other: runs * max(longest, 1) * _brood_work(problem, other))
    if most_lam:
        sizes.append(f"lam = {_round_down(most_lam)}")
    advice = f"at n = {problem.n} it would pass with {' or '.join(sizes)}" if sizes else "lower runs and lam"
    if problem.name != OWN and sees_only_ones(problem.game):
        advice += '; engine="counts" takes more'
    raise InputError(f'this is too much work for engine="bits": {advice}')
