"""Overlaps work that lets go of the GIL, such as parsing, with the use of its results."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

AHEAD = 2


def map_ahead(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """As `map`, with the next few results already under way. `Executor.map` would hold all the items at once."""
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
