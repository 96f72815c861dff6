"""Jumps across the diagonal, and the pictures of Lemmas 7 and 9 along the tube."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import bounds
from .._claims import check
from .._claims.verdict import LN10, Verdict
from .._helpers.validate import InputError, shown
from .._model.algorithms import CoEA
from .._model.games import Diagonal
from .._model.laws import log_jump_laws, mutation_reach
from .._routes.exact.one_step import survivor_law
from . import _marks
from ._style import BEYOND, GREY, WINNER, legend, panels, styled


def _number(log10: float) -> str:
    """Three digits of a positive number, from its logarithm."""
    text = "below 1e-300" if -math.inf < log10 < -300 else f"{10**log10:.3g}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def _powers_of_ten(ax: Axes, low: float, high: float) -> None:
    """A vertical axis of logarithms, labelled with the numbers. Matplotlib's own overflows on these ranges."""
    ax.set_ylim(low, high)
    ax.yaxis.set_major_locator(MaxNLocator(7, integer=True))
    ax.yaxis.set_major_formatter(lambda power, _: f"$10^{{{power:g}}}$" if power else "1")


def jumps(ax: Axes, gains: np.ndarray, chances: np.ndarray, need: int, beyond: float = math.inf) -> None:
    """Bars for a law of gains in ones: those short of `need`, those that cross, and those from `beyond` on."""
    kinds = (
        (gains < need, GREY, "", "falls short"),
        ((need <= gains) & (gains < beyond), WINNER, "", "crosses"),
        (beyond <= gains, BEYOND, "///", "overshoots the tube"),
    )
    for chosen, colour, hatch, label in kinds:
        if chosen.any():
            ax.bar(gains[chosen], chances[chosen], color=colour, hatch=hatch, label=label)
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    legend(ax)


def _rare_jumps(ax: Axes, gains: np.ndarray, log10s: np.ndarray, need: int, beyond: float = math.inf) -> None:
    """The same on a logarithmic axis. The bars rise from below the rarest, so that rarer is shorter."""
    low, high = min(log10s.min(), 0), max(log10s.max(), 0)
    span = max(high - low, 2)
    floor = low - 0.12 * span
    jumps(ax, gains, log10s - floor, need, beyond)
    for bar in ax.patches:
        bar.set(y=floor)
    _powers_of_ten(ax, floor, high + 0.25 * span)
    if len(gains) <= 9:
        for gain, top in zip(gains, log10s, strict=True):
            ax.annotate(_number(top), (gain, top), (0, 2), textcoords="offset points", ha="center", fontsize=7.5)


def _checked(claim: str, **parameters: float) -> Verdict:
    verdict = check(claim, **parameters)
    if not verdict.parts:
        raise InputError(f"{claim} does not apply, so there is nothing to draw. {verdict.note}")
    return verdict


def _along_the_tube(ax: Axes, verdict: Verdict) -> None:
    cases = next(part.cases for part in verdict.parts if "horizontal" not in part.name).query("mover == 'y'")
    worst, bound = verdict.log10_value, verdict.log10_bound
    # The axis must tell the worst case from the bound, so it is linear while both are large.
    linear = min(worst, bound) > -1.5
    floor = max(min(worst, bound), bound - 20) - 4
    gaps = cases.x - cases.y
    for variant, gap in enumerate(sorted({gaps.max(), gaps.max() // 2, 0}, reverse=True)):
        curve = cases[gaps == gap]
        heights = curve.value if linear else curve.log10_value.clip(floor - 1e3)
        _marks.exact(ax, curve.x, heights, f"gap D = {gap}", variant)
    if not linear:
        _marks.bound(ax, [0, cases.x.max()], bound)
        _powers_of_ten(ax, floor, max(worst, bound) + 1)
        if worst < floor:
            ax.text(0.5, 0.55, "Every curve lies below this range.", ha="center", transform=ax.transAxes)
        elif (seen := cases.x[cases.log10_value > floor]).size and np.ptp(seen) < cases.x.max() / 4:
            ax.set_xlim(seen.min() - np.ptp(seen) / 2 - 2, seen.max() + 1)  # or the curves would be a sliver
            ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    elif bound < 0:
        _marks.bound(ax, [0, cases.x.max()], verdict.bound)
    status = verdict.status.replace("vacuous", "is vacuous")
    relation = ">" if verdict.status == "fails" else "≤"
    ax.set_title(
        f"The lemma {status} at λ = {shown(verdict.parameters['lam'])}\n"
        f"worst case {_number(worst)} {relation} bound {_number(bound)}"
    )


@styled()
def crossing(lam: int = 1000, chi: float = 0.6, eps: float = 0.1, n: int = 1000, figure: Figure | None = None) -> None:
    """Lemma 7: how many of λ offspring make each jump at the worst state, and the chance to miss along the tube."""
    verdict = _checked("lemma7", n=n, lam=lam, chi=chi, eps=eps)
    worst, (n, lam, chi) = verdict.parts[0].witness, (verdict.parameters[name] for name in ("n", "lam", "chi"))
    ones, need = min(worst["x"], worst["y"]), abs(worst["x"] - worst["y"]) + (worst["mover"] == "y")
    reach = need + mutation_reach(n, chi)
    logs = log_jump_laws(n, chi, np.array([ones]), reach)[0] + math.log(lam)
    crossers = _number(np.logaddexp.reduce(logs[reach + need :]) / LN10)
    title = f"At the worst state ({worst['x']}, {worst['y']}), {worst['mover']} needs {need:+}"
    left, right = panels(
        {"xlabel": "ones gained", "ylabel": "expected offspring", "title": f"{title}\nexpected crossers: {crossers}"},
        {"xlabel": "X", "ylabel": "Pr(y does not cross)"},
        figure=figure,
    )
    gains = np.arange(-min(ones, 2), min(need + 3, n - ones + 1))
    _rare_jumps(left, gains, logs[reach + gains] / LN10, need)
    _marks.guide(left, [gains[0] - 0.5, gains[-1] + 0.5], 0, "one offspring")
    _along_the_tube(right, verdict)


@styled()
def escape(lam: int = 1000, chi: float = 0.6, x: int = 500, n: int = 1000, figure: Figure | None = None) -> None:
    """Lemma 9: where y lands from the state (x, x), and the chance to escape along the tube."""
    verdict = _checked("lemma9", n=n, lam=lam, chi=chi)
    c = bounds.tube_width(lam, bounds.default_kappa(chi))
    law = survivor_law(CoEA(lam, chi), Diagonal(n), x, x, "y")
    overshoot = law.probability[law.y - x > c].sum()
    law = law[(abs(law.y - x) <= c + 3) & (law.probability > 1e-40)]
    title = f"From ({x}, {x}), with c = {c:.2f}\nPr(the survivor overshoots) = {overshoot:.3g}"
    left, right = panels(
        {"xlabel": "ones gained by the survivor", "ylabel": "probability", "title": title},
        {"xlabel": "X", "ylabel": "Pr(escape) as y moves"},
        figure=figure,
    )
    _rare_jumps(left, (law.y - x).to_numpy(), np.log10(law.probability.to_numpy()), 1, math.floor(c) + 1)
    _along_the_tube(right, verdict)
