"""Figures of a claim: where it holds, and what each step of its proof gives away."""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import FixedLocator, NullLocator

from .. import bounds
from .._claims import check
from .._helpers.validate import integer, labelled
from .._reading.steps import Steps
from ._marks import cells
from ._style import BEYOND, GREY, WINNER, legend, styled

_COLOURS = {"holds": WINNER, "vacuous": "#DDDDDD", "fails": BEYOND, "inapplicable": "white", "undecided": "#F0E442"}
_RESOLUTION = 1.02  # a change of verdict is located to within this factor in λ


def verdicts(
    ax: Axes, claim: str, columns: tuple[str, Sequence], rows: tuple[str, Sequence], **fixed: Any
) -> pd.DataFrame:
    """Check a claim on a grid of two parameters, each given as (name, values). Draws and returns the statuses."""
    (across, xs), (up, ys) = columns, rows
    statuses = [[check(claim, **{across: x, up: y}, **fixed).status for x in xs] for y in ys]
    table = pd.DataFrame(statuses, index=pd.Index(ys, dtype=object), columns=pd.Index(xs, dtype=object))
    words = table.replace({"vacuous": "vac.", "inapplicable": "n/a", "undecided": "?"})
    look: Any = {"cmap": ListedColormap(list(_COLOURS.values())), "vmin": 0, "vmax": len(_COLOURS) - 1, "cbar": False}
    cells(ax, table.map(list(_COLOURS).index), annot=words, fmt="", annot_kws={"size": 9, "color": "black"}, **look)
    return table


def _changes(status: Callable[[int], str], low: int, high: int) -> list[int]:
    """The λ in (low, high] at which a new status begins, by bisection."""
    if status(low) == status(high):
        return []
    if high <= max(low + 1, low * _RESOLUTION):
        return [high]
    middle = max(math.isqrt(low * high), low + 1)
    return _changes(status, low, middle) + _changes(status, middle, high)


def _stretches(claim: str, least: int, most: int, parameters: dict[str, Any]) -> list[tuple[int, int, str]]:
    status = cache(lambda lam: check(claim, lam=lam, **parameters).status)
    kappa = parameters.get("kappa") or bounds.default_kappa(parameters.get("chi", 0.6))
    tips = bounds.tube_widenings(kappa, most)
    # Below 16 the tube narrows as λ grows, and has teeth of its own.
    probes = {least, most, *range(16), *tips, *(tip - 1 - tip // 10**8 for tip in tips)}
    pairs = itertools.pairwise(sorted(lam for lam in probes if least <= lam <= most))
    starts = [least, *(lam for low, high in pairs for lam in _changes(status, low, high))]
    return [(start, end, status(start)) for start, end in itertools.pairwise([*starts, most])]


@styled()
def verdict_bands(
    ax: Axes, claim: str, lams: tuple[float, float], rows: tuple[str, Sequence], **fixed: Any
) -> pd.DataFrame:
    """A claim's verdict for λ in the range `lams`, as a band for each value of `rows`, given as (name, values).

    It checks both ends of every stretch in which the tube admits the same gaps, and bisects to within 2% where they
    differ. Returns a row for each stretch of one verdict: the parameter, `start`, `end` and `status`.
    """
    name, values = rows[0], list(rows[1])
    least = integer("the least λ", lams[0], 1)
    most = integer("the largest λ", lams[1], least + 1)
    found = [(value, *part) for value in values for part in _stretches(claim, least, most, {name: value, **fixed})]
    table = pd.DataFrame(found, columns=[name, "start", "end", "status"]).astype({"start": float, "end": float})
    for status, parts in table.groupby("status"):
        look: Any = {"color": _COLOURS[status], "hatch": "///" * (status == "fails"), "edgecolor": GREY}
        heights = [values.index(value) for value in parts[name]]
        ax.barh(heights, parts.end - parts.start, 0.7, parts.start, label=status, linewidth=0.4, **look)
    ax.set(xscale="log", xlim=(float(least), float(most)), ylim=(-0.5, 1.18 * len(values) - 0.4))
    names = [f"{value:.3g}" if isinstance(value, float) else labelled(value) for value in values]
    ax.set_yticks(range(len(values)), names)
    ax.grid(False, axis="y")
    ax.legend(loc="upper center", ncols=4, columnspacing=1, handlelength=1.2)
    return table


@styled()
def losses(ax: Axes, steps: Steps) -> None:
    """A bar for what each step gives away. A false step points left. Past a hundred, the axis is logarithmic."""
    sizes = np.array(list(steps.losses.values()))
    longest = np.abs(sizes[np.isfinite(sizes)]).max(initial=0) or 1
    rows, lengths = np.arange(len(sizes)), sizes.clip(-2 * longest, 2 * longest)
    for chosen, colour, hatch, label in ((sizes >= 0, WINNER, "", "true"), (sizes < 0, BEYOND, "///", "false here")):
        if chosen.any():
            bars = ax.barh(rows[chosen], lengths[chosen], color=colour, hatch=hatch, label=label)
            ax.bar_label(bars, [f"{size:.3g}" for size in sizes[chosen]], padding=3, fontsize=9)
    if longest > 100:
        decades = math.ceil(math.log10(longest) / (2 if sizes.min() < -100 else 4))
        ax.set_xscale("symlog", linthresh=1, linscale=decades / 2)
        powers = [10.0**power for power in range(decades, min(5 * decades, 300), decades)]
        ax.xaxis.set_major_locator(FixedLocator([*(-power for power in powers), 0, *powers]))
        ax.xaxis.set_minor_locator(NullLocator())
    ax.axvline(0, color="black", linewidth=0.8)
    ax.use_sticky_edges = False
    ax.margins(x=0.28)  # room for the numbers
    ax.set_yticks(rows, list(steps.losses))
    ax.set_ylim(len(sizes) - 0.4, -0.6)
    ax.set_xlabel(ax.get_xlabel() or ("powers of ten given away" if steps.by_factor else "given away"))
    ax.grid(False, axis="y")
    legend(ax)
