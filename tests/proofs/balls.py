"""One generation on Diagonal, from the paper's definitions, in whole numbers and Arb's balls. It uses nothing of coea.

A ball encloses the true value, and a comparison of balls is True only if it is true for all their points. So a test
must assert the comparison that it wants, and never the negation of its opposite.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

from flint import arb, fmpq, fmpz_poly

CHI, EPS, KAPPA = fmpq(3, 5), fmpq(1, 10), fmpq(7, 10)


@cache
def mutant_law(n, chi, ones):
    """Pr(a mutant has k ones), for k = 0 … n. The weights are whole numbers: a product of one factor for each bit."""
    rate = chi / n
    flip, keep = rate.p, rate.q - rate.p
    weights = fmpz_poly([keep, flip]) ** (n - ones) * fmpz_poly([flip, keep]) ** ones
    total = arb(rate.q**n)
    return [arb(weight) / total for weight in weights.coeffs()]


def none_of(lam, chance):
    """(1 − chance)^λ."""
    return (lam * (-chance).log1p()).exp()


def select(lam, law, wins):
    """The law of the best of λ mutants: any winner if there is one, and else any mutant."""
    if all(wins) or not any(wins):
        return law
    win = sum(p for p, good in zip(law, wins, strict=True) if good)
    if win < 0.5:
        log_miss, lose = lam * (-win).log1p(), 1 - win
    else:  # 1 − win could be lost in the radius of win
        lose = sum(p for p, good in zip(law, wins, strict=True) if not good)
        log_miss = lam * lose.log()
    if_win, if_lose = -log_miss.expm1() / win, log_miss.exp() / lose
    return [p * (if_win if good else if_lose) for p, good in zip(law, wins, strict=True)]


def loser(x, y):
    return "x" if x < y else "y"


@dataclass(frozen=True)
class Model:
    """The parameters, with the errata's defaults. They are whole numbers and exact fractions."""

    lam: int
    n: int = 1000
    chi: fmpq = CHI
    eps: fmpq = EPS
    kappa: fmpq = KAPPA

    @property
    def c(self):
        log_lam = arb(self.lam).log()
        return self.kappa * log_lam / log_lam.log()

    @cached_property
    def widest(self):
        """The widest gap below c. It is certain that c is not whole, so D > c and D ≥ c both mean D > widest."""
        gap = int(self.c.floor().unique_fmpz())
        assert gap < self.c < gap + 1
        return gap

    @property
    def most_ones(self):
        return int((self.n - self.eps * self.n).floor())

    def admits(self, x, y):
        """The hypotheses of Lemmas 7 to 10 on a state: a gap below c, and εn zeros in each string."""
        return abs(x - y) <= self.widest and min(x, y) >= 0 and max(x, y) <= self.most_ones

    def tube(self):
        """Every state that they admit."""
        ones, gaps = range(self.most_ones + 1), range(-self.widest, self.widest + 1)
        return [(x, x + gap) for x in ones for gap in gaps if x + gap in ones]

    def power(self, exponent):
        return arb(self.lam) ** arb(exponent)

    def step(self, x, y, mover):
        """The chance of each state after one generation of the CoEA."""
        states = [(k, y) if mover == "x" else (x, k) for k in range(self.n + 1)]
        law = mutant_law(self.n, self.chi, x if mover == "x" else y)
        return dict(zip(states, select(self.lam, law, [loser(*state) != mover for state in states]), strict=True))

    def chance(self, x, y, event):
        """The chance that the loser's move ends in a state for which `event` is true."""
        return sum((p for state, p in self.step(x, y, loser(x, y)).items() if event(*state)), arb(0))

    def miss(self, x, y):
        return self.chance(x, y, lambda *after: loser(*after) == loser(x, y))

    def escape(self, x, y, widest):
        return self.chance(x, y, lambda x, y: abs(x - y) > widest)

    def gain(self, x, y):
        return self.chance(x, y, lambda *after: sum(after) > x + y)

    def drift(self, x, y, mover):
        return sum(p * (sum(after) - x - y) for after, p in self.step(x, y, mover).items())

    def ea_drift(self, x, y):
        """The same for the EA, which mutates both strings and selects for X ≥ Y."""
        of_x, of_y = (mutant_law(self.n, self.chi, ones) for ones in (x, y))
        states = [(i, j) for i in range(self.n + 1) for j in range(self.n + 1)]
        law = select(self.lam, [of_x[i] * of_y[j] for i, j in states], [i >= j for i, j in states])
        return sum(p * (i + j - x - y) for (i, j), p in zip(states, law, strict=True))

    def at_least(self, ones, gain):
        """Pr(one mutant gains that many ones, or more)."""
        return sum(mutant_law(self.n, self.chi, ones)[ones + gain :], arb(0))

    def some_flip(self, among, flips):
        """An upper bound on the chance that so many of these bits flip: the union bound."""
        return math.comb(among, flips) * arb(self.chi / self.n) ** flips

    def only_flip(self, among, flips, strings=1):
        """The chance that so many of these bits flip, and no other."""
        return self.some_flip(among, flips) * arb(1 - self.chi / self.n) ** (strings * self.n - flips)

    def one_way(self, x, y):
        """A lower bound on the chance that one mutant of the loser crosses. x closes the gap, and y must pass it."""
        return self.only_flip(self.n - min(x, y), abs(x - y) + (loser(x, y) == "y"))

    def mean_with_restarts(self, period, arrived):
        """The mean generations from (0, 0) to a state that has `arrived`, going back to (0, 0) every `period`."""
        step, going, length, success = cache(self.step), {(0, 0): arb(1)}, 0, 0
        for t in range(1, period + 1):
            length += sum(going.values())
            before, going = going, {}
            for state, weight in before.items():
                for after, p in step(*state, "y" if t % 2 else "x").items():
                    going[after] = going.get(after, 0) + weight * p
            success += sum(going.pop(state) for state in list(going) if arrived(*state))
        return length / success
