"""The four theorems. The two drift theorems are checked on chains that can be solved."""

import math

import numpy as np
from scipy import linalg, optimize, special

from .. import bounds
from .._helpers.progress import progress_bar
from .._helpers.validate import InputError, intended, shown
from .._model.algorithms import EA, MAX_LAM, Algorithm, CoEA
from .._model.games import Diagonal
from .._model.laws import log_jump_laws
from .._model.problem import Problem
from .._routes.exact.one_step import local_law, mutation_law
from .._routes.exact.runtimes import expected_generations, runtime_distribution
from .mutation import log_mgf
from .verdict import Findings, Part, at_most, below, compare, log, require

_FITTED_SIZES, _EARLY = (10, 20, 30, 40), 1000
_LEAST_THETA, _MOST_THETA = 1e-9, 50


def _mutation_matrix(n: int, chi: float) -> np.ndarray:
    """Mutation is symmetric in ones and zeros, so this moves either count."""
    return np.array([mutation_law(n, ones, chi) for ones in range(n + 1)])


def _jump_factor(jumps: np.ndarray, chances: np.ndarray) -> float:
    """The least r with Pr(|jump| ≥ j) ≤ r/2^j for every j."""
    tail = np.bincount(np.abs(jumps).ravel(), chances.ravel())[::-1].cumsum()[::-1]
    return float(np.ldexp(tail, np.arange(tail.size)).max())


def _log_moves(n: int, chi: float, goal: int) -> np.ndarray:
    """ln of one mutation's chances between goal, goal + 1, … n zeros. The first state is the goal and all below."""
    zeros = np.arange(goal, n + 1)
    by_jump = log_jump_laws(n, chi, zeros, n)
    by_landing = np.take_along_axis(by_jump, n + np.arange(n + 1) - zeros[:, None], axis=1)
    logs = by_landing[:, goal:]
    logs[:, 0] = special.logsumexp(by_landing[:, : goal + 1], axis=1)
    logs[0, 0], logs[0, 1:] = 0, -np.inf  # a run ends there
    return logs


def _rough_log_hit(n: int, chi: float, goal: int, doublings: int) -> np.ndarray:
    """ln Pr(at the goal) after the last step, or after the one before it, as a high rate flips to and fro."""
    # Many mutations in a row are one mutation, whose rate is the chance that a bit flips an odd number of times.
    last, before = chi / n, 0.0
    for _ in range(doublings):
        last, before = 2 * last * (1 - last), last * (1 - before) + before * (1 - last)
    rates = [min(n * flip, max(chi, n / 2)) for flip in (last, before) if flip]  # rounding must not reach n
    return np.max([_log_moves(n, rate, goal)[:, 0] for rate in rates], axis=0)


def log_hit_chances(n: int, chi: float, goal: int, doublings: int) -> np.ndarray:
    """ln Pr(at most `goal` zeros at some time within 2^doublings steps), from goal, goal + 1, … n zeros.

    The matrix is squared again and again. Its entry [i, j] is held times rough[j]/rough[i], which commutes with
    squaring and keeps the paths that matter within a double's range, for n up to 1000.
    """
    rough = _rough_log_hit(n, chi, goal, doublings)
    if not doublings:
        return np.minimum(rough, 0)
    tilt = rough - rough[:, None]
    power, untilt = np.exp(_log_moves(n, chi, goal) + tilt), np.exp(-tilt.clip(min=-700))
    for _ in range(doublings):
        power = power @ power
        power /= (power * untilt).sum(axis=1, keepdims=True)  # rounding would otherwise double at each squaring
    return np.minimum(np.log(power[:, 0]) + rough, 0)


def theorem1(n: int, chi: float, eps: float, b: float = 0.25) -> Findings:
    require(below(0, eps, b, 0.5), "0 < a < b, with a = ε, and b < 1/2 for this chain's drift to be negative")
    zeros, walk = np.arange(n + 1), _mutation_matrix(n, chi)
    goal, start = math.floor(intended("eps", eps) * n), math.ceil(intended("b", b) * n)
    inside, above = zeros[goal + 1 : start], zeros[goal + 1 :]
    require(inside.size > 0, "a state between an and bn")

    # Hajek's argument: exp(θ(start − X)) shrinks in the mean inside, and gains at most `inflow` a step outside.
    def growth(theta: float) -> float:
        return log_mgf(n, chi, n - inside, theta).max() / theta

    # The largest θ that shrinks is the best, but any smaller one is valid too.
    theta = optimize.brentq(growth, _LEAST_THETA, _MOST_THETA) if growth(_MOST_THETA) > 0 else _MOST_THETA
    log_inflow = (log_mgf(n, chi, n - zeros[start:], theta) - theta * (zeros[start:] - start)).max()
    doublings = max(math.floor((theta * (start - goal) - np.logaddexp(0, log_inflow)) / (2 * math.log(2))), 0)
    alpha, log_hit = doublings * math.log(2) / n, log_hit_chances(n, chi, goal, doublings)[start - goal :]

    r = (1 + chi / n) ** n  # E[2^flips], which serves by Markov's inequality
    drifts = (walk[inside] * (inside[:, None] - zeros)).sum(axis=1)  # s − E[next] would cancel at a tiny χ
    return [
        at_most("Pr(T ≤ e^(cn))", log_hit, log(bounds.theorem1_probability(alpha, n)), start=zeros[start:]),
        compare("(1) drift", drifts, "≤", -chi * (1 - 2 * b), zeros=inside),
        compare("(2) jump factor r", [_jump_factor(zeros - s, walk[s]) for s in above], "≤", r, zeros=above),
    ], (
        "On the zeros of one string under mutation alone, with a = ε, η = 1, the drift on an < s < bn, and the jumps "
        "on all s > an. "
        f"The theorem gives no value for its c, our α; the usual proof by exponential moments has {alpha:.3g} here."
    )


