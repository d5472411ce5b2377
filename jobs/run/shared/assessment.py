"""The steps from substances to marked land, which the wizard's preview takes too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ....core.automatic import FittedMap, error_correlations, validation
from ....core.boundaries.overheard import overheard
from ....core.decisions.areas import Exceedance, Rule
from ....core.decisions.joint import chance_of_any
from ....core.messages import tr, warn
from ....core.methods.protocol import Fitted
from ....core.methods.validation import Validation
from ....core.validation import Prediction
from ...arguments import GridOptions, MethodOptions
from ...inputs.boundaries import Boundaries, read_boundaries
from ...inputs.rasters import strips_with_progress
from ...inputs.rules import SentRule, read_rule
from ...inputs.shapes import read_shapes
from ...inputs.site import Site
from ...inputs.sizes import row_areas
from ...inputs.substances import METHOD, Substance
from ...inputs.survey import Survey
from ...outputs.areas import delineate
from ...outputs.outlines import footprint
from ...report.areas import Areas
from ...report.assessment.findings import Check
from ...report.plans import rough
from ...report.verdicts import beats
from .automatic import guessed_places, largest_map, own_validation

_STRIP_CELLS = 250_000


@dataclass(frozen=True, eq=False)
class Land:
    """The site, and the rule by which its land is marked.

    `cells` are their areas, by row. `whole` is the site before the `boundaries` took any cells.
    """

    site: Site
    whole: Site
    cells: np.ndarray
    unit: str
    rule: Rule
    outline: shapely.Geometry | None
    boundaries: Boundaries

    @classmethod
    def of(
        cls, whole: Site, survey: Survey, grid: GridOptions, sent: SentRule, options: MethodOptions
    ) -> Land:
        (rule, unit), points = read_rule(sent), survey.samples.coordinates
        boundaries = read_boundaries(options.boundaries, survey.crs, points, whole)
        site, outline = boundaries.masked(whole, points), None
        if grid.mask is not None:
            shapes = read_shapes(grid.mask, site.crs)
            outline = shapely.union_all(shapes) & shapely.box(*site.grid.bounds)
        # The report says itself that plain coordinates are taken for metres.
        cells = row_areas(site, unit) if site.crs else row_areas(site) / unit.square_metres
        return cls(site, whole, cells, unit.symbol, rule, outline, boundaries)

    def marked(self, chance: np.ndarray, outcomes: np.ndarray | None = None) -> Areas:
        outline = self.outline
        if outline is not None and self._unmapped(chance) > 0:
            outline &= footprint(np.isfinite(chance), self.site.grid)
        exceedance = Exceedance(chance, outcomes)
        areas = delineate(exceedance, self.site, self.cells, self.unit, self.rule, outline)
        if outline is None:
            return areas
        # The owner knows the site's area, which a count of cells would miss a little.
        grid = self.site.grid
        counted = np.isfinite(chance).sum() * grid.cell_width * grid.cell_height
        return replace(areas, mapped=areas.mapped * outline.area / counted)

    def left_out(self, chance: np.ndarray) -> list[str]:
        """A sentence, if land inside the site's boundary has no value."""
        if self.outline is None or not (area := self._unmapped(chance)):
            return []
        text = tr(
            "{area} {unit} of the site are not assessed: they lie in no zone, in a zone without "
            "samples, or inside a barrier.",
            area=rough(area),
            unit=self.unit,
        )
        warn("{text}", text=text)
        return [text]

    def _unmapped(self, chance: np.ndarray) -> float:
        return float((np.isnan(chance) & self.whole.grid.mask).sum(axis=1) @ self.cells)

    def settled(self, substance: Substance) -> np.ndarray:
        """The chance of a substance without a pattern: 0 or 1 everywhere."""
        grid = self.site.grid
        inside = np.ones(grid.shape, bool) if grid.mask is None else grid.mask
        return np.where(inside, np.float32(substance.above.any()), np.float32(np.nan))


@dataclass(frozen=True, eq=False)
class Mapped:
    """A substance's fitted map, which does not depend on its limit."""

    fitted: Fitted

    @classmethod
    def of(cls, substance: Substance, land: Land) -> Mapped:
        evidence = substance.evidence
        method = land.boundaries.around(evidence.method(METHOD, land.site.grid))
        return cls(method.fit(evidence.data(METHOD)))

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
        if not isinstance(self.fitted, FittedMap):
            return np.arange(len(self.fitted.data)), self.fitted.left_out()
        held = validation(self.fitted)
        return held.rows, held.prediction

    @cached_property
    def _validation(self) -> Validation:
        return own_validation(self.fitted)


def far_share(maps: Sequence[Mapped | None], site: Site) -> float:
    """Of the land: where some map has no sample near, or none with like covariates."""
    found = [guessed_places(each.fitted, site) for each in maps if each is not None]
    kinds = [each.kinds[np.isfinite(each.kinds)] for each in found if each is not None]
    return max((float(np.mean(each > 0)) for each in kinds), default=0.0)


def any_chance(chances: Sequence[np.ndarray], maps: Sequence[Mapped | None]) -> np.ndarray:
    """That any substance exceeds. One without a map has a chance of 0 or 1."""
    open_ = np.array([chance for chance, each in zip(chances, maps) if each is not None])
    if len(open_) < 2:
        return np.max(chances, axis=0)
    stacks = [largest_map(each.fitted) for each in maps if each is not None]
    # A map that is constant within each zone has no errors to correlate.
    varying, correlation = (
        np.flatnonzero([each is not None for each in stacks]),
        np.eye(len(stacks)),
    )
    if len(varying) > 1:  # the realizations log the same figures
        found, _ = overheard(lambda: error_correlations([each for each in stacks if each]))
        correlation[np.ix_(varying, varying)] = found
    joint = chance_of_any(open_, correlation)
    return np.max([joint.astype(np.float32), *chances], axis=0)
