"""Any method, with influence going round barriers."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ..grid import Grid
from ..kriging.targets import LeaveOneOut
from ..messages import InputError, progress, warn
from ..methods.data import Data, Places, Rows, Where
from ..methods.indicator import FittedIndicators
from ..methods.inverse_distance import OverlapMethod
from ..methods.protocol import Fitted, Method
from ..models import Model, SavedModel
from ..search import Neighbourhood
from ..soft import all_places
from ..threads import parallel_map
from ..validation import Prediction
from .apart import barrier_layers, fit_apart, placed, with_trend_as_drift
from .atlas import Atlas, Chart, Sheet
from .barriers import Barriers
from .blend import Blend
from .overheard import Said, overheard

_CHART_SIZE, _LARGEST_CHART = 64, 256


@dataclass(frozen=True)
class Barred(Method):
    method: Method
    barriers: Barriers

    @property
    def title(self) -> str:
        return self.method.title

    @property
    def uses(self) -> Set[str]:
        return self.method.uses

    def _fit(self, data: Data) -> FittedBarred:
        if "secondary" in self.uses or isinstance(self.method, OverlapMethod):
            raise InputError(
                "Cokriging and the overlap method cannot go round barriers. Use kriging instead."
            )
        points = data.samples.coordinates
        if inside := int(self.barriers.enclose(points).sum()):
            raise InputError("{count} samples lie inside a barrier. Leave them out.", count=inside)
        layers = barrier_layers(points, self.barriers)
        fitted = fit_apart(*with_trend_as_drift(self.method, data), layers)
        return FittedBarred(fitted.data, fitted, self.barriers)


@dataclass(frozen=True, eq=False)
class FittedBarred(Fitted):
    """`inner` has the model, but by itself it would predict straight across the barriers."""

    inner: Fitted
    barriers: Barriers
    _whole: dict[Chart, Fitted] = field(default_factory=dict, init=False, repr=False)
    _warned: set[str] = field(default_factory=set, init=False, repr=False)

    def at(self, targets: Where) -> Prediction:
        if isinstance(targets, LeaveOneOut):
            return self.left_out()
        found: Prediction = self._charted(targets, lambda fitted, places: fitted.at(places))
        return found

    def classes_at(self, targets: Where) -> np.ndarray:
        return np.asarray(self._charted(targets, lambda fitted, places: fitted.classes_at(places)))

    def left_out(self) -> Prediction:
        def predict(fitted: Fitted, sheet: Sheet) -> tuple[Any, np.ndarray, Sheet]:
            own = np.isin(sheet.targets, sheet.chart.rows)
            sheet = Sheet(sheet.chart, sheet.targets[own], sheet.shares[own])
            return fitted.left_out(), np.searchsorted(sheet.chart.rows, sheet.targets), sheet

        # Without its sample, a chart of one would be empty.
        sheets = [
            s for s in self.atlas.sheets(self.data.samples.coordinates) if len(s.chart.rows) > 1
        ]
        found: Prediction = self._blended(
            sheets, predict, np.arange(len(self.data)), (len(self.data),)
        )
        return found

    def subset(self, rows: Rows) -> FittedBarred:
        inner = self.inner.subset(rows)
        return FittedBarred(inner.data, inner, self.barriers)

    def as_measured(self, prediction: Prediction) -> Prediction:
        return self.inner.as_measured(prediction)

    def saved(self) -> SavedModel | None:
        return self.inner.saved()

    @cached_property
    def atlas(self) -> Atlas:
        data, method = self.data, getattr(self.inner, "method", None)
        search, model = (
            getattr(method, "neighbourhood", Neighbourhood()),
            getattr(self.inner, "model", None),
        )
        models = [model] if isinstance(model, Model) else getattr(model, "models", ())
        metric = search.scaling(models, data.samples.dimensions)[:, :2]
        most = search.max_count or _LARGEST_CHART
        size = max(_CHART_SIZE, most, min(2 * most, _LARGEST_CHART))
        places = all_places(data.samples, data.soft, data.samples.dimensions)
        # The indicator methods need exact samples in every chart.
        kinds = np.ones(len(places), int)
        kinds[: len(data)] = data.censored & isinstance(self.inner, FittedIndicators)
        return Atlas(self.barriers, places, size, kinds, metric)

    def _charted(self, where: Where, predict: Callable[[Any, Places], Any]) -> Any:
        targets, covariates = self.data.locate(where)
        shape = covariates.shape[1:]
        cells, points = cells_and_points(targets)
        covariates = covariates.reshape(len(covariates), int(np.prod(shape)))[:, cells]

        def work(fitted: Fitted, sheet: Sheet) -> tuple[Any, np.ndarray, Sheet]:
            places = Places(points[sheet.targets], list(covariates[:, sheet.targets]))
            return predict(fitted, places), np.arange(len(sheet.targets)), sheet

        sheets = self.atlas.sheets(points)
        reached = np.zeros(len(points), bool)
        for sheet in sheets:
            reached[sheet.targets] = True
        if not (
            reached.all() or self.barriers.enclose(points[~reached]).all() or "" in self._warned
        ):
            self._warned.add("")
            warn("The barriers shut some places off from every sample, and those get no value.")
        if not sheets:
            # Nothing is added, but the result must be of the method's kind.
            own = self.data.places(slice(1))
            blend = Blend(int(np.prod(shape)))
            blend.add(predict(self.inner, own), np.zeros(1, int), np.zeros(1, int), np.zeros(1))
            return blend.result(shape)
        return self._blended(sheets, work, cells, shape)

    def _blended(
        self,
        sheets: list[Sheet],
        predict: Callable[[Fitted, Sheet], tuple[Any, np.ndarray, Sheet]],
        cells: np.ndarray,
        shape: tuple[int, ...],
    ) -> Any:
        def work(sheet: Sheet) -> tuple[tuple[Any, np.ndarray, Sheet], Said]:
            return overheard(lambda: predict(self._in(sheet.chart), sheet))

        if not sheets:
            raise InputError("The barriers shut every sample off from all the others.")
        blend = Blend(int(np.prod(shape)))
        for done, ((found, rows, sheet), said) in enumerate(parallel_map(work, sheets), 1):
            blend.add(found, rows, cells[sheet.targets], sheet.shares)
            for level, message in said:
                if level == "warning" and message.key not in self._warned:
                    self._warned.add(message.key)
                    warn("{message}", message=str(message))
            progress(done / len(sheets))
        return blend.result(shape)

    def _in(self, chart: Chart) -> Fitted:
        if chart in self._whole:
            return self._whole[chart]
        data, is_sample = self.data, chart.rows < len(self.data)
        rows = chart.rows[is_sample]
        if not len(rows):
            raise InputError(
                "The barriers shut some soft data off from every sample. Leave them out."
            )
        fitted = self.inner.subset(rows)
        if data.soft is not None:
            soft = data.soft.subset(chart.rows[~is_sample] - len(data))
            if chart.coordinates is not None:
                soft = replace(soft, coordinates=chart.coordinates[~is_sample])
            fitted = replace(fitted, data=replace(fitted.data, soft=soft if len(soft) else None))
        if isinstance(fitted, FittedIndicators) and fitted.data.censored.all():
            fitted = replace(fitted, data=replace(fitted.data, lower=None, upper=None))
        if chart.coordinates is None:
            return self._whole.setdefault(chart, fitted)
        return placed(fitted, chart.coordinates[is_sample])


def cells_and_points(targets: Grid | np.ndarray | LeaveOneOut) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of the targets that a mask keeps, and their coordinates."""
    if isinstance(targets, Grid):
        cells = targets.active_cells()
        return cells, targets.centres(cells)
    points = np.asarray(targets)
    return np.arange(len(points)), points
