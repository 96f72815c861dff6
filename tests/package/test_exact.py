import numpy as np
import pytest
from support import ALGORITHMS, REFERENCE, enumerate_broods

import coea
from coea._model.problem import Problem
from coea._routes.exact import elimination, iteration
from coea._routes.exact.chain import Chain

ROWS = [(row, 1e-11) for row in REFERENCE["expected_generations"]]
ROWS += [(row, 1e-6) for row in REFERENCE["expected_generations_large"]]


@pytest.mark.parametrize(("row", "tolerance"), ROWS, ids=[f"{r['algorithm']}-{r['n']}" for r, _ in ROWS])
def test_expected_generations_match_the_reference(row, tolerance):
    algorithm, game = ALGORITHMS[row["algorithm"]](row["lam"], row["chi"]), coea.Diagonal(row["n"])
    mean = coea.expected_generations(algorithm, game, eps=row["eps"], start=row["start"])
    assert mean == pytest.approx(row["value"], rel=tolerance)


@pytest.mark.parametrize("row", REFERENCE["ea_drift"])
def test_drift_matches_the_reference(row):
    algorithm, game = coea.EA(row["lam"], row["chi"]), coea.Diagonal(row["n"])
    assert coea.drift(algorithm, game, x=row["x"], y=row["y"]) == pytest.approx(row["value"], rel=1e-12)
    assert coea.drift_field(algorithm, game)[:, row["x"], row["y"]].sum() == pytest.approx(row["value"], rel=1e-10)


@pytest.mark.parametrize("mover", "xy")
def test_the_drift_field_equals_the_local_drift_on_a_wavy_boundary(mover):
    algorithm, game = coea.CoEA(1e20, 1.5), coea.GeneralBoundary(220, lambda X: X + 30 * np.sin(X / 9))
    field = coea.drift_field(algorithm, game, mover).sum(axis=0)
    for x, y in np.ndindex(21, 21):
        assert field[11 * x, 11 * y] == pytest.approx(coea.drift(algorithm, game, 11 * x, 11 * y, mover), abs=1e-10)


def test_the_mean_equals_a_plain_solve_on_enumerated_broods():
    def c(X):
        return (2, 0, 1)[X]

    states = [(x, y, mover) for x, y in np.ndindex(3, 3) for mover in "yx" if (x, y) != (1, 2)]
    matrix = np.eye(len(states))
    for i, (x, y, mover) in enumerate(states):
        for state, chance in enumerate_broods(2, c, 3, 0.6, x, y, mover).items():
            if state != (1, 2):
                matrix[i, states.index((*state, "x" if mover == "y" else "y"))] -= float(chance)
    mean = coea.expected_generations(coea.CoEA(3, 0.6), coea.GeneralBoundary(2, c, optimum=(1, 2)), start="zeros")
    assert mean == pytest.approx(np.linalg.solve(matrix, np.ones(len(states)))[0], rel=1e-12)


@pytest.mark.parametrize(("lam", "chi"), [(40, 0.6), (1e47, 0.6), (200, 9)])
def test_the_two_solvers_agree_at_every_state(lam, chi):
    chain = Chain(Problem(coea.CoEA(lam, chi), coea.Diagonal(32), eps=0.3))
    assert iteration.hitting_times(chain) == pytest.approx(elimination.hitting_times(chain), rel=1e-6)


def test_a_small_lam_falls_back_to_elimination():
    algorithm, game = coea.CoEA(1, 0.6), coea.Diagonal(32)
    with pytest.raises(coea.AccuracyError):
        iteration.hitting_times(Chain(Problem(algorithm, game)))
    # Without selection the pair is uniform in the long run, so it is at the optimum one time in 4^n.
    assert 4**32 < coea.expected_generations(algorithm, game) < 10 * 4**32


@pytest.mark.parametrize(
    ("algorithm", "game", "options"),
    [
        (coea.CoEA(2, 0.6), coea.Diagonal(101), {}),
        (coea.EA(1e47, 0.6), coea.GeneralBoundary(4, lambda X: X - 1), {}),  # the optimum never survives
        (coea.CoEA(5, 0.6), coea.Diagonal(4), {"start": "zeros", "restart_every": 1}),  # x never moves
    ],
)
def test_what_cannot_be_certified_is_not_returned(algorithm, game, options):
    with pytest.raises(coea.AccuracyError):
        coea.expected_generations(algorithm, game, **options)


@pytest.mark.parametrize("restart_every", [None, 7, 40])
@pytest.mark.parametrize("start", ["uniform", "zeros", (2, 1)])
@pytest.mark.parametrize("algorithm", [coea.CoEA(6, 0.8), coea.EA(2, 1)])
def test_the_tail_sums_to_the_mean(algorithm, start, restart_every):
    game, options = coea.Diagonal(2), {"start": start, "restart_every": restart_every}
    law = coea.runtime_distribution(algorithm, game, 700, **options)
    assert law["tail"].sum() == pytest.approx(coea.expected_generations(algorithm, game, **options), rel=1e-9)
    assert (law.cdf + law["tail"]).to_numpy() == pytest.approx(1)


def test_tiny_hitting_probabilities_keep_their_digits():
    law = coea.runtime_distribution(coea.EA(1, 0.5), coea.Diagonal(40), 1, start="zeros")
    assert law.cdf[1] == pytest.approx((0.5 / 40) ** 80, rel=1e-11, abs=0)


def test_without_selection_the_mean_path_decays_to_the_centre():
    path = coea.expected_trajectory(coea.EA(1, 2), coea.Diagonal(20), 30, start=(0, 20))
    assert path.x.to_numpy() == pytest.approx(10 - 10 * 0.8**path.t)
    assert path.y.to_numpy() == pytest.approx(10 + 10 * 0.8**path.t)


@pytest.mark.parametrize(("start", "done"), [((97, 97), True), ((97, 96), False)])
def test_eps_is_the_decimal_typed_and_the_inequality_is_strict(start, done):
    algorithm, game = coea.CoEA(100, 0.6), coea.Diagonal(100)
    assert coea.runtime_distribution(algorithm, game, 0, eps=0.07, start=start).cdf[0] == done
    for engine in ("counts", "bits"):
        runs = coea.simulate(algorithm, game, runs=1, eps=0.07, start=start, budget=0, engine=engine)
        assert runs.success[0] == done
