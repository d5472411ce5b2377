"""The Dask client: hands shares to free workers, and fetches their results in order."""

from __future__ import annotations

import operator
import threading
import uuid
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, Callable, NamedTuple

from distributed import Client, Future, KilledWorker

from ...core.messages import InputError, progress
from . import tasks
from .shipping import ByValue, Shipping
from .workers import Workers

_CONNECT_SECONDS = 3
_LOOK_SECONDS = 0.25


class _Share(NamedTuple):
    key: str
    worker: str
    pieces: deque[Future]  # those not yet fetched


class DaskCluster:
    """A `core.cluster.Cluster`. TLS and all else come from Dask's own configuration."""

    def __init__(self, address: str) -> None:
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # a bad address, a refusal and a TLS fault share no class
            raise InputError(
                "The Dask scheduler at {address} cannot be reached ({cause}). Check that it runs, "
                "or clear the scheduler in the IndiKrig settings and INDIKRIG_SCHEDULER to "
                "compute on this computer.",
                address=address,
                cause=str(error.__cause__ or "") or str(error),
            ) from error
        self._shipping, self._run_share = Shipping(self._client), ByValue(tasks.run_share)
        self._fractions: dict[str, float] = {}
        self._changed = threading.Event()
        try:
            with self._explaining():
                self._workers = Workers(self._client, address)
                self._client.subscribe_topic(tasks.PROGRESS_TOPIC, self._hear)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with suppress(Exception):  # with the scheduler gone, this must not hide the cause
            self._client.close()

    def size(self) -> int:
        with self._explaining():
            return len(self._workers.present())

    def map(self, function: Callable[..., list[Any]], shares: Sequence[list[Any]]) -> Iterator[Any]:
        waiting, started = deque(shares), deque[_Share]()
        fetched, reached = 0, 0.0
        with self._explaining():
            shipped = self._shipping.send(function)
            while waiting or started:
                self._changed.clear()
                ready = bool(started) and started[0].pieces[0].done()
                # After `ready`, so that a worker which has just joined is checked before it counts.
                for worker in self._workers.present():
                    if waiting and _is_free(worker, started):
                        started.append(self._start(shipped, waiting.popleft(), worker))
                running = sum(self._fractions[share.key] for share in started)
                reached = max(reached, (fetched + running) / len(shares))
                progress(reached)
                if not ready:
                    self._changed.wait(_LOOK_SECONDS)
                    continue
                yield started[0].pieces.popleft().result()
                if not started[0].pieces:
                    del self._fractions[started.popleft().key]
                    fetched += 1
        progress(1.0)

    def _start(self, shipped: tuple[Future, list[Future]], share: list[Any], worker: str) -> _Share:
        key = f"indikrig-{uuid.uuid4().hex}"
        self._fractions[key] = 0.0
        # Left to itself, Dask would crowd the tasks onto the workers that hold the samples.
        place = {"workers": [worker], "allow_other_workers": True}
        whole = self._client.submit(self._run_share, *shipped, share, key=key, **place)
        numbers = range(len(share))
        pieces = self._client.map(
            operator.getitem, [whole] * len(share), numbers, pure=False, priority=1, **place
        )
        for piece in pieces:
            piece.add_done_callback(lambda _: self._changed.set())
        return _Share(key, worker, deque(pieces))

    def _hear(self, event: tuple[float, tuple[str, float]]) -> None:
        _, (key, fraction) = event
        if key in self._fractions:
            self._fractions[key] = fraction

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker as error:
            raise InputError(
                "Several Dask workers died on the same piece of work, most likely for lack of "
                "memory. Lower the memory budget in the IndiKrig settings, or give them more."
            ) from error
        except Exception as error:
            lost = isinstance(error, (OSError, CancelledError)) or self._client.status != "running"
            if isinstance(error, InputError) or not lost:
                raise
            raise InputError(
                "The Dask cluster at {address} failed in the middle of the job ({cause}). "
                "No output was changed.",
                address=self._address,
                cause=str(error),
            ) from error


def _is_free(worker: str, started: deque[_Share]) -> bool:
    """A worker computes one share at a time on all its cores, and holds at most one more."""
    own = [share for share in started if share.worker == worker]
    return len(own) < 2 and all(share.pieces[-1].done() for share in own)
