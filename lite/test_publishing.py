"""The workflow that publishes the site, and the links that a known repository adds to it."""

import json
import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
import yaml
from support import ROOT

pytestmark = pytest.mark.lite  # `make test` does without Sphinx

WORKFLOW = ROOT / ".github/workflows/publish.yml"
REPOSITORY = "https://github.com/a-teacher/coea.2"
LEMMA_7 = "10_lemma7_crossing_probability"


@pytest.fixture
def launch(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs/_ext")
    return __import__("launch")


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def test_the_workflow_fits_its_schema_and_the_makefile():
    run(sys.executable, "-m", "check_jsonschema", "--builtin-schema=vendor.github-workflows", WORKFLOW)
    jobs = yaml.safe_load(WORKFLOW.read_text(encoding="utf-8"))["jobs"]
    steps = [step for job in jobs.values() for step in job["steps"]]
    planned = "".join(run(*step["run"].split(), "--dry-run", cwd=ROOT) for step in steps if "run" in step)
    [folder] = [step["with"]["path"] for step in steps if "upload-pages" in step.get("uses", "")]
    assert "-m pytest" in planned and f"-m lite.build build/book {folder} " in planned
    assert jobs["publish"]["needs"] == "test"


@pytest.mark.parametrize(
    ("variables", "address"),
    [
        ({}, ""),
        ({"GITHUB_SERVER_URL": "https://github.com", "GITHUB_REPOSITORY": "a-teacher/coea.2"}, REPOSITORY),
        ({"REPOSITORY": f"{REPOSITORY}.git", "GITHUB_REPOSITORY": "other/one"}, REPOSITORY),
        ({"REPOSITORY": "https://git.example:8443/a/b/c/"}, "https://git.example:8443/a/b/c"),
    ],
)
def test_where_the_address_comes_from(launch, variables, address):
    assert launch.find_repository(variables) == address


@pytest.mark.parametrize("ending", ['"><b>', " x", ";ls", "$(ls)", "\n", "/..", "?a=b", "{0}", "é"])
def test_an_address_with_anything_else_in_it_is_refused(launch, ending):
    for given in (REPOSITORY + ending, "javascript://a/b/c", "https://user:secret@github.com/a/b", "owner/name"):
        with pytest.raises(SystemExit, match="REPOSITORY must be an address like"):
            launch.find_repository({"REPOSITORY": given})


def test_a_repository_elsewhere_has_binder_but_no_colab(launch):
    links = launch.line(LEMMA_7, "https://git.example/a/b")
    assert "mybinder.org/v2/git/https%3A%2F%2Fgit.example%2Fa%2Fb/HEAD?" in links and "Colab" not in links


def test_a_workflows_book_links_to_what_it_pushes(tmp_path):
    """A book of one notebook, in a checkout whose origin is a folder."""
    checkout, origin = tmp_path / "checkout", tmp_path / "origin"
    for name in ("coea", "data", "docs", "notebooks"):
        (checkout / name).mkdir(parents=True)
    for name in ("Makefile", "pyproject.toml", "README.md", f"notebooks/{LEMMA_7}.ipynb"):
        shutil.copyfile(ROOT / name, checkout / name)
    run("git", "init", "--quiet", "--bare", origin)
    run("git", "init", "--quiet", checkout)
    run("git", "remote", "add", "origin", origin, cwd=checkout)
    (checkout / "index.md").write_text("# A book")
    settings = "extensions = ['myst_nb', 'launch']\nnb_execution_mode = 'off'\ninclude_patterns = ['index.md', '*/*b']"
    (checkout / "conf.py").write_text(settings)
    variables = {"PYTHONPATH": str(ROOT / "docs/_ext"), "GITHUB_SERVER_URL": "https://github.com", "REPOSITORY": ""}
    variables |= {"GITHUB_REPOSITORY": "a-teacher/coea.2"}
    run(sys.executable, "-m", "sphinx", "--silent", ".", "build/book", cwd=checkout, env=os.environ | variables)
    for _ in range(2):  # as each push does
        run("make", "colab-branch", cwd=checkout)
    assert run("git", "ls-files", cwd=checkout) == ""

    assert f'href="{REPOSITORY}"' in (checkout / "build/book/index.html").read_text(encoding="utf-8")
    page = (checkout / f"build/book/notebooks/{LEMMA_7}.html").read_text(encoding="utf-8")
    links = {label: address for address, label in re.findall(r'<a href="(https[^"]+)">(\w+)</a>', page)}
    assert links["Repository"] == REPOSITORY
    binder = "https://mybinder.org/v2/gh/a-teacher/coea.2/HEAD?urlpath=lab/tree/"
    assert (checkout / links["Binder"].removeprefix(binder)).is_file()
    colab = "https://colab.research.google.com/github/a-teacher/coea.2/blob/"
    pushed = json.loads(run("git", "show", links["Colab"].removeprefix(colab).replace("/", ":"), cwd=origin))
    nbformat.validate(pushed)
    first, *cells = ("".join(cell["source"]) for cell in pushed["cells"])
    assert f"git clone --quiet --depth 1 {REPOSITORY} " in first
    targets = re.findall(r"\]\(([^)#]+)", "".join(cells))
    assert targets and all(target.startswith("https://") for target in targets)
    assert f"{colab}coea-colab/11_lemma8_overshoot_ratio.ipynb" in targets
