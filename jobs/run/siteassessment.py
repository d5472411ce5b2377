"""From samples and limits to the marked land, its maps, and the client's report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

import numpy as np

from ...core.boundaries.overheard import overheard
from ...core.boundaries.realizations import simulate_maps
from ...core.messages import listening, stage
from ...core.simulation import Ensemble
from .. import inputs
from ..arguments import GridOptions, MethodOptions, SentLayer
from ..arguments.document import Block
from ..inputs.rules import SentRule
from ..inputs.substances import Substance, all_places, read_substances
from ..outputs import Outputs, job
from ..outputs.assessment import Maps, package
from ..report import Report
from ..report.areas import ABOVE
from ..report.assessment import answer, chapters
from ..report.assessment.document import Minutes, write_page
from ..report.assessment.findings import Assessment, Finding, NextSamples
from ..report.assessment.method import method_statement
from .shared.assessment import Land, Mapped, any_chance, far_share
from .shared.outcomes import candidates, next_samples, simulated


@dataclass(frozen=True)
class Reporting:
    title: str | None
    next_samples: int
    realizations: int
    seed: int | None
    add_layout: bool
    labels: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class _Predicted:
    """A substance without a pattern has no map, and a `chance` of 0 or 1."""

    substance: Substance
    chance: np.ndarray
    mapped: Mapped | None = None
    moments: Sequence[np.ndarray] = ()  # the estimate and its standard error


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    cutoffs: str | None,
    grid: GridOptions,
    rule: SentRule,
    reporting: Reporting,
    options: MethodOptions,
) -> dict[str, object]:
    title = reporting.title or outputs.report.title
    outputs.report = Report(title, {}, {})  # the client's report takes the usual one's place
    of_data, log = Minutes(reporting.labels), Minutes(reporting.labels)
    with listening(of_data):
        substances, omitted = read_substances(samples, cutoffs, options, grid)
    with listening(log), stage(0, 0.85):
        ensemble = Ensemble(reporting.realizations, inputs.read_seed(reporting.seed, outputs))
        survey = all_places(substances)
        whole = inputs.read_grid(grid, survey, outputs, ensemble.count)
        land = Land.of(whole, survey, grid, rule, options)
        site, rasters = land.site, Maps(outputs, land.site)
        with stage(0, 0.45):
            predicted = [_predicted(land, substances, k) for k in range(len(substances))]
        maps = [each.mapped for each in predicted]
        chance = any_chance([each.chance for each in predicted], maps)
        with stage(0.45, 0.95):
            outcomes, proposed = _outcomes(outputs, land, predicted, chance, ensemble, reporting)
        with stage(0.95, 0.95):
            areas = land.marked(chance, outcomes[-1])
            findings = [_finding(land, rasters, *each) for each in zip(predicted, outcomes)]
            overall = findings[0]
            if len(findings) > 1:
                overall = Finding(substances, areas, chance=rasters.chance(None, chance))
            omitted, far = omitted + land.left_out(chance), far_share(maps, site)
    bounded = any(each is not None for each in (grid.mask, grid.extent, grid.template))
    assessment = Assessment(
        title, site, land.boundaries, findings, overall, omitted, bounded, far, proposed
    )

    results: dict[str, object] = {**_numbers(overall), "ANSWER": answer.in_full(overall)}
    if outputs.wants("OUTPUT"):
        results["OUTPUT"] = asdict(package(assessment, rasters))
    if outputs.wants("OUTPUT_HTML", "OUTPUT_PDF"):
        blocks = _document(outputs, assessment, of_data, log)
        if outputs.wants("OUTPUT_HTML"):
            write_page(outputs.path("OUTPUT_HTML"), blocks)
        if outputs.wants("OUTPUT_PDF"):
            results["OUTPUT_PDF"] = list(map(asdict, blocks))
    return results


def _predicted(land: Land, substances: Sequence[Substance], index: int) -> _Predicted:
    substance = substances[index]
    if not substance.has_pattern:
        return _Predicted(substance, land.settled(substance))
    start, middle, end = ((index + part) / len(substances) for part in (0, 0.5, 1))
    with stage(start, middle):
        mapped = Mapped.of(substance, land)
    with stage(middle, end):
        *moments, chance = mapped.on(land.site, substance.limit)
    return _Predicted(substance, chance, mapped, moments)


def _outcomes(
    outputs: Outputs,
    land: Land,
    predicted: Sequence[_Predicted],
    chance: np.ndarray,
    ensemble: Ensemble,
    reporting: Reporting,
) -> tuple[np.ndarray, NextSamples | None]:
    """The area that exceeds in each realization: a row for each substance, and one for any."""
    areas = np.zeros((len(predicted) + 1, ensemble.count))
    areas[:-1] = [[np.nansum(each.chance, axis=1) @ land.cells] for each in predicted]
    maps = {k: each.mapped.fitted for k, each in enumerate(predicted) if each.mapped}
    proposed = None
    if maps:
        substances, cells = [predicted[k].substance for k in maps], candidates(chance)
        # It tells the algorithms that read the realizations that they belong together.
        outputs.facts["joint"] = [ensemble.seed, *(each.name for each in substances)]
        simulations = simulate_maps(list(maps.values()), land.site.grid, ensemble)
        with stage(0, 0.9):
            found = simulated(outputs, land, substances, simulations, ensemble.count, cells)
        areas[list(maps)], areas[-1] = found.areas, found.any_area
        with stage(0.9, 1):
            proposed = next_samples(land, chance, cells, found, reporting.next_samples)
    areas[-1] = areas.max(axis=0)
    return areas, proposed


def _finding(land: Land, rasters: Maps, predicted: _Predicted, outcomes: np.ndarray) -> Finding:
    substance = predicted.substance
    # What is worth saying of the polygons has been said of those for any substance.
    areas, _ = overheard(lambda: land.marked(predicted.chance, outcomes))
    if predicted.mapped is None:
        return Finding([substance], areas)
    return Finding(
        [substance],
        areas,
        predicted.mapped.check(substance, land.rule),
        rasters.chance(substance, predicted.chance),
        rasters.estimate(substance, *predicted.moments),
    )


def _numbers(finding: Finding) -> dict[str, float]:
    areas = finding.areas
    numbers = {"POLYGON_AREA": areas.total(ABOVE), "MISSED_AREA": areas.missed}
    if truth := areas.true_area:
        numbers.update(AREA=areas.expected, AREA_P10=truth.p10, AREA_P90=truth.p90)
    return numbers


def _document(
    outputs: Outputs, assessment: Assessment, of_data: Minutes, log: Minutes
) -> list[Block]:
    settings = {
        **outputs.facts["parameters"],
        "CELL_SIZE": assessment.site.grid.cell_width,
        "SEED": outputs.facts["seed"],
    }
    del settings["ADD_LAYOUT"]
    return [
        *chapters.first_page(assessment),
        *chapters.polygons(assessment),
        *chapters.strays(assessment),
        *(block for each in assessment.findings for block in chapters.each_substance(each)),
        *chapters.data(assessment, of_data),
        *chapters.validation(assessment),
        *chapters.next_samples(assessment),
        *method_statement(assessment, settings, log),
    ]
