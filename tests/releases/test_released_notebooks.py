"""The copies of each release's notebooks that students hold still run."""

import shutil
import subprocess

import nbformat
import pytest
from support import ROOT, execute, figures

pytestmark = pytest.mark.released

RELEASES = ["a9688d8", "918c3ee", "1daa20b"]


def git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, encoding="utf-8").stdout


def released(release):
    listing = git("ls-tree", "--name-only", release, "notebooks/") if shutil.which("git") else ""
    return [path for path in listing.split() if path.endswith(".ipynb")]


@pytest.mark.parametrize("release", RELEASES)
def test_a_release_is_in_the_history(release):
    assert released(release), "its notebooks cannot be run without a full clone"


@pytest.mark.parametrize(("release", "path"), [(release, path) for release in RELEASES for path in released(release)])
def test_a_released_notebook_still_runs(release, path):
    assert (ROOT / path).exists()
    notebook = nbformat.reads(git("show", f"{release}:{path}"), as_version=4)
    before = figures(notebook)
    execute(notebook, ROOT / "notebooks")
    assert figures(notebook) == before
