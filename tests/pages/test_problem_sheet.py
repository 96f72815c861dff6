"""The numbers of the class and of the problem sheet's key.

Each test computes its numbers, writes them into the page's own phrases, and looks for those on the page. An answer may
hold no other number of two digits or more. Laws come from the binomial distribution here, and not from the package.
"""

import itertools
import math
import re
from fractions import Fraction

import numpy as np
import pytest
import readouts
from scipy import stats
from support import ROOT, enumerate_broods, rational_mutation

CLASS, SHEET, KEY = (
    (ROOT / f"docs/{name}.md").read_text(encoding="utf-8") for name in ("class", "problems", "problems-key")
)
QUESTIONS = dict(re.findall(r"\*\*Question (\d)\.\*\*(.+?)</details>", CLASS, re.S))
PROBLEMS, ANSWERS = (dict(re.findall(r"^## (\d)\.(.+?)(?=^## |\Z)", page, re.S | re.M)) for page in (SHEET, KEY))


def says(text, *phrases):
    for phrase in phrases:
        assert phrase in text


def says_only(text, *phrases):
    says(text, *phrases)
    for phrase in phrases:
        text = text.replace(phrase, " ")
    assert re.findall(r"\d[\d.]*\d", re.sub(r"\]\(.+?\)", "", text)) == [], "these numbers are not tested"


def scientific(value, digits):
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    return rf"{mantissa} \cdot 10^{{{int(power)}}}"


def mutation(n, ones, chi):
    """The chances of 0 to n ones in one offspring."""
    kept = stats.binom.pmf(np.arange(ones + 1), ones, chi / n)[::-1]
    return np.convolve(kept, stats.binom.pmf(np.arange(n - ones + 1), n - ones, chi / n))


def ea_drift(n, x, y, chi, lam):
    law = np.outer(mutation(n, x, chi), mutation(n, y, chi))
    new_x, new_y = np.indices(law.shape)
    gain, wins = new_x + new_y - x - y, new_x >= new_y
    all_lose = law[~wins].sum() ** lam
    if_won, if_lost = (np.average(gain[side], weights=law[side]) for side in (wins, ~wins))
    return (1 - all_lose) * if_won + all_lose * if_lost


def width(lam):
    return 0.7 * math.log(lam) / math.log(math.log(lam))


def worst_state(lam):
    """At n = 1000, χ = 0.6 and ε = 0.1: what y needs, one offspring's chance to get it, and the chance of a miss."""
    need = math.ceil(width(lam))
    p = mutation(1000, 901 - need, 0.6)[901:].sum()
    return need, p, math.exp(lam * math.log1p(-p))


def test_every_question_and_every_part_has_an_answer():
    assert list(QUESTIONS) == list("123456789") and CLASS.count("<summary>Answer</summary>") == 9
    assert list(PROBLEMS) == list(ANSWERS) == list("123456")
    for number, problem in PROBLEMS.items():
        assert re.findall(r"\*\*\(.\)\*\*", problem) == re.findall(r"\*\*\(.\)\*\*", ANSWERS[number])
    assert sum(map(int, re.findall(r"^\| (\d+) \|", CLASS, re.M))) == 90


def test_question_1_is_about_the_live_figures_runs():
    seeds = readouts.CONTROLS["run"]["seed"].values
    coea, ea = (
        min(readouts.run(algorithm=algorithm, lam=lam, chi=0.6, seed=seed)["nearest"] for seed in seeds)
        for algorithm, lam in (("coea", 10), ("ea", 10**47))
    )
    says_only(
        QUESTIONS["1"],
        "only 10 offspring? Will the EA arrive if we give it $10^{47}$",
        f"{len(seeds)} seeds. With 10 offspring",
        f"back, and never has fewer than {coea} zeros",
        f"$10^{{47}}$ offspring it never has fewer than {ea}",
    )


def test_questions_2_and_3_on_the_drift():
    assert readouts.first_values("drift") == {"lam": 64, "chi": 1}
    unselected = ea_drift(64, 56, 53, 1, lam=1)
    assert unselected == pytest.approx(2 / 64 * (64 - 56 - 53))
    says_only(
        QUESTIONS["2"],
        rf"$n = 64$ and $\chi = 1$, the formula gives ${unselected:.2f}$ at $(56, 53)$",
        f"finds ${ea_drift(64, 56, 53, 1, 64):.2f}$",
    )
    few, many = (ea_drift(64, 56, 64, 1, lam) for lam in (64, 1e47))
    says_only(QUESTIONS["3"], "to $10^{47}$", f"$(56, 64)$ the drift goes from ${few:.2f}$ to ${many:.2f}$")


