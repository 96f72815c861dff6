"""Every inequality in the proof of notebook 14a, at every state, with rounding ruled out.

Laws are exact fractions, and whatever has λ as an exponent is a ball. A comparison of balls is true only if it is
certain. The inequalities have the notebook's numbers.
"""

import math
from fractions import Fraction
from functools import cache
from itertools import accumulate

import pytest
from flint import arb, ctx, fmpq, fmpq_poly

import coea

# The corners: the least n, n = 17χ, and a tiny rate.
SIZES_AND_RATES = [
    *[(n, Fraction(n, 17)) for n in (1, 2, 3, 4, 17, 34, 68)],
    *[(n, Fraction(1, 10**6)) for n in (1, 2, 25)],
    *[(n, Fraction(3, 5)) for n in (11, 50)],
    (40, Fraction(3, 2)),
]
DELTAS = [Fraction(0), Fraction(1, 10), Fraction(1, 2), Fraction(99, 100)]
VAST = 10**47
each_size_and_rate = pytest.mark.parametrize(("n", "chi"), SIZES_AND_RATES, ids=str)


@pytest.fixture(autouse=True)
def _precision():
    with ctx.workprec(400):
        yield


class Race:
    """The exact one-step laws, and the theorem's constants."""

    def __init__(self, n, chi):
        q = fmpq(chi.numerator, chi.denominator * n)
        self.n, self.r, self.p = n, q / (1 - q), q * (1 - q) ** (n - 1)
        one, zero = fmpq_poly([q, 1 - q]), fmpq_poly([1 - q, q])
        self.law = [(one**a * zero ** (n - a)).coeffs() for a in range(n + 1)]
        # below[a][b] is the chance that a mutant of a has fewer than b ones.
        self.below = [list(accumulate(law, initial=fmpq(0))) for law in self.law]
        self.balls = [[arb(chance) for chance in law] for law in self.law]
        self.crosses = [[arb(1 - chance) for chance in row] for row in self.below]

    def least_h(self, delta):
        return max(1, math.ceil(delta * self.n))

    def m(self, delta):
        return max(1, math.ceil(delta * self.n / 2))

    def harmonic(self, delta):
        return sum(fmpq(1, z) for z in range(self.m(delta), self.n + 1))

    def least_lam(self, delta):
        return int((8 / (self.m(delta) * self.p)).ceil())

    def ample_lam(self, delta):
        return int((12 * self.harmonic(delta) / self.p).ceil())

    def promise(self, lam, delta):
        return arb(-3 * self.r - 6 * self.harmonic(delta) / (lam * self.p)).exp()

    def need_bound(self, z, j):
        return math.comb(z, j - 1) * self.r ** (j - 1) / j

    def phi(self, lam, z):
        return 2 / (lam * self.p * z) + self.r / 2**z

    def misses(self, lam):
        """[a][b] is the chance that a brood of a has no mutant with b ones or more, for b > a."""
        return [
            {b: (lam * arb(row[b]).log()).exp() for b in range(a + 1, self.n + 2)} for a, row in enumerate(self.below)
        ]

    def given_a_crossing(self, a, b, values):
        """The mean of `values`, which are for survivors with b … n ones."""
        return sum(c * v for c, v in zip(self.balls[a][b:], values, strict=True)) / self.crosses[a][b]

    def solve(self, lam, delta):
        """Pr(unbroken) from (0, 0), and G at each race state (X, Y) that is short of the target and no dead end."""
        n, miss, w, unbroken = self.n, self.misses(lam), {}, {}
        for total in range(2 * n, -1, -1):
            for x in range(max(0, total - n), min(n, total) + 1):
                y = total - x
                a, b = (y, x + 1) if x >= y else (x, y)
                if 2 * n - total < self.least_h(delta):
                    unbroken[x, y] = arb(1)
                elif b > n:
                    unbroken[x, y] = arb(0)
                else:
                    after = [unbroken[(x, s) if x >= y else (s, y)] for s in range(b, n + 1)]
                    w[x, y] = self.given_a_crossing(a, b, after)
                    unbroken[x, y] = (1 - miss[a][b]) * w[x, y]
        return unbroken[0, 0], w


race_of = cache(Race)


