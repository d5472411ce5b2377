"""The options for samples along drillholes or lines."""

from __future__ import annotations

from ...core.messages import tr
from ...jobs.names import correction_names
from .part import Bundle, Part
from .values import Choice, Location, Number
from .vectors import Field


def string_field() -> Field:
    return Field(
        "STRING_FIELD",
        tr("Drillhole or line field"),
        tr(
            "The name of the string that each sample is in: its drillhole, transect or line. "
            "The variogram along the strings shows the nugget best."
        ),
        labels=True,
        advanced=True,
    )


def string_correction(multiple: bool = False) -> Part:
    """The job's `string_correction`: one of the core's CORRECTIONS, or a list of them."""
    return Choice(
        "STRING_CORRECTION",
        tr("String correction"),
        tr(
            "Kriging gives large weights to the ends of a string of samples. Distance constrained "
            "lets no sample outweigh a nearer one. Finite domain averages the krigings from the 1, "
            "2, 3, ... nearest samples: of all (I), or of each string (II). The other four are "
            "older remedies, and the last two do not honour the samples. All but distance "
            "constrained and finite domain I need the drillhole or line field."
        ),
        correction_names(),
        advanced=True,
        multiple=multiple,
        ticked=1,
    )


def max_per_string() -> Part:
    return Number(
        "MAX_PER_STRING",
        tr("Most neighbours per string (0 for no limit)"),
        tr(
            "Makes the search reach several drillholes or lines, with any correction or none. "
            "For the correction “Limit per string”, 0 stands for 2."
        ),
        0,
        minimum=0,
        integer=True,
        advanced=True,
    )


def weights_location() -> Part:
    """The job's `weights`."""
    place = Location(
        "WEIGHTS_AT",
        tr("Plot the weights at this place"),
        tr(
            "The report shows the samples' weights here, with and without the string correction. "
            "If empty, a run with a correction shows those at the middle of the grid."
        ),
        advanced=True,
    )
    height = Number(
        "WEIGHTS_Z",
        tr("3-D: height of the plotted weights"),
        tr("By default the median height of the samples around it."),
        advanced=True,
    )
    return Bundle("weights", [place, height])
