"""The tour in docs/method.md shows the package's own statements, though it may wrap them and add comments."""

import ast
import re

import pytest
from support import ROOT

import coea

TOUR = (ROOT / "docs/method.md").read_text(encoding="utf-8").split("\n## ")[1]
LINK = r"\[`([\w.]+)`\]\(\.\./(coea/[\w/]+\.py)\)"
# The first link in the paragraph before a block says where it is from.
EXCERPTS = [
    (*re.search(LINK, text).groups(), code) for text, code in re.findall(r"(.+)\n\n```python\n((?s:.*?))```", TOUR)
]


def definition(name, file):
    node = ast.parse((ROOT / file).read_bytes())
    for part in name.split("."):
        [node] = [child for child in node.body if getattr(child, "name", None) == part]
    return node


@pytest.mark.parametrize(("name", "file", "code"), EXCERPTS, ids=[excerpt[0] for excerpt in EXCERPTS])
def test_an_excerpt_is_in_the_function_that_it_names(name, file, code):
    source = {ast.dump(node): node.lineno for node in ast.walk(definition(name, file)) if isinstance(node, ast.stmt)}
    lines = [source.get(ast.dump(statement)) for statement in ast.parse(code).body]
    assert None not in lines and lines == sorted(lines)


def test_every_block_is_an_excerpt_and_every_link_names_a_definition():
    assert len(EXCERPTS) == TOUR.count("```") // 2 >= 4
    assert all(definition(*link) for link in re.findall(LINK, TOUR))


def test_the_verdict_is_the_one_that_it_quotes():
    [quoted] = re.findall(r'"(.+)" at λ = 1000', TOUR)
    assert quoted in repr(coea.check("lemma7"))
