"""Notebook 21's game against a plain oracle, and its stored contest."""

import itertools
import runpy

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import coea

STORED = pd.read_csv(ROOT / "data/sorting/runs.csv")


@pytest.fixture(scope="module")
def page():
    definitions = runpy.run_path(ROOT / "data/ingredients/variants.py")["definitions"]
    return definitions(ROOT / "notebooks/21_sorting_networks.ipynb")


def sorts(x, numbers):
    pairs, on = list(itertools.combinations(range(4), 2)), list(numbers)
    for slot in x.reshape(-1, 3) @ [1, 2, 4]:
        for i, j in pairs[slot : slot + 1]:
            on[i], on[j] = sorted((on[i], on[j]))
    return on == sorted(on)


def test_the_game_sorts_as_plain_code_does_and_zeros_and_ones_are_enough(page):
    graded, strict, correct = page["sorting_game"](4, True), page["sorting_game"](4, False), 0
    for x, y in 1 * (np.random.default_rng(0).random((1000, 2, graded.n)) < 0.5):
        passed = sum(sorts(x, bits) for bits in y.reshape(-1, 4))
        assert (graded.payoff(x, y), strict.payoff(x, y)) == (passed, passed == 6)
        assert graded.success(x, y) == all(sorts(x, order) for order in itertools.permutations(range(4)))
        correct += graded.success(x, y)
    assert round(1000 / correct, -1) == 30


def test_each_stored_setting_replays(page):
    successes = 0
    for (graded, name, wires), old in STORED.groupby(["graded", "method", "wires"]):
        method, old = page["METHODS"][name](old.lam.iloc[0], old.chi.iloc[0]), old[:3].reset_index()
        budget = min(page["BUDGETS"][wires], 100 * method.lam)  # the same runs, cut short
        new = coea.simulate(method, page["sorting_game"](wires, graded), runs=3, budget=budget)
        done = old.success & (old.evaluations <= budget)
        assert list(new.success) == list(done) and list(new.evaluations[done]) == list(old.evaluations[done])
        successes += done.sum()
    assert successes > 30


def test_a_whole_tuning_replays(page):
    again = next(page["contest"]("PDCoEA", graded=True))
    assert (again.to_numpy() == STORED.query("method == 'PDCoEA' and graded and wires == 4").to_numpy()).all()