def test_question_4_and_the_time_that_the_ea_needs():
    years = (math.comb(100, 50) / 2 - 1) / 1e9 / (365.25 * 86400)
    says(
        CLASS,
        f"$n = 50$, a computer that runs a billion generations a second needs over $10^{{{int(math.log10(years))}}}$",
    )
    says_only(QUESTIONS["4"], "Step 2 fails")


def test_question_5_is_about_the_live_figures_race():
    race = (said for _, said in readouts.race_generations(**readouts.first_values("race")) if "event" in said)
    miss, recovery = next(race), next(race)
    says_only(
        QUESTIONS["5"],
        f"generation {miss['t']}, and ${recovery['mover']}$ does not catch up until generation {recovery['t']}",
        f"has {recovery['way']} {recovery['change']} ones",
    )


def test_question_6_and_the_staircase():
    def no_miss(n):
        return np.prod(1 - (1 - np.arange(1, n + 1) / n) ** (2 * n)) ** 2

    bound = 2 / (math.e**2 - 1)
    assert all(no_miss(n) >= 1 - bound > 2 / 3 for n in (1, 2, 10, 100, 10_000))
    says(CLASS, rf"At $\lambda = 2n$ this is {bound:.3f}.", f"at most ${math.ceil(2 / (1 - bound))}n$ generations")
    says_only(
        QUESTIONS["6"],
        rf"$n = 100$ and $\lambda = 200$, each of those two moves misses with probability {0.99**200:.3f}",
        f"probability {no_miss(100):.3f}, and we proved at least {1 - bound:.3f}",
    )


def test_question_7_on_one_miss():
    need, p, miss = worst_state(1000)
    one_way = math.comb(102, need) * 0.0006**need * 0.9994 ** (1000 - need)
    says_only(
        QUESTIONS["7"],
        r"$n = \lambda = 1000$, and $\chi = 0.6$",
        f"$(900, {901 - need})$",
        f"needs {need} more ones, and it has only {99 + need} zeros",
        rf"$p \ge {scientific(one_way, 3)}$, and the exact value is ${scientific(p, 3)}$",
        f"expect {1000 * p:.2f} winners, so $y$ misses with probability {miss:.2f}",
    )


def test_question_8_on_the_widening_tube():
    (need, p, miss), (later_need, later_p, later_miss) = worst_state(1e4), worst_state(1e5)
    # Lemma 7's certificate covers every larger λ.
    lams = 10 ** np.arange(12, 20, 0.05)
    last = max(lam for lam in lams if worst_state(lam)[2] > 2 * lam ** (-math.exp(-0.6) / 2))
    says_only(
        QUESTIONS["8"],
        "$10^5$ offspring than with $10^4$",
        f"{miss:.2f} at $10^4$, and {later_miss:.2f} at $10^5$",
        f"needs {later_need} ones instead of {need}. That jump is {p / later_p:.0f} times rarer",
        f"last time at about ${scientific(last, 1)}$",
    )


def test_question_9_on_the_papers_exponent():
    gamma = (1 - 0.6) / 4
    ours, papers = (math.log10(base) / gamma for base in (4 * 100, 264 * (2 - 0.1) * 100))
    first_run = readouts.first_values("run")
    assert readouts.run(**first_run)["nearest"] == 0
    says_only(
        QUESTIONS["9"],
        r"$\chi = 0.6$",
        rf"\lambda^{{-{gamma:g}}}",
        f"(4n)^{{{1 / gamma:g}}}$. At $n = 100$ that is about $10^{{{ours:.0f}}}$",
        f"constants it is about $10^{{{papers:.0f}}}$",
        f"with {first_run['lam']} offspring",
    )


