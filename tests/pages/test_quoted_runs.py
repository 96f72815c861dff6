"""Means that a page's answer quotes, from runs that would be slow in a browser."""

import pytest
from support import assert_mean

import coea


@pytest.mark.parametrize(("lam", "quoted"), [(100, 1400), (1000, 170), (1e47, 157)])
def test_theorem_4s_answer(lam, quoted):
    assert_mean(coea.simulate(coea.CoEA(lam, 0.6), coea.Diagonal(100), start="zeros", runs=400).generations, quoted)


@pytest.mark.parametrize(("chi", "quoted"), [(0.6, 2.0), (2.2, 1.0)])
def test_the_experiments_answer(chi, quoted):
    near = coea.simulate(coea.CoEA(1000, chi), coea.Diagonal(1000), eps=0.1)
    assert round(near.generations.mean() / 1000, 1) == quoted
