"""importpoints, importgrid and exportgslib. tests/jobs/test_tables.py has the files' variants."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.layers import point_layer, read_columns, read_coordinates, read_raster

# Two realizations of 3 x 2 x 2 cells, whose value is 1000 r + 100 z + 10 y + x.
CELLS = [
    1000 * r + 100 * z + 10 * y + x
    for r in (0, 1)
    for z in (0, 1)
    for y in (0, 1)
    for x in (0, 1, 2)
]
GRID = "3 105 10  2 22.5 5  2 -9 2"


@pytest.fixture
def write(tmp_path):
    def write(text, name="données du site.dat", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


def geoeas(values, second_line="1"):
    return "\n".join(["A grid", second_line, "value", *map(str, values)]) + "\n"


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "points.gpkg", "points.shp"])
def test_a_spreadsheets_csv_becomes_a_layer(run, write, tmp_path, output):
    text = "Survey\r\nSite;Northing;Easting;Zn\r\nZoë;20,5;10;1.022,5\r\nB;21;11,25;n/a\r\n;;;7\r\n"
    result = run(
        "importpoints",
        INPUT=write(text, "export", "utf-16"),
        CRS="EPSG:28992",
        OUTPUT=output if output.isupper() else tmp_path / output,
    )
    layer = result.layer()
    assert layer.crs().authid() == "EPSG:28992"
    assert read_coordinates(layer).tolist() == [[10, 20.5], [11.25, 21]]
    columns = read_columns(layer)
    assert (columns["Site"], columns["Zn"]) == (["Zoë", "B"], [1022.5, None])
    for finding in (
        "UTF-16",
        "separated by “;”",
        "is the comma",
        "on line 2",
        "x is read from “Easting”",
    ):
        assert finding in result.log
    assert "skipped: 1, beginning with line 5" in result.warnings


def test_longitude_and_latitude_get_a_crs_and_are_checked(run, write):
    result = run("importpoints", INPUT=write("lat,lon,v\n51,5,1\n"))
    assert result.layer().crs().authid() == "EPSG:4326" and "WGS 84" in result.warnings
    with pytest.raises(QgsProcessingException, match="labelled as longitude and latitude"):
        run("importpoints", INPUT=write("x,y,v\n181072,333611,1\n"), CRS="EPSG:4326")


def test_gslibs_own_files(run, shared, tmp_path):
    points = run("importpoints", INPUT=shared / "data" / "cluster.dat")
    columns = read_columns(points.layer())
    assert np.mean(columns["Primary"]) == pytest.approx(4.350, abs=5e-4)
    grid = run("importgrid", INPUT=shared / "data" / "true.dat", OUTPUT=tmp_path / "true.tif")
    assert "50 by 50" in grid.warnings
    # The samples were drawn from the grid, so this pins the order of its cells.
    truth = read_raster(grid["OUTPUT"]).at(*read_coordinates(points.layer()).T)[0]
    np.testing.assert_allclose(truth, columns["Primary"], rtol=1e-6)


def test_a_grid_comes_in_and_goes_out_in_gslibs_order(run, write, tmp_path):
    values = [-999, *CELLS[1:]]
    result = run("importgrid", INPUT=write(geoeas(values)), GRID=GRID, CRS="EPSG:32631")
    raster = read_raster(result["OUTPUT"])
    assert raster.transform == (100, 10, 0, 30, 0, -5) and "UTM zone 31N" in raster.crs
    assert raster.at(125, 27).tolist() == [12, 112, 1012, 1112]
    np.testing.assert_array_equal(raster.at(105, 22), [np.nan, 100, 1000, 1100])

    exported = run("exportgslib", RASTER=result["OUTPUT"], OUTPUT=tmp_path / "back.out")
    assert exported["GRID"] == GRID
    assert np.loadtxt(exported["OUTPUT"], skiprows=3).tolist() == values
    again = read_raster(run("importgrid", INPUT=exported["OUTPUT"])["OUTPUT"])
    assert (again.transform, again.band_names) == (raster.transform, raster.band_names)


def test_imported_realizations_give_risk_maps(run, write):
    stack = run("importgrid", INPUT=write(geoeas([1, 5, 1, 5, 5, 5, 1, 5], "1 2 1 1")))
    assert "does not say where" in stack.warnings
    risk = run("riskmaps", INPUT=stack["OUTPUT"], CUTOFF=3, OUTPUT_PROBABILITY="TEMPORARY_OUTPUT")
    assert read_raster(risk["OUTPUT_PROBABILITY"]).values.tolist() == [[[0.25, 1]]]


def test_a_distribution_is_exported_with_a_column_per_threshold(run, tmp_path):
    samples = point_layer([(0, 0), (9, 1), (2, 8), (8, 9)], v=[1, 4, 2, 9])
    kriged = run(
        "indicatorkriging",
        INPUT=samples,
        FIELD="v",
        THRESHOLDS="1.5 5",
        MODEL="1 sph(9)",
        CELL_SIZE=3,
    )
    exported = run("exportgslib", RASTER=kriged["OUTPUT"])
    expected = read_raster(kriged["OUTPUT"]).values[:, ::-1].reshape(2, -1).T
    np.testing.assert_allclose(np.loadtxt(exported["OUTPUT"], skiprows=4), expected, rtol=1e-6)


def test_points_go_out_exactly(run, tmp_path):
    places = [(5000000.123456, 2, -3), (4, 5, 6)]
    layer = point_layer(places, y=[2, 5], cu=[1e-9, None], name=["a", "b"], text=["1,5", "2"])
    result = run("exportgslib", INPUT=layer, OUTPUT=tmp_path / "points.dat")
    assert (tmp_path / "points.dat").read_text().splitlines() == [
        *("samples", "4", "Xlocation", "Ylocation", "Zlocation", "cu"),
        *("5000000.123456 2.0 -3.0 1e-09", "4.0 5.0 6.0 -999"),
    ]
    assert "1 missing values are written as -999" in result.warnings
    chosen = run("exportgslib", INPUT=layer, FIELDS=["text"])
    assert np.loadtxt(chosen["OUTPUT"], skiprows=6)[:, 3].tolist() == [1.5, 2]


@pytest.mark.parametrize(
    "text, grid, complaint",
    [
        (geoeas(CELLS[:-1]), GRID, "23 records, which is not a multiple of the grid's 12"),
        (geoeas(CELLS), "", "does not say what grid"),
        (geoeas(CELLS), "3 2 2", "needs nx xmn xsiz"),
        (geoeas(CELLS), "0.5 3 1 0.5 2 1", "positive whole numbers"),
        (geoeas([1, 2, "*****", 4]), "", "Line 6 .* “\\*+” where a number belongs"),
        ("x,y,v\n1,2,3\n", "", "not a Geo-EAS file"),
    ],
)
def test_a_grid_that_does_not_add_up_is_refused(run, write, tmp_path, text, grid, complaint):
    with pytest.raises(QgsProcessingException, match=complaint):
        run("importgrid", INPUT=write(text), GRID=grid, OUTPUT=tmp_path / "grid.tif")
    assert len(list(tmp_path.iterdir())) == 1


def test_an_export_needs_data_that_differ_from_the_missing_code(run):
    with pytest.raises(QgsProcessingException, match="either points"):
        run("exportgslib")
    with pytest.raises(QgsProcessingException, match="also the code for missing"):
        run("exportgslib", INPUT=point_layer([(0, 0)], v=[-999]))
