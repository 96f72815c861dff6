"""The search takes a Greek letter and its name for one word, and knows where each symbol and term is defined."""

import unicodedata
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.search.en import SearchEnglish

NOTATION = "docs/notation"
NAMES = {letter: unicodedata.name(letter).split()[-1].lower() for letter in "αβγδεηθκλμρστφχω"} | {"λ": "lambda"}
LETTERS = {name: letter for letter, name in NAMES.items()} | {"varepsilon": "ε", "varphi": "φ"}


def spellings(word: str) -> list[str]:
    """The word, and both forms of each Greek letter in it, as in `\\kappa` or εn."""
    letters = [letter for letter in LETTERS.get(word, word) if letter in NAMES]
    return [word, *letters, *(NAMES[letter] for letter in letters)]


class EnglishWithGreek(SearchEnglish):
    def split(self, input: str) -> list[str]:
        return [spelling for word in super().split(input) for spelling in spellings(word)]


def defined_in(section: nodes.section) -> set[str]:
    """The symbols of a section's table, or the terms in its heading and its italics."""
    title = section[0].astext()
    if title == "Symbols":
        cells = [cell for row in section.next_node(nodes.tbody).children for cell in row.children[:2]]
        return {form for cell in cells for symbol in cell.astext().split(", ") for form in spellings(symbol)} - {""}
    if section.parent[0].astext() == "Terms":
        return {*title.split(" and "), *(term.astext() for term in section.findall(nodes.emphasis))} - {title}
    return set()


def index_definitions(app: Any, page: nodes.document) -> None:
    """`search_scorer.js` puts these entries, and the page's headings, first."""
    if app.env.docname == NOTATION:
        for section in list(page.findall(nodes.section)):
            entries = [("single", word, section["ids"][0], "main", None) for word in sorted(defined_in(section))]
            section.append(addnodes.index(entries=entries))


def setup(app: Any) -> dict[str, bool]:
    app.add_search_language(EnglishWithGreek)
    app.connect("doctree-read", index_definitions)
    return {"parallel_read_safe": True}
