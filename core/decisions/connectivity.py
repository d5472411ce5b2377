"""How the cells on one side of a cutoff hang together."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from ..checks import as_floats
from ..distributions import exceeds
from ..grid import Grid
from ..messages import InputError


def multistep_connectivity(
    values: ArrayLike, grid: Grid, cutoff: float, azimuth: float, steps: int, *, above: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """The chance that n cells in a row all exceed the cutoff, or all do not, for n = 1 to `steps`.

    Journel and Alabert (1989), "Multiple steps connectivity". `values` is one image on the grid or
    a stack of them. Returns the distance from the first cell to the n-th (steps,), and the chances
    (..., steps). A row is the line of cells nearest the azimuth, within one level. Rows that meet
    NaN or leave the grid do not count, and the chance is NaN where none is left.
    """
    if steps < 1:
        raise InputError("At least one step is needed, but {steps} was given.", steps=steps)
    if not np.isfinite(azimuth):
        raise InputError("An angle must be a finite number of degrees.")
    values = as_floats(values)
    if values.shape[-grid.dimensions :] != grid.shape:
        raise InputError(
            "The values have the shape {values}, but the grid has {grid}.",
            values=str(values.shape),
            grid=str(grid.shape),
        )
    angle = np.radians(azimuth % 180)
    direction = np.array([-np.cos(angle) / grid.cell_height, np.sin(angle) / grid.cell_width])
    step_length = 1 / np.abs(direction).max()
    offsets = np.rint(np.outer(np.arange(steps), direction * step_length)).astype(int)
    images = values.reshape(-1, *grid.shape)
    chances = np.empty((len(images), steps))
    known, possible = None, np.zeros(steps)
    for image, chance in zip(images, chances):
        finite = np.isfinite(image)
        if known is None or not np.array_equal(finite, known):
            known, possible = finite, _count_rows(finite, offsets)
        found = _count_rows(_on_side(image, cutoff, above), offsets)
        chance[:] = found / np.where(possible > 0, possible, np.nan)
    stack = values.shape[: values.ndim - grid.dimensions]
    return np.arange(steps) * step_length, chances.reshape(*stack, steps)


def connected(
    image: np.ndarray,
    cutoff: float,
    sources: np.ndarray | None = None,
    above: bool = True,
    diagonal: bool = False,
) -> np.ndarray:
    """The cells joined to a source by a chain of cells that all exceed the cutoff, or all do not.

    `sources` is boolean, and the chain includes its cell. Without it, the result is the largest
    connected body. Cells join across faces, and with `diagonal` across edges and corners too.
    """
    touching = ndimage.generate_binary_structure(image.ndim, image.ndim if diagonal else 1)
    bodies, count = ndimage.label(_on_side(image, cutoff, above), touching)
    reached = np.zeros(count + 1, dtype=bool)
    if sources is not None:
        reached[bodies[np.broadcast_to(sources, image.shape)]] = True
    elif count:
        reached[1 + np.argmax(np.bincount(bodies.ravel())[1:])] = True
    reached[0] = False
    return reached[bodies]


def _on_side(image: np.ndarray, cutoff: float, above: bool) -> np.ndarray:
    return (exceeds(image, cutoff) == above) & np.isfinite(image)


def _count_rows(inside: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """For each n, the number of cells from which the first n offsets all land inside."""
    rows, columns = inside.shape[-2:]
    counts = np.zeros(len(offsets))
    unbroken = inside.copy()
    for step, (down, right) in enumerate(offsets):
        if abs(down) >= rows or right >= columns:
            break
        # Offsets only grow, so each window of starting cells lies within the one before.
        starts = unbroken[..., max(0, -down) : rows - max(0, down), : columns - right]
        starts &= inside[..., max(0, down) : rows - max(0, -down), right:]
        counts[step] = np.count_nonzero(starts)
        if counts[step] == 0:
            break
    return counts
