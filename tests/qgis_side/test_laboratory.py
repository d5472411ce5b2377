"""From a laboratory's files to a map."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsVectorFileWriter, QgsVectorLayer

from support.inputs import EXTENT, LEAD, UTM, XY, transformed
from support.layers import point_layer, read_columns, read_coordinates, read_raster
from support.workbooks import write_workbook

LIMIT = 40
CLEAN = [f"<{LIMIT}" if value < LIMIT else f"{value:g}" for value in LEAD]
BELOW = LEAD < LIMIT
NAMES = [f"MW-{number}" for number in range(1, len(XY) + 1)]
GRID = {"EXTENT": EXTENT, "CELL_SIZE": 200}


def mapped(run, layer, algorithm="inversedistance", **more):
    outputs = run(
        algorithm, **{"INPUT": layer, "FIELD": "lead", **GRID, **more}, OUTPUT="TEMPORARY_OUTPUT"
    )
    return read_raster(outputs["OUTPUT"]).values, outputs


@pytest.fixture(scope="module")
def expected(run):
    assert 5 < BELOW.sum() < 40
    return mapped(run, point_layer(XY, lead=np.where(BELOW, LIMIT / 2, LEAD)))[0]


@pytest.mark.parametrize(
    "columns, given",
    [
        ({"lead": [cell.replace("<", "ND<") for cell in CLEAN]}, {}),
        ({"lead": np.where(BELOW, -LIMIT, LEAD)}, {"NEGATIVE_LIMITS": True}),
        ({"lead": np.maximum(LEAD, LIMIT), "lead_flag": np.where(BELOW, "U", "")}, {}),
        (
            {
                "lead": np.where(BELOW, None, LEAD),
                "q": np.where(BELOW, "<", ""),
                "d": 0 * LEAD + LIMIT,
            },
            {"QUALIFIER_FIELD": "q", "LIMIT_FIELD": "d"},
        ),
    ],
)
def test_non_detects_however_they_are_given(run, expected, columns, given):
    np.testing.assert_array_equal(mapped(run, point_layer(XY, **columns), **given)[0], expected)


def test_a_repeated_word_stops_the_work_and_the_remedy_has_its_label(run):
    layer = point_layer(XY, lead=["sheen" if value > 150 else f"{value}" for value in LEAD])
    with pytest.raises(QgsProcessingException, match="“sheen”.*“Text that is not understood”"):
        mapped(run, layer)
    assert "“sheen”" in mapped(run, layer, OTHER_TEXT=1)[1].warnings


def test_a_stray_sets_neither_the_grid_nor_the_fit_and_is_named(run):
    degrees = transformed(XY, "EPSG:4326")
    automatic = {"EXTENT": None, "CELL_SIZE": None, "algorithm": "kriging"}
    clean, _ = mapped(run, point_layer(degrees, "EPSG:4326", lead=LEAD), **automatic)
    places = np.vstack([degrees, (0, 0), degrees[0, ::-1]])
    layer = point_layer(places, "EPSG:4326", lead=[*LEAD, 900, 800], well=[*NAMES, "X1", "X2"])
    values, outputs = mapped(run, layer, **automatic)
    np.testing.assert_array_equal(values, clean)
    assert "X1 (feature 51) lies very far from the others, at 0, 0" in outputs.warnings
    assert "X2 (feature 52)" in outputs.warnings and "swapped" in outputs.warnings


def test_degrees_under_the_names_x_and_y(run, tmp_path):
    rows = [f"{x:.4f},{y:.4f},{v}" for (x, y), v in zip(transformed(XY, "EPSG:4326"), LEAD)]
    (tmp_path / "s.csv").write_text("\n".join(["X,Y,lead", *rows]))
    imported = run("importpoints", INPUT=tmp_path / "s.csv", OUTPUT=tmp_path / "s.gpkg")
    _, outputs = mapped(run, imported["OUTPUT"], EXTENT=None, CELL_SIZE=None)
    assert "look like degrees" in imported.warnings and "look like degrees" in outputs.warnings


def test_a_workbook_that_qgis_opened_itself(run, expected, tmp_path):
    cells = [f"<{LIMIT},0" if value < LIMIT else float(value) for value in LEAD]
    rows = [["x", "y", "lead"], *([*place, cell] for place, cell in zip(XY.tolist(), cells))]
    table = read_columns(QgsVectorLayer(str(write_workbook(tmp_path / "b.ods", {"S": rows}))))
    layer = point_layer(np.column_stack([table["x"], table["y"]]), lead=table["lead"])
    np.testing.assert_array_equal(mapped(run, layer)[0], expected)


def test_results_take_their_places_and_crs_from_a_layer_and_keep_their_unit(
    run, expected, tmp_path
):
    wells = str(tmp_path / "wells.gpkg")
    layer = point_layer(XY, well=NAMES)
    QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, wells, layer.transformContext(), QgsVectorFileWriter.SaveVectorOptions()
    )
    rows = [f"{name},lead,{cell},mg/kg" for name, cell in zip(NAMES, CLEAN)]
    (tmp_path / "r.csv").write_text("\n".join(["Sample,Analyte,Result,Unit", *rows]))
    points = run(
        "importpoints", INPUT=tmp_path / "r.csv", LOCATIONS=wells, OUTPUT=tmp_path / "s.gpkg"
    )
    assert points.layer().crs().authid() == UTM
    np.testing.assert_array_equal(read_coordinates(points.layer()), XY)
    values, outputs = mapped(run, points["OUTPUT"])
    np.testing.assert_array_equal(values, expected)
    np.testing.assert_allclose(
        mapped(run, points["OUTPUT"], UNIT="µg/kg")[0], 1000 * expected, 1e-6
    )


def test_a_sheet_of_places_can_be_named(run, tmp_path):
    sheets = {
        "Lab": [["Well", "lead"], *zip(NAMES, CLEAN)],
        "Planned": [["Well", "x", "y"], *([name, 1.5, k] for k, name in enumerate(NAMES))],
        "As built": [["Well", "x", "y"], *([name, *p] for name, p in zip(NAMES, XY.tolist()))],
    }
    path = write_workbook(tmp_path / "b.ods", sheets)
    points = run("importpoints", INPUT=path, LOCATIONS="As built", OUTPUT="TEMPORARY_OUTPUT")
    np.testing.assert_array_equal(read_coordinates(points.layer()), XY)


@pytest.mark.parametrize(
    "algorithm", ["kriging", "inversedistance", "indicatorkriging", "multigaussiankriging"]
)
def test_a_constant_field_gives_a_constant_map(run, algorithm):
    has_bands = "kriging" in algorithm and algorithm != "kriging"
    wanted = {"OUTPUT_MEAN" if has_bands else "OUTPUT": "TEMPORARY_OUTPUT"}
    outputs = run(algorithm, INPUT=point_layer(XY, rain=0 * LEAD), FIELD="rain", **GRID, **wanted)
    assert (read_raster(outputs[[*wanted][0]]).values == 0).all() and "constant" in outputs.warnings


def test_a_constant_primary_gives_a_constant_map_in_cokriging(run):
    layer = point_layer(XY, rain=0 * LEAD + 3, lead=LEAD)
    secondary = {"SECONDARY_INPUT": layer, "SECONDARY_FIELDS": ["lead"]}
    values, outputs = mapped(run, layer, "cokriging", FIELD="rain", **secondary)
    assert (values == 3).all() and "constant" in outputs.warnings
