"""The answer in plain words: which land, how much of it, and how sure that is."""

from __future__ import annotations

import datetime
import math

import numpy as np

from ....core.messages import tr, written
from ...inputs.crs import crs_name
from ...inputs.substances import Substance
from ..areas import ABOVE, UNCERTAIN, Areas
from ..content import Table
from ..verdicts import calibration
from .findings import MOST_NAMED, Assessment, Check, Finding

_FAR_ENOUGH_TO_SAY = 0.1
_TO = "\N{NO-BREAK SPACE}–\N{NO-BREAK SPACE}"


def figure(area: float, areas: Areas) -> str:
    """To the third digit of the whole site, so that all figures have the same precision."""
    digits = 2 - math.floor(math.log10(areas.mapped))
    if 0 < area < 10 ** (1 - digits):  # a small patch keeps two digits of its own
        digits = min(1 - math.floor(math.log10(area)), digits + 2)
    text = written(round(float(area), digits), f",.{max(digits, 0)}f")
    return text.rstrip("0").rstrip(".") if digits > 0 else text


def size(area: float, areas: Areas) -> str:
    return f"{figure(area, areas)}\N{NO-BREAK SPACE}{areas.unit}"


def credit(assessment: Assessment) -> str:
    overall, crs = assessment.overall, assessment.site.crs
    return tr(
        "{date}. From {count:,} samples of “{layer}”. Coordinates: {crs}.",
        count=len(overall.samples()[0]),
        layer=overall.substances[0].survey.layer,
        crs=crs_name(crs) if crs else tr("a local grid, taken to be in metres"),
        date=datetime.date.today().isoformat(),
    )


def sample_labels() -> tuple[str, str]:
    return tr("Sample above a limit"), tr("Other sample")


def which_land(finding: Finding) -> str:
    areas = finding.areas
    values = {
        "area": size(areas.total(ABOVE), areas),
        "mapped": size(areas.mapped, areas),
        "condition": finding.condition,
        "chance": areas.rule.probability,
    }
    if not areas.having(ABOVE):
        found = tr("Of the {mapped} assessed, no patch is marked for {condition}.", **values)
    elif areas.rule.probability == 0.5:
        found = tr("Of the {mapped} assessed, {area} probably have {condition}.", **values)
    else:
        found = tr(
            "Of the {mapped} assessed, {area} have a chance of more than {chance:.0%} of "
            "{condition}.",
            **values,
        )
    if not areas.having(UNCERTAIN):
        return found
    uncertain = size(areas.total(UNCERTAIN), areas)
    if not areas.having(ABOVE):
        return found + " " + tr("But {area} are uncertain.", area=uncertain)
    return found + " " + tr("Another {area} are uncertain.", area=uncertain)


def headline(assessment: Assessment) -> str:
    """Among many substances, it names those that mark land."""
    overall = assessment.overall
    causes = [name for each in overall.areas.having(ABOVE) for name in assessment.causes(each)]
    if len(overall.substances) <= MOST_NAMED or not causes:
        return which_land(overall)
    names = ", ".join(dict.fromkeys(causes))
    return which_land(overall) + " " + tr("The red land is due to: {fields}.", fields=names)


def how_much(areas: Areas) -> str:
    """Empty where the samples leave no doubt."""
    truth = areas.true_area
    if truth is None or figure(truth.p90, areas) == figure(truth.p10, areas):
        return ""
    ends = {"low": figure(truth.p10, areas), "high": size(truth.p90, areas)}
    if not truth.p10 <= areas.expected <= truth.p90:  # a few large outcomes make the mean
        return tr("With 80% confidence, between {low} and {high} truly exceed.", **ends)
    return tr(
        "The area that truly exceeds is about {area}: with 80% confidence, between {low} and "
        "{high}.",
        area=size(areas.expected, areas),
        **ends,
    )


def in_full(finding: Finding) -> str:
    return f"{which_land(finding)} {how_much(finding.areas)}".strip()


