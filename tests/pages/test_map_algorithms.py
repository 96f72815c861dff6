"""The two algorithms that the map's notebook writes out are the package's."""

import itertools
import runpy

import numpy as np
import pytest
from scipy import stats
from support import notebooks

import coea

N, LAM, CHI, EPS, RUNS, LAST = 8, 6, 0.6, 0.5, 500, 20


def disagreement(ones, algorithm):
    """The worst error of the mean path or of Pr(T ≤ t), in standard errors."""
    mean = coea.expected_trajectory(algorithm, coea.Diagonal(N), LAST)[["x", "y"]]
    path_errors = (ones.mean(axis=0) - mean.to_numpy()) / stats.sem(ones)
    arrived = (2 * N - ones.sum(axis=2) < EPS * N).cumsum(axis=1) > 0
    p = coea.runtime_distribution(algorithm, coea.Diagonal(N), LAST, eps=EPS).cdf
    time_errors = (arrived.mean(axis=0) - p) / np.sqrt(p * (1 - p) / RUNS)
    return max(abs(path_errors).max(), abs(time_errors).max())


@pytest.mark.parametrize(
    ("name", "twin", "other"), [("ea", coea.EA, coea.CoEA), ("alternating_coea", coea.CoEA, coea.EA)]
)
def test_each_matches_its_twin_and_not_the_other(tmp_path, name, twin, other):
    cells = notebooks()["00a_map_and_algorithms"].cells
    code = [cell.source for cell in cells if cell.source.startswith(("# Setup", "def "))]
    (tmp_path / "map.py").write_text("\n".join(code), encoding="utf-8")
    play = runpy.run_path(str(tmp_path / "map.py"))[name]
    ones = np.array([list(itertools.islice(play(N, LAM, CHI), LAST + 1)) for _ in range(RUNS)]).sum(axis=3)
    assert disagreement(ones, twin(LAM, CHI)) < 4 < disagreement(ones, other(LAM, CHI))
