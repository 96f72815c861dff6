"""Every finite inequality in the proof of notebook 14b, at every state, in floating point.

The o(1) terms are beyond any test. The bounds that it takes from notebook 14a are in test_linear_lambda.py.
"""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
import pandas as pd
import pytest
from count_chain import OTHER, CountChain, at_most, upper_tails
from scipy import special, stats
from support import ROOT, enumerate_broods

import coea

# The corners: the least n, n = 17χ, a tiny rate, no selection, and a vast brood.
SIZES_AND_RATES = [(1, 0.05), (2, 0.1), (5, 0.001), (17, 1), (24, 0.6), (34, 2), (40, 0.2), (51, 3)]
GRID = [(n, lam, chi) for n, chi in SIZES_AND_RATES for lam in sorted({1, 3, n, 10 * n, 1000 * n, 10**47})]
each_setting = pytest.mark.parametrize(("n", "lam", "chi"), GRID, ids="{:g}".format)
# Whole runs take a linear solve, which needs a small n and a moderate mean.
each_solvable = pytest.mark.parametrize(
    ("n", "lam", "chi"), [(6, 6, 0.3), (12, 12, 0.6), (17, 17, 1), (17, 400, 1), (20, 10**9, 0.1)]
)
ONE_EACH = {"x": 1, "y": 1}
chain_of = cache(CountChain)


def late_terms(chain, z):
    """The three terms of ρ(z)."""
    omega, q = chain.lam * chain.p, chain.q
    return np.exp(-omega * z), z * q * np.exp(-omega * q * special.binom(z, 2)), (z * q) ** 2


def given_a_crossing(chain, mover, values):
    """At each state from which the mover can cross, the mean of `values` after it does. Elsewhere NaN."""
    law = chain.crossing(mover)
    with np.errstate(invalid="ignore"):
        return chain.mean_after(mover, values, law) / law.sum(axis=-1)


def next_miss(chain, mover):
    """The chance that the other player misses, at each state that a crossing of `mover` can leave."""
    other = OTHER[mover]
    return chain.misses[chain.a[other], chain.b[other]] * (chain.H > 0)


@pytest.mark.parametrize(("n", "lam", "chi"), [(1, 2, 0.5), (12, 1, 0.6), (12, 30, 11), (20, 10**47, 0.6)])
def test_the_chain_here_is_the_packages(n, lam, chi):
    chain, players = chain_of(n, lam, chi), (coea.CoEA(lam, chi), coea.Diagonal(n))
    for axis, mover in enumerate("xy"):
        change = chain.law[mover] @ chain.ones - chain.a[mover]
        assert change == pytest.approx(coea.drift_field(*players, mover)[axis], abs=1e-10)
    if lam > 1 and chi < 1:
        assert chain.total(ONE_EACH, chain.H > 0)["y"][0, 0] == pytest.approx(
            coea.expected_generations(*players, start="zeros")
        )


@pytest.mark.parametrize("mover", "xy")
def test_keeping_the_first_best_mutant_is_breaking_ties_uniformly(mover):
    n, lam, chi = 2, 3, Fraction(1, 2)
    chain = chain_of(n, lam, float(chi))
    for x, y in np.ndindex(n + 1, n + 1):
        a, b, first_best = chain.a[mover][x, y], chain.b[mover][x, y], Counter()
        for brood in itertools.product(range(n + 1), repeat=lam):
            kept = next((ones for ones in brood if ones >= b), brood[0])
            first_best[(kept, y) if mover == "x" else (x, kept)] += chain.mutant[a, list(brood)].prod()
        uniform = enumerate_broods(n, lambda ones: ones, lam, chi, x, y, mover)
        assert first_best == pytest.approx({state: float(chance) for state, chance in uniform.items()})


@each_setting
def test_a_generation_loses_few_ones(n, lam, chi):
    chain = chain_of(n, lam, chi)
    for mover, law in chain.law.items():
        a = chain.a[mover]
        assert at_most(upper_tails(chain.mutant[a]), upper_tails(law)), "the survivor is no worse than the first mutant"
        loss = (law * np.maximum(a[..., None] - chain.ones, 0)).sum(axis=-1)
        idle = np.where(chain.losing(mover), chain.misses[a, chain.b[mover]], 1)
        assert at_most(loss, chi)
        assert at_most(loss, chi / chain.sigma * idle + 1e-300)


