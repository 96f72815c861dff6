"""A Dask cluster as a place to run batches, with what goes wrong there turned into one line."""

import asyncio
import logging
import pickle
import platform
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from .._helpers.validate import InputError

_PATIENCE = 30  # seconds, for a scheduler to answer and for it to get a worker
_PYTHON = sys.version_info[:2]
RESUME = "Finished runs are kept: run the same sweep again"
Send = Callable[[Callable[[], Any]], Future]  # submits a job


class _Parcel:
    """A job that opens itself when it is unpickled.

    It holds only names and bytes. So a scheduler needs no coea to pass it on, and a worker can look at it safely,
    where another Python's compiled code would crash it.
    """

    def __init__(self, job: Callable[[], Any]) -> None:
        self.contents = _PYTHON, version("coea"), pickle.dumps(job)

    def __reduce__(self) -> tuple[Any, ...]:
        return _open_parcel, self.contents


def _named(python: tuple[int, ...], release: str) -> str:
    return f"coea {release} on Python {python[0]}.{python[1]}"


def _open_parcel(python: tuple[int, ...], release: str, job: bytes) -> Any:
    if (here := _named(_PYTHON, version("coea"))) != _named(python, release):
        raise OSError(f"a worker on {platform.node()} has {here}, but the sweep needs {_named(python, release)}")
    return pickle.loads(job)()


def _require_coea(client: Any) -> None:
    for address, error in client.run(pickle.loads, pickle.dumps(_Parcel(int)), on_error="return").items():
        if isinstance(error, BaseException):
            name = client.scheduler_info(n_workers=-1)["workers"].get(address, {}).get("name", address)
            worker = address if name == address else f"{name} ({address})"
            fault = f"cannot import coea ({error})" if isinstance(error, ImportError) else f"cannot serve ({error})"
            raise InputError(f"the worker {worker} {fault}; install {_named(_PYTHON, version('coea'))} there")


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each lost connection, and a table of versions. We report what matters ourselves."""
    roots = ("distributed", "tornado", "asyncio", "concurrent")
    # Dask gives some of their children levels of their own.
    names = {*roots, *(name for name in logging.root.manager.loggerDict if name.split(".")[0] in roots)}
    loggers = [logging.getLogger(name) for name in names]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mismatched versions")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def cluster(address: str) -> Iterator[tuple[Send, int]]:
    """A function that submits a job, and how many jobs run at once."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import CommClosedError
    except ImportError:
        raise InputError('scheduler needs Dask: pip install "distributed"') from None
    with _quiet():
        try:
            client = Client(address, timeout=_PATIENCE / 3, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
        try:
            try:
                client.wait_for_workers(1, timeout=_PATIENCE)
            except TimeoutError:
                raise InputError(f"the scheduler at {address} has had no worker for {_PATIENCE} seconds") from None
            _require_coea(client)
            executor, width = client.get_executor(pure=False), max(sum(client.nthreads().values()), 1)
            yield lambda job: executor.submit(pickle.loads, pickle.dumps(_Parcel(job))), width
        except KilledWorker as error:
            died = error.allowed_failures + 1
            raise OSError(f"{died} workers died in turn on one batch, perhaps for lack of memory. {RESUME}") from None
        except (Exception, asyncio.CancelledError) as error:
            # Dask raises many kinds of error once the connection is gone, some before its status says so.
            connected = client.status == "running" and client.scheduler_comm and not client.scheduler_comm.closed()
            if isinstance(error, CommClosedError | asyncio.CancelledError) or not connected:
                raise OSError(f"the scheduler at {address} was lost. {RESUME}") from None
            if _open_parcel.__name__ in str(error) or (isinstance(error, ImportError) and "coea" in str(error)):
                raise OSError(f"a worker joined that does not have coea {version('coea')}. {RESUME}") from None
            raise
        finally:
            with suppress(Exception, asyncio.CancelledError):  # there may be nobody left to take leave of
                client.close()
