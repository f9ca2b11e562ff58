"""Threads over independent pieces of work, with results in order and progress on long runs."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

PROGRESS_EVERY_S = 20.0

log = logging.getLogger("spindleflow")


def ordered_map[T, R](
    function: Callable[[T], R], items: Sequence[T], threads: int = 1, label: str = ""
) -> Iterator[R]:
    """`map` on threads. Only a few results wait at any time, so memory stays flat."""
    reported = time.monotonic()
    results = map(function, items) if threads <= 1 else _threaded(function, items, threads)
    for done, result in enumerate(results, 1):
        if label and time.monotonic() - reported > PROGRESS_EVERY_S:
            log.info("%s: %d%%", label, 100 * done // len(items))
            reported = time.monotonic()
        yield result


def _threaded[T, R](function: Callable[[T], R], items: Sequence[T], threads: int) -> Iterator[R]:
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[R]] = deque()
        for item in items:
            waiting.append(pool.submit(function, item))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
