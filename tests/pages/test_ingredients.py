"""Notebook 20's classes against their Markov chains and real offspring, and its stored runs."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import LEVEL, ROOT, assert_mean, assert_sampled_from

import coea

SCRIPT = runpy.run_path(ROOT / "data/ingredients/variants.py")
PAGE = SCRIPT["definitions"]()
CHI, chain, single_chain, mean_time = (PAGE[name] for name in ("CHI", "chain", "single_chain", "mean_time"))


def stored():
    return pd.read_csv(ROOT / "data/ingredients/variants.csv")


@pytest.mark.parametrize("name", ["AdaptiveLam", "AdaptiveChi", "Thrifty", "RLSPD"])
def test_chain_refuses_a_class_that_it_does_not_know(name):
    with pytest.raises(ValueError, match=f"does not know.*{name}"):
        chain(PAGE[name], 3, 3)


def test_both_chains_refuse_a_readers_subclass():
    for build, base in [(chain, "Elitist"), (single_chain, "RLSPD")]:
        with pytest.raises(ValueError, match="Mine"):
            build(type("Mine", (PAGE[base],), {}), 3, 3)


@pytest.mark.parametrize("name", ["Paper", "Elitist", "ParentWinsTies", "Together", "HeavyTailed", "Thrifty"])
@pytest.mark.parametrize("start", [(6, 5), (4, 5)])
def test_a_class_steps_by_its_chain(name, start):
    steps = chain(PAGE["Paper" if name == "Thrifty" else name], 10, 3)
    law = np.tensordot(steps[0, *start], steps, 3).sum(axis=0)
    rng, (x, y), pairs = np.random.default_rng(0), 1 * (np.arange(10) < np.array(start)[:, None]), []
    for _ in range(500):
        run = PAGE[name](3, CHI).generations(x, y, lambda xs, ys: 1 * (xs.sum(-1) >= ys.sum(-1)), rng)
        next(run)
        pairs.append(tuple(int(bits.sum()) for bits in next(run)))
    assert_sampled_from(pairs, dict(np.ndenumerate(law)))


def test_an_adaptive_rate_is_selected_as_among_real_offspring():
    n, lam, rng = 20, 8, np.random.default_rng(0)
    x, y = 1 * (np.arange(n) < np.array([[6], [8]]))
    doubled = rng.random((20_000, lam)) < 0.5
    broods = x ^ (rng.random((*doubled.shape, n)) < np.where(doubled, 2 * CHI, CHI / 2)[..., None] / n)
    survivors = ((broods.sum(axis=-1) >= 8) + rng.random(doubled.shape)).argmax(axis=1)
    real, ours = doubled[np.arange(len(doubled)), survivors], []
    for _ in range(600):
        player = PAGE["AdaptiveChi"](lam, CHI)

        def breed(player=player, **how):
            return player.best_design(x, y, lambda xs, ys: xs.sum(-1) >= ys.sum(-1), rng, **how)

        player.move(x, 8, breed, rng)
        ours.append(player.inherited == 1)
    assert real.mean() > 0.65 and stats.binomtest(sum(ours), len(ours), real.mean()).pvalue > LEVEL


@pytest.mark.parametrize("name", ["OnePlusOneEA", "RLSPD"])
def test_a_single_offspring_takes_the_time_of_its_chain(name):
    runs = coea.simulate(PAGE[name](1, CHI), coea.Diagonal(3), runs=60, budget=10**5)
    assert_mean(runs.generations, mean_time(single_chain(PAGE[name], 3)))


def test_rls_finds_bilinears_equilibrium_in_the_time_of_its_chain():
    def g(X, Y):
        return PAGE["bilinear"](X, Y, 10)

    game = coea.Game(10, lambda x, y: g(x.sum(), y.sum()), lambda x, y: (x.sum(), y.sum()) == (6, 4))
    runs = coea.simulate(PAGE["RLSPD"](1, CHI), game, runs=100)
    assert_mean(runs.generations, mean_time(single_chain(PAGE["RLSPD"], 10, g), (6, 4)))


def test_the_stored_runs_are_the_scripts():
    counts = stored().groupby(["name", "n", "lam", "budget"], sort=False).size()
    assert [(name, n, lam, runs, budget) for (name, n, lam, budget), runs in counts.items()] == SCRIPT["SETTINGS"]


@pytest.mark.parametrize("name", SCRIPT["VARIANTS"])
def test_stored_runs_replay(name):
    old = stored().query("name == @name and n == 10")
    assert list(SCRIPT["play"](PAGE, name, 10, 10, 3, old.budget.iloc[0]).evaluations) == list(old.evaluations[:3])


def test_the_stored_runs_agree_with_the_packages_coea_at_n_1000():
    ours = stored().query("name == 'Paper' and n == 1000").evaluations
    theirs = coea.simulate(coea.CoEA(2000, CHI), coea.Diagonal(1000), runs=400).evaluations
    assert abs(ours.mean() - theirs.mean()) < 4 * np.hypot(ours.sem(), theirs.sem())
