"""The three kinds of mark: a bound, an exact value, and a simulation with its 95% interval."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from scipy import special

from .._helpers.validate import labelled
from .._statistics import proportion_interval
from ._style import BOUND, EXACT, GREY, LINES, MARKERS, SIMULATED, legend, styled

# No white in the middle: the colour jumps there.
_TWO_SIDED = LinearSegmentedColormap.from_list("", [(0, "#B36B00"), (0.5, "#F7D28A"), (0.5, "#B5DDF5"), (1, EXACT[0])])


def _line(ax: Axes, x: Any, y: Any, label: str | None, **look: Any) -> None:
    x = np.asarray(x, dtype=float)
    ax.plot(x, np.broadcast_to(np.asarray(y, dtype=float), x.shape), label=label, **look)
    legend(ax)


def bound(ax: Axes, x: Any, y: Any, label: str | None = "paper's bound", variant: int = 0) -> None:
    """A bound, in vermilion. Here and below, `variant` tells curves of one kind apart."""
    _line(ax, x, y, label, color=BOUND, linestyle=("--", ":", "-.")[variant % 3])


def exact(ax: Axes, x: Any, y: Any, label: str | None = "exact", variant: int = 0) -> None:
    """An exact value, in blue."""
    _line(ax, x, y, label, color=EXACT[variant % 4], linestyle=LINES[variant % 4])


def guide(ax: Axes, x: Any, y: Any, label: str | None = None, variant: int = 0) -> None:
    """A fit, a heuristic or a reference line, in grey."""
    _line(ax, x, y, label, color=GREY, linestyle=LINES[variant % 4], linewidth=1.1, zorder=1.5)


def simulated(ax: Axes, x: Any, y: Any, low: Any, high: Any, label: str | None = "simulated", variant: int = 0) -> None:
    """Estimates with their intervals, in green. An arrow stands for an interval with no upper end."""
    x, y, low, high = np.array(np.broadcast_arrays(x, y, low, high), dtype=float)
    colour, marker, endless = SIMULATED[variant % 4], MARKERS[(variant + variant // 4) % 4], high == np.inf
    errors = np.maximum([y - low, np.where(endless, 0, high - y)], 0)
    ax.errorbar(x, y, errors, fmt=marker, color=colour, markersize=4, capsize=2, label=label, zorder=3)
    for point in zip(x[endless], y[endless], strict=True):
        ax.annotate("", point, (0, 16), textcoords="offset points", arrowprops={"arrowstyle": "<-", "color": colour})
    legend(ax)


def frequencies(ax: Axes, x: Any, events: Iterable, label: str | None = "simulated", variant: int = 0) -> None:
    """For each x, the share of True in an array. A logarithmic axis leaves out events that were never seen."""
    rows = np.array([(np.mean(seen), *proportion_interval(np.sum(seen), np.size(seen))) for seen in events])
    rows[(rows[:, 0] == 0) & (ax.get_yscale() == "log")] = np.nan
    simulated(ax, x, rows[:, 0], rows[:, 1], rows[:, 2], label, variant)


def means(ax: Axes, x: Any, samples: Iterable, label: str | None = "simulated", variant: int = 0) -> None:
    """For each x, the mean of an array, with Student's interval."""
    arrays = [np.asarray(sample, dtype=float) for sample in samples]
    mean, deviation, size = np.array([(a.mean(), a.std(ddof=1), a.size) for a in arrays]).T
    margin = special.stdtrit(size - 1, 0.975) * deviation / np.sqrt(size)
    simulated(ax, x, mean, mean - margin, mean + margin, label, variant)


def heatmap(ax: Axes, table: pd.DataFrame, label: str, digits: str = ".2g", threshold: float | None = None) -> None:
    """A table of numbers as colours, with its first row at the bottom. Empty cells are grey.

    Given a `threshold`, cells above it are blue and cells below it orange, however near they are.
    """
    ax.set_facecolor("#DDDDDD")
    look: Any = {"cmap": "cividis", "annot_kws": {"size": 9}, "cbar_kws": {"label": label}}
    table = table.replace([np.inf, -np.inf], np.nan)
    if threshold is not None:
        reach = np.nan_to_num((table - threshold).abs().max(axis=None)) or 1
        look |= {"cmap": _TWO_SIDED, "vmin": threshold - reach, "vmax": threshold + reach}
    cells(ax, table, annot=True, fmt=digits, **look)


@styled()
def cells(ax: Axes, table: pd.DataFrame, **look: Any) -> None:
    import seaborn as sns  # slow to load, and few pages have such a table

    labels = {"xlabel": ax.get_xlabel(), "ylabel": ax.get_ylabel()}
    names = [[labelled(value) for value in axis] for axis in (table.columns, table.index)]
    sns.heatmap(table, ax=ax, xticklabels=names[0], yticklabels=names[1], linewidths=0.5, **look)
    ax.invert_yaxis()
    ax.grid(False)
    ax.tick_params(axis="y", labelrotation=0)
    ax.set(**labels)
