"""runs.csv: writing its rows, and reading them back, even after a spreadsheet has saved them."""

import csv
import itertools
import os
import re
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from .._helpers.files import open_text
from .._helpers.progress import progress_bar
from .._helpers.validate import InputError, choice, integer, positive, proportion, read_path, shown, warn
from .._model.algorithms import ALGORITHMS
from .._routes.simulate import Outcomes, whole_numbers
from .._statistics import OUTCOMES, PARAMETERS
from .grid import Configuration, built_in_cost
from .spec import MAX_RUNS, read_name

COLUMNS = (*PARAMETERS, *OUTCOMES)
HEADER = ",".join(COLUMNS) + "\n"
_WORDS = [COLUMNS.index(name) for name in ("algorithm", "game", "start", "engine")]
_TRUE = ("true", "1", "yes", "wahr", "vrai", "verdadero", "vero", "waar")
_FALSE = ("false", "0", "no", "falsch", "faux", "falso", "onwaar")


def format_rows(configuration: Configuration, runs: range, outcomes: Outcomes) -> str:
    head = configuration.head
    return "".join(f"{head},{','.join(map(str, row))}\n" for row in zip(runs, *outcomes, strict=True))


def _whole(name: str, text: str, may_be_rounded: bool = False) -> int:
    if text.isascii() and text.isdigit() and len(text) <= 15:
        return int(text)
    if re.fullmatch(r"\d{1,3}([.,]\d{3})+", text):
        raise InputError(f"{name} is {text}, which may have thousands separators; save it without them")
    number = integer(name, text.replace(",", "."), 0)
    # A spreadsheet writes long numbers as 1.23457E+11. Only round ones, such as 1E+09, surely lose nothing.
    if not may_be_rounded and "e" in text and len(str(number).rstrip("0")) > 2:
        raise InputError(f"{name} is {text}, which a spreadsheet may have rounded; format that column as text")
    return number


def _configuration(cells: tuple[str, ...]) -> tuple[Configuration, int | None]:
    row: dict[str, Any] = dict(zip(PARAMETERS, cells, strict=True))
    for name in ("n", "lam", "budget", "restart_every", "seed"):
        row[name] = _whole(name, row[name])
    pair = re.fullmatch(r"x=(\d+) y=(\d+)", row["start"])
    row["start"] = (int(pair[1]), int(pair[2])) if pair else choice("start", row["start"], ("uniform", "zeros"))
    row["chi"] = positive("chi", row["chi"].replace(",", "."), below=row["n"])
    row["eps"] = float(proportion("eps", row["eps"].replace(",", ".")))
    row["game"], row["engine"] = read_name(row["game"], "game"), choice("engine", row["engine"], ("counts", "bits"))
    read_name(row["algorithm"], "algorithm")
    return Configuration(**row), built_in_cost(row["algorithm"], row["lam"])


def _evaluations(text: str, t: int, success: bool, configuration: Configuration, cost: int | None) -> int:
    if cost is None:
        if (counted := _whole("evaluations", text)) > configuration.budget:
            raise InputError(f"evaluations is {text}, which is over the budget")
        return counted
    # Evaluations follow from the other columns, so they may be rounded, and they vouch for those columns.
    written, limit = _whole("evaluations", text, may_be_rounded=True), configuration.budget // cost
    if written != t * cost:
        slack = written // 100 if "e" in text else written // 10**14
        lam_may_be_rounded = cost >= 10**15 and len(str(configuration.lam).rstrip("0")) > 2
        if abs(written - t * cost) > slack or lam_may_be_rounded:
            raise InputError(f"evaluations is {text}, but lam and generations make it {t * cost}")
    if t > limit or (not success and t != limit):
        raise InputError(f"generations is {t}, which does not fit success and a budget of {limit} generations")
    return t * cost


def _outcome(cells: list[str], configuration: Configuration, cost: int | None) -> tuple[int, bool, int, int, int, int]:
    run, success, generations, evaluations, x, y = cells
    if success not in _TRUE + _FALSE:
        raise InputError(f"success must be True or False, not {shown(success)}")
    t = _whole("generations", generations)
    spent = _evaluations(evaluations, t, success in _TRUE, configuration, cost)
    ones = _whole("x", x), _whole("y", y)
    if max(ones) > configuration.n:
        raise InputError(f"x and y must be at most n = {configuration.n}")
    return _whole("run", run), success in _TRUE, t, spent, *ones


