"""Samples and stored results that tests of the core share."""

from pathlib import Path

import numpy as np

from indikrig.core.samples import Samples

TESTS = Path(__file__).resolve().parents[1]


def read_table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def gstat(name):
    return read_table(TESTS / "fixtures" / "gstat" / f"{name}.csv")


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
