"""Code is the same if it plays the same runs. That holds in any process, and for a folder of any release."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import replace

from .._helpers.progress import progress_bar
from .._helpers.validate import InputError, warn
from .._model.problem import MAX_GENERATIONS
from .._routes.bits.review import Review
from .._routes.simulate import play_batch
from .._statistics import OUTCOMES
from .grid import Code, Configuration, Plan, fingerprint
from .store import Store
from .table import format_rows

_RETRIES = 4  # rare noise need not show in one
_SHORT_RUN = 500  # generations


def _replay(
    code: Code, configuration: Configuration, run: int, review: Review, poll: Callable, most: int = MAX_GENERATIONS
) -> tuple[str, str]:
    """The run's row, and a hash of every payoff and state on the way."""
    problem, runs = code.problem(configuration), range(run, run + 1)
    review = replace(review, answered=set(), transcript=hashlib.sha256(str(fingerprint(problem.game)).encode()))
    outcomes = play_batch(
        problem, configuration.engine, configuration.seed, runs, configuration.budget, poll, review, most
    )
    return format_rows(configuration, runs, outcomes), review.transcript.hexdigest()


def short_run(code: Code, configuration: Configuration, run: int, review: Review) -> tuple[str, str]:
    """What a worker must reproduce, before its runs count."""
    return _replay(code, configuration, run, review, lambda done: None, _SHORT_RUN)


def _first_and_longest(rows: Iterable[bytes]) -> dict[int, tuple[int, str]]:
    """By the number of each of the two runs, its generations and its row."""
    cells = {row: row.rsplit(",", len(OUTCOMES))[1:] for row in map(bytes.decode, rows)}
    stored = [(int(run), (int(generations), row)) for row, (run, _, generations, *_) in cells.items()]
    return dict([stored[0], max(stored, key=lambda each: each[1][0])] if stored else [])


def require_unedited(plan: Plan, store: Store, review: Review) -> None:
    """Refuse a reader's code under which stored runs end otherwise, unless it differs even from itself."""
    noisy = set()
    with progress_bar("replaying stored runs") as bar:
        for configuration in filter(plan.code.is_own, plan.grid):
            for run, (generations, stored) in _first_and_longest(store.rows(configuration.head)).items():
                if configuration.algorithm in noisy:
                    break
                # An edited run might use up the whole budget, but noise needs some room to show.
                again = configuration, run, review, lambda done: bar.update(0), generations + _SHORT_RUN
                if (played := _replay(plan.code, *again))[0] == stored:
                    continue
                # On a fresh game, so that one which remembers earlier runs counts as noisy too.
                if all(_replay(replace(plan.code, games={}), *again) == played for _ in range(_RETRIES)):
                    raise InputError(
                        f"the folder holds runs of another {configuration.algorithm} or of a different game: run {run} "
                        f"at n = {configuration.n} now ends otherwise. Undo the edit, or choose another folder"
                    )
                noisy.add(configuration.algorithm)
    if noisy:
        warn("your game or algorithm is noisy, as a run differs even from itself, so an edit would go unnoticed")
