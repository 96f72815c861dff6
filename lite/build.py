"""Add JupyterLite to a built book: one static folder, in which the notebooks run with nothing installed."""

import argparse
import html
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path
from typing import Any

import nbformat

from . import downloads, packs
from .downloads import PINS, BuildError

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
sys.path.insert(0, str(ROOT / "docs/_ext"))

from launch import LITE, offer_to_run, runs_in_a_browser  # noqa: E402

NEEDS_AN_INSTALL = "**This notebook needs an install to run,** as its page in the book says. These results are stored."
STARTING = "Python is starting."
STARTING_SLOWLY = "Python is starting, slowly, since this site was built without precompiling."
NOT_PRECOMPILED = """Found no CPython 3.12 to precompile with, so notebooks will start slowly.
Put python3.12 on PATH, or name it with PYTHON312=, and build again."""
# These have libraries that others link to, so Pyodide itself must load them. It loads ssl when a cell imports it.
LEFT_TO_PYODIDE = ("openblas", "openssl", "ssl")
# JupyterLite's own wheels. Its kernel installs them and a few more one by one, unless it is told that they are there.
KERNEL = ("ipykernel", "piplite", "pyodide_kernel")
PRESENT = [*KERNEL, "comm", "ipython", "jedi", "micropip", "sqlite3", "ssl"]
CONFIGURATION = {
    "appName": "coea",
    "exposeAppInBrowser": True,  # for page.js and the tests
    "litePluginSettings": {
        "@jupyterlite/pyodide-kernel-extension:kernel": {
            "disablePyPIFallback": True,
            "pyodideUrl": "./python/python.js",
            "loadPyodideOptions": {"packages": PRESENT},
        }
    },
}
SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {
        "autosaveInterval": 2,  # seconds; with the usual two minutes, a reload would lose a student's last edits
        "defaultViewers": {"markdown": "Markdown Preview"},
    },
    "@jupyterlab/notebook-extension:tracker": {"scrollPastEnd": False},
}


def write_json(path: Path, content: Any) -> None:
    path.write_text(json.dumps(content), encoding="utf-8")


def run(*command: object, folder: Path = ROOT) -> str:
    result = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True, errors="replace")
    if result.returncode:
        raise BuildError(f"{' '.join(map(str, command[:3]))} failed:\n{(result.stdout + result.stderr)[-4000:]}")
    return result.stdout