@pytest.mark.parametrize(("n", "chi"), [*SIZES_AND_RATES, (6, 3), (300, 0.6), (1000, 2.2)])
def test_the_moments_of_a_round_without_selection(n, chi):
    q, s, change = chi / n, math.sqrt(n / 2), np.arange(-60, 61)
    for gap in range(1, n + 1):
        law = np.convolve(stats.binom.pmf(range(61), n - gap, q), stats.binom.pmf(range(60, -1, -1), n + gap, q))
        mean, u = law @ change, change / (gap + s)
        assert mean == pytest.approx(-2 * q * gap)
        assert law @ (change - mean) ** 2 == pytest.approx(4 * q * (1 - q) * s**2)
        assert law @ change**3 < 0
        assert law @ (u - u**2 / 2 + u**3 / 3) < -1.5 * q * (1 - q)


@pytest.mark.parametrize(
    ("n", "lam", "chi", "jump"), [(60, 60, 0.6, 12), (120, 120, 0.6, 13), (120, 10**6, 0.2, 12), (100, 10, 2, 19)]
)
def test_the_potential_falls_at_every_far_state_with_selection(n, lam, chi, jump):
    chain, s = CountChain(n, lam, chi), math.sqrt(n / 2)
    wild, u = lam * chi**jump / math.factorial(jump), 2 * n / s
    assert lam * stats.binom.sf(jump - 1, n, chain.q) <= wild
    error, promised = 2 * wild * (2 * u + u**2 / 2 + u**3 / 3), 1.5 * chain.q * (1 - chain.q)
    assert error < promised / 20, "or this setting would test nothing"
    potential = np.log1p(chain.gap / s)
    for first, second in OTHER.items():
        fall = potential - chain.mean_after(first, chain.mean_after(second, potential))
        assert fall[chain.gap >= 2 * jump].min() >= promised - error


@each_setting
@pytest.mark.parametrize("delta", [0, 0.1, 0.99])
def test_a_try_succeeds_often_enough(n, lam, chi, delta):
    chain = chain_of(n, lam, chi)
    short, fewest = np.greater_equal(chain.H, max(1, delta * n)), max(1, math.ceil(delta * n / 2))
    need = chain.gap + np.greater_equal(chain.X, chain.Y)
    theta = chain.sigma * n * chain.p / 2
    promised = chain.sigma**2 * theta ** (need - 1.0) * -math.expm1(-lam * chain.p * fewest)
    crossing = {mover: chain.crossing(mover) for mover in OTHER}
    idle, crosses = ({m: chain.law[m] - crossing[m] for m in OTHER}, {m: crossing[m].sum(axis=-1) for m in OTHER})
    done = dict.fromkeys(OTHER, 1.0 * ~short)
    for t in range(1, 2 * n + 4):
        done = {m: np.where(short, crosses[m] + chain.mean_after(m, done[OTHER[m]], idle[m]), 1) for m in OTHER}
        due = 2 * need + 1 == t
        assert all(at_most(promised[due], chance[due]) for chance in done.values())


@each_solvable
@pytest.mark.parametrize(("delta", "near"), [(0, 2), (0, 6), (0.3, 4)])
def test_the_runtime_is_the_climb_and_the_wait_and_the_idle_time(n, lam, chi, delta, near):
    chain = chain_of(n, lam, chi)
    short = np.greater_equal(chain.H, max(1, delta * n))
    waiting = short & (chain.gap >= near)
    runtime, wait = chain.total(ONE_EACH, short), chain.total(ONE_EACH, waiting)
    all_idle = chain.total({mover: 1 - chain.crossing(mover).sum(axis=-1) for mover in OTHER}, short)
    idle = chain.total({"x": 0, "y": 0}, waiting, final=all_idle)
    for mover in OTHER:
        assert at_most(runtime[mover], chain.H + (1 + chi) * wait[mover] + (1 + chi / chain.sigma) * idle[mover] + 1e-9)


