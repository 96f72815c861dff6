"""The bits, counts and exact routes agree in distribution."""

import numpy as np
import pytest
from scipy import stats
from support import LEVEL, assert_mean, assert_sampled_from

import coea

ZIGZAG = coea.GeneralBoundary(4, lambda X: (1, 3, 0, 4, 2)[X], optimum=(3, 4))
RUNS = {"counts": 40_000, "bits": 1000}


@pytest.mark.parametrize("engine", RUNS)
@pytest.mark.parametrize(
    ("algorithm", "game", "options"),
    [
        (coea.CoEA(1, 0.5), coea.Diagonal(1), {"start": "zeros"}),
        (coea.CoEA(4, 0.8), coea.Diagonal(4), {"eps": 0.5}),
        (coea.CoEA(3, 2.9), coea.Diagonal(3), {"start": (3, 0)}),
        (coea.CoEA(5, 1), coea.Diagonal(3), {"start": "zeros", "restart_every": 5}),
        (coea.CoEA(3, 1), ZIGZAG, {"restart_every": 3}),
        (coea.EA(1, 0.9), coea.Diagonal(1), {}),
        (coea.EA(3, 1), ZIGZAG, {"start": (0, 4), "eps": 0.5}),
        (coea.EA(2, 1), coea.Diagonal(2), {"restart_every": 1}),
    ],
)
def test_runtimes_follow_the_exact_distribution(algorithm, game, options, engine):
    limit = 16
    runs = coea.simulate(algorithm, game, runs=RUNS[engine], budget=limit * algorithm.lam, engine=engine, **options)
    exact = coea.runtime_distribution(algorithm, game, limit, **options)
    law = {**exact.pmf.to_dict(), "censored": exact["tail"][limit]}
    assert_sampled_from([run.generations if run.success else "censored" for run in runs.itertuples()], law)


@pytest.mark.parametrize(
    ("algorithm", "game", "start", "engine"),
    [
        (coea.CoEA(10, 1.5), coea.Diagonal(12), (6, 5), "bits"),
        (coea.EA(12, 1), coea.Diagonal(12), (4, 7), "bits"),
        (coea.EA(12, 1), coea.Diagonal(12), (4, 7), "counts"),
        (coea.EA(1e30, 1), coea.Diagonal(200), (80, 105), "counts"),
        (coea.EA(9, 1), ZIGZAG, (2, 4), "counts"),
        (coea.CoEA(1e57, 0.6), coea.Diagonal(1000), (136, 100), "counts"),  # a jump of chance about 1/λ
        (coea.CoEA(1e100, 0.6), coea.Diagonal(10**6), (500_050, 500_000), "counts"),
        (coea.CoEA(30, 400), coea.Diagonal(1000), (500, 300), "counts"),  # wider than what is kept
        (coea.CoEA(30, 999.5), coea.Diagonal(1000), (1000, 0), "counts"),
    ],
)
def test_one_generation_follows_the_survivor_law(algorithm, game, start, engine):
    runs = coea.simulate(algorithm, game, runs=2 * RUNS[engine], start=start, budget=algorithm.lam, engine=engine)
    law = coea.survivor_law(algorithm, game, *start, mover="y" if isinstance(algorithm, coea.CoEA) else None)
    assert_sampled_from(list(zip(runs.x, runs.y, strict=True)), law.set_index(["x", "y"]).probability.to_dict())


@pytest.mark.parametrize("lam", [60, 1e40])
def test_long_runs_on_a_wavy_boundary_have_the_exact_mean_position(lam):
    algorithm, game = coea.CoEA(lam, 1.2), coea.GeneralBoundary(200, lambda X: X + 12 * np.sin(X / 5))
    runs = coea.simulate(algorithm, game, runs=5000, start=(20, 60), budget=80 * algorithm.lam)
    exact = coea.expected_trajectory(algorithm, game, 80, start=(20, 60)).iloc[-1]
    assert not runs.success.any()
    assert_mean(runs.x, exact.x)
    assert_mean(runs.y, exact.y)


def test_the_mean_at_the_papers_scale():
    assert_mean(coea.simulate(coea.CoEA(1000, 0.6), coea.Diagonal(1000), runs=4000).generations, 6511.049251)


def test_uniform_starts_are_binomial():
    runs = coea.simulate(coea.CoEA(1, 1), coea.Diagonal(5000), runs=20_000, budget=0)
    assert_sampled_from([*runs.x, *runs.y], dict(enumerate(stats.binom.pmf(range(5001), 5000, 0.5))))


@pytest.mark.parametrize(("game", "options"), [(coea.Diagonal(6), {"start": "zeros"}), (ZIGZAG, {"restart_every": 3})])
def test_the_pdcoea_is_the_same_by_bits_and_by_counts(game, options):
    bits, counts = (
        coea.simulate(coea.PDCoEA(5, 0.7), game, runs=RUNS[engine], budget=150, engine=engine, **options)
        for engine in ("bits", "counts")
    )
    assert (counts.evaluations == 15 * counts.generations).all()
    for column in ("generations", "x", "y"):
        assert stats.ks_2samp(bits[column], counts[column], method="asymp").pvalue > LEVEL


def test_the_pdcoea_agrees_with_its_authors_measurement():
    runs = coea.simulate(coea.PDCoEA(40, 0.3), coea.Diagonal(30), runs=2000)
    assert runs.success.all()
    assert abs(runs.generations.mean() - 176) < 4 * np.hypot(9, runs.generations.sem())
