"""Every finite inequality in the proof of notebook 14b, at every state, in floating point.

Each check yields the smaller side, the larger side, and a stricter larger side. The first must hold on the whole grid,
and the stricter one must fail somewhere, or the check could not tell a false step from a true one. The estimates for a
large n are beyond any test. The bounds that the proof takes from notebook 14a are in test_linear_lambda.py.
"""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import cache

import nbformat
import numpy as np
import pandas as pd
import pytest
from count_chain import CountChain, at_most
from flint import arb, fmpq
from pretended_run import PretendedRun, least_lam
from scipy import integrate
from support import ROOT, enumerate_broods

import coea

PAGE = {"math": math, "np": np}
CELLS = nbformat.read(ROOT / "notebooks/14b_upper_bounds.ipynb", as_version=4).cells
exec(next(cell.source for cell in CELLS if "def finite_bound" in cell.source), PAGE)
finite_bound = PAGE["finite_bound"]


def grid(*sizes_and_rates):
    """From the fewest offspring that the proof allows to a vast brood."""
    return [
        (n, math.floor(least_lam(chi) + extra * n / chi) + 1, chi)
        for n, chi in sizes_and_rates
        for extra in (0, 0.3, 2, 10, 300, 1e45)
    ]


# The corners: the least n, a tiny rate, and rates near n/3. A whole stage takes a linear solve, and so a small n.
STAGES = grid((2, 0.1), (2, 0.5), (3, 0.001), (5, 0.3), (10, 2), (12, 0.6), (14, 0.05), (17, 1))
TRIES = STAGES + grid((30, 0.01), (40, 3), (60, 0.6))
SCALES, TARGETS = (0.01, 0.1, 0.4, 1), (0, 0.2, 0.9)  # t and δ
run_of, CHECKS = cache(PretendedRun), {}


def on(settings):
    def register(check):
        CHECKS[check.__name__] = check, settings

    return register


def bracket(v):
    return v / 3 + (1 + v) * np.exp(-v)


def potential(run):
    return run.t0 * run.f / 3 + 1 - run.phi(run.t0)


def leaders_factor(run, t):
    """A, from the law of an offspring."""
    ones = run.chain.ones
    return (run.chain.mutant * (1.0 + t) ** (ones[:, None] - ones)).sum(axis=1)[run.leader]


def factor_without_selection(run, t, fine):
    """F."""
    per_one = 1 - run.q + run.q * fine / (1 + t)
    return leaders_factor(run, t) * per_one**run.loser * (1 + run.q * t) ** run.z


@on(TRIES)
def the_chance_of_a_miss(run):
    yield run.misses, run.s, run.s**2


# The leader lemma


@on(TRIES)
def the_leaders_factor_from_above(run):
    for t in SCALES:
        most = np.exp(t * np.minimum(run.chi, run.leader * run.r))
        yield leaders_factor(run, t), most, most**0.9


@on(TRIES)
def the_leaders_factor_from_below(run):
    for t in SCALES:
        least = np.exp(t * (2 * run.leader * run.r - run.nu))
        yield least, leaders_factor(run, t), leaders_factor(run, t) * math.exp(t * (run.chi - run.nu))


@on(TRIES)
def each_loss_is_rarer_than_the_last(run):
    for ones in range(1, run.n + 1):
        losses, j = run.chain.mutant[ones, ones::-1], np.arange(1, ones + 1)
        most = ones * run.r * losses[:-1]
        yield j * losses[1:], most, most * (1 - run.q)


def removed_terms(run, v):
    """S(v)."""
    loss = run.leader[:, None] - run.chain.ones
    return (run.chain.mutant[run.leader] * float(v) ** loss * (loss >= run.d[:, None])).sum(axis=1)


def bonus_term(run, t):
    """Q."""
    return run.chain.mutant[run.leader, run.leader - run.d + 1] * (1.0 + t) ** (run.d - 1)


@on(TRIES)
def selection_removes_little(run):
    b = run.leader * run.r
    for t in SCALES:
        yield removed_terms(run, 1), np.expm1(b) * bonus_term(run, t), b * bonus_term(run, t)


@on(TRIES)
def the_bonus_pays_for_selection(run):
    for t in SCALES:
        cost, Q = removed_terms(run, 1 + t) - leaders_factor(run, t) * removed_terms(run, 1), bonus_term(run, t)
        with np.errstate(over="ignore", invalid="ignore"):
            yield cost, np.expm1(run.psi * t) * Q, np.expm1(run.psi * t / 2) * Q


