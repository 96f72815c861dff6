"""The paper's two experiments: their runs, their figures, and how they compare with its text."""

import os
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from .. import plots
from .._claims import check_all, tabulate
from .._sweeps import run_sweep
from ..plots._style import SMALL, legend, styled
from .bundle import bundled

_EXPERIMENTS = {
    "mutation-rates": ("chi", {"xlabel": "mutation rate χ", "title": "n = λ = 1000"}),
    "problem-sizes": ("n", {"xlabel": "n = λ", "title": "χ = 0.6"}),
}
_MEANINGS = {
    "fails": "It is stated for a large enough λ, so failing at this one does not refute it.",
    "vacuous": "The bound is true here, but too large to say anything.",
}


@styled()
def _draw(name: str, runs: pd.DataFrame, table: pd.DataFrame, out: Path) -> None:
    (by, labels), figure = _EXPERIMENTS[name], Figure(figsize=SMALL)
    ax = plots.panels({**labels, "ylabel": "evaluations to the optimum", "yscale": "log"}, figure=figure)
    plots.runtimes(ax, runs, by)
    plots.exact(ax, table[by], table.exact * table.lam * table.n, "exact mean")
    if by == "n":
        plots.guide(ax, table.n, 6 * table.lam * table.n, "the paper's curve, 6λn", variant=1)
    legend(ax, beside=True)
    for kind in ("png", "pdf"):
        figure.savefig(out / f"{name}.{kind}", dpi=150, bbox_inches="tight")


def _findings(rates: pd.DataFrame, sizes: pd.DataFrame) -> list[str]:
    best, sampled, highest = rates.loc[rates.exact.idxmin()], rates.loc[rates.ert.idxmin()], rates.iloc[-1]
    rivals = ", ".join(f"{chi:g}" for chi in rates.chi[rates.ert_low <= sampled.ert_high])
    answer, (first, last) = {True: "reproduced", False: "NOT reproduced"}, sizes.exact.iloc[[0, -1]]
    return [
        "Here λ = n. ert is all evaluations spent, over the successes. It estimates the mean, with a 95% interval.",
        "A censored run was stopped at the budget of 10^9 evaluations. exact is the mean, from the Markov chain.",
        f"χ = 0.6 is best on the grid: {answer[best.chi == 0.6]} by the exact means, least at χ = {best.chi:g}.",
        f"  The runs alone cannot tell: their least ert is at {sampled.chi:g}, and the intervals overlap for {rivals}.",
        f"High rates are inefficient: {answer[highest.ert_low > sampled.ert_high]}.",
        f"  At χ = {highest.chi:g} the exact mean is {highest.exact / best.exact:.0f} times the best, "
        f"and {highest.censored:.0f} of {highest.runs:.0f} runs are censored.",
        f"The mean grows no faster than λn: {answer[sizes.exact.is_monotonic_decreasing]} at these sizes.",
        f"  The exact mean goes from {first:.2f}λn to {last:.2f}λn. The paper claims only the order, O(λn).",
        f"  Beside its runs it draws the curve 6λn, which is below that mean at {(sizes.exact > 6).sum()} "
        f"of the {len(sizes)} sizes.",
        "We compare with the paper's text, and not with its plotted points.",
        "scoreboard.csv tries each lemma and theorem at one setting. For how we read each, see docs/errata.md.",
        "  Lemmas 7 to 10 are stated for a large enough λ, so failing at λ = 1000 does not refute them.",
    ]


def reproduce(out: str | os.PathLike, jobs: int | None = None) -> dict:
    """Write everything to `out`, and return the tables (in units of λn) and the findings."""
    out, tables = Path(out), {}
    exact = pd.read_csv(bundled("data") / "exact-means.csv")
    for name in _EXPERIMENTS:
        runs, summary = run_sweep(bundled("data") / f"{name}.toml", out / name, jobs, None)
        table = summary.merge(exact, on=["n", "lam", "chi"])
        table = table.assign(exact=table.generations / table.n, censored=table.runs - table.successes)
        for column in ("ert", "ert_low", "ert_high"):
            table[column] /= table.lam * table.n
        _draw(name, runs, table, out)
        tables[name] = table[["n", "chi", "runs", "censored", "ert", "ert_low", "ert_high", "exact"]]
    verdicts = check_all({})
    notes = [f"{_MEANINGS.get(verdict.status, '')} {verdict.note}".strip() for verdict in verdicts]
    board = tabulate(verdicts).assign(quantity=[verdict.parts[0].name for verdict in verdicts], note=notes)
    board.to_csv(out / "scoreboard.csv", encoding="utf-8-sig")  # the mark lets spreadsheets show λ
    return {"tables": tables, "findings": _findings(*tables.values())}
