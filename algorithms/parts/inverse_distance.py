"""The options of inverse distance weighting, which cross-validation takes too."""

from __future__ import annotations

from ...core.messages import tr
from .part import Bundle, Part
from .values import Choice, Flag, Number


def weighting(advanced: bool = False) -> Part:
    """The job's `weighting`, for `jobs.inputs.methods`."""
    power = Number(
        "POWER",
        tr("Power of the inverse distance"),
        tr("The higher, the more the nearest samples count. At 0, all neighbours count alike."),
        2.0,
        minimum=0,
        maximum=100,
        advanced=advanced,
    )
    optimize = Choice(
        "OPTIMIZE",
        tr("Optimise the power and the number of neighbours"),
        tr(
            "Tries powers from 0.1 to 12, and every count from the fewest to the most neighbours. "
            "Globally, the pair that cross-validates best serves the whole map. Locally, each "
            "cell takes the pair that gives it the least variance."
        ),
        {"no": tr("No"), "globally": tr("Globally"), "locally": tr("Locally")},
        advanced=advanced,
    )
    anisotropic = Flag(
        "ANISOTROPIC_DISTANCE",
        tr("Measure inverse distance by the model's anisotropy"),
        tr("Distances count for more where the range is short. Use it for drillholes."),
        advanced=True,
    )
    return Bundle("weighting", [power, optimize, anisotropic])
