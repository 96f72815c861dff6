"""Numbers as people type and compute them."""

import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import coea
from coea._model.formula import lam_at
from coea._sweeps.spec import read_spec

SPEC = {"n": 8, "lam": 8, "chi": 0.6, "runs": 2}


@pytest.mark.parametrize(
    ("n", "eps", "radius"),
    [
        (10, np.linspace(0, 0.5, 6)[3], 2),
        (10, "0.30000000000000004", 2),
        (10, np.float32(0.6) + np.float32(0.1), 6),
        (1000, 1 - 0.999, 0),
        (7, 5 / 7, 4),
        (10, 1 + 2e-16, 9),
        (10, 0.3000001, 3),
    ],
)
def test_noise_does_not_widen_the_target(n, eps, radius, tmp_path, played):
    for distance in (radius, radius + 1):
        options = {"eps": eps, "start": (n - distance // 2, n - (distance + 1) // 2), "budget": 0, "runs": 1}
        assert coea.simulate(coea.CoEA(2, 0.6), coea.Diagonal(n), **options).success[0] == (distance == radius)
        assert coea.sweep(SPEC | options | {"n": n}, tmp_path / str(distance)).success[0] == (distance == radius)


def test_noise_moves_no_boundary_and_no_budget():
    noisy = coea.GeneralBoundary(100, lambda X: 0.29 * X).payoff_table()
    assert (noisy == coea.GeneralBoundary(100, lambda X: Fraction(29, 100) * X).payoff_table()).all()
    assert not coea.GeneralBoundary(100, lambda X: X - 1e-9).payoff_table().diagonal().any()
    budgets = {**{k * 1e47: k for k in range(1, 30)}, 4 * 10**47 - 1: 3, 1e3 * 1.1 * 1e47: 1100}
    for budget, generations in budgets.items():
        assert coea.simulate(coea.EA(1e47, 1), coea.Diagonal(40), runs=1, budget=budget).generations[0] == generations
    assert coea.Diagonal(0.1 * 3 * 1000).n == 300


def test_sums_and_products_of_huge_columns_do_not_wrap(tmp_path, played):
    runs = coea.simulate(coea.CoEA(1e15, 0.6), coea.Diagonal(1000))
    assert runs.evaluations.sum() == 10**15 * int(runs.generations.sum()) > 2**63
    swept = coea.sweep(SPEC | {"lam": 2e18, "runs": 3, "budget": 8e18, "start": "zeros"}, tmp_path)
    pd.testing.assert_frame_equal(swept, coea.load_runs(tmp_path))
    assert (swept.evaluations.sum(), swept.budget.sum(), (swept.lam * swept.n)[0]) == (24e18, 24e18, 16e18)


def test_a_point_that_may_group_thousands_gets_a_warning(tmp_path, call):
    (tmp_path / "spec.toml").write_text("n = 8\nlam = 8\nchi = 1.000\nbudget = 10.000")
    with pytest.warns(UserWarning, match="budget = 10.000 is read as 10; if you meant 10000") as caught:
        assert read_spec(tmp_path / "spec.toml")["budget"] == 10
    assert len(caught) == 1
    with pytest.warns(UserWarning, match="lam = 1.000 is read as 1;"):
        assert call("exact --n 2 --lam 1.000")[1] == call("exact --n 2 --lam 1")[1]
    assert "if you meant 2500" in call("run --lam 2.500")[2]


def test_powers_pairs_and_collections_are_understood(tmp_path):
    assert {coea.CoEA(lam, 1).lam for lam in ("10^47", "10**47", "10 ^ 47", "100*10^45")} == {10**47}
    (tmp_path / "spec.toml").write_text('n = [10^1, 20] # not 10^2\nlam = ["10^47", 2*10**3]\nchi = 0.6\nstart = "3,4"')
    plain = read_spec({"n": [10, 20], "lam": [1e47, 2000], "chi": 0.6, "start": (3, 4)})
    assert read_spec(tmp_path / "spec.toml") == plain
    for n in (pd.Series([10, 20], index=[5, 6]), {20, 10}, pd.Index([10, 20]), iter([10, 20]), {10: 0, 20: 0}.keys()):
        assert read_spec(plain | {"n": n, "chi": np.array(0.6), "start": pd.Series([3, 4])}) == plain


@pytest.mark.parametrize(
    ("formula", "lam"),
    [
        (" N ", 100),
        ("2n", 200),
        ("0.07 n", 7),
        ("1e3n", 100_000),
        ("n²", 10_000),
        ("n**30", 10**60),
        ("sqrt(2n)^2", 200),
        ("5√n", 50),
        ("n log n", 461),
        ("n^2 log n", 46_052),
        ("n^2/2", 5000),
        ("n²log n", 46_052),
        ("10^3 n", 100_000),
        ("ln ln n", 2),
        ("n log n / log log n", 302),
        ("n log n log log n", 704),
        ("log(n)^2", 22),
        ("log2 n + 1", 8),
        ("(1/2)n", 50),
        ("n^(1/2) log n", 47),
        ("n¹⁰", 10**20),
        ("n²³", 10**46),
        ("2²ⁿ", 2**200),
        ("10⁻¹n", 10),
        ("10⁶", 10**6),
        ("n/(2 ln(n))", 11),
        ("log2(n + 28)(n - 1)", 693),
        ("(264(2 - 0.1)n)^(4/(1 - 0.6))", 50160**10),
    ],
)
def test_a_formula_is_rounded_up_from_its_exact_value(formula, lam):
    assert lam_at(formula, 100) == lam


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("n^n^n^n", "above 1e250"),
        ("exp(n^9)", "above 1e250"),
        ("1e999999999999n", "above 1e250"),
        ("9^9^9^9", "must be a number"),
        ("10^999", "300 digits"),
        ("n - 100", "not positive"),
        ("n/(n - 100)", "no value"),
        ("sqrt(-n)", "no value"),
        *((text, "two ways") for text in ("n/2n", "n/log(n) n", "2^2n", "2^n log n", "2^2(n+1)", "2^-2n", "n^1/2")),
        *((text, "two ways") for text in ("log 2n", "log n^2", "log n²", "√2n", "sqrt n/2", "log 2*n", "ln ln 2n")),
        *((text, "two ways") for text in ("log2n", "n log25", "n²^3")),
        *((text, "formula in n") for text in ("(n", "n)", "n^", "n log", "n*", "٣n")),
        ("open('n')", "formula in n"),
        ("n.real", "formula in n"),
        ("n//2", "formula in n"),
        ("n 2", "formula in n"),
        ("log()", "formula in n"),
        ("(" * 60 + "n" + ")" * 60, "at most 100 characters"),
    ],
)
def test_a_bad_formula_is_refused(formula, message):
    with pytest.raises(coea.InputError, match=message):
        lam_at(formula, 100)


