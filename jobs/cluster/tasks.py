"""What runs on Dask's workers.

These functions travel by value, since workers have only the core. The scheduler, which unpacks
them on the way, need not have even that, so they import it late.
"""

from __future__ import annotations

import io
import pickle  # nosec B403: a Dask cluster runs whatever its clients send, and must be trusted
import time
from typing import Any

import distributed
import numpy as np

PROGRESS_TOPIC = "indikrig-progress"
_REPORT_SECONDS = 0.25


def versions() -> dict[str, str]:
    """What must be the same at both ends, beside Python."""
    from ...core.cluster import code_digest

    numpy = np.__version__.partition(".")[0]
    return {"IndiKrig": code_digest(), "NumPy": numpy, "Dask": distributed.__version__}


def run_share(pickled: bytes, arrays: list[np.ndarray], share: list[Any]) -> Any:
    from ...core.messages import listening

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, number: int) -> np.ndarray:
            return arrays[number]

    with listening(_Reporter()):
        return Unpickler(io.BytesIO(pickled)).load()(share)


class _Reporter:
    """Passes a task's progress on, and ends the task once its client has gone."""

    def __init__(self) -> None:
        self._worker = distributed.get_worker()
        self._key = self._worker.get_current_task()
        self._last = time.monotonic()

    def progress(self, fraction: float) -> None:
        if time.monotonic() - self._last < _REPORT_SECONDS:
            return
        self._last = time.monotonic()
        # Dask cannot interrupt a task. It only marks it, and drops its result.
        if getattr(self._worker.state.tasks.get(self._key), "state", None) == "cancelled":
            raise distributed.Reschedule
        self._worker.log_event(PROGRESS_TOPIC, (self._key, float(fraction)))

    def message(self, level: str, message: object) -> None:
        """Notes and warnings come from preparing a computation, which the client has done."""
