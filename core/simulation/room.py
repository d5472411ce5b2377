"""How much of a simulation fits the memory budget at once."""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from ..grid import Grid
from ..lanes import LANES
from ..messages import InputError
from ..search.cells import CellSearch
from ..threads import memory_budget, thread_count
from .ensemble import Part
from .pipeline import Method
from .tiles import Tile, cells_around, tiles_of

# For each cell, beside the state: the path, a kriged map, and the sums that a reader keeps.
CELL_BYTES = 24
LIBRARY_BYTES = 350 * 2**20  # about what a job's process takes before it holds any grid
_TILE_CELL_BYTES = 48
_TILE_SIDES = (1024, 512, 256, 128, 64)
# A tile leaves room for this many times LANES realizations, which then share its weights.
_TILE_CHUNKS = 3
_LEAST_TILE_ROOM = 96 * 2**20  # smaller tiles would be nearly all margin
_WHOLE_CELL_BYTES = 16  # one realization, and what its reader makes of it


def divide(method: Method, search: CellSearch, paths: int, held: int) -> tuple[list[Tile], int]:
    """The tiles, which are just one if the grid fits, and the realizations in a batch."""
    grid, budget, data = search.grid, memory_budget(), len(search.samples.rows)
    cells, each = grid.size, LANES * method.state_bytes
    # A quarter of the budget is left for the libraries, and for the values on their way out.
    spare = 0.75 * budget
    # Of a small budget they take more than that. One that is below their needs cannot hold anyway.
    room = max(spare - max(0, LIBRARY_BYTES - budget // 8), budget / 4)
    fixed, chunk = (CELL_BYTES + held) * cells, each * (data + cells)
    fits = fixed + chunk <= spare and data + cells < 2**31
    tight = budget > LIBRARY_BYTES and fixed + chunk > budget - 0.75 * LIBRARY_BYTES
    whole = [Tile(slice(0, grid.rows), slice(0, grid.columns))]
    divisible = hasattr(method, "within") and max(grid.shape[-2:]) > _TILE_SIDES[-1]
    if fits and not (tight and divisible):
        return whole, _batch_size(max(room - fixed, (spare - fixed) / 4), chunk, cells, paths)
    if not divisible or cells >= 2**31:
        raise _too_large(grid, (fixed + chunk) / 0.75)
    room = max(room, _LEAST_TILE_ROOM)
    for side in (side for side in _TILE_SIDES if side < max(grid.shape[-2:])):
        cells = cells_around(search, side)
        fixed, chunk = (_TILE_CELL_BYTES + held) * cells, each * (data + cells)
        if fixed + _TILE_CHUNKS * chunk <= room:
            break
    if fixed + chunk > max(spare, LIBRARY_BYTES):
        raise _too_large(grid, (fixed + chunk) / 0.75)
    return tiles_of(grid, side), _batch_size(room - fixed, chunk, cells, paths)


def _batch_size(room: float, chunk: int, cells: int, paths: int) -> int:
    if paths == 1:
        return LANES * max(1, int(room // chunk))
    return max(1, int((room - chunk) // (chunk / LANES + 4 * cells)))


def piece_sizes(cells: int) -> tuple[int, int]:
    """The realizations that leave together, and how many such pieces may be made early."""
    room = memory_budget() // 8 // (4 * cells)
    size = 2 ** int(np.log2(np.clip(room // (thread_count() + 2), 1, LANES)))
    return size, max(room // size - 2, 0)


def require_whole_realizations(grid: Grid) -> None:
    if _WHOLE_CELL_BYTES * grid.size > max(memory_budget(), LIBRARY_BYTES):
        raise _too_large(grid, _WHOLE_CELL_BYTES * grid.size)


def reassembled(grid: Grid, batches: Iterable[Iterable[Part]]) -> Iterator[np.ndarray]:
    """Whole realizations, one at a time. Each batch's tiles wait in a temporary file."""
    for parts in batches:
        with tempfile.TemporaryFile() as file:
            stored = defaultdict(list)
            for first, rows, columns, values in parts:
                for number, own in enumerate(values, first):
                    stored[number].append((file.tell(), rows, columns))
                    file.write(np.ascontiguousarray(own).data)
            for number in sorted(stored):
                whole = np.empty((1, *grid.shape), np.float32)
                for start, rows, columns in stored[number]:
                    tile = whole[..., rows, columns]
                    file.seek(start)
                    tile[...] = np.frombuffer(file.read(tile.nbytes), "f4").reshape(tile.shape)
                yield whole


def _too_large(grid: Grid, needed: float) -> InputError:
    return InputError(
        "Simulating {cells:,} cells needs about {needed:,} MB, and the memory budget is "
        "{budget:,} MB. Use larger cells or a smaller extent, or raise the budget.",
        cells=grid.size,
        needed=int(needed / 2**20) + 1,
        budget=memory_budget() // 2**20,
    )