def test_formulas_in_a_sweep_and_on_the_command_line(tmp_path, call):
    runs = coea.sweep(SPEC | {"n": [4, 9], "lam": ["2n", "5*sqrt(n)", 8]}, tmp_path)
    assert set(zip(runs.n, runs.lam, strict=True)) == {(4, 8), (4, 10), (9, 8), (9, 15), (9, 18)}
    assert call("exact --n 4 --lam n^2") == call("exact --n 4 --lam 16")
    assert "nan" not in call("run --n 4 --lam 2n --runs 1")[1]
    assert json.loads(call("check lemma7 --n 30 --lam n --json")[1])["parameters"]["lam"] == 30
    assert "λ = 7," in call("run --n 10 --lam 2√n --runs 1")[1]
    assert json.loads(call("run --n 10 --lam 2√n --runs 1 --json")[1])["lam"] == 7


def test_a_stored_sweep_keeps_the_reading_of_its_formula(tmp_path, played):
    coea.sweep(SPEC | {"lam": "log(2) n"}, tmp_path)
    manifest = tmp_path / "manifest.json"
    manifest.write_text(manifest.read_text().replace("log(2) n", "log 2n"))  # as 918c3ee read and stored it
    for runs in (3, 4):
        assert coea.sweep(SPEC | {"lam": "log 2n", "runs": runs}, tmp_path).lam.tolist() == [6] * runs
    assert len(played) == 4
    with pytest.raises(coea.InputError, match="two ways"):
        coea.sweep(SPEC | {"lam": "log 2n"}, tmp_path / "new")