@each_size_and_rate
def test_the_bounds_on_needs_and_gains(n, chi):
    race = race_of(n, chi)
    for z in range(1, n + 1):
        bound = {j: race.need_bound(z, j) for j in range(1, z + 2)}
        for b in (n - z, n - z + 1):  # x moves, or y does
            for a in range(b):
                crosses = 1 - race.below[a][b]
                assert all(chance <= crosses * bound[j] for j, chance in enumerate(race.law[a][b:], 1)), "(1)"
        for j in range(1, z + 1):
            gain = race.law[n - z][n - z + j]
            assert gain >= math.comb(z, j) * race.p * race.r ** (j - 1), "(2)"
            assert 2 * (j - 1) > z or bound[j] <= 2 * gain / (race.p * z), "the small N in step 2"
        assert sum(bound[j] for j in bound if 2 * (j - 1) > z) <= race.r / 2**z, "the large N in step 4"


@each_size_and_rate
def test_the_risk_of_one_generation(n, chi):
    race = race_of(n, chi)
    for lam in {1, race.least_lam(DELTAS[-1]), race.least_lam(0), race.ample_lam(0), 10**9, VAST}:
        miss = race.misses(lam)
        assert miss[0][1] < arb(1 / (lam * race.p * n)), "the first generation"
        for z in range(1, n + 1):
            waiting = n - z
            assert sum(race.balls[waiting][s] * miss[waiting][s] for s in range(waiting + 1, n + 1)) < 1 / arb(lam), (
                "(3)"
            )
            for b in (waiting, waiting + 1):
                fails = [miss[waiting][waiting + j] for j in range(1, n - b + 2)]
                assert all(race.given_a_crossing(a, b, fails) < arb(race.phi(lam, z)) for a in range(b)), "(4)"


@each_size_and_rate
@pytest.mark.parametrize("delta", DELTAS, ids=str)
def test_the_whole_race(n, chi, delta):
    race = race_of(n, chi)
    m = race.m(delta)
    for lam in (race.least_lam(delta), race.ample_lam(delta), VAST):
        assert race.phi(lam, m) < fmpq(1, 3)
        product = [arb(1)] * m
        for z in range(m, n + 1):
            product.append(product[-1] * (1 - arb(race.phi(lam, z))))
        unbroken, w = race.solve(lam, delta)
        for (x, y), chance in w.items():
            z, u = n - max(x, y), n - min(x, y)
            assert u >= m
            if z >= m:
                assert chance > product[z] * product[z - (x >= y)], "(5)"
            else:  # G = 1, as even the least crossing is in the target
                assert 2 * z - (x >= y) < race.least_h(delta), "(5)"
        assert unbroken > product[n] ** 2, "step 5, for the whole race"
        assert product[n] ** 2 > race.promise(lam, delta), "step 6"


@each_size_and_rate
def test_the_consequences(n, chi):
    race, rate = race_of(n, chi), arb(fmpq(chi.numerator, chi.denominator))
    assert arb(1 / race.p) < (17 * rate / 16).exp() * n / rate
    for delta in DELTAS:
        assert race.ample_lam(delta) >= race.least_lam(delta)
        assert race.promise(race.ample_lam(delta), delta) > 0.5
        assert float(arb(race.harmonic(delta))) <= 1 + math.log(2 / delta if delta else n)
    assert 2 / race.promise(race.least_lam(0), 0) < 6 * arb(n) ** 0.75


@pytest.mark.parametrize("delta", DELTAS, ids=str)
def test_the_package_keeps_the_promise_with_restarts(delta):
    n, race = 34, race_of(34, Fraction(2))
    lam = race.least_lam(delta)
    players, goal = (coea.CoEA(lam, 2), coea.Diagonal(n)), {"eps": float(delta), "start": "zeros"}
    unbroken = float(race.solve(lam, delta)[0])
    assert coea.runtime_distribution(*players, 2 * n, **goal).cdf[2 * n] >= unbroken
    assert coea.expected_generations(*players, **goal, restart_every=2 * n) <= 2 * n / unbroken


def test_the_race_is_the_packages_chain_cut_at_the_first_miss():
    n, lam = 11, 40
    players = coea.CoEA(lam, 0.6), coea.Diagonal(n)

    @cache
    def unbroken(x, y, mover):
        if x == y == n:
            return 1
        law = coea.survivor_law(*players, x, y, mover)
        won, other = (law[law.y > law.x], "x") if mover == "y" else (law[law.x >= law.y], "y")
        return sum(row.probability * unbroken(row.x, row.y, other) for row in won.itertuples())

    assert unbroken(0, 0, "y") == pytest.approx(float(race_of(n, Fraction(3, 5)).solve(lam, 0)[0]), rel=1e-10)


def test_the_bound_is_false_without_its_term_for_the_dead_end():
    race = race_of(50, Fraction(3, 5))
    assert race.solve(VAST, 0)[0] < race.promise(VAST, 0) * arb(3 * race.r).exp()
