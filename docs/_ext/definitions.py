"""Where the names in highlighted code are defined. Jedi reads `coea/__init__.pyi`, so lazy names are found too."""

import ast
import html
import inspect
import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import jedi

ROOT = Path(__file__).resolve().parents[2]
# Only our own code is on Jedi's path: it would spend minutes inside NumPy and pandas.
PROJECT = jedi.Project(ROOT, sys_path=[str(ROOT)], smart_sys_path=False)
jedi.settings.dynamic_params = jedi.settings.dynamic_array_additions = False
PIECE = re.compile(r'<span class="(?P<kind>[\w -]+)">(?P<token>[^<]*)</span>|<[^>]*>|(?P<plain>[^<]+)')
OWN_DATA = re.compile(r'(?<=self</span><span class="o">\.</span>)<span class="n">\w+</span>(?!<span class="p">\()')
LIBRARIES = ("np.", "pd.", "math.")
PROMPTS_AND_OUTPUT = ("gp", "go", "gt", "gr")  # Pygments' classes


class Definition(NamedTuple):
    file: str  # from the top of the repository
    line: int
    name: str  # a member's includes its class


def _named(body: list[ast.stmt], owner: str = "") -> Iterator[tuple[int, str]]:
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.lineno, owner + node.name
        if isinstance(node, ast.ClassDef):
            yield from _named(node.body, f"{node.name}.")
        for part in ast.walk(node):
            if isinstance(getattr(part, "ctx", None), ast.Store):
                if isinstance(part, ast.Name) and isinstance(node, ast.Assign | ast.AnnAssign):
                    yield part.lineno, owner + part.id
                elif isinstance(part, ast.Attribute) and owner:
                    yield part.lineno, owner + part.attr


@cache
def definitions(file: str) -> list[Definition]:
    """A file's functions, classes and constants, and the members of its classes."""
    return [Definition(file, *found) for found in _named(ast.parse((ROOT / file).read_bytes()).body)]


@cache
def package_files() -> list[str]:
    return sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("coea/**/*.py"))


def definition_of(thing: Any) -> Definition | None:
    """Of a function, class or property of ours."""
    thing = inspect.unwrap(getattr(thing, "fget", thing))
    file = f"{getattr(thing, '__module__', '')}".replace(".", "/")
    files = {f"{file}.py", f"{file}/__init__.py"}.intersection(package_files())
    name = getattr(thing, "__qualname__", None)
    return next((found for file in files for found in definitions(file) if found.name == name), None)


@cache
def _by_last_name(file: str | None) -> dict[str, list[Definition]]:
    """Functions, classes and constants by their names, and all definitions by their names after a dot."""
    table: dict[str, list[Definition]] = {}
    for each in {*package_files(), file} - {None}:
        for found in definitions(each):
            _, dot, name = found.name.rpartition(".")
            for key in {dot + name, f".{name}"}:
                table.setdefault(key, []).append(found)
    return table


def link_names(
    blocks: list[str], address: Callable[[Definition], str], file: str | None = None, preface: str = ""
) -> list[str]:
    """Pygments' HTML, with a link on each name of ours. The blocks are one program: `file`, or a page's cells."""
    code, names, pieces = preface, [], [list(PIECE.finditer(block)) for block in blocks]
    known = _by_last_name(file if file not in package_files() else None)
    for block in pieces:
        for piece in block:
            if piece["kind"] in ("n", "nd") and not OWN_DATA.match(piece.string, piece.start()):
                candidates = known.get("." * code.endswith(".") + piece["token"].lstrip("@"))
                if candidates and not code.endswith(LIBRARIES):
                    names.append((piece, candidates, code.count("\n") + 1, len(code) - code.rfind("\n")))
            if piece["kind"] not in PROMPTS_AND_OUTPUT:
                code += html.unescape(piece["token"] or piece["plain"] or "")
        code += "\n"
    script = jedi.Script(code, path=file and ROOT / file, project=PROJECT, environment=jedi.InterpreterEnvironment())
    links = {}
    for piece, candidates, line, column in names:
        places = {(place.module_path, place.line) for place in script.goto(line, column, follow_imports=True)}
        found = [each for each in candidates if (ROOT / each.file, each.line) in places]
        # Of several candidates, any one could be the wrong one.
        if len({each.name for each in found}) == 1 and (found[0].file, found[0].line) != (file, line):
            links[piece] = f'<a class="name" href="{address(found[0])}">{piece[0]}</a>'
    return ["".join(links.get(piece, piece[0]) for piece in block) for block in pieces]
