"""The parameters that the variogram algorithms share."""

from __future__ import annotations

from ...core.messages import tr
from .destinations import TextOutput
from .part import Bundle, Part
from .values import Choice, Crs, Number, Text


def transform() -> Part:
    """The job's `transform`, for `jobs.inputs.transforms`."""
    return Choice(
        "TRANSFORM",
        tr("Transform"),
        tr("Gaussian methods need normal scores, and lognormal kriging needs logarithms."),
        {"none": tr("None"), "normal score": tr("Normal score"), "logarithm": tr("Logarithm")},
    )


def lags(advanced: bool = False) -> Part:
    """The job's `lags`, for `jobs.inputs.sweeps`."""

    def optional(
        name: str, label: str, help: str, low: float = 0, high: float | None = None
    ) -> Part:
        return Number(name, label, help, minimum=low, maximum=high, advanced=True)

    return Bundle(
        "lags",
        [
            Text(
                "AZIMUTHS",
                tr("Azimuths (the model's axes if empty)"),
                tr("Directions in degrees clockwise from north, such as 0 45 90 135."),
                advanced=advanced,
            ),
            Number(
                "LAG",
                tr("Lag (automatic if empty)"),
                tr("The width of a distance class. The first runs from 0 to this distance."),
                minimum=0,
                advanced=advanced,
            ),
            Number(
                "LAG_COUNT",
                tr("Number of lags"),
                tr("Lags beyond half the width of the sampled area say little."),
                15,
                minimum=1,
                maximum=1000,
                integer=True,
                advanced=advanced,
            ),
            optional(
                "ANGLE_TOLERANCE",
                tr("Azimuth tolerance (automatic if empty)"),
                tr("Degrees to each side: 22.5, or 30 below 400 samples. 90 takes every pair."),
                high=90,
            ),
            optional(
                "BANDWIDTH",
                tr("Bandwidth (unlimited if empty)"),
                tr("The greatest horizontal distance of a pair from its direction's axis."),
            ),
            optional(
                "DIP",
                tr("3-D: dip of the azimuths"),
                tr("Degrees from the horizontal, negative downward. The vertical is always shown."),
                low=-90,
                high=90,
            ),
            optional(
                "DIP_TOLERANCE",
                tr("3-D: dip tolerance (22.5 if empty)"),
                tr("Degrees to each side of the dip, and of the vertical."),
                high=90,
            ),
            optional(
                "VERTICAL_BANDWIDTH",
                tr("3-D: vertical bandwidth (automatic if empty)"),
                tr(
                    "How far a pair may lie above or below the axis. By default a quarter of the "
                    "third range."
                ),
            ),
            optional(
                "VERTICAL_LAG",
                tr("3-D: vertical lag (automatic if empty)"),
                tr("The lag of the vertical direction, and along drillholes."),
            ),
        ],
    )


def working_crs() -> Part:
    return Crs(
        "TARGET_CRS",
        tr("CRS of the distances"),
        tr("By default that of the samples, or a local metric one if they are in degrees."),
        advanced=True,
    )


def model_text() -> Part:
    return TextOutput("MODEL_TEXT", tr("Model as text"))
