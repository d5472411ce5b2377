"""Synthetic sites with barriers, 100 units across. Each has a true surface to sample."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np


@dataclass(frozen=True)
class Case:
    lines: list[np.ndarray]
    rings: list[np.ndarray]
    truth: Callable[[np.ndarray], np.ndarray]


FRAME = np.array([(-5, -5), (105, -5), (105, 105), (-5, 105)], float)


def ripples(points: np.ndarray, seed: int, length: float = 25.0) -> np.ndarray:
    """A Gaussian field of unit variance, with a Matérn 3/2 covariance."""
    random = np.random.default_rng(seed)
    waves = random.normal(size=(2, 200)) / np.sqrt(random.chisquare(3, 200)) / length
    return np.cos(points @ waves + random.uniform(0, 2 * np.pi, 200)).sum(axis=1) / 10


def lake() -> Case:
    """Two arms beside a spit of land. The value rises up one arm and down the other."""
    shore = np.array([(0, 20), (100, 20), (100, 80), (0, 80), (0, 51), (75, 51), (75, 49), (0, 49)])

    def truth(points: np.ndarray) -> np.ndarray:
        x, y = points.T
        along = np.where(x < 75, np.sign(y - 50) * (np.pi / 2 + (75 - x) / 15), 0)
        return along + np.where(x < 75, 0, np.arctan2(y - 50, x - 75)) + 0.2 * ripples(points, 1)

    return Case([], [FRAME, shore.astype(float)], truth)


def horseshoe() -> Case:
    """Two narrow arms, joined by a round bend. The value rises along the middle of the water."""
    turn = np.exp(1j * np.linspace(np.pi / 2, 3 * np.pi / 2, 40))
    shore = np.concatenate([[78 + 20j], 20 * turn, [78 - 20j, 78 - 2j], 2 * turn[::-1], [78 + 2j]])

    def truth(points: np.ndarray) -> np.ndarray:
        x, y = (points - (21, 50)).T
        along = np.where(x > 0, np.sign(y) * (11 * np.pi / 2 + x), 11 * np.arctan2(y, -x))
        across = np.hypot(np.minimum(x, 0), y) - 11
        return along / 22 + (across / 22) ** 2

    return Case([], [FRAME, np.column_stack([shore.real + 21, shore.imag + 50])], truth)


def fault() -> Case:
    """A bent line, with a throw of ten deviations and unrelated fields on its sides."""
    y = np.linspace(-50, 150, 41)

    def truth(points: np.ndarray) -> np.ndarray:
        east = points[:, 0] > np.interp(points[:, 1], y, 50 + 12 * np.sin(y / 20))
        return np.where(east, 10 + ripples(points, 2), ripples(points, 3))

    return Case([np.column_stack([50 + 12 * np.sin(y / 20), y])], [], truth)


def maze(vertices: int = 600) -> Case:
    """Six jagged walls from alternate sides make one winding channel, along which values rise."""
    random, x = np.random.default_rng(4), np.linspace(-5, 88, vertices // 6)
    heights = np.arange(1, 7) * 100 / 7
    shapes = [
        np.convolve(random.normal(size=len(x)), [0.4, 0.4], "same") / 4 + np.sin(x / 4 + k)
        for k in range(6)
    ]
    lines = [np.column_stack([100 - x if k % 2 else x, heights[k] + shapes[k]]) for k in range(6)]

    def truth(points: np.ndarray) -> np.ndarray:
        east, north = points.T
        level = np.zeros(len(points))
        for k, line in enumerate(lines):
            u = 100 - east if k % 2 else east
            above = north - np.interp(u, x, line[:, 1])
            opening = np.arctan2(above, np.maximum(u - 88, 0)) / np.pi
            level += opening * (1 + np.maximum(88 - u, 0) / 15)
        return level + 0.2 * ripples(points, 5)

    return Case([*lines, np.vstack([FRAME, FRAME[:1]])], [], truth)


def short_walls(count: int = 40, length: float = 16.0) -> Case:
    """Each wall has a step across it, which dies out towards its ends."""
    random = np.random.default_rng(6)
    middles = random.uniform(0, 100, count) + 1j * random.uniform(0, 100, count)
    halves = length / 2 * np.exp(1j * random.uniform(0, np.pi, count))

    def truth(points: np.ndarray) -> np.ndarray:
        total = ripples(points, 7)
        for middle, half in zip(middles[:100], halves):
            z = (points[:, 0] + 1j * points[:, 1] - middle) / half
            total += 2 * (z - np.sqrt(z - 1) * np.sqrt(z + 1)).imag
        return total

    ends = np.column_stack([middles - halves, middles + halves])
    return Case([np.column_stack([each.real, each.imag]) for each in ends], [], truth)
