"""Progress for steps that report none of their own."""

from __future__ import annotations

import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Callable, TypeVar

from ...core.messages import progress

Result = TypeVar("Result")


def steady(elapsed: float) -> float:
    """The share done, after `elapsed` times the usual duration. It never reaches 1."""
    return elapsed / (1 + elapsed**2) ** 0.5


def with_steady_progress(step: Callable[[], Result], usual_seconds: float) -> Result:
    """Run `step` while the progress moves with the clock, ever more slowly once it is overdue."""
    start = time.monotonic()
    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(step)
        while not wait([outcome], timeout=0.2).done:
            progress(steady((time.monotonic() - start) / usual_seconds))
    return outcome.result()
