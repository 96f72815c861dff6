"""Sweeps on a Dask cluster on loopback, whose parts are missing coea or get killed."""

import json
import os
import subprocess
from contextlib import ExitStack

import pandas as pd
import pytest
from distributed import Client
from support import start, wait_for

import coea
from coea._sweeps import cluster

LOCAL = "--host", "127.0.0.1", "--no-dashboard"


@pytest.fixture
def without_coea(tmp_path):
    (tmp_path / "shadow").mkdir()
    (tmp_path / "shadow/coea.py").write_text("raise ModuleNotFoundError(\"No module named 'coea'\")")
    return {"env": os.environ | {"PYTHONPATH": str(tmp_path / "shadow")}, "cwd": tmp_path}


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def start_scheduler(stack, card, **options):
    ports = "--port", 0, "--dashboard-address", "127.0.0.1:0"
    process = start(stack, "distributed.cli.dask_scheduler", *LOCAL, *ports, "--scheduler-file", card, **options)
    wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    return process, json.loads(card.read_text())["address"]


def start_worker(stack, address, name, **options):
    arguments = address, *LOCAL, "--nthreads", 1, "--no-nanny", "--name", name
    return start(stack, "distributed.cli.dask_worker", *arguments, **options)


def test_a_cluster_that_loses_its_parts_says_so_and_writes_the_same_bytes(tmp_path, slow, stack, without_coea):
    (spec, expected), out = slow, tmp_path / "out"
    scheduler, address = start_scheduler(stack, tmp_path / "scheduler.json", **without_coea)
    bare = start_worker(stack, address, "bare", **without_coea)
    victim, _ = start_worker(stack, address, "victim"), start_worker(stack, address, "survivor")
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(3, timeout=120)
        with pytest.raises(coea.InputError, match=r"^the worker bare .* cannot import coea [^\n]*$"):
            coea.sweep(spec, out, scheduler=address)
        assert not list(out.glob("unfinished/*"))
        bare.kill()
        wait_for(lambda: len(client.nthreads()) == 2)

        sweep = start(stack, "coea", "sweep", spec, "--out", out, "--scheduler", address)
        wait_for(lambda: list(out.glob("unfinished/*")) and all(client.processing().values()))
        victim.kill()
        assert not (out / "runs.csv").exists()
        assert sweep.wait(180) == 0
        assert (out / "runs.csv").read_bytes() == expected

    shift = 1  # a closure, as in a notebook cell, by the counts route
    options = {"spec": {"n": 8, "lam": 8, "chi": 0.6}, "game": lambda n: coea.GeneralBoundary(n, lambda X: X + shift)}
    there = coea.sweep(out=tmp_path / "there", scheduler=address, **options)
    pd.testing.assert_frame_equal(there, coea.sweep(out=tmp_path / "here", **options))

    out = tmp_path / "orphaned"
    sweep = start(stack, "coea", "sweep", spec, "--out", out, "--scheduler", address, stderr=subprocess.PIPE)
    wait_for(lambda: list(out.glob("unfinished/*")))
    scheduler.kill()
    errors = sweep.communicate(timeout=180)[1].decode()
    assert (sweep.returncode, errors.count("\n"), "lost. Finished runs are kept" in errors) == (1, 1, True), errors
    assert list(out.glob("unfinished/*"))


def test_a_worker_that_plays_other_runs_or_dies_gets_one_line(tmp_path, stack, played):
    one_death = {"env": os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}}
    _, address = start_scheduler(stack, tmp_path / "scheduler.json", **one_death)
    start_worker(stack, address, "doomed")
    parent, spec = os.getpid(), {"n": 8, "lam": 8, "chi": 0.6, "runs": 1, "budget": 80}
    with pytest.raises(coea.InputError, match="plays other runs in another process"):
        coea.sweep(spec, tmp_path / "own", scheduler=address, game=lambda n: coea.Game(n, lambda x, y: os.getpid()))
    assert not list(tmp_path.glob("own/unfinished/*"))

    def game(n):
        return coea.Game(n, lambda x, y: 0 if os.getpid() == parent else os._exit(1))

    with pytest.raises(OSError, match=r"workers died in turn[^\n]*Finished runs are kept"):
        coea.sweep(spec, tmp_path / "out", scheduler=address, game=game)


def test_a_worker_on_another_python_is_named_and_lives(tmp_path, stack, played, monkeypatch):
    _, address = start_scheduler(stack, tmp_path / "scheduler.json")
    worker = start_worker(stack, address, "other")
    monkeypatch.setattr(cluster, "_PYTHON", (3, 99))
    spec = {"n": 8, "lam": 8, "chi": 0.6, "runs": 1}
    with pytest.raises(coea.InputError, match=r"^the worker other .* on Python 3\.\d+, .* on Python 3\.99 there$"):
        coea.sweep(spec, tmp_path / "out", scheduler=address)
    monkeypatch.setattr(cluster, "_require_coea", lambda _: None)  # as if it had joined later
    with pytest.raises(OSError, match=r"^a worker on .* on Python 3\.99$"):
        coea.sweep(spec, tmp_path / "out", scheduler=address)
    assert worker.poll() is None
