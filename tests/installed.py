"""The package as a user installs it. Slow, and needs a package index, so only `make wheel-test` runs it."""

import os
import shutil
import subprocess
import sys
import venv

import pytest
from support import ROOT

# Root writes anywhere, unless it gives up that power.
OBEYING_PERMISSIONS = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    home = tmp_path_factory.mktemp("installed")
    run(sys.executable, "-m", "build", "--outdir", home, ROOT)  # by way of the source archive
    venv.create(home / "env", with_pip=True, symlinks=True)
    run(home / "env/bin/pip", "install", "--constraint", ROOT / "requirements.lock", *home.glob("*.whl"))
    return home / "env"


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
    assert {path.name for path in copies.iterdir()} == {path.name for path in ROOT.glob("notebooks/*.ipynb")}
    report = run(environment / "bin/python", "-m", "pytest", "--nbval", "--nbval-current-env", copies, cwd=tmp_path)
    assert " passed" in report


@pytest.mark.skipif(not (shutil.which("git") and (ROOT / ".git").exists()), reason="not a git checkout")
def test_an_install_from_a_git_url(environment, tmp_path):
    run(environment / "bin/pip", "uninstall", "--yes", "coea")
    run(environment / "bin/pip", "install", f"git+{ROOT.as_uri()}")
    assert "reproduced" in run(environment / "bin/coea", "reproduce", cwd=tmp_path)
    run(environment / "bin/coea", "lab", "--copy-only", cwd=tmp_path)
    assert (tmp_path / "coea-notebooks/data/exact-means.csv").exists()
