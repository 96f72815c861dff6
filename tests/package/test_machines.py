"""What shared and classroom machines do: broken caches, no locks, narrow encodings, other settings."""

import errno
import fcntl
import io
import itertools
import json
import os
import socket
import subprocess
import sys
from fractions import Fraction

import matplotlib as mpl
import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from support import ROOT

import coea
from coea import plots
from coea._helpers import files, progress
from coea._helpers.console import printable
from coea._sweeps import lock

SPEC = {"n": 6, "lam": 6, "chi": 0.6, "runs": 2}
FULL_DISK = """
import builtins, errno
opening = builtins.open
def refuse(path, mode="r", *rest, **options):
    if "w" in mode and ".nb" in str(path):
        raise OSError(errno.ENOSPC, "No space left on device")
    return opening(path, mode, *rest, **options)
builtins.open = refuse
"""
ONE_KERNEL = "from coea._model import laws; print(round(laws.log_brood_chances(-1.0, -0.5, 2.0)[0], 4))"


def python(*arguments, **environment):
    return subprocess.check_output([sys.executable, *map(str, arguments)], env=os.environ | environment)


def test_a_damaged_or_full_cache_is_done_without(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path)}
    expected = python("-c", FULL_DISK + ONE_KERNEL, **cache)
    assert not list(tmp_path.rglob("*.nb?"))
    assert python("-c", ONE_KERNEL, **cache) == expected
    for suffix, content in (("nbi", b""), ("nbc", b"\x80\x05 cut")):
        [file] = tmp_path.rglob(f"*.{suffix}")
        file.write_bytes(content)
        assert python("-c", ONE_KERNEL, **cache) == expected
        assert file.read_bytes() != content


def test_the_runs_are_the_same_uncompiled():
    printed = python("-W", "error::RuntimeWarning", ROOT / "tests/stored/seeds.py", NUMBA_DISABLE_JIT="1")
    assert json.loads(printed) == json.loads((ROOT / "tests/stored/seeds.json").read_text())


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_symbols_are_spelt_out_where_they_cannot_be_encoded(encoding):
    code = "import coea; v = coea.check('lemma7'); print(v, v.parts, coea.check('lemma5'), board(), sep='\\n')"
    code = "board = lambda: coea.scoreboard(n=10, eps=0.25).to_string()\n" + code
    code += "\ntry: coea.check('theorem4', n=10, chi=0.99)\nexcept coea.InputError as error: print(error)"
    text = python("-c", code, PYTHONIOENCODING=encoding).decode(encoding)
    assert "0.9794 is not <= 0.3005" in text
    assert "exp(etaU)" in text
    assert "the CoEA needs O(lambdan)" in text
    assert "needs lambda >= 10^" in text
    assert b"lambda = 4," in python("-m", "coea", "exact", "--n", 4, PYTHONIOENCODING=encoding)


def test_the_package_leaves_the_streams_alone():
    code = "import coea, sys; coea.InputError; print(sys.stdout.errors, sys.stderr.errors)"
    assert python("-c", code, PYTHONIOENCODING="cp1252").split() == [b"strict", b"backslashreplace"]
    assert b"&#955;" in python("-m", "coea", "--help", PYTHONIOENCODING="cp1252:xmlcharrefreplace")


