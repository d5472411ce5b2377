"""Runs a job's tiles and batches of realizations on Dask, where a scheduler is set."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Callable

from ...core.cluster import computing_on
from ...core.messages import InputError, note

if TYPE_CHECKING:
    from .client import DaskCluster


@contextmanager
def chosen_cluster() -> Iterator[None]:
    """Compute on the cluster of INDIKRIG_SCHEDULER, or on this computer without one."""
    address = os.environ.get("INDIKRIG_SCHEDULER", "").strip()
    if not address:
        yield
        return
    cluster = _OnDemand(address)
    try:
        with computing_on(cluster):
            yield
    finally:
        if cluster.connected is not None:
            cluster.connected.close()
    if cluster.connected is None:
        note("This ran on this computer: it has no tiles or batches for the Dask cluster.")


class _OnDemand:
    """Connects at the first use, so that other jobs need neither Dask nor the scheduler."""

    def __init__(self, address: str) -> None:
        self.address = address
        self.connected: DaskCluster | None = None

    def size(self) -> int:
        return self._cluster().size()

    def map(self, function: Callable[..., list[Any]], shares: Sequence[list[Any]]) -> Iterator[Any]:
        return self._cluster().map(function, shares)

    def _cluster(self) -> DaskCluster:
        if self.connected is None:
            try:
                from .client import DaskCluster
            except ImportError as error:
                raise InputError(
                    "A Dask scheduler is set, but the engine at {python} has no Dask ({cause}). "
                    "Run “Set up the engine” with “Install Dask” (DASK), or clear the scheduler in "
                    "the IndiKrig settings and INDIKRIG_SCHEDULER to compute on this computer.",
                    python=sys.executable,
                    cause=str(error),
                ) from error
            self.connected = DaskCluster(self.address)
        return self.connected
