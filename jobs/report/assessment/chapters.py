"""The report from its first page to the proposed samples."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ....core.messages import tr
from ...arguments.document import Block
from ...inputs.substances import Substance
from ..areas import ABOVE, Areas
from ..content import Table
from ..plans import rough, with_unit
from . import answer, maps
from .document import Minutes, plot, table
from .findings import Assessment, Finding

Blocks = Iterator[Block]
_MOST_ROWS = 60
_LITTLE_GAINED = 0.9


def first_page(assessment: Assessment) -> Blocks:
    overall = assessment.overall
    yield Block("title", assessment.title)
    yield Block("subtitle", answer.credit(assessment))
    yield Block("verdict", answer.headline(assessment))
    yield from (Block("text", text) for text in answer.how_sure(assessment))
    yield from (Block("warning", text) for text in answer.cautions(assessment))
    yield plot(maps.decision_map(overall, assessment.site, assessment.boundaries))
    several = len(assessment.findings) > 1
    yield table(answer.area_table(assessment), texts=2, total=several)
    notes = [tr("The range runs from P10 to P90: one chance in ten of less, and one of more.")]
    notes += [tr("The substances overlap, so their areas do not add up.")] * several
    yield Block("small", " ".join(notes))
    yield Block("break")


def polygons(assessment: Assessment) -> Blocks:
    areas = assessment.overall.areas
    if not areas.patches:
        return
    yield Block("heading", tr("The marked land"))
    yield Block(
        "lead-in",
        tr(
            "These are the polygons of the first map. The red ones are the land to act on, and the "
            "amber ones should be sampled before they are released. Patches and holes of less than "
            "{smallest} are not drawn. X and Y give a point inside each polygon.",
            smallest=f"{areas.rule.min_area:g}\N{NO-BREAK SPACE}{areas.unit}",
        ),
    )
    several = len(assessment.findings) > 1
    header = [tr("Polygon"), tr("Status"), *[tr("Because of")] * several]
    header += [tr("Area ({unit})", unit=areas.unit), tr("Share expected to exceed"), "X", "Y"]
    rows = [
        [
            patch.name,
            tr("Above") if patch.status == ABOVE else tr("Uncertain"),
            *[", ".join(assessment.causes(patch))] * several,
            answer.figure(patch.area, areas),
            _percent(patch.chance),
            *_coordinates(maps.inside(patch), areas),
        ]
        for patch in areas.patches[:_MOST_ROWS]
    ]
    if len(rows) < len(areas.patches):
        yield Block("text", tr("These are the first {count}.", count=len(rows)))
    yield table(Table(header, rows), texts=2 + several)


def strays(assessment: Assessment) -> Blocks:
    overall = assessment.overall
    places = overall.strays()
    if not len(places):
        return
    yield Block("heading", tr("Exceedances outside the red land"))
    yield Block(
        "lead-in",
        tr(
            "These samples exceed a limit, but lie just beyond the smooth outline of the red land, "
            "or in a spot too small to draw. Treat each as a hot spot, or sample around it."
        ),
    )
    rows = [
        [_results_at(place, overall.substances), *_coordinates(place, overall.areas)]
        for place in places[:_MOST_ROWS]
    ]
    if len(rows) < len(places):
        yield Block("lead-in", tr("These are the first {count}.", count=len(rows)))
    yield table(Table([tr("Above the limit"), "X", "Y"], rows))


def each_substance(finding: Finding) -> Blocks:
    [substance] = finding.substances
    limit = substance.amount(substance.limit)
    yield Block("heading", tr("{field}: limit {amount}", field=substance.name, amount=limit))
    if finding.estimate is None or finding.chance is None:
        yield Block("text", answer.why_unmapped(substance))
        return
    yield Block("lead-in", answer.in_full(finding))
    yield plot(maps.substance_maps(finding, finding.estimate, finding.chance))


def data(assessment: Assessment, minutes: Minutes) -> Blocks:
    yield Block("break")
    yield Block("heading", tr("The data"))
    header = [tr("Substance"), tr("Rows"), tr("Skipped"), tr("Merged"), tr("Used")]
    header += [tr("Non-detects"), tr("Minimum"), tr("Median"), tr("Maximum")]
    yield table(Table(header, list(map(_data_row, assessment.overall.substances))))
    if all(np.all(each.survey.sample_of_row >= 0) for each in assessment.overall.substances):
        yield Block("text", tr("No row was dropped."))
    yield from minutes.blocks()


def validation(assessment: Assessment) -> Blocks:
    if not (checked := assessment.checked):
        return
    yield Block("heading", tr("How well the maps predict"))
    yield Block(
        "lead-in",
        tr(
            "Samples were hidden in turn, and predicted from the others. The figures in brackets "
            "are what the same samples give without a map, from their overall spread alone. A "
            "useful map does clearly better."
        ),
    )
    header = [tr("Substance"), tr("On the correct side of the limit"), tr("Exceedances found")]
    header += [tr("Typical error (RMSE)"), tr("Skill"), tr("Within the 90% interval")]
    rows = [
        [
            with_unit(substance.name, substance.survey.unit),
            f"{_percent(check.right)} ({_percent(check.guessed)})" if len(check.above) else "",
            tr(
                "{count:,} of {total:,}",
                count=int((check.above & check.marked).sum()),
                total=int(check.above.sum()),
            ),
            f"{rough(check.validation.rmse)} ({rough(check.validation.baseline.rmse)})",
            _percent(check.validation.skill),
            _percent(check.validation.coverage),
        ]
        for substance, check in checked
    ]
    yield table(Table(header, rows))
    yield Block(
        "small",
        tr(
            "Skill is the share of the error that the map removes, measured as CRPS: 0% is no "
            "better than no map, and 100% is perfect. If the stated uncertainty is honest, about "
            "90% of the samples lie within their 90% intervals."
        ),
    )
    alike: dict[str, list[str]] = {}
    for substance, check in checked:
        alike.setdefault(answer.judgement(check), []).append(substance.name)
    for text, names in alike.items():
        yield Block("text", tr("{title}: {detail}", title=", ".join(names), detail=text))
    yield plot(maps.check_plots(checked))


def next_samples(assessment: Assessment) -> Blocks:
    overall, proposed = assessment.overall, assessment.next_samples
    if proposed is None or overall.chance is None:
        return
    areas = overall.areas
    yield Block("break")
    yield Block("heading", tr("Where to sample next"))
    yield Block(
        "lead-in",
        tr(
            "About {now} are expected to be on the wrong side of the limit. The samples below, the "
            "most useful first, should bring that down to about {then}.",
            now=answer.size(proposed.misjudged[0], areas),
            then=answer.size(proposed.misjudged[-1], areas),
        ),
    )
    if proposed.misjudged[-1] > _LITTLE_GAINED * proposed.misjudged[0]:
        yield Block(
            "lead-in",
            tr(
                "That is a small gain. The values vary over short distances, so a few more samples "
                "settle only the land close to them."
            ),
        )
    yield plot(maps.chance_map(overall, overall.chance, proposed))
    header = [tr("Sample"), "X", "Y", tr("Chance of exceeding")]
    header.append(tr("Land that it should settle ({unit})", unit=areas.unit))
    columns = proposed.names, proposed.places, proposed.chances, -np.diff(proposed.misjudged)
    rows = [
        [name, *_coordinates(place, areas), _percent(chance), answer.figure(gain, areas)]
        for name, place, chance, gain in zip(*columns)
    ]
    yield table(Table(header, rows))


def _data_row(substance: Substance) -> list[object]:
    survey = substance.survey
    rows, kept = len(survey.sample_of_row), int((survey.sample_of_row >= 0).sum())
    hidden = survey.censored & np.isfinite(survey.upper)
    order = np.argsort(survey.samples.values)

    counts = [rows, rows - kept, kept - len(order), len(order), int(hidden.sum())]
    ranks = order[[0, len(order) // 2, -1]]
    results = map(answer.reported, survey.lower[ranks], survey.upper[ranks])
    return [with_unit(substance.name, survey.unit), *counts, *results]


def _results_at(place: np.ndarray, substances: Sequence[Substance]) -> str:
    """Those that exceed there."""
    found = []
    for each in substances:
        survey = each.survey
        for row in np.flatnonzero((survey.samples.coordinates == place).all(axis=1) & each.above):
            result = answer.reported(survey.lower[row], survey.upper[row])
            found.append(f"{each.name} {result} {survey.unit}".strip())
    return ", ".join(found)


def _percent(share: float) -> str:
    return tr("{share:.0%}", share=share) if math.isfinite(share) else ""


def _coordinates(place: Sequence[float], areas: Areas) -> list[str]:
    west, south, east, north = areas.land.bounds
    digits = max(2 - math.floor(math.log10(max(east - west, north - south))), 0)
    return [f"{value:.{digits}f}" for value in place]
