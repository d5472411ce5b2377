"""All that is known of one variable, as every method takes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable, Union
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_numbers, as_points, require_type
from ..distributions import choose_cell_size, decluster
from ..grid import Grid
from ..kriging.targets import LeaveOneOut, Targets, shape_of
from ..messages import InputError, note
from ..samples import Samples
from ..soft import SoftData

Rows = Union[np.ndarray, slice]


@dataclass(frozen=True, eq=False)
class Covariate:
    """Another variable's `values` at the samples, NaN where it has none.

    With `classes`, the values are the codes 1, 2, ... of those names. `source` reads it on a grid
    or at points (m, d). Without one, targets must be `Places`.
    """

    name: str
    values: np.ndarray
    classes: tuple[str, ...] = ()
    source: Callable[[Grid | np.ndarray], np.ndarray] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", as_numbers(self.values))

    def at(self, targets: Grid | np.ndarray) -> np.ndarray:
        if self.source is None:
            raise InputError("“{name}” needs a value at every target.", name=self.name)
        return self.source(targets)


@dataclass(frozen=True, eq=False)
class Places:
    """A grid or points, with each covariate's values there, in the order of the data's."""

    targets: Grid | np.ndarray
    covariates: Sequence[ArrayLike] = ()


Where = Union[Targets, Places]


@dataclass(frozen=True, eq=False)
class Data:
    """The `samples`, and whatever else is known. Each array has one entry per sample.

    A sample with `lower` < `upper` is censored, as a non-detect is: its value is only a stand-in.
    `errors` are variances of measurement, and `strings` number the drillholes or lines from 0.
    `soft` holds places with no value, and `secondary` other variables at places of their own.
    Samples of equal weight are declustered wherever a histogram counts, unless `weighted`.
    With `categories`, the values are the codes 1, 2, ... of those names.
    """

    samples: Samples
    name: str = "Z"
    lower: np.ndarray | None = None
    upper: np.ndarray | None = None
    errors: np.ndarray | None = None
    strings: np.ndarray | None = None
    covariates: Sequence[Covariate] = ()
    soft: SoftData | None = None
    secondary: Sequence[Data] = ()
    weighted: bool = False
    categories: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_type(self.samples, Samples)
        for part in _PER_SAMPLE:
            if (given := getattr(self, part)) is not None:
                numbers = np.asarray(given) if part == "strings" else as_numbers(given)
                object.__setattr__(self, part, self._one_each(part, numbers))
        for covariate in self.covariates:
            require_type(covariate, Covariate)
            self._one_each(covariate.name, covariate.values)
        if self.errors is not None and not (self.errors >= 0).all():
            raise InputError("An error variance cannot be negative.")

    def __len__(self) -> int:
        return len(self.samples)

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most that each value can be."""
        values = self.samples.values
        return (
            values if self.lower is None else self.lower,
            values if self.upper is None else self.upper,
        )

    @property
    def censored(self) -> np.ndarray:
        return np.asarray(np.less(*self.bounds))

    @property
    def layers(self) -> np.ndarray:
        """The covariates' values, as (covariates, samples)."""
        return np.reshape([each.values for each in self.covariates], (-1, len(self)))

    @property
    def declustered(self) -> Samples:
        """The samples with their given weights, or else with those of cell declustering."""
        if self.weighted or np.ptp(self.samples.weights) > 0:
            return self.samples
        return declustered(self.samples, None if self.categories else self.name)

    def with_fixed_weights(self) -> Data:
        """Declustered once and for all, so that a subset keeps these weights."""
        return replace(self, samples=self.declustered, weighted=True)

    def subset(self, rows: Rows) -> Data:
        """These samples, with all the soft and secondary data."""
        kept = np.arange(len(self))[rows]
        parts = {
            part: getattr(self, part)[kept]
            for part in _PER_SAMPLE
            if getattr(self, part) is not None
        }
        covariates = [replace(each, values=each.values[kept]) for each in self.covariates]
        return replace(self, samples=self.samples.subset(kept), covariates=covariates, **parts)

    def places(self, rows: Rows = slice(None)) -> Places:
        """These samples as targets."""
        values = [each.values[rows] for each in self.covariates]
        return Places(self.samples.coordinates[rows], values)

    def locate(self, where: Where) -> tuple[Targets, np.ndarray]:
        """The bare targets, and the covariates there as (covariates, *the targets' shape)."""
        targets = where.targets if isinstance(where, Places) else where
        if not isinstance(targets, (Grid, LeaveOneOut)):
            targets = as_points(targets)
        shape = shape_of(targets, len(self))
        if isinstance(targets, LeaveOneOut):
            layers = [each.values for each in self.covariates]
        elif isinstance(where, Places):
            layers = [as_numbers(each) for each in where.covariates]
        else:
            layers = [each.at(targets) for each in self.covariates]
        if len(layers) != len(self.covariates) or any(each.shape != shape for each in layers):
            raise InputError(
                "Each of the {count} covariates needs a value at every target.",
                count=len(self.covariates),
            )
        return targets, np.array(layers, float).reshape(len(layers), *shape)

    def _one_each(self, part: str, values: np.ndarray) -> np.ndarray:
        if values.shape != (len(self),):
            raise InputError(
                "“{part}” needs one entry for each of the {count} samples.",
                part=part,
                count=len(self),
            )
        return values


_PER_SAMPLE = ("lower", "upper", "errors", "strings")
# Several methods may work on the same samples, which are declustered and logged only once.
_declustered: WeakKeyDictionary[Samples, Samples] = WeakKeyDictionary()


def declustered(samples: Samples, name: str | None) -> Samples:
    """With the weights of cell declustering. The change in the mean of `name` is logged."""
    if samples not in _declustered:
        size = choose_cell_size(samples.coordinates)
        _declustered[samples] = decluster(samples, cell_size=size)
        if name is not None:
            note(
                "Declustering with cells of {size:.4g} takes the mean of “{field}” from "
                "{plain:.4g} to {mean:.4g}.",
                size=size,
                field=name,
                plain=samples.mean,
                mean=_declustered[samples].mean,
            )
    return _declustered[samples]


def as_data(data: Data | Samples) -> Data:
    require_type(data, Data, Samples)
    return Data(data) if isinstance(data, Samples) else data
