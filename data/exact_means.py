"""Write exact-means.csv: the CoEA's expected generations to the optimum of Diagonal, from a uniform start."""

import tomllib
from pathlib import Path

import coea

HERE = Path(__file__).parent

if __name__ == "__main__":
    rates, sizes = (tomllib.loads((HERE / f"{name}.toml").read_text()) for name in ("mutation-rates", "problem-sizes"))
    # 0.5 and 0.7 are off the paper's grid: they locate the best rate.
    cases = {(rates["n"], chi) for chi in [*rates["chi"], 0.5, 0.7]} | {(n, sizes["chi"]) for n in sizes["n"]}
    lines = ["n,lam,chi,generations"]
    for n, chi in sorted(cases):
        lines.append(f"{n},{n},{chi},{coea.expected_generations(coea.CoEA(n, chi), coea.Diagonal(n)):.7g}")
        print(lines[-1], flush=True)
    (HERE / "exact-means.csv").write_text("\n".join(lines) + "\n")