@on(TRIES)
def inequality_1_the_leader(run):
    for t in SCALES:
        score, without_bonus = np.where(run.d == 1, 1, run.phi(t)), run.phi(t)
        yield run.phi(t) * leaders_factor(run, t), run.reply @ score, run.reply @ without_bonus


# The score lemma


@on(TRIES)
def mutation_pays_the_fines(run):
    for t in SCALES:
        yield 1, factor_without_selection(run, t, 1 - run.h * t**2), factor_without_selection(run, t, 1 - t**2)


@on(TRIES)
def mutation_has_something_to_spare(run):
    for t in SCALES:
        F = factor_without_selection(run, t, 1)
        yield 1 + run.q * run.spare(t), F, 1 + 0.9 * (F - 1)


@on(TRIES)
def a_winner_overshoots_little(run):
    for t in SCALES:
        _, mean = run.after_crossing((1.0 + t) ** run.d)  # the new loser is 1 + U − d short
        yield mean, (1 + t) * math.exp(run.chi * t), (1 + t) * math.exp(run.chi * t / 4)


@on(TRIES)
def a_few_offspring_pay_for_the_overshoot(run):
    for t in SCALES:
        most = (least_lam(run.chi) - 1) * (1 - run.phi(t))
        yield (1 + t) * math.exp(run.chi * t) - 1, most, most / 2


@on(TRIES)
def inequality_2_with_fines(run):
    for t in SCALES:
        fined = run.weighted_miss((1 - run.h * t**2) ** run.chain.ones)
        low = run.misses - fined @ (run.reply @ (1 - run.shortfall(t)))
        yield low, run.s * (1 - run.phi(t)), run.s * (1 - run.phi(t)) - run.free * run.q * run.phi(t) * run.spare(t)


@on(TRIES)
def inequality_3_without_fines(run):
    for t in SCALES:
        spare, high = run.free * run.q * run.phi(t) * run.spare(t), run.s * (1 - run.phi(t))
        yield run.miss @ (run.reply @ run.shortfall(t)) + spare, high, high - spare / 10


# The mending lemma


@on(TRIES)
def the_pull_on_the_gap(run):
    pull = 2 * run.free * run.q * run.D
    yield run.miss @ (run.reply @ (run.f * (run.d > 1))) + pull, run.s * run.f, run.s * run.f - pull / 10


@on(TRIES)
def the_wandering_of_the_gap(run):
    v, gain = run.t0 * run.D, run.q * run.phi(run.t0) * run.spare(run.t0)
    yield 2 / run.N * (1 + v) * np.exp(-v), gain, gain / 2


@on(TRIES)
def inequality_6_the_potential(run):
    used, high = 2 * run.free / run.N * bracket(run.t0 * run.D), run.s * potential(run)
    yield run.miss @ (run.reply @ (potential(run) * (run.d > 1))) + used, high, high - used


@on(TRIES)
def the_bracket_is_large(run):
    v = run.t0 * run.D
    yield np.maximum(1, (1 + potential(run)) / (3 + run.psi)), bracket(v), bracket(v) - v / 6


def J(v):
    return v / 3 - np.expm1(-v)


@on(STAGES)
def inequality_4_the_time(run):
    high = run.s * run.N * J(run.t0 * run.f)
    yield 2 * run.tries @ run.free, high, high / 3


@on(TRIES)
def the_time_is_linear_in_the_gap(run):
    yield run.N * J(run.t0 * run.f), run.f * run.V0, 0.99 * run.f * run.V0


@on(STAGES)
def inequality_9_the_time_from_any_start(run):
    high = (3 + run.psi) * run.N * np.log1p(potential(run))
    yield 2 * run.tries @ run.free, high, high / 8


@on(STAGES)
def a_free_try_flips_few_ones(run):
    high = run.chi * run.tries @ run.free
    yield run.tries @ run.weighted_miss(run.chain.ones).sum(axis=1), high, 0.9 * high


@on(STAGES)
def a_stage_pays_few_fines(run):
    for t in SCALES:
        fines = (1 - run.h * t**2) ** run.chain.ones
        paid = run.visits(run.weighted_miss(fines)) @ run.weighted_miss(1 - fines).sum(axis=1)
        high = run.s * -np.expm1(-t * run.f)
        yield paid, high, high / 2


@on(STAGES)
def inequality_5_the_slide(run):
    high = run.s * run.f * run.k(run.chain.ones)[:, None]
    yield run.capped_slides, high, high / 2


# The price lemma


@on(TRIES)
def the_risk_of_a_crossing(run):
    risks = PAGE["risks"](run.n, run.lam, run.chi, run.psi)
    for bound, values in zip(risks, (run.s, run.s * run.f), strict=True):
        can, mean = run.after_crossing(values)
        high = bound[run.n - run.leader[can]]
        yield mean, high, 0.99 * high


