"""Seeded synthetic surveys with a known truth, for judging automatic variogram fits."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

SIDE = 256
FAMILIES = ("plain", "smooth", "nested", "skewed", "zeros", "clustered", "trended", "outliers")
SIZES = (50, 100, 200, 500, 2000)
TEST_POINTS = 1000

SHAPES = {
    "sph": lambda h: np.where(h < 1, 1 - 1.5 * h + 0.5 * h**3, 0.0),
    "exp": lambda h: np.exp(-3 * h),
    "mat": lambda h: (1 + 4.75 * h) * np.exp(-4.75 * h),
    "gau": lambda h: np.exp(-3 * h * h),
}


@dataclass(frozen=True)
class Case:
    family: str
    anisotropic: bool
    coordinates: np.ndarray
    values: np.ndarray
    test_coordinates: np.ndarray
    test_values: np.ndarray


def gaussian_field(rng, shape, major, ratio, azimuth):
    """A unit-variance field by circulant embedding."""
    offsets = fft.fftfreq(2 * SIDE, 1 / (2 * SIDE))
    x, y = np.meshgrid(offsets, offsets, indexing="ij")
    along = x * np.sin(azimuth) + y * np.cos(azimuth)
    across = x * np.cos(azimuth) - y * np.sin(azimuth)
    spectrum = fft.rfft2(SHAPES[shape](np.hypot(along, across * ratio) / major)).real.clip(0)
    return fft.irfft2(np.sqrt(spectrum) * fft.rfft2(rng.normal(size=x.shape)))[:SIDE, :SIDE]


def make_case(seed, family, size):
    rng = np.random.default_rng([seed, FAMILIES.index(family), size])
    anisotropic = bool(rng.random() < 0.5)
    ratio, azimuth = rng.uniform(1.5, 4) if anisotropic else 1.0, rng.uniform(0, np.pi)
    shape = rng.choice(["mat", "gau"] if family == "smooth" else ["sph", "exp", "mat"])
    major = rng.uniform(35, 140)
    field = gaussian_field(rng, shape, major, ratio, azimuth)
    if family == "nested":
        short = gaussian_field(rng, "sph", major / rng.uniform(3, 6), 1.0, 0.0)
        field = 0.8 * field + 0.6 * short
    nugget = rng.choice([0.0, 0.02]) if family == "smooth" else rng.choice([0.02, 0.1, 0.2, 0.4])
    truth = np.sqrt(1 - nugget) * field + np.sqrt(nugget) * rng.normal(size=field.shape)
    cells = np.indices(field.shape).reshape(2, -1).T.astype(float)
    truth = truth.ravel()
    if family == "skewed":
        truth = np.exp(rng.uniform(0.7, 1.5) * truth)
    elif family == "zeros":
        truth = np.maximum(truth - np.quantile(truth, rng.uniform(0.2, 0.6)), 0) ** 1.3
    elif family == "clustered":
        truth = np.exp(rng.uniform(0.1, 0.7) * truth)
    elif family == "trended":
        truth = truth + cells @ rng.normal(size=2) * 3 / SIDE
    elif family == "outliers":
        truth = truth + (rng.random(truth.size) < 0.01) * rng.exponential(6, truth.size)

    order = rng.permutation(truth.size)
    tests, pool = order[:TEST_POINTS], order[TEST_POINTS:]
    chosen = pool[:size]
    if family == "clustered":
        # A first campaign at random, then infill around its highest values.
        first, rest = pool[: size // 2], pool[size // 2 :]
        hot = first[np.argsort(truth[first])[-size // 10 :]]
        near = np.zeros(len(rest), bool)
        for centre in cells[hot]:
            near |= np.abs(cells[rest] - centre).max(axis=1) <= max(3, 80 / np.sqrt(size))
        chosen = np.concatenate([first, rest[near][: size - len(first)]])
    return Case(family, anisotropic, cells[chosen], truth[chosen], cells[tests], truth[tests])


def make_cases(seeds):
    return [make_case(seed, family, n) for seed in seeds for family in FAMILIES for n in SIZES]
