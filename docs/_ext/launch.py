"""The ways from a page to a running notebook: a line of links under its title, and the files that they lead to."""

import html
import json
import os
import posixpath
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat

LITE = "lite"  # JupyterLite's folder in the book
INSTALL = '<a href="../docs/browser.html#on-your-own-machine">Run on your machine</a>'
SEPARATOR = "&nbsp;· "
GITHUB = "https://github.com/"
ADDRESS = re.compile(r"(https://[a-z0-9.-]+(?::\d+)?(?:/(?!\.+(?:/|$))[\w.-]+?){2,})(?:\.git)?/?", re.ASCII)
# Colab opens a notebook only from GitHub, and alone. So `make colab-branch` pushes copies that begin with this cell.
COLAB_BRANCH = "coea-colab"
COLAB_CELL = """# Fetch coea and its data. Without --no-deps, pip would replace the widgets that Colab needs.
!git clone --quiet --depth 1 {repository} coea-book
%pip install --quiet --no-deps ./coea-book loky python-flint
%cd coea-book/notebooks"""
# From a file, Chromium ignores `download` and shows the JSON. A script may still load, and save what it holds.
FROM_A_FILE = """if (location.protocol === 'file:') {
document.head.appendChild(document.createElement('script')).src = this.href + '.js'; return false; }"""
SAVE = """Object.assign(document.createElement("a"), {{
  download: {name},
  href: URL.createObjectURL(new Blob([{text}], {{ type: "application/x-ipynb+json" }})),
}}).click();
"""


def runs_in_a_browser(notebook: str) -> bool:
    """The paper's notebooks do. Lemma 7's appendix needs python-flint, and the studies need compiled loops."""
    return bool(re.match(r"0\d|1[0-5]", notebook)) and not notebook.startswith("10a_")


def find_repository(variables: Mapping[str, str]) -> str:
    """The address that a teacher gives, or else that of a workflow's repository. Empty if neither is known."""
    given = variables.get("REPOSITORY", "")
    if not given and variables.get("GITHUB_REPOSITORY"):
        given = f"{variables.get('GITHUB_SERVER_URL', GITHUB).rstrip('/')}/{variables['GITHUB_REPOSITORY']}"
    if not given:
        return ""
    if match := ADDRESS.fullmatch(given):  # it goes into pages, and into a shell's line on Colab
        return match[1]
    raise SystemExit(f"Error: REPOSITORY must be an address like {GITHUB}owner/name, not {given!r}")


def on_colab(repository: str, file: str) -> str:
    return f"https://colab.research.google.com/github/{repository.removeprefix(GITHUB)}/blob/{COLAB_BRANCH}/{file}"


def hosted_links(repository: str, file: str) -> list[str]:
    on_github = repository.startswith(GITHUB)
    source = f"gh/{repository.removeprefix(GITHUB)}" if on_github else f"git/{quote(repository, safe='')}"
    links = {"Binder": f"https://mybinder.org/v2/{source}/HEAD?urlpath=lab/tree/notebooks/{file}"}
    links |= {"Colab": on_colab(repository, file)} if on_github else {}
    links |= {"Repository": repository}
    return [f'<a href="{html.escape(address)}">{label}</a>' for label, address in links.items()]


def line(notebook: str, repository: str) -> str:
    file = quote(f"{notebook}.ipynb")
    download = f'<a href="{file}" download onclick="{FROM_A_FILE}">Download .ipynb</a>'
    return SEPARATOR.join([INSTALL, download, *(hosted_links(repository, file) if repository else [])])


def offer_to_run(book: Path) -> None:
    """For `make lite`, which adds JupyterLite to a copy of the book."""
    for page in book.glob("notebooks/*.html"):
        if runs_in_a_browser(page.stem):
            address = f"../{LITE}/lab/index.html?path=notebooks/{quote(page.stem)}.ipynb"
            text = page.read_text(encoding="utf-8")
            page.write_text(text.replace(INSTALL, f'<a href="{address}"><b>Run in your browser</b></a>'), "utf-8")


def for_colab(path: Path, repository: str) -> nbformat.NotebookNode:
    """A notebook that fetches what it needs, and whose links do without its neighbours."""

    def absolute(link: re.Match[str]) -> str:
        if link[2] == "ipynb":
            return on_colab(repository, posixpath.basename(link[1]))
        view = "raw" if link[2] in ("png", "gif", "svg") else "blob"
        return f"{repository}/{view}/HEAD/{posixpath.normpath(f'notebooks/{link[1]}')}"

    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r'(?:(?<=\]\()|(?<=src="))([\w./-]+\.(\w+))(?=[)#"])', absolute, cell.source)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(COLAB_CELL.format(repository=repository), id="colab"))
    return notebook


def add_line(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    """Added to the finished page, so that the search does not find these words in every notebook."""
    repository = app.config.repository
    if page.startswith("notebooks/"):
        links = line(page.removeprefix("notebooks/"), repository)
    elif page == app.config.root_doc and repository:
        links = SEPARATOR.join(hosted_links(repository, "00_start_here.ipynb"))
    else:
        return
    context["body"] = context["body"].replace("</h1>", f'</h1>\n<p class="launch small d-print-none">{links}</p>', 1)


def wheel_builder(app: Any) -> Any:
    from hatchling.builders.wheel import WheelBuilder  # `make test` imports this file, and has no hatchling

    return WheelBuilder(str(app.srcdir))


def name_the_wheel(app: Any, page: str, source: list[str]) -> None:
    if page == "docs/browser":
        wheel = f"coea-{wheel_builder(app).metadata.version}-py3-none-any.whl"
        source[0] = source[0].replace("coea-VERSION-py3-none-any.whl", wheel)
        source[0] = source[0].replace("**the project's wheel**", f'<a href="../{wheel}">the project\'s wheel</a>')


def add_files(app: Any, error: Exception | None) -> None:
    if error is not None:
        return
    book = Path(app.outdir)
    for stale in book.glob("coea-*.whl"):
        stale.unlink()
    list(wheel_builder(app).build(directory=str(book), versions=["standard"]))
    shutil.rmtree(book / "colab", ignore_errors=True)
    for path in Path(app.srcdir).glob("notebooks/*.ipynb"):
        copy = shutil.copyfile(path, book / "notebooks" / path.name)
        script = SAVE.format(name=json.dumps(path.name), text=json.dumps(path.read_bytes().decode()))
        Path(f"{copy}.js").write_text(script, encoding="ascii")
        if app.config.repository.startswith(GITHUB):
            (book / "colab").mkdir(exist_ok=True)
            nbformat.write(for_colab(path, app.config.repository), book / "colab" / path.name)


def setup(app: Any) -> dict[str, bool]:
    app.add_config_value("repository", find_repository(os.environ), "html")
    app.connect("source-read", name_the_wheel)
    app.connect("html-page-context", add_line)
    app.connect("build-finished", add_files)
    return {"parallel_read_safe": True}
