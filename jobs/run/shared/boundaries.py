"""What the jobs do with zones and barriers, beyond the fit."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

from ....core.boundaries.overheard import overheard
from ....core.messages import tr
from ....core.methods.validation import Validation
from ...inputs.boundaries import Boundaries
from ...report import Report
from ...report.boundaries import report_gain


def tell_whether_they_helped(
    report: Report,
    boundaries: Boundaries,
    result: Validation,
    validated: Callable[[Boundaries], Validation],
) -> None:
    """`validated` scores the same method on the same samples, with fewer boundaries."""
    if boundaries.given:
        report.heading(tr("Whether the boundaries helped"))
    if boundaries.zones is not None:
        ignored, _ = overheard(lambda: validated(replace(boundaries, zones=None)))
        report_gain(report, tr("The zones"), result, ignored)
    if boundaries.barriers is not None:
        ignored, _ = overheard(lambda: validated(replace(boundaries, barriers=None)))
        report_gain(report, tr("The barriers"), result, ignored)
