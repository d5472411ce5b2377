"""All that a run knows of its variable, as the `Data` that each method takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.grid import Grid
from ...core.messages import InputError, note, warn
from ...core.methods.cokriging import COLLOCATED, LMC
from ...core.methods.data import Covariate, Data
from ...core.methods.protocol import Method
from ...core.samples import Samples
from ...core.soft import SoftData
from ..arguments import GridOptions, MethodOptions, SentLayer
from ..arguments.methods import ClassOptions
from .boundaries import within_boundaries
from .classes import read_classes
from .covariate_fields import field_covariates, with_classes
from .covariates import covered_by, sampled
from .designs import warn_of_lines
from .methods import METHODS, Request
from .samples import read_samples
from .soft import read_soft
from .survey import Survey
from .variables import read_secondary_fields


@dataclass(frozen=True, eq=False)
class Evidence:
    """Each part is read and logged once, however many methods take it."""

    layer: SentLayer
    options: MethodOptions
    survey: Survey

    @classmethod
    def read(
        cls,
        keys: Sequence[str],
        layer: SentLayer,
        options: MethodOptions,
        grid: GridOptions = GridOptions(),
        constant: bool = True,
    ) -> Evidence:
        """For the methods with these keys. Samples are kept where all have their rasters."""
        taken = {METHODS[key].covariates for key in keys}
        if options.classes.given and not any(METHODS[key].classes for key in keys):
            name = "CLASS_COVARIATES" if options.classes.class_covariates else "CLASS_INPUT"
            warn("{parameter} plays no part in this method.", parameter=name)
            options = replace(options, classes=ClassOptions())
        if options.covariates and "covariates" not in taken:
            warn("{parameter} plays no part in this method.", parameter="COVARIATES")
        if layer.columns.get("covariate_fields") and "covariates" not in taken:
            warn("{parameter} plays no part in this method.", parameter="COVARIATE_FIELDS")
        layer = with_classes(layer)
        if "drift" in taken and not (options.drift or options.classes.given):
            raise InputError("External drift and a local mean need a raster. Give one as DRIFT.")
        if options.drift and "drift" not in taken:
            warn(
                "DRIFT plays no part in this method. Choose external drift or local mean to use it."
            )
            options = replace(options, drift=())
        if options.secondary and "secondary" not in taken:
            warn("{parameter} plays no part in this method.", parameter="SECONDARY")
            options = replace(options, secondary=())
        usable = covered_by([*options.drift, *options.secondary])
        usable = within_boundaries(options.boundaries, layer, usable)
        categorical = options.categorical
        survey = read_samples(
            layer, grid, categorical=categorical, usable=usable, constant=constant
        )
        search = options.search
        if search.search == "nearest" and set(keys) != {"automatic"}:
            warn_of_lines(survey.samples.coordinates, search.max_neighbours)
        elif search.max_per_sector and constant:
            warn("MAX_PER_SECTOR plays no part: the smooth search looks in all directions.")
        return cls(layer, options, survey)

    def method(self, key: str, grid: Grid | None = None, **changes: str) -> Method:
        options = replace(self.options, **changes)  # type: ignore[arg-type]
        return METHODS[key].build(Request(options, self.survey, grid))

    def data(self, key: str) -> Data:
        data = replace(self.survey.data, errors=self._errors, strings=self.strings, soft=self._soft)
        row, secondary = METHODS[key], self._secondary if key in COLLOCATED + LMC else ()
        covariates = [
            *self._numbers.get(row.covariates, ()),
            *(field_covariates(self.survey) if row.covariates == "covariates" else ()),
            *(self._classes if row.classes else ()),
        ]
        return replace(data, covariates=covariates, secondary=secondary)

    @cached_property
    def _numbers(self) -> dict[str, list[Covariate]]:
        """By the option that holds the rasters."""
        points, crs = self.survey.samples.coordinates, self.survey.crs
        names = ("drift", "secondary", "covariates")
        return {name: sampled(getattr(self.options, name), points, crs) for name in names}

    @cached_property
    def _classes(self) -> list[Covariate]:
        return read_classes(self.options.classes, self.survey.samples.coordinates, self.survey.crs)

    @property
    def covering(self) -> Survey:
        """The survey with the places of the soft data too, for the grid to cover."""
        if self._soft is None:
            return self.survey
        places = np.vstack([self.survey.samples.coordinates, self._soft.coordinates])
        return replace(self.survey, samples=Samples(places, np.zeros(len(places))))

    @cached_property
    def strings(self) -> np.ndarray | None:
        """Each sample's string, from 0. A sample without a name is a string of its own."""
        codes = self.survey.column("string_field")
        if codes is None:
            return None
        unnamed, field = np.isnan(codes), self.survey.columns["string_field"][0].name
        labels = np.unique(np.where(unnamed, -unnamed.cumsum(), codes), return_inverse=True)[1]
        if labels.max() + 1 == len(labels):
            warn("No two samples share a name in “{field}”, so it defines no strings.", field=field)
        elif unnamed.any():
            warn(
                "{count} samples have no name in “{field}”. Each counts as a string of its own.",
                count=int(unnamed.sum()),
                field=field,
            )
        note(
            "“{field}” puts the samples into {count} strings.",
            field=field,
            count=int(labels.max()) + 1,
        )
        return labels

    @cached_property
    def _errors(self) -> np.ndarray | None:
        variances = self.survey.column("error_field")
        if variances is not None and not (variances >= 0).all():
            raise InputError(
                "{count} samples have a missing or negative error variance in “{field}”. "
                "Give each one a variance, and 0 where it is exact.",
                count=int((~(variances >= 0)).sum()),
                field=self.survey.columns["error_field"][0].name,
            )
        return variances

    @cached_property
    def _soft(self) -> SoftData | None:
        return read_soft(self.survey, self.options.prior_input, self.options.secondary)

    @cached_property
    def _secondary(self) -> list[Data]:
        surveys = read_secondary_fields(self.options.secondary_input, self.layer, self.survey)
        return [survey.data for survey in surveys]
