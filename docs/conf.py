"""Sphinx settings for `make book`. The source folder is the repository, so links work here as they do on GitHub."""

import sys
from pathlib import Path
from typing import Any

from docutils import nodes

from coea import live

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

import claims_diagram
import notebook_pages
import trail

project = html_title = "coea"
author, html_show_copyright = "the coea developers", False
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.linkcode", "sphinx-mathjax-offline"]
extensions += ["launch", "notation_search", "trail"]
root_doc = "docs/index"
include_patterns = ["README.md", "docs/*.md", "docs/*.rst", "data/README.md", "notebooks/*.ipynb"]
html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    # Anything here brings a second header, whose hidden buttons take the clicks of the visible ones.
    "navbar_persistent": [],
    "article_header_end": ["notation-link", "article-header-buttons"],
}
templates_path = ["_templates"]
html_static_path, html_css_files, html_js_files = ["_static"], ["book.css"], ["book.js"]
html_context = {"default_mode": "auto"}  # light or dark, as the device is
html_copy_source = False
html_search_scorer = str(Path(__file__).parent / "_ext" / "search_scorer.js")
html_show_search_summary = False  # summaries are fetched, which a page opened from a file may not do
autodoc_typehints, autodoc_member_order, default_role = "none", "groupwise", "code"
autodoc_default_options = {"members": True}
linkcode_resolve = trail.resolve
toc_object_entries_show_parents = "hide"
myst_enable_extensions, myst_dmath_double_inline = ["dollarmath"], True
mathjax3_config = {"options": {"menuOptions": {"settings": {"inTabOrder": False}}}}
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run the notebooks
nb_ipywidgets_js: dict = {}  # it would come from the network

CONTENTS = {
    "The paper": ["/notebooks/00*", "notation", "/notebooks/0[1-9]*", "/notebooks/1[0-4]_*"],
    "Beyond the paper": ["/notebooks/14[a-z]_*"],
    "Experiments": ["/notebooks/1[5-9]*", "/notebooks/2*"],
    "Appendices": ["/notebooks/10a_*", "errata"],
    "Teaching": ["teaching", "class", "problems", "problems-key"],
    "Manual": [
        "Installing, and the scoreboard </README>",
        *("browser", "commands", "checks", "sweeps", "algorithms", "method", "performance"),
        *("/data/README", "api", "development"),
    ],
}
FRONT_DOOR = f"""<!doctype html>
<meta charset="utf-8"><meta http-equiv="refresh" content="0; url={root_doc}.html">
<title>{project}</title><a href="{root_doc}.html">Open the book</a>
"""


def prepare_source(app: Any, name: str, source: list[str]) -> None:
    if name.startswith("notebooks/"):
        source[0] = notebook_pages.prepare(source[0])
    if name == root_doc:
        for caption, pages in CONTENTS.items():
            source[0] += "\n".join(["\n```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *pages, "```\n"])


def replace_stills(app: Any, page: nodes.document) -> None:
    """Where GitHub shows one of these pictures, the book has the real thing. An image's alt text is its caption."""
    for image in list(page.findall(nodes.image)):
        name, caption = Path(image["uri"]).stem.removeprefix("arms-"), image.get("alt", "")
        if name == "claims":
            diagram = claims_diagram.diagram("../" * app.env.docname.count("/"))
            figure = nodes.raw("", notebook_pages.figure(diagram, caption), format="html")
        elif name in live.__all__:
            figure = nodes.raw("", notebook_pages.live_figure(name, caption), format="html")
        else:
            figure = nodes.figure("", image.deepcopy(), nodes.caption("", caption))
            page.set_id(figure)
        (image.parent if len(image.parent) == 1 else image).replace_self(figure)


def add_front_door(app: Any, error: Exception | None) -> None:
    if error is None:
        (Path(app.outdir) / "index.html").write_text(FRONT_DOOR, encoding="utf-8")


def setup(app: Any) -> None:
    app.connect("source-read", prepare_source)
    app.connect("doctree-read", replace_stills, priority=100)  # before Sphinx collects the images
    app.connect("doctree-resolved", notebook_pages.fold_sections)
    app.connect("html-page-context", notebook_pages.name_folds)
    app.connect("build-finished", add_front_door)
