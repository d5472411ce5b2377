"""Continents, the globe, and outputs in degrees."""

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException

from support.inputs import box, ring, transformed, wkt_layer, write_raster
from support.layers import point_layer, read_columns, read_coordinates, read_raster

DEGREES, NEW = "EPSG:4326", "TEMPORARY_OUTPUT"
MODEL, RANGE, RADIUS = "0.1 nug + 0.9 exp(6000000)", 6e6, 6_371_008.8


def field(places):
    east, north = np.radians(np.transpose(places))
    return 30 * np.cos(north) ** 2 + 6 * np.cos(north) * np.sin(east) + 4 * np.sin(north) ** 3


def stations(west=-180, south=-90, east=180, north=90, count=150):
    random = np.random.default_rng(3)
    sines = random.uniform(*np.sin(np.radians([south, north])), count)
    places = np.column_stack([random.uniform(west, east, count), np.degrees(np.arcsin(sines))])
    wrapped = np.column_stack([(places[:, 0] + 180) % 360 - 180, places[:, 1]])
    return places, {"INPUT": point_layer(wrapped, DEGREES, t=field(places)), "FIELD": "t"}


def centres(raster):
    left, width, _, top, _, height = raster.transform
    rows, columns = np.indices(raster.values.shape[1:]).reshape(2, -1)
    return np.column_stack([left + (columns + 0.5) * width, top + (rows + 0.5) * height])


def bounds(raster):
    left, width, _, top, _, height = raster.transform
    return left, top + height * raster.values.shape[1], left + width * raster.values.shape[2], top


def covariance(first, second):
    (east, north), (other_east, other_north) = np.radians(first.T)[:, :, None], np.radians(second.T)
    across = np.cos(north) * np.cos(other_north) * np.sin((east - other_east) / 2) ** 2
    chords = 2 * RADIUS * np.sqrt(np.sin((north - other_north) / 2) ** 2 + across)
    return 0.9 * np.exp(-3 * chords / RANGE) + 0.1 * (chords == 0)


def dense_kriging(places, targets):
    count = len(places)
    matrix = np.block([[covariance(places, places), np.ones((count, 1))], [np.ones(count), 0]])
    sides = np.vstack([covariance(places, targets), np.ones(len(targets))])
    return field(places) @ np.linalg.solve(matrix, sides)[:count]


def test_the_globe_matches_a_dense_solve_with_haversine_distances(run):
    places, given = stations()
    spots = np.array([(180, 10), (-180, 10), (0, 90), (77, 90), (20, -89.9)])
    out = run(
        "kriging",
        **given,
        MODEL=MODEL,
        MAX_NEIGHBOURS=0,
        CELL_SIZE_DEGREES=10,
        CLIP=1,
        TARGETS=point_layer(spots, DEGREES),
        OUTPUT=NEW,
        OUTPUT_POINTS=NEW,
    )
    raster = read_raster(out["OUTPUT"])
    assert raster.transform == (-180, 10, 0, 90, 0, -10) and raster.values.shape == (1, 18, 36)
    expected = dense_kriging(places, centres(raster))
    np.testing.assert_allclose(raster.values.ravel(), expected, atol=1e-4)
    at_spots = read_columns(out.layer("OUTPUT_POINTS"))["estimate"]
    np.testing.assert_allclose(at_spots, dense_kriging(places, spots), atol=1e-6)
    assert "on the sphere" in out.log and not out.warnings


