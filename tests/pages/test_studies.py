"""What notebooks 15 to 19 rely on: their stored runs replay, and the bound for a distant boundary holds on a grid."""

import ast
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, notebooks

import coea

DATA = ROOT / "data"
SPECS = [*DATA.glob("*.toml"), *DATA.glob("threshold/*.toml"), *DATA.glob("starts/*.toml")]


def from_notebook(name, function):
    """A function as the notebook defines it, without running the rest."""
    code = ast.parse("\n".join(cell.source for cell in notebooks()[name].cells if cell.cell_type == "code"))
    [definition] = [node for node in code.body if isinstance(node, ast.FunctionDef) and node.name == function]
    names = {"np": np, "stats": stats, "coea": coea}
    exec(ast.unparse(definition), names)
    return names[function]


@pytest.mark.parametrize("spec", sorted(SPECS), ids=lambda spec: spec.stem)
def test_a_stored_sweep_replays(spec):
    for old in coea.load_runs(spec.with_suffix("")).query("run == 0").nsmallest(2, "generations").itertuples():
        options = {"seed": old.seed, "eps": old.eps, "budget": old.budget, "restart_every": old.restart_every or None}
        new = coea.simulate(coea.CoEA(old.lam, old.chi), coea.Diagonal(old.n), runs=1, **options)
        assert (new.generations[0], new.x[0], new.y[0]) == (old.generations, old.x, old.y)


def test_the_stored_means_replay():
    for old in pd.read_csv(DATA / "simulated-means.csv").query("n <= 100_000 and chi == 0.6").itertuples():
        assert coea.simulate(coea.CoEA(old.lam, old.chi), coea.Diagonal(old.n), runs=1).generations[0] == old.first_run


def test_the_contests_final_runs_are_fresh_and_replay():
    contest = pd.read_csv(DATA / "contest.csv")
    tuning, final = (contest[contest.stage == stage] for stage in ("tuning", "final"))
    assert set(tuning.seed).isdisjoint(final.seed) and (final.successes == final.runs).all()
    for old in final.itertuples():
        algorithm, whole = getattr(coea, old.algorithm)(old.lam, old.chi), old.n <= 20
        options = {"runs": old.runs if whole else 1, "seed": old.seed, "budget": old.budget}
        new = coea.simulate(algorithm, coea.Diagonal(old.n), **options)
        assert new.evaluations[0] == old.first_run
        assert not whole or coea.summarise(new).ert[0] == pytest.approx(old.ert, rel=1e-5)


def test_one_tail_gives_the_mean_with_restarts():
    with_restarts = from_notebook("17_true_constant_and_tail", "with_restarts")
    players = coea.CoEA(100, 0.6), coea.Diagonal(20)
    means = with_restarts(coea.runtime_distribution(*players, 100)["tail"])
    assert means[40] == pytest.approx(coea.expected_generations(*players, restart_every=40))


DISTANT = {
    "shifted": lambda X, n: X + 4 * n // 10,
    "curved": lambda X, n: X**3 // n**2,
    "one step": lambda X, n: n if 0.8 * n < X else 0,
}


@pytest.mark.parametrize("n", [20, 50])
@pytest.mark.parametrize("name", DISTANT)
def test_success_needs_contact_and_contact_is_rare(name, n):
    game_of, contact = (from_notebook("18_other_boundaries", function) for function in ("game_of", "contact"))
    game, t = game_of(lambda X: DISTANT[name](X, n), n), np.arange(101)
    for lam, chi in itertools.product([1, 30, 10**6], [0.01, 0.6, n / 2]):
        chance = contact(game, 0.1, lam, chi, 100)
        assert (coea.runtime_distribution(coea.CoEA(lam, chi), game, 100, eps=0.1).cdf <= chance * (1 + 1e-9)).all()
        assert (chance <= (1 + t * lam) * chance[0] * (1 + 1e-9)).all()


def test_the_bound_on_contact_needs_a_uniform_start():
    game = coea.GeneralBoundary(100, lambda X: X + 40, optimum=(60, 100))
    [q] = from_notebook("18_other_boundaries", "contact")(game, 0.1, 1, 0.6, 0)
    law = coea.runtime_distribution(coea.CoEA(10**4, 0.6), game, 100, eps=0.1, start=(30, 70))
    assert law.cdf[100] > (1 + 100 * 10**4) * q
