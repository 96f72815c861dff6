"""A sweep of a class with state. 1daa20b wrote `stateful` with `SPEC`, and stateful-grown.csv with `GROWN`."""

from typing import ClassVar

import coea


class Remembering(coea.Algorithm):
    """It doubles λ after a miss, and spends an evaluation on an old test."""

    archive: ClassVar[list] = []

    def __init__(self, lam, chi):
        super().__init__(lam, chi)
        self.misses = 0

    def generations(self, x, y, g, rng):
        while True:
            y, _ = self.best_test(x, y, g, rng)
            self.archive.append(y)
            x, payoff = self.best_design(x, y, g, rng, lam=self.lam * 2 ** min(self.misses, 4))
            self.misses += payoff == 0
            g(x, self.archive[int(rng.random() * len(self.archive))])
            yield x, y


SPEC = {"algorithm": [Remembering], "n": [8, 20], "lam": ["n", 1e20], "chi": 0.6, "runs": 3, "generations_per_n": 20}
GROWN = SPEC | {"runs": 5, "chi": [0.6, 1]}