@each_setting
def test_the_risk_of_a_late_crossing(n, lam, chi):
    chain = chain_of(n, lam, chi)
    for mover in OTHER:
        z = n - chain.a[OTHER[mover]]
        possible, (one, two, more) = chain.losing(mover) & (z > 0), late_terms(chain, z)
        risk = given_a_crossing(chain, mover, next_miss(chain, mover))
        assert at_most(risk[possible], (one + two + more)[possible])
        assert at_most(((1 - one) * (1 - two - more))[possible], 1 - risk[possible])


@pytest.mark.parametrize("n", [20, 1000, 10**6, 10**9])
@pytest.mark.parametrize("chi", [0.01, 0.6, 1.1])
@pytest.mark.parametrize("omega", [0.001, 0.05, 0.33, 1, 30])
def test_the_sums_over_late_crossings(n, chi, omega):
    q, last = chi / n, math.floor(n**0.6)
    z = np.arange(1, last + 1)
    assert np.exp(-omega * z).sum() <= 1 / omega
    assert (z * q * np.exp(-omega * q * special.binom(z, 2))).sum() <= 1 / omega + last * q
    assert ((z * q) ** 2).sum() <= last**3 * q**2
    assert -np.log1p(-np.exp(-omega * z)).sum() <= math.pi**2 / (6 * omega)


def test_the_constants():
    assert 4 * math.log(2) / 3 < 0.925
    assert 2 * (math.pi**2 / 6 + 1) < 5.3
    assert 5.3 / 11 < 0.482


@each_solvable
def test_the_number_of_breaks(n, lam, chi):
    chain = chain_of(n, lam, chi)
    short, z = chain.H > 0, {mover: n - chain.a[OTHER[mover]] for mover in OTHER}
    breaks = {m: chain.mean_after(m, next_miss(chain, m), chain.crossing(m)) for m in OTHER}
    runtime, last = chain.total(ONE_EACH, short), math.floor(n**0.6)
    early = chain.total({m: breaks[m] * (z[m] > last) for m in OTHER}, short)
    late = chain.total({m: breaks[m] * (z[m] <= last) for m in OTHER}, short)
    phi = 2 / (lam * chain.p * last) + chain.q / (1 - chain.q) / 2**last
    one, two, more = late_terms(chain, np.arange(1, last + 1))
    for mover in OTHER:
        assert at_most(early[mover], phi * runtime[mover] + 1e-9)
        assert at_most(late[mover], np.prod((1 - one) * (1 - two - more)) ** -2)


@each_setting
def test_a_late_race_reaches_the_optimum_often_enough(n, lam, chi):
    chain = chain_of(n, lam, chi)
    one, two, more = late_terms(chain, np.arange(1, n + 1))
    product = np.append(1, np.maximum((1 - one) * (1 - two - more), 0).cumprod())
    crossing, unbroken = {mover: chain.crossing(mover) for mover in OTHER}, 1.0 * (chain.H == 0)
    for _ in range(2 * n):  # only the loser can cross, and each crossing lowers H
        unbroken = np.where(chain.H == 0, 1, sum(chain.mean_after(m, unbroken, crossing[m]) for m in OTHER))
    for mover in OTHER:
        z, possible = n - chain.a[OTHER[mover]], chain.losing(mover) & (chain.b[mover] <= n)
        assert at_most(product[z][possible] ** 2, given_a_crossing(chain, mover, unbroken)[possible])


STORED = pd.read_csv(ROOT / "data/bound-means.csv")


@pytest.mark.parametrize("row", list(STORED.query("n <= 100_000").itertuples()), ids=lambda row: f"{row.rule}-{row.n}")
def test_a_stored_mean_replays(row):
    players = coea.CoEA(row.lam, row.chi), coea.Diagonal(row.n)
    options = {"eps": row.eps, "start": row.start, "restart_every": row.restart_every or None}
    assert coea.simulate(*players, runs=1, **options).generations[0] == row.first_run
    if row.n == 100 and row.eps:
        assert abs(coea.expected_generations(*players, **options) - row.generations) < 4 * row.error
