import math

import numpy as np
import pandas as pd
import pytest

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
