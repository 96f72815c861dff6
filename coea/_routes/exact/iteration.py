"""Hitting times of the CoEA at a large n, by a Krylov method with a certified error.

The times h solve Ah = b, where A⁻¹ has no negative entry and b ≥ 1. So a guess whose residual is at most ρ at
every state is within a factor 1 ± ρ of the truth at every state, however it was found. No state is dropped.
"""

import math

import numpy as np
from scipy.sparse.linalg import LinearOperator, bicgstab

from ..._helpers.progress import progress_bar
from ..._helpers.threads import Leash, in_threads
from ..._helpers.validate import AccuracyError, shown
from .chain import Chain
from .lookback import takes_over
from .preconditioner import lumped_preconditioner, operator

AIM, PROMISE = 1e-8, 1e-6  # relative errors
_ROUNDING = 2e-14  # allowed for the operator's own rounding, for each generation of the longest time
_LONGEST = PROMISE / _ROUNDING  # generations; beyond it that allowance alone breaks the promise
_ADVICE = "use an n of at most 100, or simulate"
_TOO_SLOW = (
    f"the solver cannot certify a relative error of {PROMISE:g}, as happens when runs take over about 10^7 "
    f"generations; {_ADVICE}"
)
_TOO_LONG = (
    f"from some state runs take over {shown(round(_LONGEST))} generations, which is the solver's limit; {_ADVICE}"
)
_ROUNDS, _STEPS = 6, 50


def linear_system(chain: Chain) -> tuple[LinearOperator, np.ndarray]:
    """A and b, over one cycle of two generations. States on the target have h = 0."""
    (y_moves, x_moves), alive = chain.cycle, chain.alive

    def multiply(flat: np.ndarray) -> np.ndarray:
        times = flat.reshape(alive.shape)
        return (times - alive * y_moves.expect(alive * x_moves.expect(times))).ravel()

    return operator(multiply, alive.size), (alive * (1 + y_moves.expect(alive * 1.0))).ravel()


def _solve(chain: Chain, leash: Leash) -> np.ndarray:
    def refuse_if_too_long(guess: np.ndarray) -> None:
        """If A·guess ≤ ρ at every state, then h ≥ guess/ρ. That is known well before the guess is good."""
        longest, rounding = guess.max(), _ROUNDING * np.abs(guess).max()
        if longest > _LONGEST and longest > _LONGEST * ((system @ guess).max() + rounding):
            raise AccuracyError(_TOO_LONG)
        if not rounding < 1:  # the residual has no digit left to steer by
            raise AccuracyError(_TOO_SLOW)

    system, costs = linear_system(chain)
    try:
        preconditioner = lumped_preconditioner(chain, system, leash)
    except RuntimeError as fault:  # a singular lumped chain has states that all but never finish
        raise (MemoryError() if "alloc" in str(fault).lower() else AccuracyError(_TOO_SLOW)) from None
    times, error = np.zeros(costs.size), math.inf
    for _ in range(_ROUNDS):
        goal = max(AIM, _ROUNDING * times.max()) * math.sqrt(costs.size) / 50  # the solver sees only the 2-norm
        with np.errstate(all="ignore"):
            guess, _ = bicgstab(
                system, costs, times, rtol=0, atol=goal, maxiter=_STEPS, M=preconditioner, callback=refuse_if_too_long
            )
            rounding, residual = _ROUNDING * np.abs(guess).max(), np.abs(costs - system @ guess).max()
        if not (residual + rounding < error / 2 and rounding < PROMISE):
            break
        times, error = guess, residual + rounding
        if residual < max(10 * AIM, rounding):
            break
    if not error <= PROMISE:
        raise AccuracyError(_TOO_SLOW)
    return times.reshape(chain.alive.shape) * chain.alive


def hitting_times(chain: Chain) -> np.ndarray:
    if takes_over(chain, _LONGEST):
        raise AccuracyError(_TOO_LONG)
    # All in one thread: SuperLU frees its factors only in the thread that made them.
    with progress_bar("solving") as bar:
        [times] = in_threads(_solve, [chain], 1, lambda: bar.update(0))
    return times
