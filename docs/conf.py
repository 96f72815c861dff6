"""Sphinx settings for `make book`. The source folder is the repository, so links work here as they do on GitHub."""

import shutil
from pathlib import Path
from typing import Any

project = html_title = "coea"
author, html_show_copyright = "the coea developers", False
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/*.rst", "data/README.md", "notebooks/*.ipynb"]
html_theme = "sphinx_book_theme"
html_theme_options = {"use_download_button": False, "use_fullscreen_button": False}
html_static_path, html_css_files = ["_static"], ["book.css"]
html_copy_source = False
autodoc_typehints, autodoc_member_order, default_role = "none", "groupwise", "code"
myst_enable_extensions = ["dollarmath"]
nb_execution_mode = "off"  # the tests run the notebooks
nb_ipywidgets_js: dict = {}  # it would come from the network

CONTENTS = {
    "The paper": ["notebooks/0*", "notebooks/1[0-5]*", "docs/errata"],
    "Beyond the paper": ["notebooks/1[6-9]*"],
    "Manual": [
        *(f"docs/{page}" for page in ("teaching", "commands", "checks", "sweeps", "method", "performance")),
        *("data/README", "docs/api", "docs/development"),
    ],
}


def add_contents(app: Any, name: str, source: list[str]) -> None:
    if name == root_doc:
        for caption, pages in CONTENTS.items():
            source[0] += "\n".join(["\n```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *pages, "```\n"])


def add_index(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir) / f"{root_doc}.html", Path(app.outdir) / "index.html")


def setup(app: Any) -> None:
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
