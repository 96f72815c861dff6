"""One look for all figures: Okabe and Ito's colours, each backed by a line style or a marker."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BOUND, GREY, TUBE, WINNER, BEYOND = "#D55E00", "#8C8C8C", "#CC79A7", "#56B4E9", "#E69F00"
EXACT = ("#0072B2", "#56B4E9", "#00304D", "#7A9CC6")
SIMULATED = ("#009E73", "#00442F", "#6CCBA4", "#4F7A28")
LINES, MARKERS = ("-", "-.", ":", (0, (5, 1, 1, 1, 1, 1))), "osD^"
# In inches. One panel is small, so that its labels can be read when it fills a phone's width.
SMALL, WIDE = (4.8, 3.3), (10.4, 3.9)
STYLE: Any = {
    **dict.fromkeys(("figure.facecolor", "axes.facecolor", "patch.edgecolor"), "white"),
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), ".15"),
    "axes.edgecolor": ".8",
    "axes.grid": True,
    "axes.axisbelow": True,
    "patch.force_edgecolor": True,
    "lines.solid_capstyle": "round",
    "font.family": "DejaVu Sans",  # comes with Matplotlib, so figures look the same everywhere
    # Labels hold Greek letters as they are, which neither LaTeX nor the core PDF fonts can set.
    "text.usetex": False,
    "text.parse_math": True,
    "pdf.use14corefonts": False,
    "font.size": 10,
    "figure.dpi": 110,
    "grid.color": "#EBEBEB",
    "axes.titlesize": 10.5,
    "legend.fontsize": 9.5,
    "legend.framealpha": 0.9,
}


@contextmanager
def styled() -> Iterator[None]:
    """Our look for what is drawn meanwhile, and then the user's again.

    Matplotlib's `rc_context` would also undo Jupyter's set-up, which happens at the first figure.
    """
    theirs: Any = {key: plt.rcParams[key] for key in STYLE}
    plt.rcParams.update(STYLE)
    try:
        with np.errstate(under="ignore"):  # tiny chances are drawn as zero, whatever the user has NumPy raise
            yield
    finally:
        plt.rcParams.update(theirs)


@styled()
def panels(*settings: dict[str, Any], figure: Figure | None = None) -> Any:
    """Axes side by side, one for each dict of settings such as ``xlabel`` and ``yscale``.

    Without a `figure`, this makes one. One dict gives one Axes, and more a list. Matplotlib's settings stay yours.
    """
    if figure is None:
        figure = plt.figure(figsize=SMALL if len(settings) == 1 else WIDE, layout="constrained")
    axes = [figure.add_subplot(1, len(settings), i + 1, **options) for i, options in enumerate(settings)]
    for axis in (axis for ax in axes for axis in (ax.xaxis, ax.yaxis)):
        axis.get_major_ticks(1), axis.get_minor_ticks(1)  # later ticks copy the look of these first ones
    return axes if len(axes) > 1 else axes[0]


@styled()
def legend(ax: Axes, beside: bool = False) -> None:
    """Where it hides least, or `beside` the axes for a figure whose data we cannot know in advance."""
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper left" if beside else "best", bbox_to_anchor=(1, 1) if beside else None)
