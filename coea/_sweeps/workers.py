"""Playing the runs that a folder lacks: in the calling thread, in threads, in processes or on a Dask cluster."""

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import lru_cache, partial

import cloudpickle

from .._helpers.progress import progress_bar
from .._helpers.threads import POLL_SECONDS, Leash, in_threads
from .._helpers.validate import InputError, warn
from .._model.algorithms import ALGORITHMS
from .._routes.bits.review import Review
from .._routes.counts.sampler import lanes_per_batch
from .._routes.simulate import play_batch, read_jobs
from .cluster import RESUME, Send, cluster
from .grid import Code, Configuration, Plan
from .replay import short_run
from .store import Store
from .table import format_rows

Batch = tuple[Configuration, range]
Played = tuple[str, range, str, set[bool]]  # the head, the runs, their rows, and how `success` answered


class Unshareable(InputError):
    """The runs cannot be left to another process."""


@contextmanager
def _or_unshareable(what: str) -> Iterator[None]:
    try:
        yield
    except Unshareable:
        raise
    except Exception as error:  # a reader's code, and its pickling, may raise anything
        raise Unshareable(f"{what} ({' '.join(str(error).split())[:200]})") from None


def _play(code: Code, review: Review, batch: Batch, leash: Leash) -> Played:
    (configuration, runs), problem = batch, code.problem(batch[0])
    outcomes = play_batch(problem, configuration.engine, configuration.seed, runs, configuration.budget, leash, review)
    return configuration.head, runs, format_rows(configuration, runs, outcomes), review.answered


def _pack(code: Code, gaps: list[Batch], review: Review) -> bytes:
    """The code, with a short run of each configuration that has any of a reader's."""
    with _or_unshareable("your game or algorithm cannot be sent to another process"):
        pickled = cloudpickle.dumps(replace(code, games={}))
    own = dict.fromkeys(each for each, _ in gaps if code.is_own(each))
    second = {(each.algorithm, each.n): each for each in own}.values()  # noise needs two runs to show
    runs = [(each, 0) for each in own] + [(each, 1) for each in second]
    return pickle.dumps((pickled, [(each, run, short_run(code, each, run, review)) for each, run in runs]))


@lru_cache(64)
def _unpack(package: bytes, thread: int) -> Code:
    """A worker's own copy of the code, once it has shown that it plays the caller's runs."""
    with _or_unshareable("your game or algorithm cannot be loaded in another process"):
        pickled, expected = pickle.loads(package)
        code = pickle.loads(pickled)
        # Backwards, since a generator that all runs share would give the same draws here in the caller's order.
        if any(short_run(code, each, run, Review()) != played for each, run, played in reversed(expected)):
            raise Unshareable(
                "your game or algorithm plays other runs in another process, as it does if it is noisy, or reads a "
                "setting that was changed in this one"
            )
    return code


def _play_in_worker(package: bytes, batch: Batch | None) -> Played | None:
    code = _unpack(package, threading.get_ident())
    return batch and _play(code, Review(), batch, lambda done: None)


def _play_elsewhere(send: Send, package: bytes, batch: Batch, leash: Leash) -> Played:
    try:
        return send(partial(_play_in_worker, package, batch)).result()
    except (CancelledError, BrokenExecutor):
        raise OSError(f"the workers were lost. {RESUME}") from None


def _serve(parent: int) -> None:
    """A worker process leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(POLL_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _processes(count: int, package: bytes) -> Iterator[Send]:
    """A pool of loky's, which never runs the caller's script again, so that it needs no main guard."""
    import loky  # a browser has none

    with ExitStack() as stack:
        with _or_unshareable("other processes cannot be started here"):
            pool = loky.ProcessPoolExecutor(count, initializer=_serve, initargs=(os.getpid(),))
            stack.callback(pool.shutdown, kill_workers=True)
            pool.submit(_play_in_worker, package, None).result()
        yield pool.submit


def _batches(gaps: list[Batch], width: int) -> Iterator[Batch]:
    # Large batches share their laws; small ones keep every worker busy, and lose less when killed.
    share = max(1, sum(len(runs) for _, runs in gaps) // (2 * width))
    for each, runs in gaps:
        usual = 128 if each.engine == "counts" and each.algorithm in ALGORITHMS else 4
        size = min(share, usual, lanes_per_batch(each.algorithm, each.lam))
        yield from ((each, runs[i : i + size]) for i in range(0, len(runs), size))


def play_missing(store: Store, plan: Plan, runs: int, jobs: int | None, scheduler: str | None, review: Review) -> None:
    def gaps(*engines: str) -> list[Batch]:
        return [(each, gap) for each in grid if each.engine in engines for gap in store.missing(each.head, runs)]

    def play(work: Callable[[Batch, Leash], Played], missing: list[Batch], threads: int) -> None:
        batches = _batches(missing, max(threads, 1))
        for head, done, rows, answered in in_threads(work, batches, threads, lambda: bar.update(0)):
            store.add(head, done, rows)
            review.answered.update(answered)
            bar.update(len(done))

    code, grid = plan.code, plan.grid
    here, cores, missing = partial(_play, code, review), read_jobs(jobs), gaps("counts", "bits")
    with progress_bar("sweeping", sum(len(gap) for _, gap in missing)) as bar:
        # Two threads wait for each worker, so that its next batch is always at hand.
        if scheduler is not None and missing:
            package = _pack(code, missing, review)
            with cluster(scheduler) as (send, width):
                return play(partial(_play_elsewhere, send, package), missing, 2 * width)
        play(here, gaps("counts"), cores)  # compiled loops, which call no code of a reader's
        missing = gaps("bits")
        if missing and cores > 1 and (jobs is not None or not any(map(code.is_own, grid))):
            try:
                with _processes(cores, package := _pack(code, missing, review)) as send:
                    play(partial(_play_elsewhere, send, package), missing, 2 * cores)
            except Unshareable as reason:
                warn(f"{reason}; the sweep goes on in one process")
        play(here, gaps("bits"), 0)
