"""What the README and the diagram say of each claim is what the code computes."""

import re

from support import ROOT

import coea

README = (ROOT / "README.md").read_text(encoding="utf-8")
WORDS = {
    "holds": "holds",
    "fails": "needs a larger λ",
    "vacuous": ("needs a larger λ", "true for any λ, but says nothing"),
}
# The errata's table of what is false as written, and Theorem 1, which is vacuous as written.
FALSE = (ROOT / "docs/errata.md").read_text(encoding="utf-8").split("## False as written")[1].split("\n## ")[0]
REPAIRED = {"theorem1", *re.findall(r"^\| \[.+?\]\(\S+?_(lemma\d+)_", FALSE, re.M)}


def test_the_readmes_scoreboard_is_what_the_code_computes():
    rows = re.findall(r"^\| \[\**(\w+) (\d+)\**\]\(notebooks/\d+_([a-z]+\d+)_\S+\) \| (.+) \| (.+) \|$", README, re.M)
    board = coea.scoreboard()
    assert [kind.lower() + number for kind, number, *_ in rows] == [row[2] for row in rows] == list(board.index)
    for _, _, claim, subject, finding in rows:
        assert subject == board.subject[claim]
        assert finding.startswith(WORDS[board.status[claim]])
        assert ("repair" in finding) == (claim in REPAIRED)
        if board.status[claim] != "holds":
            assert coea.check(claim, lam=1e58).status == "holds"
    assert coea.check("lemma8", lam=1e58, eps=1 / 30).status == "fails"


def test_theorem4_covers_that_larger_lambda_and_lemma2_holds_as_it_uses_it():
    n, delta = 1000, 0.1
    assert coea.bounds.theorem4_lam(n, 0.6, delta) < 10**58
    cycles = coea.bounds.theorem4_restart(n, delta) // 2
    assert coea.check("lemma2", n=n, lam=1e58, eps=delta, tau=cycles).status == "holds"


def test_a_finer_target_needs_more_than_ten_thousand_bits():
    lam = coea.bounds.theorem4_lam(10_000, 0.6, 0.01)
    assert {coea.check(f"lemma{k}", n=10_000, lam=lam, eps=0.01 / 3).status for k in (7, 9, 10)} == {"fails"}


def test_the_first_pictures_coea_is_still_linear_at_a_hundred_times_the_size():
    far = coea.simulate(coea.CoEA(1000, 0.6), coea.Diagonal(4000), eps=0.1).generations
    assert far.mean() + 4 * far.sem() < 4 * 4000
