"""Sends functions to the cluster, and each array in them only once."""

from __future__ import annotations

import hashlib
import io
import pickle  # nosec B403: see tasks.py
import warnings
import weakref
from typing import Any, Callable

import cloudpickle
import numpy as np
from distributed import Client, Future

from . import tasks

_SMALLEST_SHARED_BYTES = 1024

cloudpickle.register_pickle_by_value(tasks)


class ByValue:
    """A function of `tasks`, which Dask would otherwise send by its name."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._pickled = function, cloudpickle.dumps(function)

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._pickled,)


class Shipping:
    """An array stays on the cluster for as long as it lives here, and is known by its content."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._sent: dict[bytes, tuple[Future, weakref.ref[np.ndarray]]] = {}

    def send(self, function: Callable[..., Any]) -> tuple[Future, list[Future]]:
        """The pickled function, and the arrays that it refers to by number."""
        arrays: list[Future] = []

        def number_of(value: object) -> int | None:
            if type(value) is not np.ndarray or value.dtype.hasobject:
                return None
            if value.nbytes < _SMALLEST_SHARED_BYTES:
                return None
            arrays.append(self._shared(value))
            return len(arrays) - 1

        class Pickler(cloudpickle.Pickler):
            persistent_id = staticmethod(number_of)

        stream = io.BytesIO()
        Pickler(stream).dump(function)
        self._sent = {
            digest: (future, array)
            for digest, (future, array) in self._sent.items()
            if array() is not None or any(future is each for each in arrays)
        }
        return self._place(bytes, stream.getvalue()), arrays

    def _shared(self, array: np.ndarray) -> Future:
        layout = repr((array.dtype, array.shape, array.strides)).encode()
        digest = hashlib.sha256(layout)
        digest.update(np.ascontiguousarray(array).view(np.uint8).data)
        key = digest.digest()
        # The copy is writable: numba would compile every kernel again for a read-only array.
        future = self._sent[key][0] if key in self._sent else self._place(np.copy, array)
        self._sent[key] = future, weakref.ref(array)
        return future

    def _place(self, copy: Callable[..., Any], value: object) -> Future:
        """As a task, which the scheduler keeps. Scattered data would die with their worker."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(copy, value, pure=False)