def _find_header(file: TextIO) -> tuple[int, str, list[int]]:
    """Skip any title, and return the header's line, its delimiter and where each of our columns is."""
    missing = list(COLUMNS)
    for number, line in enumerate(itertools.islice(iter(lambda: file.readline(10_000), ""), 50), start=1):
        for delimiter in ",;\t|":
            cells = next(csv.reader([line.replace("\ufeff", "")], delimiter=delimiter, skipinitialspace=True), [])
            names = [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in cells]
            missing = min(missing, [name for name in COLUMNS if name not in names], key=len)
            if not missing:
                if any(names.count(name) > 1 for name in COLUMNS):
                    raise InputError("its header names a column twice")
                return number, delimiter, [names.index(name) for name in COLUMNS]
    raise InputError(f"it has no header with the columns {', '.join(missing)}")


def _is_a_footer(cells: list[str], places: list[int], algorithms: Collection[str]) -> bool:
    """A row of totals, or a remark: at most a label stands where a run has its four words."""
    words = [cells[places[i]] for i in _WORDS if places[i] < len(cells) and cells[places[i]][:1].isalpha()]
    return len(words) <= 1 and not any(word in algorithms for word in words)


def read_rows(path: Path) -> Iterator[tuple[Configuration, tuple]]:
    parse, seen, where = cache(_configuration), set(), ""
    algorithms = {*ALGORITHMS}
    with open_text(path) as file, progress_bar("reading runs") as bar:
        try:
            above, delimiter, places = _find_header(file)
            reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True)
            for cells in reader:
                where, cells = (f", line {above + reader.line_num}", [c.strip(" \t\u00a0\x1a").lower() for c in cells])
                if not any(cells):
                    continue
                if _is_a_footer(cells, places, algorithms):
                    warn(f"{path}{where} is not a run, and is passed over: {shown(next(filter(None, cells)))}")
                    continue
                if len(cells) <= max(places):
                    raise InputError(f"it has {len(cells)} cells, and needs {max(places) + 1}")
                ours = [cells[place] for place in places]
                configuration, cost = parse(tuple(ours[: len(PARAMETERS)]))
                outcome = _outcome(ours[len(PARAMETERS) :], configuration, cost)
                if (configuration, outcome[0]) in seen:
                    raise InputError(f"run {outcome[0]} of this configuration stands twice")
                seen.add((configuration, outcome[0]))
                algorithms.add(configuration.algorithm)
                bar.update()
                if len(seen) > MAX_RUNS:
                    raise InputError(f"the limit is {MAX_RUNS} runs")
                yield configuration, outcome
        except (InputError, csv.Error) as error:
            raise InputError(f"{path}{where}: {error}") from None
    if not seen:
        raise InputError(f"{path} has no runs below its header")


def load_runs(path: str | os.PathLike) -> pd.DataFrame:
    """Read a sweep's folder, or its runs.csv, into one row for each run.

    A file that a spreadsheet has saved again loads the same, or raises an error that names the line and the cause.
    """
    path = read_path("path", path)
    path = path / "runs.csv" if path.is_dir() else path
    numbers: dict[Configuration, int] = {}
    rows = [(numbers.setdefault(configuration, len(numbers)), *outcome) for configuration, outcome in read_rows(path)]
    number, *outcomes = zip(*rows, strict=True)
    return _frame(list(numbers), np.array(number), dict(zip(OUTCOMES, map(list, outcomes), strict=True)))


def load_as_written(path: Path, grid: list[Configuration], runs: int) -> pd.DataFrame:
    """`load_runs` of the file that a sweep has just merged, which needs no checking."""
    table = pd.read_csv(path, usecols=OUTCOMES, dtype={"evaluations": object})
    outcomes: dict[str, Any] = {name: table[name] for name in OUTCOMES}
    return _frame(
        grid, np.arange(len(grid)).repeat(runs), outcomes | {"evaluations": list(map(int, table.evaluations))}
    )


def _frame(grid: list[Configuration], number: np.ndarray, outcomes: dict[str, Any]) -> pd.DataFrame:
    """A row for each run, which has the configuration grid[number]."""
    columns: dict[str, Any] = {}
    for name, values in zip(
        PARAMETERS, zip(*(configuration.cells() for configuration in grid), strict=True), strict=True
    ):
        if name in ("lam", "budget"):  # these get summed, and λ multiplied by n or by generations
            factor = max(max(c.n for c in grid), int(np.max(outcomes["generations"]))) if name == "lam" else 1
            columns[name] = whole_numbers(np.array(values, dtype=object)[number].tolist(), factor)
        else:
            column = whole_numbers(list(values)) if type(values[0]) is int else pd.Series(values)
            columns[name] = column.take(number).reset_index(drop=True)
    return pd.DataFrame(columns | outcomes | {"evaluations": whole_numbers(outcomes["evaluations"])})
