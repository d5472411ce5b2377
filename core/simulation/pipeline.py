"""Drawing along a path, block by block (Journel 1989, Lesson V).

Realizations share a path, so a cell's neighbours and weights are found once for all of them.
These do not depend on simulated values, so each thread plans a block of the path on its own, and
then waits its turn to draw that block in each group of realizations.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from threading import Event
from typing import Any, Callable, NamedTuple, Protocol

import numpy as np

from ..kriging import OrderCorrections
from ..lanes import LANES, batches_for
from ..models import Model
from ..search.samples import Neighbours
from ..threads import parallel_map, thread_count


class Block(NamedTuple):
    """Consecutive cells of the path."""

    cells: np.ndarray  # their numbers in the whole grid
    ids: np.ndarray  # their places in a state, where the samples come first
    neighbours: Neighbours


class Leg(NamedTuple):
    """The part of a path on one lattice. `block` searches round some of its `cells`."""

    cells: np.ndarray
    block: Callable[[np.ndarray], Block]


@dataclass(frozen=True, eq=False)
class Group:
    """Realizations that are drawn together, with the method's state for them."""

    realizations: np.ndarray  # padded to whole chunks of LANES
    count: int  # before the padding
    state: Any


class Method(Protocol):
    """Which covariances a simulation uses, and how it draws.

    On a cluster, copies of it draw. All that comes back of their changes is a dictionary named
    `waiting`, if it has one, in which `read` leaves further results by realization.
    """

    @property
    def models(self) -> Sequence[Model]:
        """The search follows their anisotropy."""

    @property
    def state_bytes(self) -> int:
        """For each id and realization."""

    def start(self, ids: int, realizations: np.ndarray) -> Any:
        """The state of these realizations, laid out (id, chunk, lane), with the samples in it."""

    def plan(self, block: Block) -> Any:
        """All that drawing needs and that no simulated value changes."""

    def draw(self, block: Block, plan: Any, group: Group) -> OrderCorrections | None: ...

    def read(self, group: Group, first: int, values: np.ndarray) -> None:
        """Fill values (some, cells) from the last ids, for the realizations from `first` on."""


def start_groups(method: Method, ids: int, realizations: np.ndarray) -> list[Group]:
    """One for each thread, or fewer."""
    size = LANES * -(-batches_for(len(realizations)) // thread_count())
    groups = []
    for first in range(0, len(realizations), size):
        own = realizations[first : first + size]
        padded = np.pad(own, (0, -len(own) % LANES), mode="edge")
        groups.append(Group(padded, len(own), method.start(ids, padded)))
    return groups


def draw_along(
    legs: Sequence[Leg], method: Method, groups: list[Group], capacity: int
) -> Iterator[tuple[float, list[OrderCorrections | None]]]:
    """After each block, gives the share of the path that is done, and the block's corrections."""

    def work(step: _Step) -> tuple[int, list[OrderCorrections | None]]:
        try:
            block = step.leg.block(step.cells)
            plan, corrections = method.plan(block), []
            for group, ready, drawn in zip(groups, step.ready, step.drawn):
                ready.wait()
                corrections.append(method.draw(block, plan, group))
                drawn.set()
            return len(step.cells), corrections
        finally:
            # After a failure, later blocks must not wait for ever.
            for drawn in step.drawn:
                drawn.set()

    done, total = 0, sum(len(leg.cells) for leg in legs)
    for count, corrections in parallel_map(work, _steps(legs, len(groups), capacity)):
        done += count
        yield done / total, corrections


class _Step(NamedTuple):
    leg: Leg
    cells: np.ndarray
    ready: list[Event]  # for each group: the block before this one is drawn
    drawn: list[Event]


def _steps(legs: Sequence[Leg], groups: int, capacity: int) -> Iterator[_Step]:
    size = LANES * max(8, 6144 // capacity)
    ready = [Event() for _ in range(groups)]
    for event in ready:
        event.set()
    for leg in legs:
        for first in range(0, len(leg.cells), size):
            drawn = [Event() for _ in range(groups)]
            yield _Step(leg, leg.cells[first : first + size], ready, drawn)
            ready = drawn
