"""A k-d tree that kernels can search.

A candidate is one 64-bit key: its squared distance, in single precision, above its number. Keys
sort by distance, and distances that differ only by rounding tie and go by number.
"""

from __future__ import annotations

from typing import NamedTuple, Union

import numpy as np

from ..compiled import inline, kernel

LEAF_SIZE = 12
STACK_SIZE = 64
NUMBER_BITS = 0xFFFFFFFF
ANY_SECTOR = -1
# numba checks no unsigned index for being negative, so hot loops use those.
Index = Union[int, np.integer]


class Tree(NamedTuple):
    """Node i has the children 2i + 1 and 2i + 2. Points have three coordinates, also in 2-D."""

    points: np.ndarray  # (n, 3), leaf by leaf
    numbers: np.ndarray  # (n,): where each of them stood before
    boxes: np.ndarray  # (nodes, 6): the lowest and the highest corner
    spans: np.ndarray  # (nodes, 2): the node's first point, and one past its last


def build_tree(points: np.ndarray) -> Tree:
    depth = max(0, (max(len(points), 1) - 1) // LEAF_SIZE).bit_length()
    nodes = 2 ** (depth + 1) - 1
    numbers = np.arange(len(points), dtype=np.int32)
    tree = Tree(points.copy(), numbers, np.empty((nodes, 6)), np.empty((nodes, 2), np.int32))
    _split_nodes(*tree)
    return tree


@kernel
def _split_nodes(
    points: np.ndarray, numbers: np.ndarray, boxes: np.ndarray, spans: np.ndarray
) -> None:
    spans[0, 0], spans[0, 1] = 0, len(points)
    for node in range(len(boxes)):
        first, stop = int(spans[node, 0]), int(spans[node, 1])
        widest, width = 0, -1.0
        for axis in range(3):
            low, high = np.inf, -np.inf
            for i in range(first, stop):
                low, high = min(low, points[i, axis]), max(high, points[i, axis])
            boxes[node, axis], boxes[node, axis + 3] = low, high
            if high - low > width:
                widest, width = axis, high - low
        if 2 * node + 1 < len(boxes):
            middle = (first + stop) // 2
            _select(points, numbers, widest, first, stop - 1, middle)
            spans[2 * node + 1, 0], spans[2 * node + 1, 1] = first, middle
            spans[2 * node + 2, 0], spans[2 * node + 2, 1] = middle, stop


@inline
def _select(
    points: np.ndarray, numbers: np.ndarray, axis: int, low: int, high: int, middle: int
) -> None:
    """Hoare's selection: no point before `middle` lies beyond any point from there on."""
    while low < high:
        pivot = points[low + (low * 7919 + high * 104729) % (high - low + 1), axis]
        i, j = low, high
        while i <= j:
            while points[i, axis] < pivot:
                i += 1
            while points[j, axis] > pivot:
                j -= 1
            if i <= j:
                for each in range(3):
                    points[i, each], points[j, each] = points[j, each], points[i, each]
                numbers[i], numbers[j] = numbers[j], numbers[i]
                i, j = i + 1, j - 1
        if j < middle:
            low = i
        if middle < i:
            high = j


@inline
def make_key(squared_distance: float, number: Index) -> int:
    return int(np.int64(np.float32(squared_distance).view(np.int32)) << 32 | number)


@inline
def reach_of(key: int) -> float:
    """A squared distance beyond which every key is larger."""
    return float(np.int32(key >> 32).view(np.float32) * (1 + 2e-7))


@inline
def insert(keys: np.ndarray, count: int, capacity: int, key: int) -> int:
    """Add a key to the sorted keys[:count], dropping the largest if full. Gives the new count."""
    if count == capacity:
        if key >= keys[count - 1]:
            return count
        count -= 1
    place = np.uint64(count)
    while place > 0 and keys[place - np.uint64(1)] > key:
        keys[place] = keys[place - np.uint64(1)]
        place -= np.uint64(1)
    keys[place] = key
    return count + 1


@inline
def sector_of(dx: float, dy: float, dz: float) -> int:
    return (dx < 0) + 2 * (dy < 0) + 4 * (dz < 0)


@inline
def box_gap(boxes: np.ndarray, node: Index, x: float, y: float, z: float) -> float:
    dx = max(boxes[node, 0] - x, x - boxes[node, 3], 0.0)
    dy = max(boxes[node, 1] - y, y - boxes[node, 4], 0.0)
    dz = max(boxes[node, 2] - z, z - boxes[node, 5], 0.0)
    return float(dx * dx + dy * dy + dz * dz)


@inline
def collect(
    tree: Tree,
    centre: tuple[float, float, float],
    sector: int,
    reach: float,
    keys: np.ndarray,
    count: int,
    capacity: int,
    marks: np.ndarray,
    mark: int,
    stack: np.ndarray,
) -> int:
    """Add the sector's nearest points to the sorted keys[:count], and give the new count.

    `reach` is the squared radius. Points whose entry in `marks` equals `mark` are passed over.
    """
    points, numbers, boxes, spans = tree
    x, y, z = centre
    if count == capacity:
        reach = min(reach, reach_of(keys[count - 1]))
    # Nodes wait as keys too, with their distance from the centre.
    stack[0], depth = 0, 1
    while depth > 0:
        depth -= 1
        node = np.uint32(stack[depth] & NUMBER_BITS)
        if stack[depth] >> 32 > make_key(reach, 0) >> 32:
            continue
        if sector != ANY_SECTOR:
            may = sector_of(boxes[node, 0] - x, boxes[node, 1] - y, boxes[node, 2] - z)
            must = sector_of(boxes[node, 3] - x, boxes[node, 4] - y, boxes[node, 5] - z)
            if sector & ~may or must & ~sector:
                continue
        left = np.uint32(2 * node + 1)
        if left < len(boxes):
            left_gap, right_gap = box_gap(boxes, left, x, y, z), box_gap(boxes, left + 1, x, y, z)
            right_first = left_gap > right_gap
            stack[depth] = make_key(max(left_gap, right_gap), left + (not right_first))
            depth += max(left_gap, right_gap) <= reach
            stack[depth] = make_key(min(left_gap, right_gap), left + right_first)
            depth += min(left_gap, right_gap) <= reach
            continue
        for i in range(np.uint64(spans[node, 0]), np.uint64(spans[node, 1])):
            dx, dy, dz = points[i, 0] - x, points[i, 1] - y, points[i, 2] - z
            squared = dx * dx + dy * dy + dz * dz
            is_new = (squared <= reach) & (marks[np.uint32(numbers[i])] != mark)
            if is_new and (sector == ANY_SECTOR or sector == sector_of(dx, dy, dz)):
                count = insert(keys, count, capacity, make_key(squared, numbers[i]))
                if count == capacity:
                    reach = min(reach, reach_of(keys[count - 1]))
    return count