def test_problem_1_against_every_pair_of_offspring():
    says(PROBLEMS["1"], r"$n = 3$ and $\chi = 1$", "$X = Y = 1$", r"$\lambda = 2$")
    one, q = rational_mutation(3, 1, 1), Fraction(1, 3)
    survivor = enumerate_broods(3, lambda x: x, 2, 1, 1, 1, "y")
    says_only(
        ANSWERS["1"],
        f"nothing else, with probability ${one[2] - q**3}$",
        f"three bits, with probability ${q**3}$",
        f"${one[3]}$. So $p = {one[2] + one[3]}$",
        f"wins with probability ${survivor[1, 2] + survivor[1, 3]}$",
        f"three ones with probability ${survivor[1, 3]}$",
        f"only to ${one[3] / (one[2] + one[3])}$",
    )


def test_problem_2_on_the_pull_of_the_centre():
    says(PROBLEMS["2"], r"$n = 1000$ and $\chi = 0.6$", "from 900 to 700")
    mean, t = 900, 0
    while mean > 700:
        mean, t = mean * (1 - 0.0006) + (1000 - mean) * 0.0006, t + 1
    says_only(ANSWERS["2"], f"from 900 to 700, the distance must halve. That takes {t} generations")
    n = 7
    for ones in range(n + 1):
        changes = [1] * (n - ones) + [-1] * ones
        offspring = np.array([(change, 0) for change in changes] + [(0, change) for change in changes])
        winners = offspring[offspring[:, 0] >= offspring[:, 1]]
        assert [each.sum(axis=1).mean() for each in (offspring, winners)] == pytest.approx([(n - 2 * ones) / n] * 2)
    assert ANSWERS["2"].count("by $(n - 2X)/n$ on average") == 2


def test_problem_3_on_the_symmetry():
    says(PROBLEMS["3"], r"$n = 200$, $\varepsilon = 0.1$ and $t = 10^{30}$")
    n, ones = 200, np.arange(401)
    exponent = -2 * (0.9 * n / 2) ** 2 / n
    assert stats.hypergeom.sf(np.ceil(ones / 2 + 90) - 1, 2 * n, ones, n).max() <= math.exp(exponent)
    says_only(ANSWERS["3"], f"is ${exponent:.0f}$, and the bound is ${scientific(1e30 * math.exp(exponent), 2)}$")


def test_problem_4_on_closing_a_gap():
    says(PROBLEMS["4"], r"$\lambda = 1000$ large enough, if $\varepsilon = 0.1$, $\chi = 0.6$ and $\kappa = 0.7$")
    for need in range(1, 20):
        assert mutation(1000, 900, 0.6)[900 + need :].sum() >= math.exp(-0.6) / 2 * (0.06 / need) ** need
    d = math.floor(1 + width(1000))
    left = f"{(d / 0.06) ** d:,.0f}".replace(",", "{,}")
    says_only(ANSWERS["4"], f"{width(1000):.2f}$, so $d$ can be {d}", rf"${left} \le {1000 / math.log(1000):.0f}$")


def test_problem_5_on_the_winners_lead():
    says(PROBLEMS["5"], r"$n = 1000$ and $\chi = 0.6$", "$X = 500$ and $Y = 501$", "three or more")
    for n, chi in itertools.product((3, 8), (0.6, 2)):
        for ones, b in itertools.combinations(range(n + 1), 2):
            law = mutation(n, ones, chi)
            assert np.all(law[b + 1 :] <= (n - b) * chi / (n - chi) / 2 * law[b:-1] * (1 + 1e-12))
    rho, law = 499 * 0.6 / 999.4 / 2, mutation(1000, 500, 0.6)
    says_only(
        ANSWERS["5"],
        rf"$b = 501$, so $\rho = {rho:.3f}$",
        "reaches 503, which is $i = 2$",
        f"at most {rho**2:.4f}, and the exact value is {law[503:].sum() / law[501:].sum():.4f}",
    )


def test_problem_6_on_a_whole_run():
    n, factor = 25, 4
    lam, law = factor * n, mutation(n, 10, 0.6)
    assert law[1:] @ law.cumsum()[:-1] ** lam <= 1 / (lam + 1) < 1 / (4 * n)
    cost = 2 * n * lam / (1 - 1 / 2)
    says_only(ANSWERS["6"], rf"$\lambda = {factor}n$ is enough, and (b) gives at most ${cost / n**2:g}n^2$")
