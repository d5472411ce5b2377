"""A synthetic plume that grows through twelve quarters, as a monitoring network sees it."""

import datetime

import numpy as np

WEST, SOUTH = 500_000, 5_600_000
DATES = [datetime.date(2021 + k // 4, 2 + 3 * (k % 4), 13 + k % 5) for k in range(12)]
_random = np.random.default_rng(8)
WELLS = (_random.uniform(0, [1000, 700], (36, 2)) + [WEST, SOUTH]).round()


def nitrate(points, round_):
    x, y = (np.asarray(points) - [WEST + 300, SOUTH + 350]).T
    plume = 120 * np.exp(-(((x - 12 * round_) / (170 + 14 * round_)) ** 2) - (y / 190) ** 2)
    return (3 + plume) * np.exp(0.1 * np.sin(np.pi * round_ / 2))


_true = np.array([nitrate(WELLS, round_) for round_ in range(12)])
RESULTS = (_true * _random.lognormal(0, 0.12, _true.shape)).round(1)  # (dates, wells)
RESULTS[_random.random(_true.shape) < 0.15] = np.nan
RESULTS[:5, :6] = np.nan  # drilled later
ROUND, WELL = np.nonzero(np.isfinite(RESULTS))


def as_reported(value):
    return None if np.isnan(value) else "<3" if value < 3 else f"{value:g}"
