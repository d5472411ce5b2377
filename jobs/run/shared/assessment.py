"""The steps from substances to marked land, which the wizard's preview takes too."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextvars import Context
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar, cast

import numpy as np
import shapely

from ....core.automatic import FittedMap, error_correlations, validation
from ....core.decisions.areas import Exceedance, Rule
from ....core.decisions.joint import chance_of_any
from ....core.messages import listening
from ....core.methods.validation import Validation
from ....core.validation import Prediction
from ...arguments import GridOptions
from ...inputs.rasters import strips_with_progress
from ...inputs.rules import SentRule, read_rule
from ...inputs.shapes import read_shapes
from ...inputs.site import Site
from ...inputs.sizes import row_areas
from ...inputs.substances import METHOD, Substance
from ...outputs.areas import delineate
from ...report.areas import Areas
from ...report.assessment.document import Minutes
from ...report.assessment.findings import Check
from ...report.verdicts import beats
from .automatic import guessed_places, own_validation

_STRIP_CELLS = 250_000

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Land:
    """The site, and the rule by which its land is marked. `cells` are their areas, by row."""

    site: Site
    cells: np.ndarray
    unit: str
    rule: Rule
    boundary: shapely.Geometry | None

    @classmethod
    def of(cls, site: Site, grid: GridOptions, sent: SentRule) -> Land:
        rule, unit = read_rule(sent)
        boundary = None
        if grid.mask is not None:
            shapes = read_shapes(grid.mask, site.crs)
            boundary = shapely.union_all(shapes) & shapely.box(*site.grid.bounds)
        # The report says itself that plain coordinates are taken for metres.
        cells = row_areas(site, unit) if site.crs else row_areas(site) / unit.square_metres
        return cls(site, cells, unit.symbol, rule, boundary)

    def marked(self, chance: np.ndarray, outcomes: np.ndarray | None = None) -> Areas:
        exceedance = Exceedance(chance, outcomes)
        return delineate(exceedance, self.site, self.cells, self.unit, self.rule, self.boundary)

    def settled(self, substance: Substance) -> np.ndarray:
        """The chance of a substance without a pattern: 0 or 1 everywhere."""
        grid = self.site.grid
        inside = np.ones(grid.shape, bool) if grid.mask is None else grid.mask
        return np.where(inside, np.float32(substance.above.any()), np.float32(np.nan))


@dataclass(frozen=True, eq=False)
class Mapped:
    """A substance's fitted map, which does not depend on its limit."""

    fitted: FittedMap

    @classmethod
    def of(cls, substance: Substance, site: Site) -> Mapped:
        evidence = substance.evidence
        return cls(cast(FittedMap, evidence.method(METHOD, site.grid).fit(evidence.data(METHOD))))

    def on(self, site: Site, limit: float) -> np.ndarray:
        """(3, rows, columns): the estimate, its standard error, and the chance of exceeding."""
        layers = np.empty((3, *site.grid.shape), np.float32)
        for rows, strip in strips_with_progress(site.grid, _STRIP_CELLS):
            local = self.fitted.at(strip)
            layers[:, rows] = local.mean(), np.sqrt(local.variance()), local.exceedance(limit)
        return layers

    def check(self, substance: Substance, rule: Rule) -> Check:
        (rows, prediction), scored = self._held_out, self._validation
        chance = prediction.exceedance(substance.limit)
        decided = ~substance.undecided[rows] & np.isfinite(chance)
        above, marked = substance.above[rows][decided], chance[decided] > rule.probability
        useful = beats(scored.scores.crps, scored.baseline.crps)
        return Check(scored, prediction.quantile(0.5), decided, above, marked, useful)

    @cached_property
    def _held_out(self) -> tuple[np.ndarray, Prediction]:
        held = validation(self.fitted)
        return held.rows, held.prediction

    @cached_property
    def _validation(self) -> Validation:
        return own_validation(self.fitted)


def unheard(work: Callable[[], Result]) -> Result:
    """Its result, without the messages that another step gives too."""

    def heard_by_nobody() -> Result:
        with listening(Minutes({})):
            return work()

    return Context().run(heard_by_nobody)


def far_share(maps: Sequence[Mapped | None], site: Site) -> float:
    """Of the land: where some map has no sample near, or none with like covariates."""
    found = [guessed_places(each.fitted, site) for each in maps if each is not None]
    kinds = [each.kinds[np.isfinite(each.kinds)] for each in found if each is not None]
    return max((float(np.mean(each > 0)) for each in kinds), default=0.0)


def any_chance(chances: Sequence[np.ndarray], maps: Sequence[Mapped | None]) -> np.ndarray:
    """That any substance exceeds. One without a map has a chance of 0 or 1."""
    fitted = [each.fitted for each in maps if each is not None]
    if len(fitted) < 2:
        return np.max(chances, axis=0)
    open_ = np.array([chance for chance, each in zip(chances, maps) if each is not None])
    joint = chance_of_any(open_, unheard(lambda: error_correlations(fitted)))
    return np.max([joint.astype(np.float32), *chances], axis=0)