def test_no_spelling_says_the_opposite(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert printable("x ≠ y, a ≮ b, 1⅓, 10⁻¹, Ω(n²) é") == r"x != y, a \u226e b, 1\u2153, 10\u207b¹, Omega(n²) é"


def test_a_refusal_in_a_notebook_shows_only_the_readers_line():
    cell = nbformat.v4.new_code_cell("import coea\ncoea.check('lemma7', n=0)")
    [cell] = NotebookClient(nbformat.v4.new_notebook(cells=[cell]), allow_errors=True).execute().cells
    line, message = cell.outputs[0].traceback
    assert line == "line 2: coea.check('lemma7', n=0)"
    assert message == "InputError: n for lemma7 must be at least 1, not 0"


def test_underflow_is_no_error_whatever_numpy_is_told():
    algorithm, game = coea.CoEA(1e47, 1e-9), coea.Diagonal(40)
    calls = [
        lambda: coea.expected_generations(coea.CoEA(20, 0.6), coea.Diagonal(20)),
        lambda: coea.survivor_law(coea.EA(1e47, 1e-20), game, 3, 9).probability,
        lambda: coea.drift(coea.EA(1e250, 1e-20), game, 3, 9),
        lambda: coea.drift_field(algorithm, game, "x"),
        lambda: coea.runtime_distribution(algorithm, game, 5),
        lambda: coea.expected_trajectory(algorithm, game, 5),
        lambda: coea.simulate(algorithm, game, runs=2, budget=1e49),
        lambda: coea.hitting_times([[1, Fraction(1, 10**310)], [1, 0]], [True, False]),
        lambda: coea.check("lemma9", n=100, lam=1e47).value,
        lambda: coea.bounds.theorem3_early(np.arange(3), 10**4, 0.1),
        lambda: coea.bounds.log_lemma4_all_equal(1e5, 0.6),
        lambda: coea.bounds.log_lemma8_failure(1e47, 0.6, 0.7, 0.5),
    ]
    for call in calls:
        with np.errstate(all="raise"):
            strict = call()
            assert np.geterr()["under"] == "raise"
        assert np.array_equal(strict, call())


def test_a_file_that_is_held_for_a_moment_stops_nothing(tmp_path, monkeypatch, played):
    refusals = itertools.cycle([True, False])

    def held(real):
        def move(*paths, **options):
            if next(refusals):
                raise PermissionError(errno.EACCES, "Access is denied")
            return real(*paths, **options)

        return move

    for name in ("replace", "rename"):
        monkeypatch.setattr(os, name, held(getattr(os, name)))
    coea.export_ioh(coea.sweep(SPEC, tmp_path / "out"), tmp_path / "ioh")
    assert len(coea.load_runs(tmp_path / "out")) == 2
    assert len(list(tmp_path.glob("ioh/*/*.json"))) == 1


def test_files_that_are_open_in_a_spreadsheet_cost_no_runs(tmp_path, monkeypatch, played):
    def replace(draft, path, real=os.replace):
        if str(path).endswith(".csv"):
            raise PermissionError(errno.EACCES, "Access is denied")
        real(draft, path)

    runs = coea.sweep(SPEC, tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace)
        patch.setattr(files, "_PAUSES", [0])
        with pytest.warns(UserWarning, match="summary.csv.*open in another program"):
            assert coea.sweep(SPEC, tmp_path).equals(runs)
        with pytest.raises(OSError, match=r"runs\.csv.*open in another program"):
            coea.sweep(SPEC | {"runs": 3}, tmp_path)
    assert len(coea.sweep(SPEC | {"runs": 3}, tmp_path)) == len(played) == 3


def test_a_log_gets_whole_lines_now_and_then(monkeypatch, capsys):
    # tqdm read TQDM_DISABLE when it was imported.
    monkeypatch.setattr(progress, "_Bar", lambda real=progress._Bar, **options: real(disable=False, **options))
    with progress.progress_bar("working", 1000) as bar:
        for _ in range(1000):
            bar.update(0.5)
        assert capsys.readouterr().err == ""
        bar.start_t, bar.last_print_t = bar.start_t - 61, bar.last_print_t - 61
        for _ in range(500):
            bar.update()
    assert capsys.readouterr().err.startswith("working:  50%, 01:01")


def test_a_bar_leaves_nothing_in_a_notebook():
    code = """
from coea._helpers import progress
progress._Bar = lambda real=progress._Bar, **options: real(disable=False, **options)
with progress.progress_bar("working", 10) as bar:
    bar.start_t, bar.last_print_t = bar.start_t - 3, bar.last_print_t - 3
    bar.update()
"""
    [cell] = NotebookClient(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])).execute().cells
    assert [(output.output_type, output.data) for output in cell.outputs] == [("display_data", {})]


def test_figures_draw_whatever_the_users_settings(tmp_path):
    with mpl.rc_context({"text.usetex": True, "text.latex.preamble": r"\undefined"}):
        coea.sweep(SPEC, tmp_path)
        plots.panels({"title": "λ ≤ χ"}).figure.savefig(file := io.BytesIO())
    assert (tmp_path / "figure.png").read_bytes()[:4] == file.getvalue()[:4] == b"\x89PNG"


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch, call, played):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    coea.sweep(SPEC, "~/out")
    coea.export_ioh(coea.load_runs("~/out"), "~/ioh")
    (tmp_path / "home/spec.toml").write_text("n = 6\nlam = 6\nchi = 0.6")
    assert [call(line)[0] for line in ("sweep ~/spec.toml --out=~/more --ioh=~/more/ioh", "lab ~/lab --copy-only")] == [
        0,
        0,
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
    assert {path.name for path in (tmp_path / "home").iterdir()} == {"out", "ioh", "spec.toml", "more", "lab"}


@pytest.fixture(params=[errno.ENOLCK, errno.ENOSYS])
def no_locks(request, monkeypatch):
    def refuse(*_):
        raise OSError(request.param, os.strerror(request.param))

    real = fcntl.flock
    monkeypatch.setattr(fcntl, "flock", refuse)
    return real


def test_writers_with_and_without_locks_keep_each_other_out(tmp_path, played, monkeypatch, no_locks):
    monkeypatch.setattr(lock, "LEASE_SECONDS", 1.5)
    with lock.sole_writer(tmp_path):
        monkeypatch.setattr(fcntl, "flock", no_locks)
        with pytest.raises(coea.InputError, match="another sweep"):
            coea.sweep(SPEC, tmp_path)
    with lock.sole_writer(tmp_path):
        monkeypatch.setattr(lock, "_has_locks", lambda folder: False)
        with pytest.raises(coea.InputError, match="another sweep"):
            coea.sweep(SPEC, tmp_path)
    assert len(coea.sweep(SPEC, tmp_path)) == 2


@pytest.mark.parametrize("machine", ["this", "another"])
def test_a_killed_writers_lease_is_passed_over(machine, tmp_path, played, monkeypatch):
    monkeypatch.setattr(lock, "LEASE_SECONDS", 2.0)
    hold = f"lock.LEASE_SECONDS = 2.0\nwith lock.sole_writer(pathlib.Path({str(tmp_path)!r})): os._exit(0)"
    python("-c", f"import os, pathlib\nfrom coea._sweeps import lock\n{hold}")
    note = (tmp_path / ".lease").read_text()
    assert socket.gethostname() in note
    if machine == "another":
        (tmp_path / ".lease").write_text(note.replace(socket.gethostname(), "another-machine"))
    assert len(coea.sweep(SPEC, tmp_path)) == 2
