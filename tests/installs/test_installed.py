"""The package as a user installs it. Slow, and needs a package index, so only `make wheel-test` runs it."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace
from urllib.request import urlopen

import nbformat
import pytest
from support import ROOT, notebooks, reads_data, wait_for

from coea._cli.bundle import FOLDERS

pytestmark = pytest.mark.install

BOOK = Path(os.environ.get("COEA_BOOK") or ROOT / "build/book")
# Other Pythons to install on, if not this one. Colab's versions need 3.11 or 3.12.
PYTHON, OLDER_PYTHON = (os.environ.get(name) or sys.executable for name in ("WHEEL_PYTHON", "OLDER_PYTHON"))
# As the repository googlecolab/backend-info lists them for the runtime 2026.01, which has Python 3.12.
COLAB = """cloudpickle==3.1.2 filelock==3.20.3 ipykernel==6.17.1 ipython==7.34.0 ipywidgets==7.7.1 jupyter-client==7.4.9
lazy-loader==0.4 matplotlib==3.10.0 matplotlib-inline==0.2.1 mpmath==1.3.0 nbclient==0.10.4 numba==0.60.0 numpy==2.0.2
pandas==2.2.2 pip==24.1.2 scipy==1.16.3 seaborn==0.13.2 setuptools==75.2.0 tqdm==4.67.1 traitlets==5.7.1 typer==0.21.1
notebook==6.5.7 widgetsnbextension==3.6.10"""
needs_git = pytest.mark.skipif(not (shutil.which("git") and (ROOT / ".git").exists()), reason="not a git checkout")
# Root writes anywhere, unless it gives up that power.
OBEYING_PERMISSIONS = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.fixture(scope="module")
def wheel():
    [path] = BOOK.glob("coea-*.whl")
    return path


@pytest.fixture(scope="module")
def student(wheel, tmp_path_factory):
    """A student who has only the book, and has typed the first of its two lines."""
    home = tmp_path_factory.mktemp("installed")
    page = (BOOK / "docs/browser.html").read_text(encoding="utf-8").partition('id="on-your-own-machine"')[2]
    shutil.copy(BOOK / "docs" / re.search(r'href="([^"]+\.whl)"', page)[1], home)
    install, start = re.sub("<.*?>", "", re.search("<pre>.*?</pre>", page, re.S)[0]).splitlines()
    run(PYTHON, "-m", "venv", home / "env")
    # uv puts the pinned dependencies in place many times faster, and pip then finds them there.
    uv, python = [sys.executable, "-m", "uv", "--quiet", "pip"], f"--python={home / 'env/bin/python'}"
    run(*uv, "install", python, "--constraint", ROOT / "requirements.lock", wheel, cwd=home)
    run(*uv, "uninstall", python, "coea", cwd=home)
    variables = os.environ | {"PATH": f"{home / 'env/bin'}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": ""}
    run(*install.split(), cwd=home, env=variables)
    return SimpleNamespace(home=home, variables=variables, second_line=start)


@pytest.fixture(scope="module")
def environment(student):
    return student.home / "env"


def listens(port):
    with socket.socket() as connection:
        return connection.connect_ex(("127.0.0.1", port)) == 0


def test_the_books_second_line_opens_the_notebooks(student, tmp_path):
    variables = student.variables | dict.fromkeys(("HOME", "JUPYTER_RUNTIME_DIR", "NUMBA_CACHE_DIR"), str(tmp_path))
    variables["BROWSER"] = "true"
    lab = subprocess.Popen(student.second_line.split(), cwd=student.home, env=variables, start_new_session=True)
    try:
        wait_for(lambda: lab.poll() is not None or list(tmp_path.glob("jpserver-*-open.html")))
        server = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text())
        wait_for(lambda: listens(server["port"]))
        address, token = f"http://127.0.0.1:{server['port']}", f"?token={server['token']}"
        with urlopen(f"{address}/{token}") as page:
            assert page.url.endswith(f"/lab/tree/notebooks/00_start_here.ipynb{token}")
        with urlopen(f"{address}/api/contents/notebooks{token}") as listing:
            assert {Path(file["name"]).stem for file in json.load(listing)["content"]} == set(notebooks())
    finally:
        os.killpg(lab.pid, signal.SIGKILL)  # with the compiling that it began
        lab.wait()


def test_a_read_only_install_with_no_writable_home(environment, tmp_path):
    [package], home = environment.glob("lib/*/site-packages/coea"), tmp_path / "home"
    home.mkdir(mode=0o555)
    options = {"cwd": tmp_path, "env": {"PATH": os.environ["PATH"], "HOME": str(home)}}
    run("chmod", "-R", "a-w", package)
    try:
        assert "reproduced" in run(*OBEYING_PERMISSIONS, environment / "bin/coea", "reproduce", **options)
        run(*OBEYING_PERMISSIONS, environment / "bin/coea", "lab", "class", "--copy-only", **options)
    finally:
        run("chmod", "-R", "u+w", package)
    assert not list(package.rglob("*.nbi")) and not list(home.iterdir())
    assert (tmp_path / "class/notebooks/00_start_here.ipynb").stat().st_mode & 0o200


def test_the_copied_notebooks_run(environment, tmp_path):
    run(environment / "bin/coea", "lab", "--copy-only", cwd=tmp_path)
    copies = tmp_path / "coea-notebooks/notebooks"
    # `make test` runs them all. An install can lack a file, a library that they import, or the live figures' scripts.
    for path in [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("data/**/[!._]*.*")]:
        if path.is_file() and "__pycache__" not in path.parts:
            assert (copies.parent / path.relative_to(ROOT)).read_bytes() == path.read_bytes(), path
    stored = notebooks()
    code = [cell.source for notebook in stored.values() for cell in notebook.cells if cell.cell_type == "code"]
    imports = re.findall(r"^ *(import [\w.]+|from [\w.]+ import [\w, ]+$)", "\n".join(code), re.M)
    run(environment / "bin/python", "-c", "\n".join(dict.fromkeys(imports)), cwd=copies)
    names = ["00_start_here", "14c_lower_bounds"]
    assert reads_data(stored[names[-1]])
    chosen = [copies / f"{name}.ipynb" for name in names]
    report = run(environment / "bin/python", "-m", "pytest", "--nbval", "--nbval-current-env", *chosen, cwd=tmp_path)
    assert " passed" in report


def contents(wheel):
    with zipfile.ZipFile(wheel) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name.startswith("coea/")}


def test_the_source_archive_gives_the_books_wheel(wheel, tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    built, ours = contents(tmp_path / wheel.name), contents(wheel)
    assert built.items() <= ours.items()
    assert {Path(name).name for name in ours.keys() - built.keys()} <= {"figure.png", "summary.csv", ".lock", ".lease"}


@needs_git
def test_an_install_from_a_git_url_has_every_committed_file(tmp_path):
    """The tests above show that those files are enough."""
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", f"-t{tmp_path}", f"git+{ROOT.as_uri()}")
    for name in run("git", "ls-tree", "-r", "--name-only", "HEAD", "coea", *FOLDERS, cwd=ROOT).splitlines():
        assert (tmp_path / ("" if name.startswith("coea/") else "coea/_files") / name).is_file(), name
    assert (tmp_path / "bin/coea").is_file()


@needs_git
def test_binders_scripts_leave_compiled_code_that_is_used(environment, tmp_path):
    run("git", "clone", "--quiet", ROOT, tmp_path)
    variables = os.environ | {"PATH": f"{environment / 'bin'}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": ""}
    run(".binder/postBuild", cwd=tmp_path, env=variables)
    first_run = """import coea, numba
