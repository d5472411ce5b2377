"""The outcome of the bi-Gaussian test in plain words."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....core.bigaussian.check import Aspect, BigaussianCheck, Departure
from ....core.messages import tr
from ....core.samples import Samples
from ..content import Table
from ..report import Report

LEVEL = 0.05
# With thousands of samples, departures of less than this share of a variogram are significant.
_SLIGHT = 0.08
_FEW_SAMPLES = 150


def verdict(check: BigaussianCheck) -> str:
    found = [each for each in check.departures if each.p_value <= LEVEL]
    if not found:
        return tr(
            "Gaussian simulation suits these data: no threshold departs from the bi-Gaussian "
            "model by more than chance explains (P = {p:.2g}).",
            p=check.p_value,
        )
    tabled = [each for each in check.departures if each.aspect is Aspect.THRESHOLD]
    if max(abs(each.size) for each in found + tabled) < _SLIGHT:
        return tr(
            "The data depart from the bi-Gaussian model (P = {p:.2g}), but by less than "
            "{slight:.0%} of a variogram. Gaussian simulation will serve most purposes.",
            p=check.p_value,
            slight=_SLIGHT,
        )
    return tr(
        "Indicator simulation suits these data better than Gaussian simulation: they depart from "
        "the bi-Gaussian model (P = {p:.2g}).",
        p=check.p_value,
    )


def findings(check: BigaussianCheck, samples: Samples) -> Iterator[str]:
    """What departs, or else what the test could have missed."""
    if check.p_value > LEVEL:
        if len(samples) < _FEW_SAMPLES:
            yield tr("With {count} samples, only a gross departure would show.", count=len(samples))
        return
    found = sorted((d for d in check.departures if d.p_value <= LEVEL), key=lambda d: d.p_value)
    yield from dict.fromkeys(_pattern(each) for each in found if each.threshold is None)
    own = [each for each in check.departures if each.aspect is Aspect.THRESHOLD]
    steadier, rougher = (
        _listed([d for d in found if d in own and d.size * s > 0]) for s in (-1, 1)
    )
    turned = _listed([each for each in found if each.aspect is Aspect.DIRECTION])
    if steadier:
        yield tr("More continuous than in a Gaussian field: threshold(s) {list}.", list=steadier)
    if rougher:
        yield tr("Less continuous than in a Gaussian field: threshold(s) {list}.", list=rougher)
    if turned:
        yield tr(
            "With an anisotropy unlike that of the rest: threshold(s) {list}. The azimuths "
            "0 45 90 135 will show it.",
            list=turned,
        )
    if not (steadier or rougher or turned):
        yield tr(
            "No single threshold departs on its own. The nearest to it is {threshold:.5g}.",
            threshold=min(own, key=lambda each: (each.p_value, -abs(each.size))).threshold,
        )


def _pattern(departure: Departure) -> str:
    positive, negative = {
        Aspect.ASYMMETRY: (
            tr("Low values form larger or smoother bodies than high values do."),
            tr("High values form larger or smoother bodies; low values lie in narrow zones."),
        ),
        Aspect.EXTREMES: (
            tr("Both extremes are more scattered than in a Gaussian field."),
            tr("Both extremes are more continuous than in a Gaussian field."),
        ),
        Aspect.TRANSITIONS: (
            tr("Values change more steadily from place to place than in a Gaussian field."),
            tr("Quiet areas and abrupt jumps are both more common than in a Gaussian field."),
        ),
    }[departure.aspect]
    return positive if departure.size > 0 else negative


def _listed(departures: list[Departure]) -> str:
    return ", ".join(f"{limit:.5g}" for limit in sorted({d.threshold or 0.0 for d in departures}))


def report_thresholds(report: Report, check: BigaussianCheck, samples: Samples) -> None:
    rows = []
    for each in check.departures:
        if each.aspect is Aspect.THRESHOLD:
            same = (d for d in check.departures if d.threshold == each.threshold)
            turned = min(d.p_value for d in same if d.aspect is Aspect.DIRECTION)
            share = np.mean(samples.values <= each.threshold)
            numbers = round(share, 3), round(100 * each.size), round(each.p_value, 3)
            rows.append((each.threshold, *numbers, round(turned, 3)))
    header = [tr("Threshold"), tr("Share at or below"), tr("Variogram against Gaussian (%)")]
    report.heading(tr("The test, by threshold"))
    report.table(Table([*header, tr("P"), tr("P of its own anisotropy")], rows))
    report.text(
        tr(
            "A negative percentage means more continuity than a Gaussian field with the same "
            "correlation would have. Each P allows for all the comparisons made, and P of at "
            "most 0.05 counts as a departure. The test chooses its own lags and directions, so "
            "the plot's settings do not change it. It looks at pairs of samples only. Infill "
            "around high or low values moves the plot's marks at short lags, and the test allows "
            "for most of that."
        )
    )
