"""Checks of the arguments that many methods share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .messages import InputError


def as_numbers(given: ArrayLike) -> np.ndarray:
    """As an array of doubles, with NaN for the masked entries of a masked array."""
    try:
        if isinstance(given, np.ma.MaskedArray):
            return np.asarray(np.ma.filled(given.astype(float), np.nan))
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError("An array must hold only numbers, in rows of equal length.") from None


def as_floats(given: ArrayLike) -> np.ndarray:
    """As `as_numbers`, but single precision stays, since stacks of realizations are large."""
    if isinstance(given, np.ndarray) and given.dtype == np.float32:
        return np.asarray(np.ma.filled(given, np.nan))
    return as_numbers(given)


def as_points(coordinates: ArrayLike) -> np.ndarray:
    """Coordinates as a checked (n, 2) or (n, 3) array."""
    points = np.ascontiguousarray(as_numbers(coordinates))
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError(
            "Coordinates need one row per point and two or three columns, not the shape {shape}.",
            shape=str(points.shape),
        )
    if not np.isfinite(points).all():
        raise InputError("Some coordinates are missing or infinite. Leave those points out.")
    return points


def as_lags(lags: ArrayLike) -> np.ndarray:
    vectors = as_numbers(lags)
    if vectors.shape[-1:] not in ((2,), (3,)):
        raise InputError(
            "A lag is a vector of two or three coordinates, not a distance. These have the shape "
            "{shape}.",
            shape=str(vectors.shape),
        )
    return vectors


def as_variables(values: ArrayLike, places: int) -> np.ndarray:
    """The values (V, places) of several variables."""
    numbers = as_numbers(values)
    if numbers.ndim != 2 or numbers.shape[1] != places:
        raise InputError(
            "The values need one row per variable and {count} columns, not the shape {shape}.",
            count=places,
            shape=str(numbers.shape),
        )
    return numbers


def as_drift(drift: ArrayLike, samples: int) -> np.ndarray:
    """(terms, samples), also where there are no terms."""
    terms = as_numbers(drift)
    if terms.size and not (terms.shape[1:] == (samples,) and np.isfinite(terms).all()):
        raise InputError("The drift needs a finite value of each term at each sample.")
    return terms.reshape(-1, samples)


def as_secondary(values: ArrayLike, samples: int) -> np.ndarray:
    numbers = as_numbers(values)
    if numbers.shape != (samples,) or not np.isfinite(numbers).all():
        raise InputError("The secondary variable needs a number at every sample.")
    return numbers


def require_distinct(coordinates: np.ndarray) -> None:
    ordered = coordinates[np.lexsort(coordinates.T[::-1])]
    repeated = np.flatnonzero((ordered[1:] == ordered[:-1]).all(axis=1))
    if len(repeated):
        raise InputError(
            "{count} sample(s) share their place with another, first at {place}. Merge them.",
            count=len(repeated),
            place=str(tuple(ordered[repeated[0]].tolist())),
        )


def require_same_dimensions(samples: int, targets: int) -> None:
    if samples != targets:
        raise InputError(
            "The samples are {samples}-D but the targets are {targets}-D. "
            "Give heights for both, or for neither.",
            samples=samples,
            targets=targets,
        )


def require_type(value: object, *kinds: type) -> None:
    """For a caller's mistake, such as a model's text in place of the model."""
    if not isinstance(value, kinds):
        expected = " or ".join(kind.__name__ for kind in kinds)
        raise TypeError(f"Expected {expected}, not {type(value).__name__}.")


def require_choice(value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError("“{value}” is not one of: {known}.", value=value, known=", ".join(choices))


def require_whole(*counts: object) -> None:
    for count in counts:
        if not isinstance(count, (int, np.integer)):
            raise TypeError(f"Expected a whole number, not {count!r}.")
