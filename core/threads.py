"""The threads and memory that a computation may use.

Threads come from a plain pool over kernels that release the GIL, since numba's own parallel
layer aborts when two computations use it at once.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Callable, TypeVar

from .messages import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


def _setting(name: str) -> int:
    text = os.environ.get(name, "").strip() or "0"
    if not text.isdecimal():
        raise InputError("{name} must be a whole number, not “{text}”.", name=name, text=text)
    return int(text)


def thread_count() -> int:
    """INDIKRIG_THREADS, or all the cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return _setting("INDIKRIG_THREADS") or cores or 1


def memory_budget() -> int:
    """In bytes: INDIKRIG_MEMORY_MB, or 2 GB."""
    return (_setting("INDIKRIG_MEMORY_MB") or 2048) * 2**20


def parallel_map(
    function: Callable[[Item], Result], items: Iterable[Item], ahead: int | None = None
) -> Iterator[Result]:
    """The results in order. Items start in order too, and only a few run ahead of the reader.

    Where results are large, `ahead` limits those few further.
    The function runs outside the caller's listener: report progress and warnings from the loop
    that reads the results.
    """
    threads = thread_count()
    if threads == 1:
        yield from map(function, items)
        return
    most = 4 * threads if ahead is None else min(ahead, 4 * threads)
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > most:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
