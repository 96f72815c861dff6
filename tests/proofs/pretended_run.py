"""The tries and stages of notebook 14b as matrices, and the proof's constants. It shares no code with the notebook.

An array over states is flat, and at each state the loser is to move.
"""

import math
from functools import cached_property

import numpy as np
from count_chain import CountChain
from scipy import sparse, special, stats


def least_lam(chi):
    """λ₀."""
    return 2 * math.exp(chi) / (1 - math.exp(-chi))


class PretendedRun:
    def __init__(self, n, lam, chi):
        self.n, self.lam, self.chi, self.q = n, lam, chi, chi / n
        self.chain = chain = CountChain(n, lam, chi)
        self.X, self.Y = X, Y = chain.X.ravel(), chain.Y.ravel()
        self.x_loses, self.loser, self.leader = X < Y, np.minimum(X, Y), np.maximum(X, Y)
        self.D, self.z = self.leader - self.loser, n - self.loser
        self.d, self.level = self.D + ~self.x_loses, 2 * self.z - self.x_loses
        self.goal = self.loser + self.d  # the ones with which the loser wins
        self.P, self.misses = chain.wins[self.loser, self.goal], chain.misses[self.loser, self.goal]
        self.free = np.exp((lam - 1.0) * np.log1p(-self.P))
        self.start = stats.binom.pmf(X, n, 0.5) * stats.binom.pmf(Y, n, 0.5)

        self.crossing = self.move(chain.won[self.loser, self.goal], self.x_loses)
        keeps = chain.won[self.leader, self.leader - self.d + 1]
        self.reply = self.move(keeps / keeps.sum(axis=1, keepdims=True), ~self.x_loses)
        self.miss = self.move(chain.lost[self.loser, self.goal], self.x_loses)

        self.r, self.h, self.t0 = self.q / (1 - self.q), 1 - 3 * self.q, math.sqrt(2 / n)
        self.nu, self.omega = chi / self.h, (lam - least_lam(chi)) * chain.p
        self.psi = self.nu * max(1, math.expm1(self.nu))
        self.N = math.exp((1 + self.psi) * self.t0) / (self.q * self.h)
        self.V0, self.W = 4 * self.t0 * self.N / 3, 0.97 * (1 + 2 * self.psi * self.t0) * self.N
        self.s = np.exp(-self.omega * special.binom(self.z, self.d) * self.r ** (self.d - 1))
        self.f = self.d - 1 + self.psi

    def move(self, laws, x_moves):
        """The matrix of a move, from each state's law for the mover's new ones."""
        size, new = self.n + 1, self.chain.ones
        to = np.where(x_moves[:, None], size * new + self.Y[:, None], size * self.X[:, None] + new)
        return sparse.csr_array((laws.ravel(), to.ravel(), size * np.arange(size**2 + 1)), shape=(size**2, size**2))

    def weighted_miss(self, weights):
        """The matrix of a miss, in which flipping I ones has the weight weights[I]."""
        n, ones, flips = self.n, self.chain.ones, self.flips
        law = np.array([np.convolve((flips[a] * weights)[a::-1], flips[n - a, : n - a + 1]) for a in ones])
        return self.move(self.free[:, None] * law[self.loser] * (ones < self.goal[:, None]), self.x_loses)

    @cached_property
    def flips(self):
        return stats.binom.pmf(self.chain.ones, self.chain.ones[:, None], self.q)

    def going_on(self, miss):
        """The part of a try after which the stage goes on."""
        return (miss @ self.reply).toarray() * (self.d > 1)

    def visits(self, miss):
        return np.linalg.inv(np.eye(self.d.size) - self.going_on(miss))

    @cached_property
    def tries(self):
        """At [i, j], the mean number of tries from state j in a stage that starts at i."""
        return self.visits(self.miss)

    @cached_property
    def ends(self):
        """The part of a try that ends the stage."""
        return self.crossing.toarray() + (self.miss @ self.reply).toarray() * (self.d == 1)

    @cached_property
    def capped_slides(self):
        """At [ℓ], the mean of min(Λ, ℓ), for ℓ from 0 to n."""
        ones = self.chain.ones
        by_flips = [self.weighted_miss(ones == i) for i in ones]
        chances, visits = np.array([miss.sum(axis=1) for miss in by_flips]), self.visits(by_flips[0])
        means, later = [np.zeros(self.d.size)], []
        for cap in range(1, self.n + 1):
            later.insert(0, self.reply @ (means[-1] * (self.d > 1)))
            rest = sum(miss @ values for miss, values in zip(by_flips[1:], later, strict=False))
            means.append(visits @ (np.minimum(ones, cap) @ chances + rest))
        return np.array(means)

    def time_left(self, lowest):
        """The mean generations until a stage ends below this level."""
        step = self.going_on(self.miss) + self.ends * (self.level >= lowest)
        return np.linalg.solve(np.eye(self.d.size) - step, 1 + self.misses)

    def after_crossing(self, values):
        """The states that can cross, and at each the mean of `values` given that it does."""
        can = self.P > 0
        return can, (self.crossing @ values)[can] / self.crossing.sum(axis=1)[can]

    def from_y(self, values, cost=0):
        """The mean of `values` when the loser first moves, if y moves now, and pays `cost` for moving as leader."""
        return np.where(self.x_loses, cost + self.reply @ values, values)

    def phi(self, t):
        return (1.0 + t) ** (1 - self.d) * math.exp(-self.psi * t)

    def shortfall(self, t):
        """1 − score, at the state that a miss and its reply leave."""
        return (1 - self.phi(t)) * (self.d > 1)

    def spare(self, t):
        """L."""
        return (self.n - self.D) * (1 - self.q) * t**2 / (1 + t) + 2 * self.D * t

    def k(self, cap):
        linear = -math.expm1(-self.psi) / (self.psi * self.h) * cap
        return np.minimum(np.minimum(linear, 1.6 * np.sqrt(cap) / self.h), self.chi * self.V0 / 2)
