"""Work in threads that yields to Ctrl-C. Compiled code is deaf to it, but the thread that waits is not."""

import queue
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any, TypeVar

POLL_SECONDS = 0.1
Item = TypeVar("Item")
Result = TypeVar("Result")
Leash = Callable[..., Any]  # work calls this now and then, and it raises once the work is called off


def _can_start_threads() -> bool:
    try:
        threading.Thread(daemon=True).start()
    except RuntimeError:  # as in a browser
        return False
    return True


THREADS = _can_start_threads()


def in_threads(
    work: Callable[[Item, Leash], Result], items: Iterable[Item], threads: int, poll: Callable[[], Any]
) -> Iterator[Result]:
    """Each item's result as it comes, with `poll` called meanwhile. With no threads, the caller works in order."""

    def leash(*_: Any) -> None:
        if over.is_set():
            raise CancelledError

    def take() -> Item | None:
        with taking:
            return None if over.is_set() else next(remaining, None)

    def serve() -> None:
        try:
            for item in iter(take, None):
                news.put([work(item, leash)])
            news.put([])
        except BaseException as error:
            traceback.clear_frames(error.__traceback__)  # the work's memory is freed here, not by its reader
            news.put(error)

    if not (THREADS and threads):
        yield from (work(item, lambda *_: poll()) for item in items)
        return
    remaining, taking, over, news = iter(items), threading.Lock(), threading.Event(), queue.SimpleQueue[Any]()
    try:
        for _ in range(threads):
            threading.Thread(target=serve, daemon=True).start()  # a daemon holds up no exit
        while threads:
            poll()
            try:
                results = news.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(results, BaseException):
                raise results
            threads -= not results  # a thread that is done sends none
            yield from results
    finally:
        over.set()
