"""Lemmas 2 and 7 to 10: one generation from every state of the tube, with the loser moving. Chances are logarithms.

U is one mutant's gain in ones. From a gap D it crosses if U ≥ D when x moves, and if U > D when y does. So each
quantity is a tail of U, times selection's factor. The tails are tabulated once for each parent, and looked up.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse, special

from .. import bounds
from .._helpers.progress import progress_bar
from .._helpers.validate import InputError, intended
from .._model.laws import log_jump_laws, mutation_reach, select_arrays
from .mutation import sum_downward, sum_upward
from .overshoot import log_ratio_failure
from .verdict import Findings, at_most, below, compare, log, require, worst_first

_MAX_CELLS = 10**7


class Tube:
    """The states with a gap D = |X − Y| of at most `widest`, for which `allowed(X, Y)` is true.

    Attributes
    ----------
    ones, gap, need, y_moves
        For each state: the mover's ones, D, the gain that crosses, and whether the mover is y.
    states
        The same states as columns `x`, `y` and `mover`, for a verdict's cases.
    jumps
        ln Pr(U = j), indexed by [the parent's ones, reach + j].
    miss
        For each state, the chance that no offspring crosses.
    if_win, if_lose
        What selection adds to the logarithm of a winning and of a losing mutant's chance.
    """

    def __init__(self, n: int, lam: int, chi: float, c: float, widest: int, allowed: Callable) -> None:
        self.c = c = min(c, n + 1)
        # The longest jump asked about is from rim to rim. Its tail needs the whole width of mutation's law beyond it.
        self.reach = min(n, 2 * math.ceil(c) + math.ceil(chi) + mutation_reach(n, chi)) + 1
        if n * self.reach > _MAX_CELLS:
            raise InputError("n, lam and chi together make too many states and jumps to check; lower one of them")
        self._list_states(n, widest, allowed)
        self.jumps = log_jump_laws(n, chi, np.arange(self.ones.max() + 1), self.reach)
        self._upper_tails, self._lower_tails = sum_upward(self.jumps), sum_downward(self.jumps)
        win, lose = self.at_least(self.need), self.at_most(self.need - 1)
        cross, self.miss = select_arrays(win, lose, lam, logs=True)
        self.if_win = cross - np.where(win > -np.inf, win, 0)  # y cannot pass an x of all ones
        self.if_lose = self.miss - lose

    def _list_states(self, n: int, widest: int, allowed: Callable) -> None:
        y_moves, gap, ones = np.indices((2, min(widest, n) + 1, n + 1)).reshape(3, -1)
        x, y = ones + gap * y_moves, ones + gap * (1 - y_moves)  # the mover is the one behind
        need = gap + y_moves  # a tie goes to x: it wins by closing the gap, while y must pass it
        keep = (need > 0) & (ones + gap <= n) & allowed(x, y)
        require(bool(keep.any()), "a state in the tube that is far enough from the optimum")
        self.ones, self.gap, self.need, self.y_moves = ones[keep], gap[keep], need[keep], y_moves[keep] == 1
        self.states = {"x": x[keep], "y": y[keep], "mover": np.where(self.y_moves, "y", "x")}

    def look_up(self, table: np.ndarray, jump: np.ndarray | int) -> np.ndarray:
        """Each state's entry at its `jump`, from a table that is indexed like `jumps`."""
        return table[self.ones, np.clip(self.reach + jump, 0, 2 * self.reach)]

    def at_least(self, jump: np.ndarray | int) -> np.ndarray:
        """One mutant's chance to gain that many ones, or more."""
        return self.look_up(self._upper_tails, jump)

    def at_most(self, jump: np.ndarray | int) -> np.ndarray:
        """One mutant's chance to gain that many ones, or fewer."""
        return self.look_up(self._lower_tails, jump)

    def beyond(self, width: int) -> tuple[np.ndarray, np.ndarray]:
        """The survivor's chances to end `width` or more from the diagonal: past it, and short of it."""
        overshoot = self.if_win + self.at_least(self.gap + width)
        return overshoot, self.if_lose + self.at_most(self.gap - width)

    def escape(self) -> np.ndarray:
        """The chance that the new gap is above c."""
        return np.logaddexp(*self.beyond(math.floor(self.c) + 1))

    def drift(self) -> np.ndarray:
        """The survivor's mean gain (not a logarithm), summed by jump so that a tiny χ keeps its digits."""
        jump = np.arange(-self.reach, self.reach + 1)
        weighted = self.jumps + np.log(np.maximum(abs(jump), 1))
        gains, losses = np.where(jump > 0, weighted, -np.inf), np.where(jump < 0, weighted, -np.inf)
        crossing = self.if_win + self.look_up(sum_upward(gains), self.need)
        short = self.if_lose + self.look_up(sum_downward(gains), self.need - 1)
        backwards = self.if_lose + self.look_up(sum_downward(losses), 0)
        return np.exp(crossing) + np.exp(short) - np.exp(backwards)

    def sides(self) -> Iterator[tuple[str, np.ndarray, dict[str, Any]]]:
        """Each player that moves at some state, which states those are, and their coordinates."""
        for mover, chosen in (("x", ~self.y_moves), ("y", self.y_moves)):
            if chosen.any():
                yield mover, chosen, {name: column[chosen] for name, column in self.states.items()}


def _width(lam: int, kappa: float) -> float:
    require(lam >= 3, "λ > e, for ln ln λ and the tube's width to be positive")
    return bounds.tube_width(lam, kappa)


def _tube(n: int, lam: int, chi: float, eps: float, kappa: float, closed: bool = False) -> Tube:
    """The states with D < c, or D ≤ c if closed, in which both strings have at least εn zeros."""
    require(0 < eps < 1, "0 < ε < 1")
    c, top = _width(lam, kappa), math.floor(n - intended("eps", eps) * n)
    return Tube(n, lam, chi, c, math.floor(c) if closed else math.ceil(c) - 1, lambda x, y: np.maximum(x, y) <= top)


def _require_narrow_tube(chi: float, kappa: float) -> None:
    require(below(chi, 1), "χ < 1")
    require(below(chi, kappa, (1 + chi) / 2), "χ < κ < (1 + χ)/2")


def _steps_inside(tube: Tube, n: int) -> sparse.csr_array:
    """The chances to cross and stay in the tube, as [to, from]. The target is left out."""
    widths = range(math.ceil(tube.c))
    number = np.full((2, len(widths), n + 1), -1)
    number[tube.y_moves * 1, tube.gap, tube.ones] = sources = np.arange(tube.ones.size)
    # The opponent is the next mover.
    goals = np.array([number[1 - tube.y_moves, gap, tube.ones + tube.gap] for gap in widths])
    logs = np.array([tube.if_win + tube.look_up(tube.jumps, tube.gap + gap) for gap in widths])
    inside = goals >= 0
    entries = np.exp(logs[inside]), (goals[inside], np.broadcast_to(sources, goals.shape)[inside])
    return sparse.csr_array(entries, shape=(sources.size, sources.size))


def lemma2(n: int, lam: int, chi: float, eps: float, kappa: float, tau: int = 100, c: float | None = None) -> Findings:
    require(0 < eps < 1, "0 < ε < 1")
    c, least = _width(lam, kappa) if c is None else c, math.ceil(intended("eps", eps) * n)
    if n * min(c, n) ** 2 * max(min(tau, n), 200) > 3e9:
        raise InputError("n, tau and the tube's width c together are too much work to check; lower one of them")
    tube = Tube(n, lam, chi, c, math.ceil(c) - 1, lambda x, y: 2 * n - x - y >= least)
    p_c, p_e = np.exp(tube.miss.max()), np.exp(tube.escape().max())
    log_breaks = np.logaddexp(tube.miss, tube.beyond(math.ceil(tube.c))[0])
    steps, mass, visits = _steps_inside(tube, n), 1.0 * (tube.ones + tube.gap == 0), np.zeros(tube.ones.size)
    generations = 2 * min(tau, n)  # every crossing gains a one
    with progress_bar("following cycles", generations) as bar:
        for _ in range(generations):
            visits, mass = visits + mass, steps @ mass
            bar.update()
    log_failed = special.logsumexp(np.log(visits[visits > 0]) + log_breaks[visits > 0])
    part = at_most("Pr(a cycle fails)", min(log_failed, 0), log(bounds.lemma2_failure(tau, p_c, p_e)))
    note = f"From (0, 0), with the tube's exact worst cases p_c = {p_c:.3g} and p_e = {p_e:.3g}."
    return [replace(part, witness={"x": 0, "y": 0, "mover": "y"})], note


def lemma7(n: int, lam: int, chi: float, eps: float, kappa: float) -> Findings:
    require(below(kappa, 1), "κ < 1; for χ ≥ 1, give a kappa")
    tube, log_bound = _tube(n, lam, chi, eps, kappa), log(bounds.lemma7_miss(lam, chi))
    names = {"x": "Pr(no horizontal crossing)", "y": "Pr(no vertical crossing)"}
    parts = [at_most(names[mover], tube.miss[chosen], log_bound, **states) for mover, chosen, states in tube.sides()]
    return worst_first(*parts), f"The tube has c = {tube.c:.3g}."


def lemma8(n: int, lam: int, chi: float, eps: float, kappa: float, delta: float = 0.5) -> Findings:
    _require_narrow_tube(chi, kappa)
    require(delta < 1, "δ < 1")
    tube, parts, estimated = _tube(n, lam, chi, eps, kappa), [], False
    rho, log_bound = bounds.lemma8_ratio(lam, chi, kappa, delta), bounds.log_lemma8_failure(lam, chi, kappa, delta)
    reaches, short = tube.at_least(tube.gap), tube.at_most(tube.gap - 1)
    over = tube.at_least(tube.gap + math.ceil(tube.c))
    none = select_arrays(reaches, short, lam, logs=True)[1]
    for mover, chosen, states in tube.sides():
        first, second = ("A", "B") if mover == "x" else ("C", "D")
        low, high = log_ratio_failure(lam, reaches[chosen], short[chosen], over[chosen], rho)
        estimated |= low.max() < high.max()
        parts += [
            at_most(f"({first}) Pr(M = 0)", none[chosen], log(bounds.lemma7_miss(lam, chi)), **states),
            at_most(f"({second}) Pr(K/M > {rho:.3g} or M = 0)", high, log_bound, lower=low, **states),
        ]
    note = "The proof's Chernoff terms stand for e^(−Ω(λ)). M counts gains of at least D, as printed."
    if estimated:
        note += " At a worst state M is too large to sum over, so the value is bounded from both sides."
    return worst_first(*parts), note


def lemma9(n: int, lam: int, chi: float, eps: float, kappa: float) -> Findings:
    _require_narrow_tube(chi, kappa)
    tube, gamma = _tube(n, lam, chi, eps, kappa), kappa - chi
    part = at_most("Pr(escape)", tube.escape(), log(bounds.lemma9_escape(lam, gamma)), 0, **tube.states)
    note = f"The losing side moves. The tube has c = {tube.c:.3g}, and γ = κ − χ = {gamma:.3g}, as in the proof."
    return [part], note


def lemma10(n: int, lam: int, chi: float, eps: float) -> Findings:
    require(below(chi, 1), "χ < 1")
    tube = _tube(n, lam, chi, eps, bounds.default_kappa(chi), closed=True)
    no_gain = tube.if_lose + tube.at_most(0)
    return [
        compare("drift", tube.drift(), "≥", bounds.lemma10_drift(), **tube.states),
        at_most("Pr(no gain)", no_gain, log(bounds.lemma10_no_gain(lam, chi)), 0, **tube.states),
    ], "The losing side moves. The proof's explicit terms stand for the O(·) in the bound on no gain."
