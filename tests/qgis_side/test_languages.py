"""What programs read is the same in every language, and what people read is translated."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsApplication

from indikrig.algorithms.settings import engine_settings
from indikrig.engine.interpreter import find_interpreter
from support import marking_worker
from support.holes import drillholes
from support.inputs import EXTENT, LEAD, NORTH, WEST, XY, write_raster
from support.layers import point_layer, read_columns, read_raster
from support.programs import script

MODEL = "0.1 nug + 0.9 sph(900, 500, azimuth=40)"
GRID = {"EXTENT": EXTENT, "CELL_SIZE": 200}
FEW = {"REALIZATIONS": 20, "SEED": 1}


@pytest.fixture(scope="module")
def write_all(run, tmp_path_factory):
    """Runs an algorithm in the made-up language, and gives its outputs and their folder."""
    python = find_interpreter(engine_settings()).path
    command = f'exec "{python}" "{marking_worker.__file__}" "$@"'
    wrapper = script(tmp_path_factory.mktemp("worker"), command)

    def write_all(name, **parameters):
        folder = tmp_path_factory.mktemp(name)
        algorithm = QgsApplication.processingRegistry().algorithmById(f"indikrig:{name}")
        for key in ("OUTPUT", "OUTPUT_TABLE", "OUTPUT_MODEL", "OUTPUT_HTML"):
            if definition := algorithm.parameterDefinition(key):
                extension = (
                    "" if "folder" in definition.type() else definition.defaultFileExtension()
                )
                parameters.setdefault(key, folder / f"{key}.{extension}".rstrip("."))
        with pytest.MonkeyPatch.context() as patched:
            patched.setenv("INDIKRIG_PYTHON", wrapper)
            return run(name, **parameters), folder

    return write_all


@pytest.fixture(scope="module")
def cases(run, tmp_path_factory):
    """Each has a table, a tag or a name that is made from a label."""
    folder, random = tmp_path_factory.mktemp("inputs"), np.random.default_rng(0)
    soil = {"INPUT": point_layer(XY, lead=LEAD, high=(LEAD > 90) * 1.0), "FIELD": "lead"}
    points, values, holes = drillholes()
    drilled = {"INPUT": point_layer(points, v=values, hole=holes), "FIELD": "v"}
    drilled.update(STRING_FIELD="hole", GEOMETRY_Z=1, MODEL="0.02 nug + 0.3 sph(150, 150, 12)")
    cells = (WEST, 200, 0, NORTH, 0, -200)
    rasters = [write_raster(folder / f"{n}.tif", 1 + random.random((11, 15)), cells) for n in "ab"]
    stack = run("gaussiansimulation", **soil, **GRID, **FEW, MODEL=MODEL, OUTPUT=folder / "s.tif")
    return {
        "variogram": drilled,
        "indicatorvariograms": {**soil, "THRESHOLDS": "60 150", "MODEL": MODEL},
        "upscalevariogram": {"MODEL": "4 sph(50, 20) | 2 sph(50, 20) | 3 sph(50, 20)"},
        "cokriging": {**soil, **GRID, "SECONDARY": rasters, "METHOD": 4},
        "indicatorkriging": {**soil, **GRID, "FIELD": "high", "CATEGORICAL": True, "MODEL": MODEL},
        "overlapuncertainty": {"ESTIMATES": rasters, "VARIANCES": rasters[::-1]},
        "gaussiansimulation": {**GRID, **FEW, "MODEL": MODEL, "OUTPUT_TABLE": None},
        "multivariatesimulation": {**GRID, **FEW, "MODEL": MODEL, "CORRELATIONS": "0.5"},
        "crossvalidation": {**drilled, "STRING_CORRECTION": [0, 1], "OUTPUT_MODEL": None},
        "checkrealizations": {"INPUT": stack["OUTPUT"], "THRESHOLDS": "90"},
    }


@pytest.mark.parametrize(
    "name",
    [
        *("variogram", "indicatorvariograms", "upscalevariogram", "cokriging", "indicatorkriging"),
        *("overlapuncertainty", "gaussiansimulation", "multivariatesimulation"),
        *("crossvalidation", "checkrealizations"),
    ],
)
def test_only_the_report_is_translated(write_all, cases, name):
    outputs, folder = write_all(name, **cases[name])
    page = Path(outputs["OUTPUT_HTML"]).read_text("utf-8")
    assert '<html lang="xx-YY">' in page and "<h2>¤Parameters" in page
    read = [*outputs.values(), *folder.rglob("*")]
    for path in folder.rglob("*"):
        if path.suffix == ".tif":
            read += read_raster(path).tags.values()
        elif path.suffix == ".gpkg":
            read.append(read_columns(path))
        elif path.suffix in (".csv", ".json"):
            read.append(path.read_text("utf-8"))
    assert not [each for each in map(str, read) if "¤" in each or "\\u00a4" in each]
