"""The shifted Box-Cox transform that suits a survey."""

from __future__ import annotations

from itertools import product

import numpy as np
from scipy.special import boxcox

from .warps import Ranking, through

_SHIFTS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)
_POWERS = np.linspace(0, 1, 11)


def power_table(ranking: Ranking, known: np.ndarray, terms: np.ndarray | None) -> np.ndarray:
    """The one that is most nearly linear in the normal scores, from the logarithm to none.

    A covariate can shape the histogram. So with `terms` (known values, terms), it is instead the
    most likely one for a regression on them.
    """
    values, scores, masses = ranking.values, ranking.scores, ranking.masses
    if len(values) < 3:
        return ranking.plain
    # A tail to the left is treated as the mirror image of one to the right.
    sign = 1.0 if masses @ (values - masses @ values) ** 3 >= 0 else -1.0
    end = (sign * values).min()
    unit = float(np.interp(0.5, np.cumsum(masses), sign * values)) - end or np.ptp(values)
    shifts, powers = np.array(list(product(_SHIFTS, _POWERS))).T

    shifted = (sign * values[:, None] - end) / unit + shifts
    bent, centred = sign * boxcox(shifted, powers), scores - masses @ scores
    means = masses @ bent
    slopes = (masses * centred) @ (bent - means) / (masses @ centred**2)
    misfits = np.log(masses @ (bent - means) ** 2 / slopes**2)
    if terms is not None:
        own = (sign * known[:, None] - end).clip(0) / unit + shifts
        errors = boxcox(own, powers)
        errors -= terms @ np.linalg.lstsq(terms, errors, rcond=1e-8)[0]
        misfits = np.log((errors**2).sum(axis=0) + 1e-20) - 2 * (powers - 1) * np.log(own).mean(0)
    best = np.argmin(misfits.round(9))
    steps = np.geomspace(shifts[best], 1.5 * np.ptp(values) / unit + shifts[best], 600)
    knots = sign * (end + unit * (steps - shifts[best]))
    at = (sign * boxcox(steps, powers[best]) - means[best]) / slopes[best] + masses @ scores
    return through(np.sort(at), np.sort(knots), 0.25)
