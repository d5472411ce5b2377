"""Any method, zone by zone: each has its own samples, histogram and model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, Callable, TypeVar, cast

import numpy as np

from ..kriging.targets import LeaveOneOut
from ..messages import InputError, note, progress, stage, warn
from ..methods.data import Data, Places, Rows, Where
from ..methods.protocol import Fitted, Method
from ..methods.thresholds import DistributionMethod
from ..models import SavedModel
from ..validation import Prediction
from .apart import barrier_layers, fit_apart, zone_layers
from .barred import Barred, FittedBarred, cells_and_points
from .barriers import Barriers
from .mosaic import Mosaic, assembled
from .overheard import overheard

MAX_ZONES = 1000
FEWEST_FOR_MODEL, FEWEST_FOR_HISTOGRAM = 30, 10
_MOST_THRESHOLDS, _MOST_ENDS = 60, 30

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Zones:
    """`locate` gives the number among `names` of each point's zone, or -1 outside them all."""

    names: Sequence[str]
    locate: Callable[[np.ndarray], np.ndarray]

    def within(self, zone: int, work: Callable[[], Result], with_progress: bool = False) -> Result:
        """Whatever the work says or raises bears the zone's name."""
        name = self.names[zone]
        try:
            result, said = overheard(work, with_progress)
        except InputError as error:
            raise InputError("Zone “{zone}”: {message}", zone=name, message=str(error)) from error
        for level, message in said:
            if level == "warning":
                warn("Zone “{zone}”: {message}", zone=name, message=str(message))
            else:
                note("Zone “{zone}”: {message}", zone=name, message=str(message))
        return result


@dataclass(frozen=True)
class Zoned(Method):
    """A zone with few samples borrows the model of all zones, and with very few their histogram."""

    method: Method
    zones: Zones
    barriers: Barriers | None = None

    @property
    def title(self) -> str:
        return self.method.title

    @property
    def uses(self) -> Set[str]:
        return self.method.uses

    def _fit(self, data: Data) -> FittedZones:
        codes = self.zones.locate(data.samples.coordinates)
        if outside := int((codes < 0).sum()):
            raise InputError("{count} samples lie in no zone. Leave them out.", count=outside)
        method, counts = self._with_common_thresholds(data), np.bincount(codes)
        pool, parts, borrowed = _Pool(method, data, codes, self.barriers), {}, {}
        for zone in np.flatnonzero(counts).tolist():
            start = (codes < zone).mean()
            with stage(start, start + counts[zone] / len(data)):
                parts[zone], borrowed[zone] = self._fit_zone(pool, zone, int(counts[zone]))
        if empty := [name for k, name in enumerate(self.zones.names) if k not in parts]:
            warn(
                "These zones have no samples, and are left empty: {zones}.",
                zones=", ".join(f"“{name}”" for name in empty[:20]) + "…" * (len(empty) > 20),
            )
        return FittedZones(data, self.zones, codes, parts, borrowed, pool)

    def _with_common_thresholds(self, data: Data) -> Method:
        """Percentiles are those of all the samples, so that a band means one thing."""
        method = self.method
        if isinstance(method, DistributionMethod) and len(method.percentiles):
            return replace(method, thresholds=method.limits(data).tolist(), percentiles=())
        return method

    def _fit_zone(self, pool: _Pool, zone: int, count: int) -> tuple[Fitted, str]:
        """Also what it borrows: "nothing", "model" or "all"."""
        method, rows, name = pool.method, np.flatnonzero(pool.codes == zone), self.zones.names[zone]
        own = self._own(pool.data.subset(rows), zone)
        is_given = getattr(method, "model", None) is not None
        if count >= (FEWEST_FOR_HISTOGRAM if is_given else FEWEST_FOR_MODEL) or len(own) == len(
            pool.data
        ):
            note(
                "Zone “{zone}” has {count} samples, and is fitted by itself.",
                zone=name,
                count=count,
            )
            return self.zones.within(zone, lambda: self._barred(method).fit(own), True), "nothing"
        if count >= FEWEST_FOR_HISTOGRAM and pool.saved is not None:
            note(
                "Zone “{zone}” has only {count} samples, and borrows the pooled model.",
                zone=name,
                count=count,
            )
            lent = replace(method, model=pool.saved.model)  # type: ignore[type-var]
            return self.zones.within(zone, lambda: self._barred(lent).fit(own)), "model"
        warn(
            "Zone “{zone}” has only {count} sample(s), and borrows the pooled model and histogram.",
            zone=name,
            count=count,
        )
        fitted = pool.fitted.subset(rows)
        parts: dict[str, Any] = {"soft": own.soft, "lower": own.lower, "upper": own.upper}
        fitted = replace(fitted, data=replace(fitted.data, secondary=own.secondary, **parts))
        barriers = self.barriers
        return fitted if barriers is None else FittedBarred(fitted.data, fitted, barriers), "all"

    def _barred(self, method: Method) -> Method:
        return method if self.barriers is None else Barred(method, self.barriers)

    def _own(self, data: Data, zone: int) -> Data:
        """With only the soft and the secondary data of this zone."""
        locate, name = self.zones.locate, self.zones.names[zone]
        soft = data.soft and data.soft.subset(locate(data.soft.coordinates) == zone)
        secondary = []
        for each in data.secondary:
            if not (inside := locate(each.samples.coordinates) == zone).any():
                raise InputError(
                    "Zone “{zone}” has no sample of “{field}”.", zone=name, field=each.name
                )
            secondary.append(each.subset(inside))
        if data.censored.all():
            warn(
                "Zone “{zone}” has no measured value, so the stand-ins for its values beyond a "
                "limit are mapped.",
                zone=name,
            )
            data = replace(data, lower=None, upper=None)
        return replace(data, soft=soft or None, secondary=secondary)


