"""Files that must stay in step with each other."""

import ast
import inspect
import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.version import Version
from support import ROOT

import coea

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EVERYWHERE = [line for line in PROJECT["dependencies"] if ";" not in line]
# Each module may import only those before it.
ORDER = "_helpers _model _routes _statistics bounds _claims _reading plots _sweeps sliders live _cli __main__"
ORDER += " _algorithms _games _validate"  # only old pickles import these


def test_the_conda_environment_has_the_projects_dependencies():
    python, *packages, pip, local = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert (python, packages) == ("python" + PROJECT["requires-python"], EVERYWHERE)
    assert (pip, local) == ("pip", {"pip": ["-e ."]})


def applying(lines, system, machine):
    requirements = map(Requirement, lines)
    platform = {"sys_platform": system, "platform_machine": machine}
    return [wanted for wanted in requirements if not wanted.marker or wanted.marker.evaluate(platform)]


def pins(lock, system="linux", machine="x86_64"):
    lines = (ROOT / lock).read_text().splitlines()
    assert not any("://" in line for line in lines)
    return {pin.name: Version(str(pin.specifier).removeprefix("==")) for pin in applying(lines, system, machine)}


@pytest.mark.parametrize("platform", ["linux x86_64", "darwin x86_64", "darwin arm64", "win32 AMD64"])
def test_the_lock_pins_every_dependency(platform):
    pinned = pins("requirements.lock", *platform.split())
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for wanted in applying(PROJECT["dependencies"] + extras, *platform.split()):
        assert wanted.name == "coea" or pinned[wanted.name] in wanted.specifier


def test_only_an_intel_mac_is_held_to_the_last_releases_with_wheels_for_it():
    intel, arm = (pins("requirements.lock", "darwin", machine) for machine in ("x86_64", "arm64"))
    for name, first_without in {"numba": "0.63", "argon2-cffi-bindings": "26", "nbconvert": "7.18"}.items():
        assert intel[name] < Version(first_without) <= arm[name]
    # Without the lock too.
    wanted = applying(PROJECT["dependencies"], "darwin", "x86_64")
    assert any(each.name == "numba" and "0.63" not in each.specifier for each in wanted)


def test_the_lowest_lock_pins_each_dependency_at_its_least():
    pinned = pins("requirements-lowest.lock")
    for name, least in (line.split(">=") for line in EVERYWHERE + PROJECT["optional-dependencies"]["dask"]):
        assert pinned[name] == Version(least), name


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"] == PROJECT["version"]


@pytest.mark.parametrize("pattern", ["README.md", "docs/*.md", "data/*.md", "notebooks/*.ipynb"])
def test_links_lead_somewhere(pattern):
    for path in ROOT.glob(pattern):
        for target in re.findall(r"\]\(([\w./-]+\.(?:md|ipynb|png|gif))\)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), f"{path.name} links to {target}"


def test_imports_point_one_way():
    rank = ORDER.split().index
    for path in (ROOT / "coea").rglob("*.py"):
        parts = path.relative_to(ROOT / "coea").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                for name in [node.module.split(".")[0]] if node.module else [alias.name for alias in node.names]:
                    assert parts[0] == "__init__" or rank(name) < rank(parts[0]), f"{path.name} imports {name}"


@pytest.mark.parametrize("name", [name for name in coea.__all__ if name[0].isupper()])
def test_a_public_class_shows_its_source(name):
    assert f"class {name}" in inspect.getsource(getattr(coea, name))


def test_nothing_reads_a_readers_code():
    for path in (ROOT / "coea").rglob("*.py"):
        assert not re.findall(r"import dis\b|__(?:code|closure|globals)__", path.read_text(encoding="utf-8")), path.name
