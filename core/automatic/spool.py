"""The strips of a map, which wait on disk once they outgrow their share of the memory."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, NamedTuple

import numpy as np

from .prediction import Mixture


class Strip(NamedTuple):
    """All that turning scores into values needs, at the cells that the mask keeps."""

    cells: np.ndarray
    inputs: np.ndarray
    mean: np.ndarray
    deviation: np.ndarray
    mixture: Mixture


class Spool:
    """Filled once, and then read in order any number of times. `files` closes its file."""

    def __init__(self, files: ExitStack, room: int) -> None:
        self._files, self._room = files, room
        self._held: list[Strip] = []
        self._spilled: list[Mixture] = []  # without their places
        self._file: IO[bytes] | None = None

    def __len__(self) -> int:
        return len(self._held) + len(self._spilled)

    def append(self, strip: Strip) -> None:
        mixture = strip.mixture
        arrays = (*strip[:4], mixture.centres, mixture.deviations, mixture.choice)
        self._room -= sum(each.nbytes for each in arrays)
        if self._room >= 0:
            self._held.append(strip)
            return
        self._file = self._file or self._files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        for each in arrays:
            np.save(self._file, each)
        self._spilled.append(mixture.part(np.arange(0)))

    def __iter__(self) -> Iterator[Strip]:
        yield from self._held
        if self._file is None:
            return
        self._file.seek(0)
        for mixture in self._spilled:
            cells, inputs, mean, deviation, *own = (np.load(self._file) for _ in range(7))
            mixture = mixture._replace(centres=own[0], deviations=own[1], choice=own[2])
            yield Strip(cells, inputs, mean, deviation, mixture)