def find_compiler(named: str | None) -> str | None:
    """A CPython 3.12, whose bytecode is Pyodide's."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    usual = [sys.executable, "python3.12", *map(str, pyenv.glob("versions/3.12.*/bin/python"))]
    for python in filter(None, map(shutil.which, [named] if named else usual)):
        python = os.path.abspath(python)
        check = [python, "-c", "from lite.packs import CAN_COMPILE; assert CAN_COMPILE"]
        if subprocess.run(check, cwd=ROOT, capture_output=True).returncode == 0:
            return python
    if named:
        raise BuildError(f"PYTHON312 names {named}, which is not CPython 3.12")
    return None


def zip_coea(folder: Path) -> Path:
    """The package without the notebooks and data that its wheel has, which every kernel would otherwise load."""
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    content = {
        path.relative_to(ROOT).as_posix(): path.read_bytes()
        for path in sorted((ROOT / "coea").rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }
    content[f"coea-{version}.dist-info/METADATA"] = f"Metadata-Version: 2.1\nName: coea\nVersion: {version}\n".encode()
    with zipfile.ZipFile(folder / "coea.zip", "w") as archive:
        for name, data in content.items():
            archive.writestr(zipfile.ZipInfo(name), data)  # undated, so the hash is the code's
    return folder / "coea.zip"


def kernels_wheels() -> list[Path]:
    folder = Path(sys.prefix) / "share/jupyter/labextensions/@jupyterlite/pyodide-kernel-extension/static/pypi"
    return [wheel for wheel in folder.glob("*.whl") if wheel.name.startswith(KERNEL)]


def lay_out_python(files: list[Path], folder: Path, compiler: str | None, cache: Path) -> None:
    """Pyodide, and as packs all the libraries, so that no notebook needs a line to install."""
    usual = {"install_dir": "site", "package_type": "package", "unvendored_tests": False}
    locked = {name: {"name": name} | usual | PINS["packages"][name] for name in LEFT_TO_PYODIDE}
    unchanged = {*PINS["core"], *(pin["file_name"] for pin in locked.values())} - {packs.STANDARD_LIBRARY}
    archives = [file.resolve() for file in files if file.name not in unchanged]
    python, mode = (compiler, "precompile") if compiler else (sys.executable, "plain")
    names = json.loads(run(python, "-m", "lite.packs", mode, cache, *archives))
    folder.mkdir(parents=True)
    for file in [*(file for file in files if file.name in unchanged), *(cache / name for name in names)]:
        shutil.copyfile(file, folder / file.name)
    shutil.copyfile(HERE / "fetch.js", folder / "fetch.js")
    write_json(folder / "pyodide-lock.json", {"info": PINS["info"], "packages": locked})
    [library] = [name for name in names if name.endswith(".zip")]
    names.remove(library)
    constants = f"const PACKS = {json.dumps(names)};\nconst STANDARD_LIBRARY = {json.dumps(library)};\n"
    (folder / "python.js").write_text(constants + (HERE / "python.js").read_text(encoding="utf-8"), encoding="utf-8")


def lay_out_notebooks(folder: Path) -> None:
    """The notebooks, with all that they read and link to."""
    for name in ("notebooks", "data", "docs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns(".*", "_*", "conf.py"))
    shutil.copyfile(ROOT / "README.md", folder / "README.md")
    for path in folder.glob("notebooks/*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        notebook.metadata.kernelspec = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
        if not runs_in_a_browser(path.stem):
            notebook.cells.insert(0, nbformat.v4.new_markdown_cell(NEEDS_AN_INSTALL, id="needs-an-install"))
        nbformat.write(notebook, path)


def add_script(lab: Path, starting: str) -> None:
    shutil.copyfile(HERE / "page.js", lab / "page.js")
    page = (lab / "index.html").read_text(encoding="utf-8")
    script = f'<script defer src="page.js" data-starting="{html.escape(starting)}"></script>'
    (lab / "index.html").write_text(page.replace("</head>", f"{script}\n</head>", 1), encoding="utf-8")


def build(book: Path, site: Path, source: str | None, compiler: str | None) -> None:
    if site.exists() and not (site / LITE / "jupyter-lite.json").is_file():
        raise BuildError(f"{site} would be replaced, but it is not an earlier build")
    if not (book / "index.html").is_file():
        raise BuildError(f"{book} is not a built book; run make book")
    cache = ROOT / "build/downloads"
    files = downloads.pyodide(source, cache) + downloads.wheels(cache) + kernels_wheels()
    site.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=site.parent) as name:  # so a build that fails leaves the last one whole
        work, draft = Path(name), Path(name) / "site"
        shutil.copytree(book, draft)
        offer_to_run(draft)
        lay_out_notebooks(work / "input/files")
        configuration = {"jupyter-lite-schema-version": 0, "jupyter-config-data": CONFIGURATION}
        write_json(work / "input/jupyter-lite.json", configuration)
        write_json(work / "input/overrides.json", SETTINGS)
        options = ["--apps=lab", "--no-sourcemaps", "--no-unused-shared-packages", f"--output-dir={draft / LITE}"]
        run(sys.executable, "-m", "jupyterlite_core", "build", *options, folder=work / "input")
        lay_out_python([*files, zip_coea(work)], draft / LITE / "python", compiler, cache / "packs")
        add_script(draft / LITE / "lab", STARTING if compiler else STARTING_SLOWLY)
        (draft / ".nojekyll").touch()  # or GitHub Pages would leave out _static
        shutil.rmtree(site, ignore_errors=True)
        draft.rename(site)
    if not compiler:
        print(f"Warning: {NOT_PRECOMPILED}", file=sys.stderr)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", type=Path, help="the folder that `make book` built")
    parser.add_argument("site", type=Path, help="the folder to build")
    parser.add_argument("--pyodide", help="a folder or an archive of Pyodide; by default its release is downloaded")
    parser.add_argument("--python312", help="CPython 3.12, to precompile with; by default one is looked for")
    given = parser.parse_args()
    try:
        build(given.book, given.site.resolve(), given.pyodide, find_compiler(given.python312))
    except BuildError as error:
        sys.exit(f"Error: {error}")
