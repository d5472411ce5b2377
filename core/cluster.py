"""The hook through which tiles and batches of realizations go to other machines."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Callable, Protocol, TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")


class Cluster(Protocol):
    def size(self) -> int:
        """The number of workers."""

    def map(
        self,
        function: Callable[[list[Piece]], list[Result]],
        shares: Sequence[list[Piece]],
    ) -> Iterator[Result]:
        """One result for each piece of each share, in order. Reports progress.

        A worker takes a whole share, with a copy of the function that is its own but for the
        arrays in it. Results are fetched one at a time, as they are read.
        """


_cluster: ContextVar[Cluster | None] = ContextVar("cluster", default=None)


@contextmanager
def computing_on(cluster: Cluster) -> Iterator[None]:
    token = _cluster.set(cluster)
    try:
        yield
    finally:
        _cluster.reset(token)


def current_cluster() -> Cluster | None:
    return _cluster.get()


@cache
def code_digest() -> str:
    """The same on two machines only if their cores have the same source."""
    digest, root = hashlib.sha256(), Path(__file__).parent
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
