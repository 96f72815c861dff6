"""Write bound-means.csv: mean runtimes under four rules for λ, beyond the exact route."""

import math
from collections.abc import Iterator
from pathlib import Path

import coea

CHI = 0.6
RUNS = {10**2: 1000, 10**3: 1000, 10**4: 1000, 10**5: 400, 10**6: 200}


def cases(n: int) -> Iterator[tuple[str, int, float, str, int]]:
    """The name of each rule for λ, with its λ, target, start and period of restarts (0 for none)."""
    p = CHI / n * (1 - CHI / n) ** (n - 1)
    # Only a released notebook 14b reads these two.
    yield "n^0.75", math.ceil(n**0.75), 0.1, "uniform", 0
    yield "11/(p ln n)", math.ceil(11 / (p * math.log(n))), 0, "uniform", 0
    if n <= 10**4:
        yield "1e47", 10**47, 0, "uniform", 0
        for eps, fewest_zeros in (0.1, n // 20), (0, 1):
            harmonic = sum(1 / z for z in range(fewest_zeros, n + 1))
            yield "12L/p", math.ceil(12 * harmonic / p), eps, "zeros", 2 * n


if __name__ == "__main__":
    lines = ["rule,n,lam,chi,eps,start,restart_every,runs,generations,error,first_run"]
    for n, count in RUNS.items():
        for rule, lam, eps, start, period in cases(n):
            options = {"eps": eps, "start": start, "restart_every": period or None}
            runs = coea.simulate(coea.CoEA(lam, CHI), coea.Diagonal(n), runs=count, jobs=1, **options)
            assert runs.success.all(), "a censored run has no place in a mean"
            times = runs.generations
            result = f"{count},{times.mean():.1f},{times.sem():.1f},{times[0]}"
            lines.append(f"{rule},{n},{lam:.10g},{CHI},{eps},{start},{period},{result}")
            print(lines[-1], flush=True)
    Path(__file__).with_name("bound-means.csv").write_text("\n".join(lines) + "\n")
