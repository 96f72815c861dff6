"""One writer to a folder, also on a shared disk that has no file locks."""

import contextlib
import errno
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .._helpers.threads import THREADS
from .._helpers.validate import InputError

LEASE_SECONDS = 20.0
_NO_LOCKS = (errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.ENOSYS, errno.EINVAL)


def _has_locks(folder: Path) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            return False
    return True


@contextlib.contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Take the folder's lock, which the system drops with its process, and a lease for writers that have no locks."""
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        if THREADS:  # a browser has neither filelock nor a second process
            import filelock

            try:
                if _has_locks(folder):
                    stack.enter_context(filelock.FileLock(folder / ".lock").acquire(blocking=False))
                if hasattr(filelock, "SoftFileLease"):  # Colab's filelock is older, and its disk has locks
                    lease = filelock.SoftFileLease(folder / ".lease", lease_duration=LEASE_SECONDS)
                    stack.enter_context(lease.acquire(timeout=1.25 * LEASE_SECONDS))
            except filelock.Timeout:
                raise InputError(f"another sweep is writing to {folder}; wait, or choose another folder") from None
        yield
