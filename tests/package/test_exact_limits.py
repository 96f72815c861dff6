"""The exact route keeps its memory bounded, and refuses early only what it could not have solved."""

import pytest

import coea
from coea._model.problem import Problem
from coea._routes.exact import elimination, iteration, lookback, preconditioner, runtimes
from coea._routes.exact.chain import Chain


@pytest.fixture
def patient(monkeypatch):
    """On a small grid, looking back would give up after a step or two."""
    monkeypatch.setattr(lookback, "_OVERHEAD", 0)
    monkeypatch.setattr(lookback, "_SHARE", 400)


@pytest.mark.parametrize(
    ("n", "lam", "chi", "options"),
    [
        (1000, 1000, 500, {}),
        (2000, 2000, 10, {}),
        (1000, 1000, 999.5, {"eps": 0.1}),
        (1000, 2, 0.6, {"eps": 0.1}),
        (1000, 1000, 1e-20, {}),
        (1000, 10, 0.6, {"restart_every": 10_000}),
    ],
)
def test_hopeless_problems_are_refused_before_any_solving(monkeypatch, n, lam, chi, options):
    monkeypatch.delattr(iteration, "lumped_preconditioner")
    monkeypatch.delattr(runtimes, "_evolve")
    with pytest.raises(coea.AccuracyError, match="too unlikely" if "restart_every" in options else "over 5e7"):
        coea.expected_generations(coea.CoEA(lam, chi), coea.Diagonal(n), **options)


@pytest.mark.parametrize(
    ("algorithm", "game"),
    [
        (coea.CoEA(3, 0.6), coea.Diagonal(16)),
        (coea.CoEA(50, 13), coea.Diagonal(16)),
        (coea.CoEA(4, 2), coea.GeneralBoundary(16, lambda X: X * 7 % 17, optimum=(0, 15))),
        (coea.EA(1000, 1), coea.Diagonal(16)),
    ],
)
def test_looking_back_proves_what_is_true_and_nothing_else(patient, algorithm, game):
    chain = Chain(Problem(algorithm, game, eps=0.1))
    longest = elimination.hitting_times(chain).max()
    assert lookback.takes_over(chain, longest / 100)
    assert not lookback.takes_over(chain, longest * 1.001)
    for generations in (1, 2, 9, 200):
        chance = coea.runtime_distribution(algorithm, game, generations, eps=0.1).cdf.iloc[-1]
        assert lookback.succeeds_below(chain, generations, chance * 100)
        assert not lookback.succeeds_below(chain, generations, chance * 0.999)


def test_the_solver_stops_once_its_guess_proves_the_time_too_long(monkeypatch):
    monkeypatch.setattr(iteration, "takes_over", lambda *_: False)
    with pytest.raises(coea.AccuracyError, match="over 5e7"):
        iteration.hitting_times(Chain(Problem(coea.CoEA(2, 0.6), coea.Diagonal(20))))


@pytest.mark.parametrize("limit", ["_MOST_PRODUCTS", "_MOST_ENVELOPE"])
@pytest.mark.parametrize(("lam", "chi"), [(200, 0.6), (1e47, 20)])
def test_a_lumped_chain_that_is_too_large_is_made_coarser(monkeypatch, limit, lam, chi):
    chain, sizes, factorise = Chain(Problem(coea.CoEA(lam, chi), coea.Diagonal(60), eps=0.2)), [], preconditioner.splu
    monkeypatch.setattr(preconditioner, "splu", lambda a, **options: sizes.append(a.nnz) or factorise(a, **options))
    fine = iteration.hitting_times(chain)
    monkeypatch.setattr(preconditioner, limit, sizes[0] / 10)
    assert iteration.hitting_times(chain) == pytest.approx(fine, rel=1e-6)
    assert sizes[1] < sizes[0] / 4
