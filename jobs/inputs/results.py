"""Reads distributions and realizations that an earlier algorithm stored."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from ...core.distributions import Histogram, LocalDistributions, Realizations, Uncertainty
from ...core.messages import InputError, note
from ...core.models import SavedModel
from ..arguments import SentRaster
from ..tags import DISTRIBUTION, REALIZATIONS
from .rasters import InputRaster


class UncertaintyRaster(InputRaster):
    """A distribution or realizations, whichever of `kinds` it is.

    The bands of a raster from another program are taken as realizations. `facts` may hold the
    "cutoff", "model", "seed" and "categories" that it was made with.
    """

    def __init__(
        self,
        source: SentRaster | str | Path,
        kinds: tuple[str, ...] = (DISTRIBUTION, REALIZATIONS),
    ) -> None:
        super().__init__(source)
        try:
            self.kind = self._kind(kinds)
            self.field = str(self.facts.get("field", self.name))
            if self.kind == DISTRIBUTION:
                self.thresholds, self.histogram = self._classes()
        except InputError:
            self.dataset.close()
            raise

    def uncertainty(self, rows: slice = slice(None)) -> Uncertainty:
        """The local distributions or the realizations in these rows."""
        if self.kind == DISTRIBUTION:
            return LocalDistributions(self.thresholds, self.read(rows), self.histogram)
        return Realizations(self.read(rows))

    def saved_model(self) -> SavedModel | None:
        """The model that it was made with, if it records one."""
        if "saved_model" not in self.facts:
            return None
        try:
            return SavedModel.from_json(json.dumps(self.facts["saved_model"]))
        except InputError as error:
            raise InputError(
                "The model recorded in “{layer}” cannot be used. {cause}",
                layer=self.name,
                cause=error.message,
            ) from error

    def _kind(self, kinds: tuple[str, ...]) -> str:
        kind = self.facts.get("format")
        foreign = kind is None and self.facts.get("edited") in (None, REALIZATIONS)
        if foreign and self.count > 1 and REALIZATIONS in kinds:
            note(
                "The {count} bands of “{layer}” are taken as realizations.",
                count=self.count,
                layer=self.name,
            )
            return REALIZATIONS
        if kind in kinds:
            return str(kind)
        if DISTRIBUTION not in kinds:
            raise InputError(
                "“{layer}” does not hold realizations. Choose the result of a simulation.",
                layer=self.name,
            )
        if REALIZATIONS not in kinds:
            raise InputError(
                "“{layer}” is not a distribution. Choose the unedited result of indicator or "
                "multi-Gaussian kriging.",
                layer=self.name,
            )
        raise InputError(
            "“{layer}” holds neither a distribution nor realizations. Choose the unedited result "
            "of a simulation, or of indicator or multi-Gaussian kriging.",
            layer=self.name,
        )

    def _classes(self) -> tuple[np.ndarray, Histogram]:
        try:
            thresholds = np.array(self.facts["thresholds"], float).reshape(self.count)
            return thresholds, Histogram(**self.facts["histogram"])
        except (KeyError, TypeError, ValueError) as error:
            raise self.damaged(error) from error