def theorem2(n: int, chi: float) -> Findings:
    zeros, parts = np.arange(n + 1), []
    for name, moves in (
        ("elitist", np.tril(_mutation_matrix(n, chi), -1)),
        ("countdown", np.eye(n + 1, k=-1) * chi / n),
    ):
        leaving, drifts = moves.sum(axis=1)[1:], (moves * (zeros[:, None] - zeros)).sum(axis=1)[1:]
        require(drifts.min() > 1e-290, "a least drift that a double can hold; lower χ")
        time = linalg.solve_triangular(np.diag(leaving) - moves[1:, 1:], np.ones(n), lower=True)[-1]
        parts.append(compare(f"(1) E[T], {name}", time, "≤", bounds.theorem2_time(n, drifts.min())))
        parts.append(compare(f"(2) E[T], {name}", time, "≥", bounds.theorem2_time(n, drifts.max())))
    return (parts, "From n zeros. Elitist: keep a mutant with fewer zeros. Countdown: lose one zero with chance χ/n.")


def slowness(algorithm: Algorithm, eps: float) -> list[Part]:
    """Theorem 3's conclusion at small sizes, against our bound by symmetry. A fast algorithm fails all three parts."""
    games, rate = [Diagonal(size) for size in _FITTED_SIZES], bounds.theorem3_rate(eps)
    # At these sizes mutation's law is not cut, and no chance to succeed is below the start's 4^(−n).
    early = np.log([runtime_distribution(algorithm, game, _EARLY, eps=eps).cdf for game in games])
    n, t = (axis.ravel() for axis in np.meshgrid(_FITTED_SIZES, range(_EARLY + 1), indexing="ij"))
    proved = np.log([bounds.theorem3_early(np.arange(_EARLY + 1), size, eps) for size in _FITTED_SIZES])
    means = np.log([expected_generations(algorithm, game, eps=eps) for game in games])
    growth, decay = (np.polyfit(_FITTED_SIZES, logs, 1)[0] for logs in (means, -early[:, -1]))
    return [
        compare("growth rate of E[T] in n", growth, "≥", rate),
        compare(f"decay rate of Pr(T ≤ {_EARLY}) in n", decay, "≥", rate),
        at_most("Pr(T ≤ t)", early.ravel(), proved.ravel(), n=n, t=t),
    ]


def theorem3(n: int, lam: int, chi: float, eps: float) -> Findings:
    require(0 < eps < 0.25, "0 < ε < 1/4")
    require(not below(1, chi), "χ ≤ 1")
    algorithm, (x, y) = EA(lam, chi), np.indices((n + 1, n + 1))
    band = (2 * n - x - y > math.floor(intended("eps", eps) * n)) & (2 * n - x - y < n / 4) & (x >= y)
    require(bool(band.any()), "a state with εn < H < n/4")
    problem, drifts, factors = Problem(algorithm, Diagonal(n)), [], []
    with progress_bar("checking states", band.sum()) as bar:
        for state in np.argwhere(band).tolist():
            xs, ys, chances = local_law(problem, (state[0], state[1]), "both")
            gains = np.add.outer(xs, ys) - sum(state)
            drifts.append((gains * chances).sum())
            factors.append(_jump_factor(gains, chances))
            bar.update()
    return [
        compare("drift", drifts, "≤", bounds.theorem3_drift(chi), x=x[band], y=y[band]),
        compare("jump factor r", factors, "≤", bounds.theorem3_jump_factor(chi), x=x[band], y=y[band]),
        *slowness(algorithm, eps),
    ], (
        "The proof's two conditions on its states, X ≥ Y and εn < H < n/4, with −χ/4 where it prints −1/4. "
        "Then exact runtimes at n = 10, 20, 30, 40, against our bound (t + 1) exp(−(1 − ε)²n/2) and its rate."
    )


def theorem4(n: int, lam: int | None, chi: float, eps: float, delta: float | None = None) -> Findings:
    delta = eps if delta is None else delta
    require(below(chi, 1), "χ < 1")
    require(0 < delta < 1, "0 < δ < 1")
    digits = 4 / (1 - chi) * math.log10(264 * (2 - delta) * n)
    if digits > math.log10(MAX_LAM):
        require(lam is None, f"λ ≥ 10^{digits:.0f}")
        raise InputError(f"chi is too near 1: Theorem 4 then needs λ ≥ 10^{digits:.0f}, and lam stops at 1e250")
    least, period = bounds.theorem4_lam(n, chi, delta), bounds.theorem4_restart(n, delta)
    # A λ that was worked out in floating point may fall short by its rounding.
    require(lam is None or lam >= least * (1 - 1e-12), f"λ ≥ (264(2 − δ)n)^(4/(1 − χ)) = {shown(least)}")
    algorithm = CoEA(lam or least, chi)
    mean = expected_generations(algorithm, Diagonal(n), eps=delta, start="zeros", restart_every=period)
    log_bound = math.log(bounds.theorem4_generations(n, delta))
    note = f"From (0, 0) with λ = {shown(algorithm.lam)} and δ = {delta:g}, restarted every {period} generations."
    return [at_most("E[T] in generations", math.log(mean), log_bound, math.inf)], note
