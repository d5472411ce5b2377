"""Progress for steps that report none of their own."""

from __future__ import annotations

import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Callable, TypeVar

from ...core.messages import progress

Result = TypeVar("Result")


def with_steady_progress(step: Callable[[], Result], usual_seconds: float) -> Result:
    """Run `step` while the progress moves with the clock, ever more slowly once it is overdue."""
    start = time.monotonic()
    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(step)
        while not wait([outcome], timeout=0.2).done:
            elapsed = (time.monotonic() - start) / usual_seconds
            progress(elapsed / (1 + elapsed**2) ** 0.5)
    return outcome.result()
