"""Samples and stored results that the tests of both sides share."""

from pathlib import Path

import numpy as np

from indikrig.core.samples import Samples

TESTS = Path(__file__).resolve().parents[1]


def read_table(path, dtype=float):
    """With `dtype=None`, columns may hold text."""
    return np.genfromtxt(path, delimiter=",", names=True, dtype=dtype, encoding="utf-8")


def gstat(name, dtype=float):
    return read_table(TESTS / "fixtures" / "gstat" / f"{name}.csv", dtype)


def places(table, *names):
    return np.column_stack([table[name] for name in names or ("x", "y")])


def soil_table():
    return read_table(TESTS.parent / "examples" / "soil.csv")


def soil(field="lead"):
    table = soil_table()
    return Samples(places(table), table[field])


def scattered(seed, count=60, dimensions=2, side=100.0):
    random = np.random.default_rng(seed)
    return Samples(random.uniform(0, side, (count, dimensions)), random.normal(size=count))


def gaussian_fields(*ranges, count=400, dimensions=2):
    """Random points, and an exact field at them for each range of an exponential model."""
    random = np.random.default_rng(3)
    points = random.uniform(0, 100, (count, dimensions))
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    factors = (np.linalg.cholesky(np.exp(-3 * distances / each)) for each in ranges)
    return points, *(factor @ random.normal(size=count) for factor in factors)
