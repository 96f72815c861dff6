"""Sweeps over a grid of parameters, which resume where they stopped.

A `spec` becomes a `grid`. Under the folder's `lock`, `replay` makes sure that the code is the same, `workers` play what
is missing, and the `store` keeps it as a `table`.
"""

import io
import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._helpers.validate import InputError, read_path, shown
from .._model.formula import is_formula, lam_at
from .._model.games import Diagonal
from .._routes.bits.review import reviewed
from .._routes.simulate import read_jobs
from .._statistics import summarise
from . import ioh
from .grid import Code, GameFactory, continuing, expand
from .lock import sole_writer
from .replay import require_unedited
from .spec import name_algorithms, read_name, read_spec
from .store import Store, with_stored_formulas
from .table import load_as_written
from .workers import play_missing


def _describe(store: Store, spec: dict[str, Any], runs: pd.DataFrame) -> pd.DataFrame:
    """Write summary.csv and figure.png, and return the summary."""
    from ..plots._runs import overview  # workers import this package, and have no use for Matplotlib

    summary, picture = summarise(runs), io.BytesIO()
    store.write(store.folder / "summary.csv", [summary.to_csv(index=False, lineterminator="\n").encode()])
    overview(
        runs, summary, {(n, lam_at(lam, n)): lam for lam in spec["lam"] if is_formula(lam) for n in spec["n"]}, picture
    )
    store.write(store.folder / "figure.png", [picture.getvalue()])
    return summary


def run_sweep(
    source: str | os.PathLike | Mapping[str, Any],
    out: str | os.PathLike,
    jobs: int | None,
    scheduler: str | None,
    game: GameFactory = Diagonal,
    name: str = "diagonal",
    export: str | os.PathLike | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The runs and their summary. A spec is refused before any run is played."""
    (spec, own), folder = name_algorithms(read_spec(source)), read_path("out", out)
    jobs = None if jobs is None else read_jobs(jobs)
    spec = with_stored_formulas(spec, folder)
    plan = expand(spec, Code(game, own), read_name(name))
    if export is not None:
        ioh.require_exportable(export, folder, [*plan.typed, *plan.typed.values()])
    with sole_writer(folder):
        store = Store(folder)
        plan = continuing(plan, set(store.stretches), store.manifest["fingerprints"])
        heads = [configuration.head for configuration in plan.grid]
        store.require_compatible(spec, heads, plan.fingerprints)
        with reviewed(store.discard_added) as review:
            require_unedited(plan, store, review)
            store.adopt(spec, plan.fingerprints)
            play_missing(store, plan, spec["runs"], jobs, scheduler, review)
        store.merge(heads)
        runs = load_as_written(store.runs_file, plan.grid, spec["runs"])
        summary = _describe(store, spec, runs)
    if export is not None:
        ioh.export_ioh(runs, export)
    return runs, summary


def sweep(
    spec: str | os.PathLike | Mapping[str, Any],
    out: str | os.PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    game: GameFactory | None = None,
    name: str | None = None,
) -> pd.DataFrame:
    """Play every run of a spec that the folder `out` does not hold yet, and return all its runs.

    Parameters
    ----------
    spec
        A TOML file, or a dict with the same keys. In a dict, `algorithm` may hold subclasses of `Algorithm`.
    out
        The folder for runs.csv, summary.csv, figure.png and manifest.json.
    jobs
        How many of this machine's cores to use. By default, all for the built-in algorithms on `Diagonal`, and one
        process for any code of your own.
    scheduler
        The address of a Dask scheduler, whose workers are then used instead.
    game
        A function from n to a game, `Diagonal` by default. It may be defined in a notebook cell.
        It is called once for each n, and again in each worker.
    name
        What the `game` column says: ``"diagonal"``, or by default ``"custom"`` for a game of your own.
    """
    if game is not None and not callable(game):
        raise InputError(f"game must be a function from n to a game, not {shown(game)}")
    game = game or Diagonal
    return run_sweep(spec, out, jobs, scheduler, game, name or ("diagonal" if game is Diagonal else "custom"))[0]