def priced(run):
    """For each target with a finite bill: its lowest level, and w, G and V at each level. The prices are the page's."""
    for delta in TARGETS:
        lowest, size = max(1, math.ceil(Fraction(str(delta)) * run.n)), 2 * run.n
        with np.errstate(over="ignore", invalid="ignore"):
            w = PAGE["prices"](run.n, run.lam, run.chi, lowest)[: size + 1]
        if w.sum() < 1e10:  # beyond that, rounding would decide the linear solves
            weights = np.diff(run.k(np.arange(run.n + 1))).repeat(2)
            V = np.array([run.V0 + weights[: size - m] @ w[m + 1 :] for m in range(size + 1)])
            yield lowest, w, w.cumsum(), V


def stage_and_bill(run, G):
    """The mean of a stage's length plus the bill at its end."""
    return run.tries @ (1 + run.misses + run.ends @ G[run.level])


@on(STAGES)
def inequality_7_one_stage(run):
    for lowest, w, G, V in priced(run):
        m, high = run.level, run.level >= lowest
        without_mending, mending = G[m] + 1 - (1 - run.s) * w[m], run.s * run.f * V[m]
        yield stage_and_bill(run, G)[high], (without_mending + mending)[high], (without_mending + mending / 4)[high]


def once_a_stage_has_ended(run, values, lowest):
    """The levels, and the means of `values`, after each crossing and at each state with d = 1."""
    can, means = run.after_crossing(values)
    levels = np.append((run.level - 2 * run.d + 1)[can], run.level[run.d == 1])
    return levels[levels >= lowest], np.append(means, values[run.d == 1])[levels >= lowest]


@on(STAGES)
def the_bill_falls_by_the_time_spent(run):
    for lowest, w, G, _ in priced(run):
        m, means = once_a_stage_has_ended(run, stage_and_bill(run, G), lowest)
        yield means, G[m], G[m] - w[m] / 100


@on(STAGES)
def the_bill_bounds_the_time_left(run):
    for lowest, _, G, _ in priced(run):
        m, means = once_a_stage_has_ended(run, run.time_left(lowest), lowest)
        yield means, G[m], 0.9 * G[m]


@on(TRIES)
def mending_costs_little_more_a_level_lower(run):
    for lowest, w, _, V in priced(run):
        step = run.k(1) * w[lowest:]
        yield V[lowest - 1 : -1], V[lowest:] + step, V[lowest:] + 0.9 * step


# Theorem A


@on(TRIES)
def the_first_gap(run):
    yield run.start @ run.from_y(run.f), 1 / run.t0 + 2 * run.psi, 0.7 / run.t0


@on(TRIES)
def the_first_level(run):
    yield run.start @ run.level, run.n + 1 / run.t0, run.n


@on(STAGES)
def the_first_wait(run):
    yield run.start @ run.from_y(2 * run.tries @ run.free), run.W, run.W / 4


def pretended_bound(run, lowest, G):
    """B."""
    return 2 + run.W + np.interp(lowest - 1 + run.n + 1 / run.t0 + run.chi * run.W, np.arange(G.size), G)


@on(STAGES)
def the_pretended_time_from_a_uniform_start(run):
    for lowest, _, G, _ in priced(run):
        B = pretended_bound(run, lowest, G)
        yield run.start @ run.from_y(run.time_left(lowest), 1), B, B - run.W


@on(STAGES)
def the_pretended_time_from_any_start(run):
    for lowest, _, G, _ in priced(run):
        B, left = pretended_bound(run, lowest, G), run.time_left(lowest)
        yield np.maximum(left, 1 + run.reply @ left), run.n * B, B / 2


@on(TRIES)
def a_real_leader_seldom_loses_the_lead(run):
    no_copy = math.exp(run.lam * math.log1p(-run.chain.sigma))
    yield run.chain.misses[run.leader, run.leader - run.d + 1], no_copy, no_copy**2


@on(STAGES)
def theorem_a_for_the_real_run(run):
    for delta in TARGETS:
        if (bound := finite_bound(run.n, run.lam, run.chi, delta)) < 1e10:
            going = np.greater_equal(run.chain.H, max(1, math.ceil(Fraction(str(delta)) * run.n)))
            yield run.start @ run.chain.total({"x": 1, "y": 1}, going)["y"].ravel(), bound, bound / 10


