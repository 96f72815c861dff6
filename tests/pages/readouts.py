"""What a live figure prints, and what the package says it should."""

import math
from functools import lru_cache

import numpy as np
import pytest

import coea
from coea import bounds
from coea._model.problem import Problem
from coea._routes.streams import generator, stream_states
from coea.plots._controls import CONTROLS

check = lru_cache(4)(coea.check)


class Log10(float):
    """A number given by its logarithm, since it may underflow."""


def width(lam, chi):
    return bounds.tube_width(lam, min(bounds.default_kappa(chi), 1))


def run_path(algorithm, lam, chi, seed):
    kind = {"coea": coea.CoEA, "ea": coea.EA}[algorithm]
    path = coea.trajectory(kind(lam, chi), coea.Diagonal(100), 1000, seed=seed, start="zeros")[["x", "y"]].to_numpy()
    arrivals = np.flatnonzero(path.sum(axis=1) == 200)
    return path[: arrivals[0] + 1] if arrivals.size else path


def run(**values):
    distances = 200 - run_path(**values).sum(axis=1)
    return {"nearest": int(distances.min()), "when": int(distances.argmin())}


def race_generations(lam, chi, seed):
    """Algorithm 2 on the package's stream, law and payoffs: each brood, and what is printed about it."""
    n, state, t, miss = 30, [0, 0], 0, None
    game = coea.Diagonal(n)
    payoff, rng = (
        game.payoff_table(),
        generator(stream_states(Problem(coea.CoEA(lam, chi), game), seed, range(1))[:, 0]),
    )
    while state != [n, n]:
        t += 1
        mover = t % 2
        brood = coea.mutation_law(n, state[mover], chi).cumsum().searchsorted(rng.random(lam), side="right")
        wins = ~payoff[state[0]] if mover else payoff[:, state[1]]  # by the mover's ones
        need = state[1 - mover] + mover - state[mover]
        best = brood[wins[brood] == wins[brood].max()]
        before = sum(state)
        state[mover] = int(best[int(rng.random() * best.size)])
        said = {"t": t, "mover": "xy"[mover], "winners": int(wins[brood].sum()), "x": state[0], "y": state[1]}
        if state == [n, n]:
            said["event"] = "the optimum"
        elif miss:
            change = sum(state) - miss["ones"]
            said |= {"waited": t - miss["t"], "way": "gained" if change > 0 else "lost", "change": abs(change)}
            if need > 0 and said["winners"]:
                said["event"], miss = "caught up", None
        elif need > 0 and not said["winners"]:
            said["event"], miss = "a miss", {"t": t, "ones": before}
        yield brood, said | ({"need": need} if need > 0 else {})


def race(**values):
    return next(race_generations(**values))[1]


def crossing(lam, chi, eps):
    verdict = check("lemma7", lam=lam, chi=chi, eps=eps)
    x, y = verdict.witness["x"], verdict.witness["y"]
    assert verdict.witness["mover"] == "y"
    return {
        "miss": Log10(verdict.log10_value),
        "bound": verdict.bound,
        "status": verdict.status,
        "c": width(lam, chi),
        "need": x - y + 1,
        "crossers": lam * coea.mutation_law(1000, y, chi)[x + 1 :].sum(),
    }


def escape(lam, chi, x):
    verdict, c = check("lemma9", lam=lam, chi=chi), width(lam, chi)
    survivor = coea.survivor_law(coea.CoEA(lam, chi), coea.Diagonal(1000), x, x, "y")
    return {
        "overshooters": lam * coea.mutation_law(1000, x, chi)[x + math.floor(c) + 1 :].sum(),
        "overshoot": survivor.probability[survivor.y > x + c].sum(),
        "c": c,
        "escape": verdict.value,
        "bound": verdict.bound,
        "status": verdict.status,
    }


def drift(lam, chi):
    field = coea.drift_field(coea.EA(lam, chi), coea.Diagonal(64)).sum(axis=0)
    away = "Every" if field[56:, 56:].max() < 0 else "Not every"
    return {"winning": field[56, 53], "losing": field[56, 59], "far": field[56, 64], "away": away}


EXPECTED = {"run": run, "race": race, "crossing": crossing, "escape": escape, "drift": drift}
READ = """element => Object.fromEntries(
    [...element.shadowRoot.querySelectorAll("[data-result]")].map((b) => [b.dataset.result, b.textContent]))"""


def first_values(name):
    return {key: control.first for key, control in CONTROLS[name].items()}


def assert_printed(printed, expected):
    """Words and whole numbers exactly, and the rest to the three digits that are shown."""
    assert printed.keys() == expected.keys()
    for key, value in expected.items():
        text = printed[key].replace("−", "-")
        if isinstance(value, str | int):
            assert text == str(value), key
        elif text == "below 1e-300":
            assert isinstance(value, Log10) and value < -300, key
        else:
            number = 10**value if isinstance(value, Log10) else value
            assert float(text) == pytest.approx(number, rel=0.00501, abs=0), key


def assert_shows(figure, name, values):
    assert_printed(figure.evaluate(READ), EXPECTED[name](**values))
