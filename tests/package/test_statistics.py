import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import coea


def summary(success, evaluations):
    return coea.summarise(pd.DataFrame({"success": success, "evaluations": evaluations})).iloc[0]


def test_censored_runs_are_not_taken_for_finished_ones():
    row = summary([True, False, False, True], [10, 100, 100, 30])
    assert (row.success_rate, row["median"], row.ert) == (0.5, math.inf, 120)
    assert (row.ert_low, row.ert_high) == (pytest.approx(20, abs=10), math.inf)  # a resample may have no success


def test_no_success_gives_no_finite_runtime():
    row = summary([False] * 10, [100] * 10)
    assert (row.ert, row.success_low) == (math.inf, 0)
    assert row.success_high == pytest.approx(1 - 0.025**0.1)


def test_runs_that_start_on_the_target():
    assert summary([True] * 3, [0] * 3)[["ert", "ert_low", "ert_high"]].tolist() == [0, 0, 0]


def test_the_ert_interval_covers_the_mean_of_a_censored_exponential():
    times, repeats = -np.log1p(-np.random.default_rng(0).random((200, 150))), 200
    rows = [summary(sample < 1, sample.clip(max=1)) for sample in times]
    coverage = np.mean([row.ert_low < 1 < row.ert_high for row in rows])
    assert abs(coverage - 0.95) < 4 * math.sqrt(0.95 * 0.05 / repeats)


@pytest.mark.parametrize("limit", [1, 0.01])
def test_the_interval_of_a_large_sample_covers_it_too(limit):
    times = -np.log1p(-np.random.default_rng(0).random((400, 1200)))
    runs = pd.DataFrame({"success": times.ravel() < limit, "evaluations": times.ravel().clip(max=limit)})
    rows = coea.summarise(runs.assign(sample=np.arange(400).repeat(1200)), by="sample")
    coverage = ((rows.ert_low < 1) & (rows.ert_high > 1)).mean()
    assert abs(coverage - 0.95) < 4 * math.sqrt(0.95 * 0.05 / 400)


def test_the_intervals_are_scipys():
    spent, won = np.arange(1.0, 121), np.arange(120) % 3 > 0
    row = summary(won, spent)
    options = {"paired": True, "method": "percentile", "n_resamples": 1999, "rng": np.random.default_rng(0)}
    interval = stats.bootstrap(
        (spent, won), lambda a, b, axis: a.sum(axis) / b.sum(axis), **options
    ).confidence_interval
    assert (row.ert_low, row.ert_high) == pytest.approx(interval, rel=1e-5)
    assert (row.success_low, row.success_high) == pytest.approx(stats.binomtest(80, 120).proportion_ci())


def test_joined_results_are_not_pooled_without_a_word():
    parts = {n: coea.simulate(coea.CoEA(20, 0.6), coea.Diagonal(n), runs=30) for n in (12, 4, 8)}
    with pytest.warns(UserWarning, match=r"assign\(n=n\)"):
        coea.summarise(pd.concat(parts.values()))
    with pytest.warns(UserWarning, match="same run number"):
        coea.plots.ecdf(coea.plots.panels({}), pd.concat(parts))
    rows = coea.summarise(pd.concat(runs.assign(n=n) for n, runs in parts.items()))
    assert dict(zip(rows.n, rows.ert, strict=True)) == {n: runs.evaluations.mean() for n, runs in parts.items()}
    with pytest.raises(coea.InputError, match=r"no column 'chi'; add it"):
        coea.plots.runtimes(coea.plots.panels({}), parts[4], "chi")
