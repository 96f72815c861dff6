"""The trail from a number to the line that computes it: a cell links to the API, and the API to pages of source.

sphinx.ext.viewcode would show only the modules that define a public name, with no links from one to the next.
"""

import inspect
import os
import pkgutil
import re
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import Any

import pygments
from definitions import ROOT, Definition, definition_of, definitions, link_names, package_files
from docutils import nodes
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_for_filename
from sphinx import addnodes

from coea import bounds
from coea._claims import CLAIMS

API = "docs/api"
CODE = re.compile(r'(<div class="[^"]*highlight-(?:python|pycon|default)\b[^>]*><div[^>]*><pre>.*?</pre>)', re.S)
LINK_TO_SOURCE = re.compile(r'href="(?:\.\./)*source/([^"#]+)\.html')


def source_link(page: str, file: str, line: int | None = None) -> str:
    return f"{'../' * page.count('/')}source/{file}.html{f'#line-{line}' if line else ''}"


def link_to(page: str, definition: Definition) -> str:
    return source_link(page, definition.file, definition.line)


def documented(name: str) -> Definition | None:
    try:
        return definition_of(pkgutil.resolve_name(name))
    except AttributeError:  # an attribute that only instances have
        return None


def resolve(domain: str, info: dict[str, str]) -> str | None:
    """For sphinx.ext.linkcode."""
    found = documented(f"{info['module']}.{info['fullname']}")
    return found and link_to(API, found)


@cache
def api_entries(env: Any) -> dict[tuple[str, str], str]:
    """The anchor on the API's page for each file and name."""
    anchors = {name: entry.node_id for name, entry in env.domains["py"].objects.items() if not entry.aliased}
    entries = {}
    for name in anchors:
        if found := documented(name):
            members = {other.removeprefix(name): anchors[other] for other in anchors if other.startswith(f"{name}.")}
            for member, anchor in {"": anchors[name], **members}.items():
                entries[found.file, found.name + member] = anchor
    return entries


def link_cells(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    def address(found: Definition) -> str:
        entries, owner = api_entries(app.env), found.name.partition(".")[0]
        anchor = entries.get((found.file, found.name)) or entries.get((found.file, owner))
        return f"{context['pathto'](API)}#{anchor}".replace("##", "#") if anchor else link_to(page, found)

    if doctree is not None:
        parts = CODE.split(context["body"])
        # A docstring's examples use the names of their own module.
        preface = "from coea import *\nfrom coea.bounds import *\n" if page == API else "import coea\n"
        parts[1::2] = link_names(parts[1::2], address, preface=preface)
        context["body"] = "".join(parts)


def claim_line(page: str) -> str:
    """Links to the function that checks a page's claim, and to the claim's formulas in `bounds`."""
    claim = page.split("_")[1]
    check = CLAIMS[claim].examine
    names = [name for name in vars(bounds) if f"{claim}_" in name]
    names += re.findall(r"bounds\.((?:log_)?(?:lemma|theorem)\w+)", inspect.getsource(check))

    def link(function: Any) -> str:
        return f'<a href="{link_to(page, definition_of(function))}"><code>{function.__name__}</code></a>'

    formulas = ", ".join(link(getattr(bounds, name)) for name in dict.fromkeys(names))
    bound = f", and its bound comes from {formulas}" if formulas else ""
    return f'<p class="trail">The value on the left is computed by {link(check)}{bound}.</p>'


def link_verdict(app: Any, page: nodes.document, name: str) -> None:
    if re.match(r"notebooks/\d+_(lemma|theorem)\d+_", name):
        for cell in list(page.findall(lambda node: isinstance(node, nodes.container) and "cell" in node["classes"])):
            if "setting.report()" in cell.astext():
                cell.parent.insert(cell.parent.index(cell) + 1, nodes.raw("", claim_line(name), format="html"))


def link_files(app: Any, page: nodes.document) -> None:
    """A link to a Python file opens its page of source, at the definition that the link's text names, if any."""
    for link in list(page.findall(addnodes.download_reference)):
        path = Path(os.path.normpath(app.env.relfn2path(link["reftarget"])[1]))
        if path.suffix == ".py" and path.is_file():
            file = path.resolve().relative_to(ROOT).as_posix()
            line = next((found.line for found in definitions(file) if found.name == link.astext()), None)
            link.replace_self(nodes.reference("", "", *link.children, refuri=source_link(app.env.docname, file, line)))


def note_links(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    if doctree is not None:
        app.linked_files.update(LINK_TO_SOURCE.findall(context["body"]))


def source_page(file: str) -> tuple[str, dict[str, Any], str]:
    page, path = f"source/{file}", PurePosixPath(file)
    text, lexer = (ROOT / file).read_text(encoding="utf-8"), get_lexer_for_filename(file, stripnl=False)
    code = pygments.highlight(text, lexer, HtmlFormatter(linespans="line", cssclass="highlight source"))
    if path.suffix == ".py":
        [code] = link_names([code], partial(link_to, page), file)
        note = "An underlined name leads to its definition."
    else:
        others = ", ".join(f'<a href="{other.name}.html">{other.name}</a>' for other in scripts())
        note = f"The live figures share these files: {others}."
    return page, {"title": file, "body": f'<h1 class="file">{file}</h1><p class="trail">{note}</p>{code}'}, "page.html"


def scripts() -> list[Path]:
    return sorted(ROOT.glob("coea/live/js/*.js"))


def source_pages(app: Any) -> Iterator[tuple[str, dict[str, Any], str]]:
    """The whole package, and any other file that a page links to. The search leaves these pages out."""
    files = {*package_files(), *(path.relative_to(ROOT).as_posix() for path in scripts()), *app.linked_files}
    for file in sorted(files):
        page = Path(app.outdir) / "source" / f"{file}.html"
        if app.fresh_env_used or not page.exists() or page.stat().st_mtime < (ROOT / file).stat().st_mtime:
            yield source_page(file)


def setup(app: Any) -> dict[str, bool]:
    app.linked_files = set()
    app.connect("doctree-read", link_files, priority=100)  # before Sphinx collects the downloads
    app.connect("doctree-resolved", link_verdict)
    app.connect("html-page-context", link_cells)
    app.connect("html-page-context", note_links, priority=900)
    app.connect("html-collect-pages", source_pages)
    return {"parallel_read_safe": True, "parallel_write_safe": False}
