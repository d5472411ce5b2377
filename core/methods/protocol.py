"""What every method is: `method.fit(data).at(targets)` gives a distribution at each target."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Set
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ..distributions.gaussian import Normal
from ..grid import Grid
from ..kriging.targets import LeaveOneOut, shape_of
from ..messages import InputError, tr, warn
from ..models import SavedModel
from ..samples import Samples
from ..validation.scores import Prediction
from .data import Data, Rows, Where, as_data

Self = TypeVar("Self", bound="Fitted")


@dataclass(frozen=True, eq=False)
class Fitted(ABC):
    """A method whose every choice has been made, with the data that it predicts from."""

    data: Data

    @abstractmethod
    def at(self, targets: Where) -> Prediction:
        """On a Grid or a strip of one, at points (m, d), at `Places`, or at `LeaveOneOut()`."""

    def subset(self: Self, rows: Rows) -> Self:
        """The same model, on fewer samples."""
        return replace(self, data=self.data.subset(rows))

    def left_out(self) -> Prediction:
        """At each sample, from the others."""
        return self.at(LeaveOneOut())

    def as_measured(self, prediction: Prediction) -> Prediction:
        """What a new sample would read there: wider, where measurement errors were filtered."""
        return prediction

    def saved(self) -> SavedModel | None:
        """Its variogram model, if one describes it."""
        return None


class Method(ABC):
    """A frozen dataclass of options derives from this, and gives `_fit` and what it `uses`."""

    @property
    def title(self) -> str:
        return type(self).__name__

    @property
    def uses(self) -> Set[str]:
        """Of "errors", "covariates", "classes" (covariates), "soft", "secondary", "categories"."""
        return set()

    def fit(self, data: Data | Samples) -> Fitted:
        """Make every choice that the options leave open."""
        data = self._usable(as_data(data))
        if np.ptp(data.samples.values) == 0 and not data.categories:
            warn(
                "“{field}” is constant: every sample is {value:g}, and so is the whole map.",
                field=data.name,
                value=float(data.samples.values[0]),
            )
            return Constant(data)
        return self._fit(data)

    @abstractmethod
    def _fit(self, data: Data) -> Fitted: ...

    def _usable(self, data: Data) -> Data:
        """Without the parts that this method cannot use, each of which gets a warning."""
        if data.categories and "categories" not in self.uses:
            raise InputError("This method needs numbers, but the values are classes.")
        unused = []
        if data.errors is not None and "errors" not in self.uses:
            data, unused = replace(data, errors=None), [tr("the measurement errors")]
        if data.soft is not None and "soft" not in self.uses:
            data, unused = replace(data, soft=None), [*unused, tr("the soft data")]
        if data.secondary and "secondary" not in self.uses:
            unused += [f"“{each.name}”" for each in data.secondary]
            data = replace(data, secondary=())
        kinds = {False: "covariates" in self.uses, True: "classes" in self.uses}
        if idle := [each for each in data.covariates if not kinds[bool(each.classes)]]:
            unused += [f"“{each.name}”" for each in idle]
            data = replace(data, covariates=[each for each in data.covariates if each not in idle])
        if unused:
            warn(
                "{method} cannot use {parts}, and goes on without.",
                method=self.title,
                parts=", ".join(unused),
            )
        return data


@dataclass(frozen=True, eq=False)
class Constant(Fitted):
    """What any method makes of samples that all have one value."""

    def at(self, targets: Where) -> Normal:
        targets = getattr(targets, "targets", targets)
        nothing = np.zeros(shape_of(targets, len(self.data)))  # type: ignore[arg-type]
        if isinstance(targets, Grid) and targets.mask is not None:
            nothing = np.where(targets.mask, nothing, np.nan)
        return Normal(nothing + self.data.samples.values[0], nothing)