@pytest.mark.parametrize("name", CHECKS)
def test_an_inequality_holds_and_a_stricter_one_fails(name):
    check, settings = CHECKS[name]
    refuted = False
    for setting in settings:
        for low, high, stricter in check(run_of(*setting)):
            assert at_most(low, high + 1e-290), setting
            refuted |= bool(np.any(low > stricter + 1e-6 * np.abs(stricter) + 1e-290))
    assert refuted


@pytest.mark.parametrize("setting", STAGES[2::6], ids=str)
def test_tries_and_levels_are_as_the_proof_says(setting):
    run = run_of(*setting)
    plain = run.weighted_miss(np.ones(run.n + 1))
    assert plain.toarray() == pytest.approx(run.miss.toarray()), "a miss is a free try whose first offspring loses"
    assert run.tries @ run.ends.sum(axis=1) == pytest.approx(1)
    before, after = run.crossing.nonzero()
    assert (run.level[before] - run.level[after] == 2 * run.d[before] - 1).all()
    before, after = run.reply.nonzero()
    assert (run.level[before] == run.level[after]).all()
    for flips in range(run.n + 1):
        before, after = run.weighted_miss(run.chain.ones == flips).nonzero()
        assert (run.level[after] - run.level[before] <= 2 * flips).all()
    assert (run.level >= run.chain.H.ravel()).all() and (run.level <= run.chain.H.ravel() + run.D).all()


def test_the_constants():
    v = np.linspace(0, 50, 5001)
    assert 0.96 < (J(1 + v) / (1 + v)).max() <= 0.97
    h = v[1:101]
    assert 1.5 < (h / -np.expm1(-h)).max() <= 1.6
    assert 0.46 < math.pi**2 / 21 < 0.47
    assert 0.451 < -math.expm1(-0.6) < 0.452
    for share, least, most in (1, 3.289, math.pi**2 / 3), (0.452, 1.98, 1.995):
        area = 2 * integrate.quad(lambda v, a: math.log1p(a / math.expm1(v)), 0, 50, args=(share,))[0]
        assert least < area < most + 1e-7
        for omega in 0.01, 0.3, 3:
            assert 2 * np.log1p(share / np.expm1(omega * np.arange(1, 50 / omega))).sum() < most / omega