@dataclass(frozen=True, eq=False)
class _Pool:
    """One fit to all zones, in which no two samples of different zones are neighbours."""

    method: Method
    data: Data
    codes: np.ndarray
    barriers: Barriers | None

    @cached_property
    def fitted(self) -> Fitted:
        points = self.data.samples.coordinates
        layers = zone_layers(points, self.codes)
        if self.barriers is not None:
            layers = layers + (layers.max() + 1) * barrier_layers(points, self.barriers)
            layers = np.unique(layers, return_inverse=True)[1]
        # A trend and secondary data rest on the true places.
        if "secondary" in self.method.uses or getattr(self.method, "trend", False):
            layers = np.zeros_like(layers)
        return overheard(lambda: fit_apart(self.method, self.data, layers))[0]

    @property
    def saved(self) -> SavedModel | None:
        takes_model = "model" in [each.name for each in fields(self.method)]  # type: ignore[arg-type]
        return self.fitted.saved() if takes_model else None


@dataclass(frozen=True, eq=False)
class FittedZones(Fitted):
    """`codes` holds each sample's zone. Only zones with samples are in `parts` and `borrowed`."""

    zones: Zones
    codes: np.ndarray
    parts: Mapping[int, Fitted]
    borrowed: Mapping[int, str]
    pool: _Pool

    def at(self, targets: Where) -> Mosaic:
        if isinstance(targets, LeaveOneOut):
            return self.left_out()
        shape, pieces = self._split(targets)
        found = {
            zone: (cells, self._in(zone, self.parts[zone].at, own)) for zone, cells, own in pieces
        }
        return Mosaic(shape, found)

    def classes_at(self, targets: Where) -> np.ndarray:
        shape, pieces = self._split(targets)
        found = [
            (cells, self._in(zone, cast(Any, self.parts[zone]).classes_at, own))
            for zone, cells, own in pieces
        ]
        return assembled((len(self.data.categories),), shape, found)

    def left_out(self) -> Mosaic:
        found = {
            zone: (np.flatnonzero(self.codes == zone), self.zones.within(zone, part.left_out))
            for zone, part in self.parts.items()
            if len(part.data) > 1
        }
        return Mosaic((len(self.data),), found)

    def subset(self, rows: Rows) -> FittedZones:
        kept = np.arange(len(self.data))[rows]
        parts = {
            zone: part.subset(np.searchsorted(np.flatnonzero(self.codes == zone), own))
            for zone, part in self.parts.items()
            if len(own := kept[self.codes[kept] == zone])
        }
        return replace(self, data=self.data.subset(kept), codes=self.codes[kept], parts=parts)

    def as_measured(self, prediction: Prediction) -> Prediction:
        if not isinstance(prediction, Mosaic):
            return prediction
        found = {
            zone: (cells, self.parts[zone].as_measured(own))
            for zone, (cells, own) in prediction.parts.items()
        }
        return Mosaic(prediction.shape, found)

    def saved(self) -> SavedModel | None:
        """The pooled model: a file holds one, and a given model serves every zone."""
        return self.pool.saved

    def thresholds_of(
        self, own: Callable[[Fitted], np.ndarray], cutoff: float | None
    ) -> np.ndarray:
        """A raster has one set of thresholds: those of all zones, thinned if they are many."""
        each, _ = overheard(lambda: [own(part) for part in self.parts.values()])
        if all(np.array_equal(limits, each[0]) for limits in each):
            return each[0]
        # No class may span the gap between two zones' values, or each would get the other's.
        values = [part.data.samples.values for part in self.parts.values()]
        ends = np.ravel([v.min() + np.ptp(v) * np.array([-0.5, -0.001, 1, 1.5]) for v in values])
        ends = ends[(ends > min(map(np.min, values))) & (ends < max(map(np.max, values)))]
        limits = np.unique(np.concatenate(each))
        return np.union1d(
            _thinned(limits, max(_MOST_THRESHOLDS, *map(len, each))),
            [*_thinned(np.unique(ends), _MOST_ENDS), *limits[limits == cutoff]],
        )

    def _in(self, zone: int, predict: Callable[[Where], Result], where: Where) -> Result:
        return self.zones.within(zone, partial(predict, where))

    def _split(
        self, where: Where
    ) -> tuple[tuple[int, ...], Iterator[tuple[int, np.ndarray, Where]]]:
        targets, covariates = self.data.locate(where)
        shape, (cells, points) = covariates.shape[1:], cells_and_points(targets)
        covariates = covariates.reshape(len(covariates), int(np.prod(shape)))
        codes = self.zones.locate(points)

        def pieces() -> Iterator[tuple[int, np.ndarray, Where]]:
            for done, (zone, part) in enumerate(self.parts.items()):
                if len(rows := np.flatnonzero(codes == zone)):
                    own = covariates[:, cells[rows]]
                    # Among barriers, a trend's terms come first.
                    terms = part.data.covariates[: len(part.data.covariates) - len(own)]
                    layers = [each.source(points[rows]) for each in terms if each.source]
                    yield zone, cells[rows], Places(points[rows], [*layers, *own])
                progress((done + 1) / len(self.parts))

        return shape, pieces()


def _thinned(values: np.ndarray, most: int) -> np.ndarray:
    return values[np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int)]
