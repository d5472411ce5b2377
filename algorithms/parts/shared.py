"""The groups of inputs that many algorithms share, with the same labels and help everywhere."""

from __future__ import annotations

from ...core.messages import tr
from .layers import Field, Points, Polygons, Raster
from .part import Bundle, Part
from .values import Choice, Crs, Extent, File, Flag, Number, Text


def samples(
    *extra_fields: Field, optional: bool = False, weights: bool = True, field: bool = True
) -> Part:
    """The job's `samples`, for `jobs.inputs.read_samples`; None if optional and not given."""
    value = Field(
        "FIELD",
        tr("Field"),
        tr("The measured values: numbers, or text that holds numbers such as 12,5 or &lt;0.5."),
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
        tr("Height field, for 3-D"),
        tr("Heights, increasing upwards and in the unit of x and y. Makes the work 3-D."),
        advanced=True,
    )
    return Points(
        "INPUT",
        tr("Samples"),
        tr("Points with measured values. Rows without a value or a place are skipped and counted."),
        fields=[*([value] if field else []), *extra_fields, *([weight] if weights else []), height],
        options=_cleaning(),
        optional=optional,
        key="samples",
    )


def _cleaning() -> list[Part]:
    return [
        Choice(
            "GEOMETRY_Z",
            tr("Z values of the points"),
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
        Number(
            "MISSING_VALUE",
            tr("Code for missing values"),
            tr("A number, such as -999, that means “not measured”. Such samples are skipped."),
            advanced=True,
        ),
    ]


def model(advanced: bool = True) -> Part:
    """The job's `model`, for `jobs.inputs.read_model`."""
    syntax = tr(
        "Such as 0.2 nug + 0.8 sph(60, 30, azimuth=160): sills, structures and practical "
        "ranges. Structures are nug, sph, exp, gau, cub, mat, sta, hol and pow."
    )
    text = Text("MODEL", tr("Variogram model (fitted if empty)"), syntax, advanced=advanced)
    file = File(
        "MODEL_FILE",
        tr("Variogram model file"),
        tr("A model that another IndiKrig algorithm saved. Use it instead of typing one."),
        filter=tr("Variogram models") + " (*.json)",
        optional=True,
        advanced=advanced,
    )
    return Bundle("model", [text, file])


def grid() -> Part:
    """The job's `grid`, for `jobs.inputs.read_samples` and `read_grid`."""
    return Bundle(
        "grid",
        [
            Number(
                "CELL_SIZE",
                tr("Cell size (automatic if empty)"),
                tr("In the unit of the output CRS; in metres where the samples are in degrees."),
                minimum=0,
            ),
            Extent(
                "EXTENT",
                tr("Extent (around the samples or the mask if empty)"),
                tr("The grid starts at its top left corner. Samples outside it still count."),
            ),
            Polygons(
                "MASK",
                tr("Mask"),
                tr("Polygons to map. Cells with their centre outside them get no value."),
                optional=True,
            ),
            Raster(
                "TEMPLATE",
                tr("Raster to match"),
                tr("The output takes its CRS, extent and cells. Leave extent and cell size empty."),
                optional=True,
                advanced=True,
            ),
            Crs(
                "TARGET_CRS",
                tr("Output CRS"),
                tr("By default that of the samples, or a local metric one if they are in degrees."),
                advanced=True,
            ),
            Number(
                "Z_MIN",
                tr("3-D: bottom of the lowest level"),
                tr("The height of the grid's base. By default just below the lowest sample."),
                advanced=True,
            ),
            Number(
                "Z_STEP",
                tr("3-D: thickness of a level"),
                tr("By default a round number that gives about 20 levels."),
                minimum=0,
                advanced=True,
            ),
            Number(
                "Z_COUNT",
                tr("3-D: number of levels"),
                tr("Each level is one band, the lowest first. By default they span the samples."),
                minimum=1,
                integer=True,
                advanced=True,
            ),
        ],
    )


def search(max_neighbours: int = 24) -> Part:
    """The job's `search`, for `jobs.inputs.read_search`."""

    def count(name: str, label: str, help: str, default: int, minimum: int = 0) -> Number:
        return Number(name, label, help, default, minimum, integer=True, advanced=True)

    return Bundle(
        "search",
        [
            count(
                "MAX_NEIGHBOURS",
                tr("Most neighbours (0 for all)"),
                tr("The nearest data, by the model's anisotropy, that inform a cell. At most 256."),
                max_neighbours,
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


def targets() -> Part:
    """The job's `targets`, for `jobs.inputs.read_points`. Goes with `points_output`."""
    return Points(
        "TARGETS",
        tr("Points to estimate at"),
        tr("These points are copied with the estimates added. In 3-D they need Z values."),
        optional=True,
        advanced=True,
    )


def cutoff(required: bool = False) -> Part:
    """The job's `cutoff`."""
    return Number(
        "CUTOFF",
        tr("Cutoff"),
        tr("The value that matters, such as a legal limit. The chance of exceeding it is mapped."),
        required=required,
    )


def thresholds(advanced: bool = True) -> Part:
    """The job's `thresholds`, for `jobs.inputs.read_thresholds`."""
    return Text(
        "THRESHOLDS",
        tr("Thresholds (automatic if empty)"),
        tr(
            "Values or percentiles, such as 200 500 1000 or p10, p50, p90. An indicator is 1 where "
            "the value is at most the threshold. The automatic thresholds include the cutoff."
        ),
        advanced=advanced,
    )


def tails() -> Part:
    """The job's `tails`, for `jobs.inputs.read_histogram`."""
    return Bundle(
        "tails",
        [
            Number(
                "MIN_VALUE",
                tr("Lowest possible value"),
                tr("Where the lower tail ends. By default a little below the lowest sample."),
                advanced=True,
            ),
            Number(
                "MAX_VALUE",
                tr("Highest possible value"),
                tr("Where the upper tail ends. By default a little above the highest sample."),
                advanced=True,
            ),
            Choice(
                "TAIL",
                tr("Shape of the tails"),
                tr("How probability thins out beyond the outermost samples."),
                {
                    "exponential": tr("Exponential"),
                    "linear": tr("Linear"),
                    "hyperbolic": tr("Hyperbolic"),
                },
                advanced=True,
            ),
        ],
    )


def seed() -> Part:
    """The job's `seed`, for `jobs.inputs.read_seed`."""
    return Number(
        "SEED",
        tr("Random seed (drawn if empty)"),
        tr("The same seed gives the same result. The log tells which one was drawn."),
        minimum=0,
        integer=True,
        advanced=True,
    )


def simulation() -> Part:
    """The job's `simulation`, for `jobs.inputs.read_ensemble`."""
    count = Number(
        "REALIZATIONS",
        tr("Realizations"),
        tr("Equally likely maps, at most 10,000. 100 give a probability to about ±0.05."),
        100,
        minimum=1,
        integer=True,
    )
    paths = Number(
        "PATHS",
        tr("Paths"),
        tr("Realizations share this many visiting orders. Each one costs another kriging pass."),
        1,
        minimum=1,
        integer=True,
        advanced=True,
    )
    snap = Flag(
        "SNAP",
        tr("Give cells the value of their sample"),
        tr("A cell that holds samples takes the value of the one nearest its centre."),
        default=True,
        advanced=True,
    )
    return Bundle("simulation", [count, seed(), paths, snap])