def bound_in_balls(n, lam, chi, delta):
    """Theorem A, word for word. Each sum has all its terms, and the result encloses the true value."""
    chi = arb(fmpq(*Fraction(str(chi)).as_integer_ratio()))
    q, t0, lowest = chi / n, (arb(2) / n).sqrt(), max(1, math.ceil(Fraction(str(delta)) * n))
    r, h = q / (1 - q), 1 - 3 * q
    omega = (lam - 2 * chi.exp() / (1 - (-chi).exp())) * q * (1 - q) ** (n - 1)
    psi = chi / h * (chi / h).expm1().max(1)
    N = ((1 + psi) * t0).exp() / (q * h)
    V0, W = 4 * t0 * N / 3, arb("0.97") * (1 + 2 * psi * t0) * N
    k = [(-(-psi).expm1() / (psi * h) * i).min(arb("1.6") * arb(i).sqrt() / h).min(chi * V0 / 2) for i in range(n + 1)]
    a, w = [k[(j + 1) // 2] - k[(j - 1) // 2] for j in range(1, 2 * n + 1)], []
    for m in range(2 * n, lowest - 1, -1):
        z = (m + 1) // 2
        if m % 2 == 0:
            ways = list(itertools.accumulate(range(z + 1), lambda x, j, z=z: x * (z - j) * r / (j + 1), initial=arb(1)))
            terms = [ways[d - 1] / d * (-omega * ways[d] / r).exp() for d in range(1, z + 2)]
            sigma, rho = sum(terms), sum(term * (i + psi) for i, term in enumerate(terms))
            assert sigma < 1
        V = V0 + sum(weight * price for weight, price in zip(a, w, strict=False))
        w.insert(0, ((1 + rho * V) / (1 - sigma)).max(w[0] if w else 0))
    levels = n + 1 / t0 + chi * W
    B = 2 + W + sum(price * (levels - i).max(0).min(1) for i, price in enumerate(w))
    slip = n * B * (lam * (-((1 - q) ** n)).log1p()).exp()
    assert slip < 1
    return B / (1 - slip)


@pytest.mark.parametrize(
    ("case", "quoted"),
    [
        ((1000, 1000, 0.6, 0), "42.3"),
        ((1000, 1000, 0.6, 0.1), "9.1"),  # in notebook 14c
        ((100, 100, 0.6, 0), "2654"),
        ((100, 400, 0.6, 0), "9.6"),
    ],
)
def test_a_quoted_bound_is_rounded_up(case, quoted):
    ball = bound_in_balls(*case)
    assert ball < case[0] * arb(quoted) and finite_bound(*case) == pytest.approx(float(ball), rel=1e-9)


@pytest.mark.parametrize(
    "case", [(2, 100, 0.1, 0), (30, 10**47, 0.05, 0), (40, 900, 2, 0.3), (100, 100, 0.6, 0.07), (12, 20, 0.4, 0.99)]
)
def test_the_page_computes_theorem_a(case):
    assert finite_bound(*case) == pytest.approx(float(bound_in_balls(*case)), rel=1e-9)


def test_the_bound_falls_below_the_papers_curve():
    assert 5.3 < finite_bound(10**5, 10**5, 0.6) / 10**5 <= 5.4


@pytest.mark.parametrize("row", list(pd.read_csv(ROOT / "data/exact-means.csv").itertuples())[::3], ids=str)
def test_the_bound_is_above_a_stored_exact_mean(row):
    assert row.generations < finite_bound(row.n, row.lam, row.chi) < math.inf


@pytest.mark.parametrize(("n", "chi", "delta"), [(20, 0.6, 0), (200, 1.5, 0), (200, 0.1, 0.1)])
def test_the_bound_falls_as_lam_grows(n, chi, delta):
    bounds = [finite_bound(n, 2**power, chi, delta) for power in (*range(20), 100, 600)]
    assert bounds == sorted(bounds, reverse=True) and bounds[0] == math.inf > bounds[-1]


@pytest.mark.parametrize(
    "case",
    [
        *[(n, 1000, 0.1) for n in (1, 0, -5, 10.5, math.nan, math.inf)],
        *[(30, 10**6, chi) for chi in (0, -1, 10, 9.999, 31, math.nan)],
        *[(100, lam, 0.6) for lam in (8, 0, -1, math.nan)],
        *[(100, 1000, 0.6, delta) for delta in (-0.1, 1, math.nan)],
        (100, 9, 0.6),  # σ ≥ 1
        (100, 30, 0.6),  # nBζ ≥ 1
        (3000, 1e300, 650),  # everything overflows
    ],
    ids=str,
)
def test_there_is_no_bound_outside_the_hypotheses(case):
    assert finite_bound(*case) == math.inf


@pytest.mark.parametrize(("n", "lam", "chi"), [(1, 2, 0.5), (12, 1, 0.6), (12, 30, 11), (20, 10**47, 0.6)])
def test_the_chain_here_is_the_packages(n, lam, chi):
    chain, players = CountChain(n, lam, chi), (coea.CoEA(lam, chi), coea.Diagonal(n))
    for axis, mover in enumerate("xy"):
        change = chain.law[mover] @ chain.ones - chain.a[mover]
        assert change == pytest.approx(coea.drift_field(*players, mover)[axis], abs=1e-10)
    if lam > 1 and chi < 1:
        assert chain.total({"x": 1, "y": 1}, chain.H > 0)["y"][0, 0] == pytest.approx(
            coea.expected_generations(*players, start="zeros")
        )


@pytest.mark.parametrize("mover", "xy")
def test_keeping_the_first_best_mutant_is_breaking_ties_uniformly(mover):
    n, lam, chi = 2, 3, Fraction(1, 2)
    chain = CountChain(n, lam, float(chi))
    for x, y in np.ndindex(n + 1, n + 1):
        a, b, first_best = chain.a[mover][x, y], chain.b[mover][x, y], Counter()
        for brood in itertools.product(range(n + 1), repeat=lam):
            kept = next((ones for ones in brood if ones >= b), brood[0])
            first_best[(kept, y) if mover == "x" else (x, kept)] += chain.mutant[a, list(brood)].prod()
        uniform = enumerate_broods(n, lambda ones: ones, lam, chi, x, y, mover)
        assert first_best == pytest.approx({state: float(chance) for state, chance in uniform.items()})


STORED = pd.read_csv(ROOT / "data/bound-means.csv")


@pytest.mark.parametrize("row", list(STORED.query("n <= 100_000").itertuples()), ids=lambda row: f"{row.rule}-{row.n}")
def test_a_stored_mean_replays(row):
    players = coea.CoEA(row.lam, row.chi), coea.Diagonal(row.n)
    options = {"eps": row.eps, "start": row.start, "restart_every": row.restart_every or None}
    assert coea.simulate(*players, runs=1, **options).generations[0] == row.first_run
    if row.n == 100 and row.eps:
        assert abs(coea.expected_generations(*players, **options) - row.generations) < 4 * row.error
