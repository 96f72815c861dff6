import errno
import json
import os
import shutil
from contextlib import ExitStack

import pandas as pd
import pytest
from support import ROOT, start, wait_for

import coea
from coea._sweeps import lock, store

SPEC = {"algorithm": ["coea", "ea"], "n": [6, 10], "lam": "n", "chi": [0.6], "runs": 9, "seed": 1, "budget": 1e4}
STORED = ROOT / "tests/stored/format-1"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_sweep_holds_the_runs_of_simulate(tmp_path):
    runs = coea.sweep(SPEC, tmp_path)
    assert {"runs.csv", "summary.csv", "figure.png", "manifest.json"} == set(contents(tmp_path)) - {".lock"}
    direct = coea.simulate(coea.EA(10, 0.6), coea.Diagonal(10), runs=9, seed=1, budget=1e4)
    pd.testing.assert_frame_equal(runs[list(direct)].tail(9).reset_index(drop=True), direct)
    pd.testing.assert_frame_equal(runs, pd.read_csv(tmp_path / "runs.csv"))
    assert json.loads((tmp_path / "manifest.json").read_text())["spec"]["budget"] == 10_000
    assert len(pd.read_csv(tmp_path / "summary.csv")) == 4


def test_a_huge_lam_keeps_every_digit(tmp_path):
    lam = 50160**10
    runs = coea.sweep({"n": 8, "lam": [8, lam], "chi": 0.6, "runs": 2, "start": "zeros"}, tmp_path)
    assert runs.lam.tolist() == [8, 8, lam, lam]
    assert runs.evaluations[3] == lam * int(runs.generations[3])
    assert coea.summarise(runs).lam.tolist() == [8, lam]