print(coea.__file__, numba.config.CPU_NAME)
for algorithm in (coea.CoEA(9, 0.6), coea.EA(9, 0.6)):
    coea.simulate(algorithm, coea.Diagonal(5)), coea.expected_generations(algorithm, coea.Diagonal(5))"""
    variables["NUMBA_DEBUG_CACHE"] = "1"
    log = run("../.binder/start", "python", "-c", first_run, cwd=tmp_path / "notebooks", env=variables)
    assert f"{tmp_path / 'coea/__init__.py'} generic" in log
    assert "data loaded" in log and "data saved" not in log


@needs_git
def test_the_copies_for_colab_work_on_its_versions(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs/_ext")
    from launch import for_colab

    python = tmp_path / "env/bin/python"
    run(OLDER_PYTHON, "-m", "venv", "--without-pip", tmp_path / "env")
    run(sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", python, *COLAB.split(), cwd=tmp_path)
    before, stored = run(python, "-m", "pip", "freeze").splitlines(), notebooks()
    lemma_7 = for_colab(ROOT / "notebooks/10_lemma7_crossing_probability.ipynb", ROOT.as_uri())
    sources = [cell.source for cell in [*lemma_7.cells, *stored["15_experiments"].cells] if cell.cell_type == "code"]
    sources += ["coea.sliders.drift()", "assert 'site-packages' in coea.__file__"]
    nbformat.write(nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources))), tmp_path / "a.ipynb")
    variables = os.environ | {"PATH": f"{python.parent}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": ""}
    run(python.with_name("jupyter-execute"), "a.ipynb", cwd=tmp_path, env=variables)
    assert set(before) < set(run(python, "-m", "pip", "freeze").splitlines())
