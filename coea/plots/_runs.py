"""Figures of many runs. Censored runs are drawn as such."""

import numbers
from typing import BinaryIO

import numpy as np
import pandas as pd
import scipy  # loads scipy.stats on first use
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import _statistics
from .._helpers.validate import InputError, labelled, shown, warn
from . import _marks
from ._style import LINES, SIMULATED, legend, styled


def runtimes(ax: Axes, runs: pd.DataFrame, by: str) -> None:
    """The evaluations of every run against the parameter `by`, and the ERT with its interval."""
    _statistics.require_columns(runs, [by, "run", "success", "evaluations"])
    if not all(isinstance(value, numbers.Real) for value in runs[by].unique()):
        raise InputError(f"by must name a column of numbers, which {shown(by)} is not")
    x, spent, done = (runs[by].to_numpy(dtype=float), runs.evaluations.to_numpy(dtype=float), runs.success.to_numpy())
    spacing = np.diff(np.unique(x)).min(initial=np.ptp(x))
    x = x + 0.4 * spacing * (runs.run.to_numpy() / max(runs.run.max(), 1) - 0.5)
    ax.plot(x[done], spent[done], ".", color=SIMULATED[2], markersize=2.5, alpha=0.6, label="one run", zorder=1)
    if not done.all():
        ax.plot(x[~done], spent[~done], "^", color="black", markersize=4, fillstyle="none", label="censored run")
    summary = _statistics.summarise(runs, by)
    _marks.simulated(ax, summary[by], summary.ert, summary.ert_low, summary.ert_high, "ERT, 95% interval")


def ecdf(ax: Axes, runs: pd.DataFrame, label: str | None = None, variant: int = 0, unit: str = "evaluations") -> None:
    """The share of one configuration's runs that have succeeded so far. A cross marks where the rest were cut."""
    _statistics.require_columns(runs, [unit, "success"])
    if len(_statistics.configurations(runs)[1]) > 1:
        warn("these runs are of several configurations, and are drawn as one curve; select one first")
    spent, done = runs[unit].to_numpy(dtype=float), runs.success.to_numpy(dtype=bool)
    curve = scipy.stats.ecdf(scipy.stats.CensoredData.right_censored(spent, ~done)).cdf
    colour, line = SIMULATED[variant % 4], LINES[(variant + variant // 4) % 4]
    x, y = np.append(curve.quantiles[0], curve.quantiles), np.append(0, curve.probabilities)
    ax.step(x, y, where="post", color=colour, linestyle=line, label=label)
    if not done.all():
        ax.plot(x[-1], y[-1], "x", color=colour)
    legend(ax)


def _label(row: pd.Series, columns: list[str]) -> str:
    return ", ".join(f"{key}={labelled(row[key])}" for key in columns)


def _erts(ax: Axes, summary: pd.DataFrame, varied: list[str]) -> None:
    numeric = [key for key in varied if not isinstance(summary[key].iloc[0], str)]
    by = max(numeric, key=lambda key: summary[key].nunique(), default="algorithm")
    along = summary[by].astype(float) if numeric else summary.index.to_series()
    ax.set(xlabel=by, yscale="log", ymargin=0.12, xscale="log" if along.max() > 50 * along.min() > 0 else "linear")
    ax.update_datalim([(along.min(), 1), (along.max(), 1)], updatey=False)  # also where no run succeeded
    if not numeric:
        ax.set_xticks(along, summary.algorithm)
    others = [key for key in varied if key != by]
    series = [rows for _, rows in summary.groupby(others)] if others else [summary]
    for variant, rows in enumerate(series[:12]):
        x, ert = along[rows.index], rows.ert.where((rows.successes > 0) & (rows.ert > 0))
        _marks.simulated(ax, x, ert, rows.ert_low, rows.ert_high, _label(rows.iloc[0], others), variant)
        ax.plot(x, ert, color=SIMULATED[variant % 4], linewidth=0.7 if numeric else 0)
    hopeless = (summary.successes == 0).sum()
    notes = [f"no point for {hopeless} of {len(summary)}, where no run succeeded"] * bool(hopeless)
    ax.set_title("; ".join(notes + [f"the first 12 of {len(series)} series"] * (len(series) > 12)))


@styled()
def overview(runs: pd.DataFrame, summary: pd.DataFrame, formulas: dict[tuple[int, int], str], file: BinaryIO) -> None:
    """A sweep's figure, as PNG: the ERT along its longest axis, and the ECDFs of a spread of configurations.

    `formulas` has the formula of each (n, λ) that came from one. Such a λ follows n along one curve.
    """
    unit = "evaluations"
    if summary.lam.max() > 10**6 * int(summary.lam.min()):  # the figure would show λ, and nothing else
        unit, runs = "evaluations / λ", runs.assign(evaluations=(runs.evaluations / runs.lam).astype(float))
        summary = _statistics.summarise(runs)
    if formulas and summary.n.nunique() > 1:
        pairs = zip(summary.n, summary.lam, strict=True)
        summary = summary.assign(lam=[formulas.get((n, lam), shown(lam)) for n, lam in pairs])
    keys = ["n", "chi", "eps", "lam", "algorithm"]  # the algorithms come last, so that their series stand together
    varied = [key for key in keys if summary[key].nunique() > 1]
    figure = Figure(figsize=(6.4, 8.4))
    figure.suptitle(_label(summary.iloc[0], [key for key in keys if key not in varied]))
    top, bottom = figure.subplots(2, gridspec_kw={"hspace": 0.3, "top": 0.92})
    top.set_ylabel(f"ERT in {unit}, 95% interval")
    _erts(top, summary, varied)

    _, groups = _statistics.configurations(runs)
    chosen = np.unique(np.linspace(0, len(groups) - 1, 6).round().astype(int))
    bottom.set(xlabel=f"{unit} (×: the rest are censored)", ylabel="share of runs that succeeded", ylim=(-0.04, 1.04))
    bottom.set_xscale("log" if runs.evaluations.max() > 100 * max(runs.evaluations.min(), 1) else "linear")
    bottom.set_title(f"{len(chosen)} of {len(groups)} configurations" if len(chosen) < len(groups) else "")
    for variant, i in enumerate(chosen):
        ecdf(bottom, runs.iloc[groups[i]], _label(summary.iloc[i], varied), variant)
    for ax in (top, bottom):
        legend(ax, beside=True)
    figure.savefig(file, format="png", dpi=120, bbox_inches="tight")  # the picture grows to hold its legends