@pytest.mark.parametrize(
    ("name", "output", "options"),
    [
        ("kriging", "OUTPUT", {}),
        ("kriging", "OUTPUT", {"METHOD": 2, "TREND_DEGREE": 2}),
        ("inversedistance", "OUTPUT", {}),
        ("indicatorkriging", "OUTPUT_MEAN", {"THRESHOLDS": "8 14 20 26 31"}),
        ("multigaussiankriging", "OUTPUT_MEAN", {"SEARCH": 1}),
        ("automaticmap", "OUTPUT", {}),
    ],
)
def test_estimators_fit_one_range_and_fill_the_globe(run, name, output, options):
    out = run(name, **stations()[1], **options, CELL_SIZE_DEGREES=7, **{output: NEW})
    raster = read_raster(out[output])
    assert bounds(raster) == pytest.approx((-180, -90, 180, 90))
    errors = raster.values.ravel() - field(centres(raster))
    assert np.sqrt(np.mean(errors**2)) < 4.5  # the field's own deviation is 10
    model = raster.tags.get("INDIKRIG_MODEL", "")
    assert "on the sphere" in out.log and "azimuth" not in model and "dip" not in model


def test_a_drift_raster_is_read_on_the_sphere(run, tmp_path):
    north, east = np.meshgrid(np.arange(89.5, -90, -1), np.arange(0.5, 360), indexing="ij")
    known = field(np.column_stack([east.ravel(), north.ravel()])).reshape(180, 360)
    drift = write_raster(tmp_path / "d.tif", known, (0, 1, 0, 90, 0, -1), DEGREES)
    out = run("kriging", **stations()[1], METHOD=3, DRIFT=[drift], CELL_SIZE_DEGREES=15, OUTPUT=NEW)
    raster = read_raster(out["OUTPUT"])
    np.testing.assert_allclose(raster.values.ravel(), field(centres(raster)), atol=0.8)


def test_cross_validation_is_on_the_sphere_and_its_points_in_degrees(run):
    places, given = stations(count=40)
    out = run("crossvalidation", **given, METHOD=[0], MODEL=MODEL, MAX_NEIGHBOURS=0, OUTPUT=NEW)
    order = np.argsort(read_coordinates(out.layer())[:, 0])
    places = places[np.argsort(places[:, 0])]
    np.testing.assert_allclose(read_coordinates(out.layer())[order], places, atol=1e-6)
    expected = [dense_kriging(np.delete(places, k, 0), places[[k]])[0] for k in range(40)]
    estimates = np.array(read_columns(out.layer())["estimate"])[order]
    np.testing.assert_allclose(estimates, expected, atol=1e-6)


@pytest.mark.parametrize("name", ["kriging", "gaussiansimulation"])
@pytest.mark.parametrize(
    "extent", [(-10, 30, 50, 70), (150, -50, 230, 10), (4, 50, 7, 52), (-180, 60, 180, 90)]
)
def test_a_grid_in_degrees_fills_the_extent_asked_for(run, name, extent):
    west, south, east, north = extent
    options = {"REALIZATIONS": 1, "SEED": 1} if name == "gaussiansimulation" else {}
    out = run(
        name,
        **stations(*extent, count=40)[1],
        **options,
        MODEL=MODEL,
        TARGET_CRS=DEGREES,
        EXTENT=f"{west},{east},{south},{north}",
        CELL_SIZE_DEGREES=(north - south) / 30 if east - west != 80 else 2,
        OUTPUT=NEW,
    )
    raster = read_raster(out["OUTPUT"])
    assert bounds(raster) == pytest.approx(extent) and np.isfinite(raster.values).all()
    assert ("takes the nearest value" in out.log) == bool(options)


def test_a_simulation_of_the_globe_says_that_it_is_flat_and_has_no_holes(run):
    options = {"MODEL": MODEL, "REALIZATIONS": 1, "CELL_SIZE_DEGREES": 3, "CLIP": 1}
    out = run("gaussiansimulation", **stations()[1], **options, OUTPUT=NEW)
    raster = read_raster(out["OUTPUT"])
    assert bounds(raster) == (-180, -90, 180, 90) and np.isfinite(raster.values).all()
    assert "too far for any flat map" in out.warnings


@pytest.mark.parametrize(
    "options", [{"MODEL": "sph(4000000, 2000000, azimuth=90)"}, {"MODEL": MODEL, "BLOCK": True}]
)
def test_what_needs_a_flat_map_gets_one_with_a_warning(run, options):
    out = run("kriging", **stations(-10, 20, 60, 70)[1], **options, CELL_SIZE=3e5, OUTPUT=NEW)
    assert "too far for any flat map" in out.warnings and "+proj=aeqd" in out.log


