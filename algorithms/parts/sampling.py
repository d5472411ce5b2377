"""The samples, with their fields and the rules that clean them."""

from __future__ import annotations

from ...core.messages import tr
from .part import Part
from .values import Choice, Flag, Number, Text
from .vectors import Field, Points


def samples(
    *extra_fields: Field,
    optional: bool = False,
    weights: bool = True,
    field: bool = True,
    name: str = "INPUT",
) -> Part:
    """The job's `samples`, for `jobs.inputs.read_samples`; None if optional and not given."""
    value = Field(
        "FIELD",
        tr("Field"),
        tr("The measured values: numbers, or results such as 12,5, &lt;0.5, ND or 4.5 J."),
        optional=optional,
    )
    weight = Field(
        "WEIGHT_FIELD",
        tr("Declustering weights (automatic if empty)"),
        tr("How much each sample counts in the histogram. If empty, cell declustering decides."),
        advanced=True,
    )
    height = Field(
        "Z_FIELD",
        tr("3-D: height field"),
        tr("Heights, increasing upwards and in the unit of x and y. Makes the work 3-D."),
        advanced=True,
    )
    unit = Text(
        "UNIT",
        tr("Unit of the values"),
        tr(
            "Such as mg/kg. It is shown in legends, plots and reports. Results "
            "that state another unit are converted."
        ),
        advanced=True,
    )
    return Points(
        name,
        tr("Samples"),
        tr("Points with measured values. Rows without a value or a place are skipped and counted."),
        fields=[
            *([value] if field else []),
            *extra_fields,
            *([weight] if weights else []),
            height,
            *_beside(),
        ],
        options=[*([unit] if field else []), *_cleaning()],
        optional=optional,
        key="samples",
    )


def _beside() -> list[Field]:
    flags = Field(
        "QUALIFIER_FIELD",
        tr("Field of laboratory flags"),
        tr("Such as U, &lt; or J. A field named like Pb_flag is found without this."),
        advanced=True,
    )
    limits = Field(
        "LIMIT_FIELD",
        tr("Field of detection limits"),
        tr("The limits of the non-detects. A field named like Pb_LOD is found without this."),
        advanced=True,
    )
    return [flags, limits]


def _cleaning() -> list[Part]:
    return [
        Choice(
            "GEOMETRY_Z",
            tr("3-D: Z values of the points"),
            tr(
                "Whether the points' own Z makes the work 3-D. Automatically it does where grid "
                "levels are given, or where most points lie above one another, as in drillholes."
            ),
            {"automatic": tr("Automatic"), "use": tr("Use"), "ignore": tr("Ignore")},
            advanced=True,
        ),
        Choice(
            "DUPLICATES",
            tr("Samples at the same place"),
            tr("How samples at the same place, or very nearly, become one."),
            {
                "mean": tr("Mean"),
                "median": tr("Median"),
                "maximum": tr("Maximum"),
                "minimum": tr("Minimum"),
                "first": tr("First"),
                "error": tr("Stop with an error"),
            },
            advanced=True,
        ),
        Choice(
            "NON_DETECTS",
            tr("Non-detects"),
            tr("What stands for text such as &lt;0.5. Text such as >1000 takes its limit."),
            {
                "half": tr("Half the limit"),
                "limit": tr("The limit"),
                "zero": tr("Zero"),
                "drop": tr("Drop the sample"),
            },
            advanced=True,
        ),
        Flag(
            "NEGATIVE_LIMITS",
            tr("Negative numbers are detection limits"),
            tr("Reads -5 as &lt;5, as geochemical surveys write it."),
            advanced=True,
        ),
        Choice(
            "OTHER_TEXT",
            tr("Text that is not understood"),
            tr("Skipping many results, or one repeated word, can bias the map."),
            {
                "automatic": tr("Skip a little, and stop at more"),
                "skip": tr("Skip it all"),
                "non-detect": tr("Read it as non-detects"),
            },
            advanced=True,
        ),
        Number(
            "MISSING_VALUE",
            tr("Code for missing values"),
            tr("A number, such as -999, that means “not measured”. Such samples are skipped."),
            advanced=True,
            measured=True,
        ),
    ]
