"""Overlaps work that lets go of the GIL, such as parsing, with the use of its results."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

AHEAD = 2
_IN_ONE_THREAD = ContextVar("in_one_thread", default=False)


@contextmanager
def in_one_thread() -> Iterator[None]:
    """Within this, `map_ahead` is just `map`. It is for a worker whose fellows keep the other cores busy."""
    token = _IN_ONE_THREAD.set(True)
    try:
        yield
    finally:
        _IN_ONE_THREAD.reset(token)


def map_ahead(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """As `map`, with the next few results already under way. `Executor.map` would hold all the items at once."""
    if _IN_ONE_THREAD.get():
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(AHEAD)
    coming = deque[Future[Result]]()
    try:
        for item in items:
            coming.append(pool.submit(work, item))
            if len(coming) > AHEAD:
                yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()
    finally:
        # No waiting: any thread may collect an abandoned generator, even one of the pool's.
        pool.shutdown(wait=False, cancel_futures=True)