def how_sure(assessment: Assessment) -> list[str]:
    """The paragraphs under the answer."""
    overall = assessment.overall
    areas, amount, test = overall.areas, [how_much(overall.areas)], []
    if amount[0] and areas.having(ABOVE):
        needless = max(areas.total(ABOVE) - (areas.expected - areas.missed), 0.0)
        amount.append(
            tr(
                "Samples cannot show every spot, so expect about {missed} of it outside the red "
                "land, and about {needless} of clean land inside.",
                missed=size(areas.missed, areas),
                needless=size(needless, areas),
            )
        )
    if tested := [check for _, check in assessment.checked if check.above.any()]:
        right = sum(int((check.above == check.marked).sum()) for check in tested)
        test.append(
            tr(
                "In a test on hidden samples, the maps put {share:.0%} of the results on the "
                "correct side of their limit, and found {found} of the {count} exceedances.",
                share=right / sum(len(check.above) for check in tested),
                found=sum(int((check.above & check.marked).sum()) for check in tested),
                count=sum(int(check.above.sum()) for check in tested),
            )
        )
    if count := len(overall.strays()):
        test.append(tr("Samples that exceed outside the red land: {count}.", count=count))
    return list(filter(None, [" ".join(amount), " ".join(test)]))


def judgement(check: Check) -> str:
    """What the validation of one map means."""
    worth = (
        tr("The map predicts clearly better than no map.")
        if check.useful
        else tr("The map predicts no better than no map. Do not rely on its pattern.")
    )
    return f"{worth} {calibration(check.validation.scores)}"


def in_brief(substance: Substance, check: Check) -> str:
    """A map's validation in one line."""
    values = {"field": substance.name, "skill": check.validation.skill}
    if not check.useful:
        return tr("{field}: no better than no map. Do not rely on its pattern.", **values)
    if check.above.all() or not check.above.any():
        return tr("{field}: all on one side of the limit, skill {skill:.0%}", **values)
    return tr(
        "{field}: {right:.0%} correct ({guessed:.0%} without a map), skill {skill:.0%}",
        right=check.right,
        guessed=check.guessed,
        **values,
    )


def why_unmapped(substance: Substance) -> str:
    if substance.above.any():
        return tr(
            "The results of {field} are above the limit, and none tells one place from another. "
            "All the land counts as above.",
            field=substance.name,
        )
    return tr(
        "No result of {field} is above the limit, and none tells one place from another: they are "
        "all non-detects, or all the same. No land is marked for it.",
        field=substance.name,
    )


def reported(lower: float, upper: float) -> str:
    """A result as a laboratory writes it."""
    if lower == upper:
        return f"{lower:.6g}"
    return f"<{upper:.6g}" if math.isfinite(upper) else f">{lower:.6g}"


def no_boundary() -> str:
    return tr(
        "No site boundary was given, so the land assessed reaches a little beyond the samples. "
        "The true boundary can change the areas a lot."
    )


def cautions(assessment: Assessment) -> list[str]:
    """What the reader of the first page alone must not miss."""
    found = list(assessment.omitted)
    if weak := [each.name for each, check in assessment.checked if not check.useful]:
        found.append(
            tr(
                "The samples show no clear pattern of {fields}. How much land exceeds can be "
                "estimated, but not where it lies.",
                fields=", ".join(weak),
            )
        )
    if not assessment.bounded:
        found.append(no_boundary())
    if assessment.far > _FAR_ENOUGH_TO_SAY:
        found.append(
            tr(
                "{share:.0%} of the land lies far from the samples, or is unlike the sampled land. "
                "The result there is a guess from the rest of the site.",
                share=assessment.far,
            )
        )
    return found


def area_table(assessment: Assessment) -> Table:
    unit = assessment.overall.areas.unit
    header = [
        tr("Substance"),
        tr("Limit"),
        tr("Samples above it"),
        tr("Above, red ({unit})", unit=unit),
        tr("Uncertain, amber ({unit})", unit=unit),
        tr("Expected to exceed ({unit})", unit=unit),
        tr("80% range ({unit})", unit=unit),
    ]
    rows = [
        [each.name, each.amount(each.limit).replace(" ", "\N{NO-BREAK SPACE}"), *_figures(finding)]
        for finding in assessment.findings
        for each in finding.substances
    ]
    if len(rows) > 1:
        rows.append([tr("Any of them"), "", *_figures(assessment.overall)])
    return Table(header, rows)


def _figures(finding: Finding) -> list[str]:
    areas, above = finding.areas, np.asarray(finding.samples()[1].any(axis=1))
    ends = (areas.true_area.p10, areas.true_area.p90) if areas.true_area else ()
    return [
        tr("{count:,} of {total:,}", count=int(above.sum()), total=len(above)),
        *(figure(area, areas) for area in (*map(areas.total, (ABOVE, UNCERTAIN)), areas.expected)),
        _TO.join(dict.fromkeys(figure(end, areas) for end in ends)),
    ]
