"""How data are weighed: the variogram model, the search, and the type of kriging."""

from __future__ import annotations

from ...core.messages import tr
from .part import Bundle, Part
from .values import Choice, File, Number, Text


def model(advanced: bool = True, syntax: str = "") -> Part:
    """The job's `model`, for `jobs.inputs.read_model`."""
    syntax = syntax or tr(
        "Such as 0.2 nug + 0.8 sph(60, 30, azimuth=160): sills, structures and practical "
        "ranges. Structures are nug, sph, exp, gau, cub, mat, sta, hol and pow."
    )
    text = Text("MODEL", tr("Variogram model (fitted if empty)"), syntax, advanced=advanced)
    file = File(
        "MODEL_FILE",
        tr("Variogram model file"),
        tr("A model that an IndiKrig algorithm or the editor saved, instead of a typed one."),
        filter=tr("Variogram models") + " (*.json)",
        optional=True,
        advanced=advanced,
    )
    return Bundle("model", [text, file])


def search() -> Part:
    """The job's `search`, for `jobs.inputs.read_search`."""

    def count(name: str, label: str, help: str, default: int, minimum: int = 0) -> Number:
        return Number(name, label, help, default, minimum, integer=True, advanced=True)

    return Bundle(
        "search",
        [
            Choice(
                "SEARCH",
                tr("Search"),
                tr(
                    "The smooth search leaves no seams, and draws on all directions and distances. "
                    "The nearest search takes only the nearest samples, as GSLIB and gstat do."
                ),
                {"nearest": tr("Nearest"), "smooth": tr("Smooth")},
                advanced=True,
                preselected="smooth",
            ),
            count(
                "MAX_NEIGHBOURS",
                tr("Most neighbours (0 for all)"),
                tr(
                    "The nearest data, by the model's anisotropy, that inform a cell. At most 256. "
                    "The smooth search takes several times as many, and all others as averages."
                ),
                24,
            ),
            count(
                "MIN_NEIGHBOURS",
                tr("Fewest neighbours"),
                tr("A place with fewer data within the search radius gets no estimate."),
                1,
                minimum=1,
            ),
            Number(
                "SEARCH_RADIUS",
                tr("Search radius (unlimited if empty)"),
                tr("Along the model's major axis. It is shorter across it, as the range is."),
                minimum=0,
                advanced=True,
            ),
            count(
                "MAX_PER_SECTOR",
                tr("Most neighbours per sector (0 for no limit)"),
                tr("Spreads the neighbours over quadrants, or octants in 3-D."),
                0,
            ),
        ],
    )


def kriging_type(default: str) -> Part:
    """The job's `kriging_type`: "ordinary" or "simple"."""
    labels = {"ordinary": tr("Ordinary"), "simple": tr("Simple")}
    return Choice(
        "KRIGING_TYPE",
        tr("Kriging type"),
        tr(
            "Far from samples, ordinary kriging follows the nearest ones, and simple kriging "
            "returns to the declustered histogram. In a simulation, simple kriging reproduces the "
            "histogram and variograms best."
        ),
        {default: labels[default], **labels},
        advanced=True,
    )
