"""Loads what a preview needs while the user is still choosing the samples."""

from __future__ import annotations

import numpy as np

from ....core.automatic import AutomaticMap
from ....core.samples import Samples
from ...report.assessment.document import screen_picture
from .. import importpoints  # noqa: F401
from . import preview, samples  # noqa: F401


def run() -> None:
    generator = np.random.default_rng(0)
    points = generator.random((12, 2))
    AutomaticMap().fit(Samples(points, generator.random(12))).at(points).exceedance(0.5)
    screen_picture(lambda figure: figure.subplots(), (200, 200, 1))