def test_a_mask_and_the_outline_hold_across_the_antimeridian(run):
    given = {
        **stations(150, -50, 230, 10)[1],
        "MODEL": MODEL,
        "CELL_SIZE_DEGREES": 2,
        "OUTPUT": NEW,
    }
    halves = [f"Polygon({ring(box(w, -20, e, -10))})" for w, e in ((170, 180), (-180, -160))]
    raster = read_raster(
        run("kriging", **given, MASK=wkt_layer("Polygon", halves, DEGREES))["OUTPUT"]
    )
    assert bounds(raster) == (170, -20, 200, -10) and np.isfinite(raster.values).all()
    raster = read_raster(run("kriging", **given, CLIP=1, EXTENT="100,280,-80,50")["OUTPUT"])
    inside = np.isfinite(raster.at([160, 180, 220, 120, 260, 190], [-20] * 5 + [40]))
    assert inside[0].tolist() == [True] * 3 + [False] * 3


def test_a_world_projection_is_only_the_output(run):
    places, given = stations()
    options = {"MODEL": MODEL, "MAX_NEIGHBOURS": 0, "CELL_SIZE": 1e6, "OUTPUT": NEW}
    raster = read_raster(run("kriging", **given, **options, TARGET_CRS="ESRI:54009")["OUTPUT"])
    assert "Mollweide" in QgsCoordinateReferenceSystem(raster.crs).description()
    x, y = centres(raster).T
    inside = (x / 18e6) ** 2 + (y / 9e6) ** 2 < 0.98
    expected = dense_kriging(places, transformed(centres(raster)[inside], DEGREES, "ESRI:54009"))
    np.testing.assert_allclose(raster.values.ravel()[inside], expected, atol=1e-3)
    assert np.isnan(raster.values.ravel()[(x / 18e6) ** 2 + (y / 9e6) ** 2 > 1.02]).all()
    assert np.isnan(raster.values).any()


def test_cell_sizes_in_the_wrong_unit_are_named(run):
    given = {**stations()[1], "MODEL": MODEL, "OUTPUT": NEW}
    with pytest.raises(QgsProcessingException, match="For a size in degrees"):
        run("kriging", **given, CELL_SIZE=0.5)
    local = {**given, **stations(2, 50, 4, 51, 20)[1], "TARGET_CRS": "EPSG:32631"}
    out = run("kriging", **local, CELL_SIZE=10_000, CELL_SIZE_DEGREES=0.1)
    assert "(CELL_SIZE_DEGREES) plays no part" in out.warnings


@pytest.mark.parametrize("cell", [0.01, 4])
def test_samples_on_the_centres_of_cells_in_degrees_make_no_spikes(run, cell):
    random = np.random.default_rng(0)
    cells = np.column_stack(np.divmod(random.choice(400, 25, replace=False), 20))
    layer = point_layer((cells + 0.5) * cell + (8, 0), DEGREES, t=random.normal(size=25))
    extent = f"8,{8 + 20 * cell},0,{20 * cell}"
    options = {"MODEL": "nug + 0.01 exp(9000000)", "SEARCH": 1, "CELL_SIZE_DEGREES": cell}
    out = run("kriging", INPUT=layer, FIELD="t", **options, EXTENT=extent, OUTPUT=NEW)
    assert np.ptp(read_raster(out["OUTPUT"]).values) < 0.2


def test_a_model_from_the_variogram_serves_on_the_sphere(run, tmp_path):
    given = stations()[1]
    fitted = run("variogram", **given, OUTPUT_MODEL=tmp_path / "m.json", OUTPUT_HTML=NEW)
    out = run("kriging", **given, MODEL_FILE=fitted["OUTPUT_MODEL"], CELL_SIZE_DEGREES=20)
    assert "on the sphere" in fitted.log and "on the sphere" in out.log and not out.warnings
