"""The CoEA's chain on Diagonal, written out at every state, for testing our own proofs.

It shares no code with the package. An array over states is indexed by [X, Y].
"""

import numpy as np
from scipy import stats

OTHER = {"x": "y", "y": "x"}


def at_most(low, high):
    """Whether low ≤ high throughout. Several of the inequalities can be equalities, so rounding gets some room."""
    return np.all(low <= high + 1e-10 * np.abs(high))


def upper_tails(laws):
    return np.cumsum(laws[..., ::-1], axis=-1)[..., ::-1]


class CountChain:
    def __init__(self, n, lam, chi):
        self.n, self.lam, self.chi, self.q = n, lam, chi, chi / n
        self.sigma, self.p = (1 - self.q) ** n, self.q * (1 - self.q) ** (n - 1)
        self.ones = ones = np.arange(n + 1)
        self.X, self.Y = X, Y = np.indices((n + 1, n + 1))
        self.H, self.gap = 2 * n - X - Y, abs(X - Y)
        # The mover has a ones, and wins with b or more.
        self.a, self.b = {"x": X, "y": Y}, {"x": Y, "y": X + 1}

        flips = stats.binom.pmf(ones, ones[:, None], self.q)
        self.mutant = np.array([np.convolve(flips[a, a::-1], flips[n - a, : n - a + 1]) for a in ones])
        # These three are indexed by [a, b], for b = 0 … n + 1.
        self.wins = np.pad(upper_tails(self.mutant), [(0, 0), (0, 1)])
        loses = np.pad(self.mutant.cumsum(axis=1), [(0, 0), (1, 0)])
        with np.errstate(divide="ignore", invalid="ignore"):
            log_miss = float(lam) * np.where(self.wins < 0.5, np.log1p(-self.wins), np.log(loses))
            self.misses = np.exp(log_miss)
            up, down = np.nan_to_num([-np.expm1(log_miss) / self.wins, self.misses / loses])
        # The survivor's law at [a, b], in two parts: where it wins, and where it loses.
        winning = ones >= np.arange(n + 2)[:, None]
        self.won = self.mutant[:, None] * winning * up[..., None]
        self.lost = self.mutant[:, None] * ~winning * down[..., None]
        self.law = {mover: (self.won + self.lost)[self.a[mover], self.b[mover]] for mover in OTHER}

    def losing(self, mover):
        return self.a[mover] < self.b[mover]

    def crossing(self, mover):
        """The part of the survivor's law in which the generation is a crossing."""
        return self.won[self.a[mover], self.b[mover]] * self.losing(mover)[..., None]

    def mean_after(self, mover, values, law=None):
        """At each state, the mean of `values` after one generation, or over a part of its law."""
        return np.einsum(
            "xyk,ky->xy" if mover == "x" else "xyk,xk->xy", self.law[mover] if law is None else law, values
        )

    def total(self, costs, going, final=None, laws=None):
        """For each next mover, the mean sum of `costs` while the state is in `going`, and then of `final`."""
        size, eye, laws = self.H.size, np.eye(self.n + 1), laws or self.law
        steps = {"x": np.einsum("xyk,yj->xykj", laws["x"], eye), "y": np.einsum("xyk,xi->xyik", laws["y"], eye)}
        x, y = (steps[mover].reshape(size, size) * going.reshape(size, 1) for mover in "xy")
        at_x, at_y = (np.where(going, costs[mover], final[mover] if final else 0).ravel() for mover in "xy")
        from_y = np.linalg.solve(np.eye(size) - y @ x, at_y + y @ at_x)
        return {"x": (at_x + x @ from_y).reshape(going.shape), "y": from_y.reshape(going.shape)}