def test_only_what_is_new_is_computed(tmp_path, played):
    wider = SPEC | {"runs": 12, "chi": [0.6, 0.3]}
    coea.sweep(SPEC, tmp_path / "grown", jobs=1)
    before = set(played)
    coea.sweep(SPEC, tmp_path / "grown")
    assert len(played) == len(before) == 4 * 9
    coea.sweep(wider, tmp_path / "grown", jobs=2)
    assert len(played) == len(set(played)) == 8 * 12
    coea.sweep(wider | {"chi": [0.3, 0.6]}, tmp_path / "fresh", jobs=3)
    assert (tmp_path / "grown/runs.csv").read_bytes() == (tmp_path / "fresh/runs.csv").read_bytes()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"seed": 2}, {}, "seed = 1"),
        ({"n": 6}, {}, "n = 10"),
        ({"runs": 8}, {}, "9 runs"),
        ({"budget": 1e5}, {}, "budget = 10000"),
        ({}, {"game": lambda n: coea.GeneralBoundary(n, lambda X: X + 1), "name": "diagonal"}, "different game"),
    ],
)
def test_a_conflicting_spec_changes_nothing(tmp_path, played, change, options, message):
    coea.sweep(SPEC, tmp_path)
    before = contents(tmp_path)
    with pytest.raises(coea.InputError, match=message):
        coea.sweep(SPEC | change, tmp_path, **options)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("runs.csv", "mine", "no manifest"),
        ("manifest.json", "[", "damaged"),
        ("manifest.json", '{"format": 2}', "upgrade"),
    ],
)
def test_other_peoples_files_are_left_alone(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(coea.InputError, match=message):
        coea.sweep(SPEC, tmp_path)
    assert (tmp_path / name).read_text() == text


def test_a_second_writer_is_refused(tmp_path):
    with lock.sole_writer(tmp_path), pytest.raises(coea.InputError, match="another sweep"):
        coea.sweep(SPEC, tmp_path)


def test_a_disk_that_fills_at_any_write_loses_nothing(tmp_path, played, monkeypatch):
    small, spec = SPEC | {"n": 6, "runs": 2}, SPEC | {"n": 6, "runs": 4}
    expected, sync = coea.sweep(spec, tmp_path / "whole", jobs=1), os.fsync
    for room in range(8):  # the manifest, two batches, the manifest, the runs, the manifest, the summary, the figure
        folder, writes = tmp_path / str(room), iter(range(room))
        coea.sweep(small, folder, jobs=1)

        def fill(descriptor, writes=writes):
            if next(writes, None) is None:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        monkeypatch.setattr(os, "fsync", fill)
        with pytest.raises(OSError, match="No space left"):
            coea.sweep(spec, folder, jobs=1)
        monkeypatch.setattr(os, "fsync", sync)
        assert len(coea.load_runs(folder)) >= 4
        played.clear()
        pd.testing.assert_frame_equal(coea.sweep(spec, folder, jobs=1), expected)
        assert room < 3 or not played


def test_a_killed_sweep_resumes_to_the_same_bytes(tmp_path, slow):
    spec, expected = slow
    with ExitStack() as stack:
        process = start(stack, "coea", "sweep", spec, "--out", tmp_path, "--jobs", 2)
        wait_for(lambda: list(tmp_path.glob("unfinished/*")))
        process.kill()
    assert not (tmp_path / "runs.csv").exists()
    coea.sweep(spec, tmp_path, jobs=1)
    assert (tmp_path / "runs.csv").read_bytes() == expected


def test_large_populations_are_held_one_run_at_a_time(tmp_path, played, monkeypatch):
    sizes, add = [], store.Store.add

    def spy(self, head, runs, rows):
        sizes.append(len(runs))
        add(self, head, runs, rows)

    monkeypatch.setattr(store.Store, "add", spy)
    coea.sweep({"algorithm": "pdcoea", "n": 6, "lam": 5000, "chi": 0.3, "runs": 8, "budget": 0}, tmp_path, jobs=1)
    assert sizes == [1] * 8


@pytest.mark.parametrize("name", ["=1+1", "a,b", "../up", "x" * 41])
def test_a_name_cannot_be_a_formula_or_a_path(tmp_path, name):
    with pytest.raises(coea.InputError, match="name must"):
        coea.sweep(SPEC, tmp_path, name=name)


def test_a_stored_result_of_format_1_opens_and_grows(tmp_path, played):
    stored, spec = coea.load_runs(STORED), STORED.with_suffix(".toml").read_text()
    pd.testing.assert_frame_equal(stored, pd.read_csv(STORED / "runs.csv"))
    shutil.copytree(STORED, tmp_path / "old")
    (tmp_path / "more.toml").write_text(spec.replace("runs = 3", "runs = 4"))
    grown = coea.sweep(tmp_path / "more.toml", tmp_path / "old")
    assert len(played) == 8
    pd.testing.assert_frame_equal(grown.query("run < 3").reset_index(drop=True), stored)
    pd.testing.assert_frame_equal(coea.sweep(tmp_path / "more.toml", tmp_path / "new"), grown)


def test_resuming_after_a_spreadsheet_keeps_both_files_and_refuses_changed_runs(tmp_path, played):
    coea.sweep(SPEC, tmp_path)
    file = tmp_path / "runs.csv"
    original = file.read_bytes()
    pd.read_csv(file).assign(remark="mine").to_csv(file, sep=";", decimal=",", index=False)
    saved = file.read_bytes()
    played.clear()
    coea.sweep(SPEC, tmp_path)
    assert (file.read_bytes(), played) == (original, [])
    assert saved in contents(tmp_path).values()
    file.write_bytes(original[: original.rindex(b"ea,")])
    with pytest.raises(coea.InputError, match="were changed"):
        coea.sweep(SPEC, tmp_path)


def test_iohinspector_reads_the_export(tmp_path, played):
    import iohinspector

    runs = coea.sweep(SPEC | {"budget": 1000, "runs": 20}, tmp_path / "sweep")
    coea.export_ioh(runs, tmp_path / "ioh")
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "ioh"))
    assert set(runs.success) == {True, False}
    assert len(manager.overview) == len(runs)
    for (algorithm, n), ours in runs.groupby(["algorithm", "n"]):
        theirs = manager.select(algorithms=[f"{algorithm}_lam=n_chi=0.6"], dimensions=[n])
        rows = theirs.load(monotonic=False).to_pandas().groupby("run_id").last()
        assert rows.evaluations.tolist() == theirs.overview["evals"].to_list() == ours.evaluations.clip(1).tolist()
        assert rows.raw_y.tolist() == ours.success.tolist()
