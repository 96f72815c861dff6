"""Which claim serves which, as SVG. Each box has its verdict on the scoreboard, and links to its notebook."""

import math
from functools import cache
from pathlib import Path

import coea
from coea._claims.verdict import title

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
# Three columns fit a phone. Each claim has a short subject, a column and a row.
BOXES = {
    "theorem1": ("negative drift", 2, 0),
    "theorem2": ("additive drift", 2, 2),
    "theorem3": ("EA is slow", 2, 1),
    "lemma1": ("monotone", 2, 3),
    "lemma2": ("cycles", 2, 4),
    "lemma3": ("even flips", 0, 0),
    "lemma4": ("clones", 0, 1),
    "lemma5": ("moment", 1, 0),
    "lemma6": ("long jumps", 1, 1),
    "lemma7": ("crossing", 0, 2),
    "lemma8": ("overshoot", 1, 2),
    "lemma9": ("escape", 1, 3),
    "lemma10": ("drift", 0, 3),
    "theorem4": ("CoEA is fast", 1, 4),
}
# What each of the paper's proofs cites. None cites Lemma 1, with which the text sets up Lemma 2's cycles.
CITES = {
    "lemma2": ["lemma1"],
    "theorem3": ["theorem1", "theorem2"],
    "lemma4": ["lemma3"],
    "lemma6": ["lemma5"],
    "lemma7": ["lemma4"],
    "lemma8": ["lemma6", "lemma7"],
    "lemma9": ["lemma8"],
    "lemma10": ["lemma7", "lemma9"],
    "theorem4": ["theorem2", "lemma2", "lemma7", "lemma9", "lemma10"],
}
OUR_ROUTE = {"lemma9": ["lemma7"], "theorem4": ["lemma2", "lemma7", "lemma9"]}
# Where a lemma fails or says nothing at the experiments' λ, that is what it means. A test checks a larger λ.
WORDS = {"holds": "holds", "fails": "needs larger λ", "vacuous": "needs larger λ"}
# Lemma 2 is a union bound, so it asks nothing of λ, even where its bound is above 1.
# Theorem 4 is checked at the least λ that it covers.
OWN_WORDS = {"lemma2": {"vacuous": "true for any λ"}, "theorem4": {"holds": "holds at its λ"}}
BLUE, GREY = "#B5DDF5", "#E3E3E3"
RESULTS = ("theorem3", "theorem4")
WIDTH, HEIGHT, COLUMN, ROW, MARGIN = 96, 50, 138, 90, 3


@cache
def statuses() -> dict[str, str]:
    board = coea.scoreboard().status
    return {claim: OWN_WORDS.get(claim, WORDS)[status] for claim, status in board.items()}


def centre(claim: str) -> tuple[float, float]:
    _, column, row = BOXES[claim]
    return MARGIN + WIDTH / 2 + column * COLUMN, MARGIN + HEIGHT / 2 + row * ROW


def line(ends: str, ours: bool) -> str:
    style = 'stroke-width="3"' if ours else 'stroke-width="1.1" stroke-dasharray="4 2.5"'
    return f'<polyline points="{ends}" stroke="currentColor" {style} marker-end="url(#claim-arrow)"/>'


def key() -> str:
    """In the free corner."""
    top = MARGIN + 4 * ROW
    return "".join(
        f'{line(f"4,{y} 26,{y}", ours)}<text x="38" y="{y + 4}" text-anchor="start" fill="currentColor">{name}</text>'
        for y, ours, name in ((top + 16, True, "our short route"), (top + 36, False, "the paper’s"))
    )


def arrow(cited: str, citing: str, ours: bool) -> str:
    (x, y), (goal_x, goal_y) = centre(cited), centre(citing)
    dx, dy = goal_x - x, goal_y - y
    # The share of the way between the centres that is inside one box.
    inside = 1 / max(abs(dx) / (WIDTH / 2 + 2), abs(dy) / (HEIGHT / 2 + 2))
    shares = inside, 1 - inside - 7 / math.hypot(dx, dy)  # the head reaches past the line
    return line(" ".join(f"{x + share * dx:.1f},{y + share * dy:.1f}" for share in shares), ours)


def box(claim: str, status: str, root: str) -> str:
    [notebook] = NOTEBOOKS.glob(f"*_{claim}_*.ipynb")
    (x, y), subject = centre(claim), BOXES[claim][0]
    fill = GREY if status == WORDS["fails"] else BLUE
    return f"""<a href="{root}notebooks/{notebook.stem}.html" aria-label="{title(claim)}, {subject}: {status}">
        <rect x="{x - WIDTH / 2}" y="{y - HEIGHT / 2}" width="{WIDTH}" height="{HEIGHT}" rx="8"
            fill="{fill}" stroke="currentColor" stroke-width="{3 if claim in RESULTS else 1}"/>
        <text x="{x}" y="{y - 9}" font-weight="bold" font-size="13">{title(claim)}</text>
        <text x="{x}" y="{y + 5}">{subject}</text>
        <text x="{x}" y="{y + 19}" font-style="italic">{status}</text></a>"""


def diagram(root: str = "") -> str:
    """The SVG, for a page from which `root` leads to the top of the book."""
    width, height = 2 * (MARGIN + COLUMN) + WIDTH, 2 * (MARGIN + 2 * ROW) + HEIGHT
    ours = {
        (cited, citing): route is OUR_ROUTE
        for route in (CITES, OUR_ROUTE)
        for citing, sources in route.items()
        for cited in sources
    }
    arrows = [arrow(*ends, ours[ends]) for ends in ours]
    boxes = [box(claim, status, root) for claim, status in statuses().items()]
    return f"""<svg class="claims" viewBox="0 0 {width} {height}" aria-label="Which claim serves which"
            fill="black" font-family="system-ui, sans-serif" font-size="12" text-anchor="middle">
        <marker id="claim-arrow" refX="2" refY="4.5" markerWidth="9" markerHeight="9" orient="auto"
            markerUnits="userSpaceOnUse"><path d="M0,0 L9,4.5 L0,9" fill="currentColor"/></marker>
        {"".join(arrows + boxes)}{key()}</svg>"""
