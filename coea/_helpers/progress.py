"""A progress bar for long work, in a terminal, a notebook or a log."""

import io
import sys
from typing import Any

from tqdm import tqdm

_LOG_SECONDS = 60


class _Bar(tqdm):
    monitor_interval = 0  # no thread need watch a bar that looks at the clock on every update


class _LogLines(io.TextIOBase):
    """For a file or a pipe, where a bar cannot be redrawn: a line for each update."""

    def write(self, text: str) -> int:
        if text.strip() and sys.stderr:
            print(text.strip(), file=sys.stderr, flush=True)
        return len(text)


class _NotebookLine(io.TextIOBase):
    """For a notebook, where standard error would leave a pink box: one output that is replaced, and then emptied."""

    handle: Any = None

    def write(self, text: str) -> int:
        from IPython.display import display

        content = {"text/plain": text.strip()} if text.strip() else {}
        if self.handle is not None:
            self.handle.update(content, raw=True)
        elif content:
            self.handle = display(content, raw=True, display_id=True)
        return len(text)


def _in_a_notebook() -> bool:
    ipython = sys.modules.get("IPython")  # a kernel has imported it already, and nobody else should wait for it
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def progress_bar(description: str, total: float | None = None) -> tqdm:
    """A bar that appears after two seconds or, in a log, a line each minute. TQDM_DISABLE=1 turns it off."""
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}" if total else "{desc}: {elapsed}"
    where: dict[str, Any] = {"delay": 2}
    if _in_a_notebook():
        where |= {"file": _NotebookLine(), "mininterval": 0.5, "position": 0, "ncols": 60}
    elif not (sys.stderr and sys.stderr.isatty()):
        where = {"file": _LogLines(), "delay": _LOG_SECONDS, "mininterval": _LOG_SECONDS, "position": 0}
        layout = layout.replace("|{bar}|", ",")
    return _Bar(desc=description, total=total, leave=False, miniters=0, bar_format=layout, **where)
