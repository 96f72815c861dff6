"""Oracles that share no code with the package, and the statistical tests."""

import itertools
import json
import math
import re
import subprocess
import sys
import time
from collections import Counter
from fractions import Fraction
from pathlib import Path

import nbformat
import numpy as np
from nbclient import NotebookClient
from scipy import stats

import coea

ROOT = Path(__file__).parent.parent
# From a separate implementation in 60-digit arithmetic; the "large" rows are good to about six digits.
REFERENCE = json.loads((ROOT / "tests/reference-values.json").read_text(encoding="utf-8"))
ALGORITHMS = {"coea": coea.CoEA, "ea": coea.EA}
LEVEL = 6e-5  # the two-sided tail beyond four standard errors


def rational_mutation(n, ones, chi):
    p, law = Fraction(str(chi)) / n, Counter()
    for up, down in itertools.product(range(n - ones + 1), range(ones + 1)):
        ways = math.comb(n - ones, up) * math.comb(ones, down)
        law[ones + up - down] += ways * p ** (up + down) * (1 - p) ** (n - up - down)
    return law


def enumerate_broods(n, c, lam, chi, x, y, mover):
    """The survivor's law, from every brood of bit strings and every way to break a tie."""
    p, parent = Fraction(str(chi)) / n, [i < x for i in range(n)] + [i < y for i in range(n)]
    free = {"x": range(n), "y": range(n, 2 * n), None: range(2 * n)}[mover]
    mutants = []
    for flips in itertools.product((False, True), repeat=len(free)):
        child = list(parent)
        for place, flip in zip(free, flips, strict=True):
            child[place] ^= flip
        state = sum(child[:n]), sum(child[n:])
        fitness = (state[1] <= c(state[0])) * (-1 if mover == "y" else 1)
        mutants.append((state, fitness, math.prod(p if flip else 1 - p for flip in flips)))
    law = Counter()
    for brood in itertools.product(mutants, repeat=lam):
        highest, chance = max(child[1] for child in brood), math.prod(child[2] for child in brood)
        best = [child[0] for child in brood if child[1] == highest]
        for state in best:
            law[state] += chance / len(best)
    return law


def assert_sampled_from(samples, law):
    """Pearson's test, with the rare outcomes pooled."""
    counts, total = Counter(samples), len(samples)
    assert all(law.get(outcome, 0) > 0 for outcome in counts)
    common = [outcome for outcome, chance in law.items() if chance * total >= 10]
    seen, expected = [counts[o] for o in common], [float(law[o]) * total for o in common]
    rest_seen, rest = total - sum(seen), max(total - sum(expected), 0)
    assert stats.poisson.sf(rest_seen - 1, rest + 1e-9) > LEVEL
    if len(common) > 1:
        assert stats.chisquare(seen, np.array(expected) * sum(seen) / sum(expected)).pvalue > LEVEL


def assert_mean(samples, expected):
    assert abs(np.mean(samples) - expected) <= 4 * stats.sem(samples)


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def start(stack, *arguments, **options):
    process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], stdout=subprocess.DEVNULL, **options)
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def notebooks():
    return {path.stem: nbformat.read(path, as_version=4) for path in sorted(ROOT.glob("notebooks/*.ipynb"))}


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def execute(notebook, folder):
    """Everything that it printed. An error in any cell is raised."""
    NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    streams = [output for cell in notebook.cells for output in cell.get("outputs", []) if "text" in output]
    assert not [output.text for output in streams if output.name == "stderr"]
    return "".join(output.text for output in streams)


def reads_data(notebook):
    return any(re.search(r'[/"]data[/"]', cell.source) for cell in notebook.cells if cell.cell_type == "code")


def figures(notebook):
    """Without the stills that are stored in place of live figures."""
    cells = [cell for cell in notebook.cells if "nbval-ignore-output" not in cell.metadata.get("tags", [])]
    return sum("image/png" in output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
