"""Risk maps, zonal risk, connectivity and further samples, through QGIS."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.inputs import box, ring, wkt_layer
from support.layers import point_layer, read_columns, read_coordinates, read_raster, read_rows
from support.stacks import shape_layer, write_stack

VALUES = np.random.default_rng(0).lognormal(0, 0.5, (40, 6, 8)).astype(np.float32) * np.arange(1, 9)
VALUES[:, 0, 0] = np.nan
GAP = 0 * VALUES[0]


@pytest.fixture
def stack(tmp_path):
    return write_stack(tmp_path / "stack.tif", VALUES)


@pytest.fixture(scope="module")
def drilled(run, tmp_path_factory):
    """A 3-D distribution and 3-D realizations, of 3 levels, 5 rows and 6 columns."""
    folder, rng = tmp_path_factory.mktemp("drilled"), np.random.default_rng(1)
    points = rng.random((60, 3)) * [60, 50, 6]
    shared = {
        "INPUT": point_layer(points[:, :2], z=points[:, 2], v=points[:, 0] + rng.random(60) * 30),
        "FIELD": "v",
        "Z_FIELD": "z",
        "CUTOFF": 45,
        "MODEL": "0.1 nug + 0.9 sph(50, 50, 10)",
        "EXTENT": "0,60,0,50",
        "CELL_SIZE": 10,
        "Z_MIN": 0,
        "Z_STEP": 2,
        "Z_COUNT": 3,
    }
    run("indicatorkriging", **shared, OUTPUT=folder / "kriged.tif")
    run("indicatorsimulation", **shared, REALIZATIONS=30, SEED=1, OUTPUT=folder / "simulated.tif")
    return folder


def risk_maps(run, folder, names, **parameters):
    paths = {f"OUTPUT_{name.upper()}": folder / f"{name}.tif" for name in names.split()}
    run("riskmaps", **parameters, **paths)
    return {name: read_raster(folder / f"{name}.tif").values.squeeze() for name in names.split()}


def test_risk_maps_of_realizations(run, stack, tmp_path):
    above = (VALUES > 4).mean(axis=0) + GAP
    cautious = np.quantile(VALUES, 0.75, axis=0, method="hazen")
    expected = {
        "probability": above,
        "mean": VALUES.mean(axis=0),
        "variance": VALUES.var(axis=0),
        "quantiles": np.quantile(VALUES, [0.05, 0.5], axis=0, method="hazen"),
        "interval": ((VALUES > 4) & (VALUES <= 6)).mean(axis=0) + GAP,
        "estimate": cautious,
        "alpha": np.where(cautious > 4, 1 - above, np.nan),
        "beta": np.where(cautious > 4, np.nan, above),
    }
    options = {"CUTOFF": 4, "UPPER_CUTOFF": 6, "QUANTILES": "p5 0.5", "UNDER_COST": 3}
    found = risk_maps(run, tmp_path, " ".join([*expected, "mode"]), INPUT=stack, **options)
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, rtol=1e-5, atol=1e-6, err_msg=name)
    assert np.nanmean(found["mode"] / found["mean"]) == pytest.approx(np.exp(-0.375), abs=0.1)


def test_the_input_alone_gives_maps(run, stack):
    out = run("riskmaps", INPUT=stack)
    assert "the median is used" in out.warnings
    assert np.nanmean(read_raster(out["OUTPUT_PROBABILITY"]).values) == pytest.approx(0.5, abs=0.05)
    assert {"OUTPUT_MEAN", "OUTPUT_VARIANCE"} < set(out)


def test_risk_maps_in_3d_keep_levels_and_the_stored_cutoff(run, drilled, tmp_path):
    kriged = read_raster(drilled / "kriged.tif")
    bands = [index for index, name in enumerate(kriged.band_names) if name.startswith("P(≤ 45)")]
    found = risk_maps(run, tmp_path, "probability quantiles", INPUT=drilled / "kriged.tif")
    np.testing.assert_allclose(found["probability"], 1 - kriged.values[bands], atol=1e-6)
    assert ((found["quantiles"][3:6] > 45) == (found["probability"] > 0.5)).all()
    simulated = read_raster(drilled / "simulated.tif").values.reshape(30, 3, 5, 6)
    found = risk_maps(run, tmp_path, "mean", INPUT=drilled / "simulated.tif")
    np.testing.assert_allclose(found["mean"], simulated.mean(axis=0), rtol=1e-6)


def test_zones_weigh_parts_of_cells(run, stack, tmp_path):
    zones = shape_layer(
        [
            "POLYGON((20 40, 45 40, 45 60, 20 60, 20 40))",
            "POLYGON((0 40, 10 40, 10 60, 0 60, 0 40))",
            "POLYGON((500 0, 510 0, 510 10, 500 0))",
        ]
    )
    report = tmp_path / "r.html"
    out = run(
        "zonalrisk",
        INPUT=stack,
        ZONES=zones,
        NAME_FIELD="name",
        CUTOFF=4,
        OUTPUT="memory:",
        OUTPUT_HTML=report,
    )
    found = read_columns(out.layer("OUTPUT"))
    cells, areas = VALUES[:, :2, 2:5], np.array([100, 100, 50])
    means = (cells * areas).sum(axis=(1, 2)) / 500
    for name, outcomes in {
        "mean": means,
        "area": ((cells > 4) * areas).sum(axis=(1, 2)),
        "qty": ((cells > 4) * cells * areas).sum(axis=(1, 2)),
    }.items():
        assert found[name][0] == pytest.approx(outcomes.mean())
        assert found[f"{name}_p10"][0] == pytest.approx(np.quantile(outcomes, 0.1, method="hazen"))
        assert found[name][2] is None
    assert found["prob"][0] == pytest.approx((means > 4).mean())
    assert found["covered"] == [1, 0.5, 0]
    assert "&lt;b&gt;0" in report.read_text()


def test_zones_have_units_and_a_total_in_which_overlaps_count_once(run, tmp_path):
    stack = write_stack(tmp_path / "lead.tif", VALUES, unit="mg/kg")
    zones = wkt_layer("Polygon", [f"POLYGON({ring(box(x, 0, x + 30, 60))})" for x in (20, 40)])
    options = {"CUTOFF": 4, "AREA_UNIT": 0, "THICKNESS": 0.5, "DENSITY": 1.6}
    report = tmp_path / "r.html"
    out = run(
        "zonalrisk", INPUT=stack, ZONES=zones, OUTPUT="memory:", OUTPUT_HTML=report, **options
    )
    cells = VALUES[:, :, 2:7]
    kilograms = 100 * 0.5 * 1600 * 1e-6  # in a cell, at 1 mg/kg
    for name, terms in (("AREA", (cells > 4) / 100), ("QUANTITY", (cells > 4) * cells * kilograms)):
        outcomes = terms.sum(axis=(1, 2))
        expected = [outcomes.mean(), *np.quantile(outcomes, [0.1, 0.9], method="hazen")]
        assert [out[name + end] for end in ("", "_P10", "_P90")] == pytest.approx(expected)
    stock = VALUES[:, :, 2:5].sum(axis=(1, 2)).mean() * kilograms
    assert read_columns(out.layer("OUTPUT"))["total"][0] == pytest.approx(stock)
    page = report.read_text()
    assert all(text in page for text in ("All zones", "above 4 (ha)", "above 4 (kg)", "P90"))


def test_risk_maps_warn_of_costs_that_play_no_part(run, stack, tmp_path):
    shared = {"INPUT": stack, "CUTOFF": 4, "UNDER_COST": 9}
    assert "costs are not used" in run("riskmaps", **shared).warnings
    assert not run("riskmaps", **shared, OUTPUT_BETA=tmp_path / "beta.tif").warnings


def test_a_zone_without_a_number_has_no_name(run, stack, tmp_path):
    shapes = [f"POLYGON({ring(box(west, 0, west + 20, 20))})" for west in (0, 30)]
    zones, table = wkt_layer("Polygon", shapes, number=[0, np.nan]), tmp_path / "zones.csv"
    run("zonalrisk", INPUT=stack, ZONES=zones, NAME_FIELD="number", CUTOFF=4, OUTPUT_TABLE=table)
    assert [row["zone"] for row in read_rows(table)] == ["0", ""]


def test_zones_measure_volumes_in_3d_and_square_metres_in_degrees(run, drilled, tmp_path):
    zone = shape_layer(["POLYGON((0 0, 60 0, 60 50, 0 50, 0 0))"])
    out = run("zonalrisk", INPUT=drilled / "simulated.tif", ZONES=zone)
    share = (read_raster(drilled / "simulated.tif").values > 45).mean()
    assert read_columns(out.layer("OUTPUT"))["area"] == pytest.approx([share * 60 * 50 * 6])

    degrees = write_stack(tmp_path / "d.tif", np.ones((2, 10, 10)), 0.1, 4326, (0, 59.5))
    zone = shape_layer(["POLYGON((0 59.5, 1 59.5, 1 60.5, 0 60.5, 0 59.5))"], "EPSG:4326")
    out = run("zonalrisk", INPUT=degrees, ZONES=zone, CUTOFF=0)
    found = read_columns(out.layer("OUTPUT"))
    assert found["area"] == pytest.approx([55_800 * 111_412], rel=1e-4)  # one degree each way


def test_connectivity_counts_the_realizations_with_an_open_gate(run, tmp_path):
    values = np.zeros((4, 3, 5))
    values[:, 1] = 9
    values[0, 1, 2] = 0
    stack = write_stack(tmp_path / "channel.tif", values)
    files = {
        "OUTPUT": tmp_path / "c.tif",
        "OUTPUT_TABLE": tmp_path / "c.csv",
        "OUTPUT_PLOT": tmp_path / "c.png",
    }
    well = point_layer([(5, 15)])
    run("connectivity", INPUT=stack, CUTOFF=5, SOURCES=well, AZIMUTHS="0 90", STEPS=3, **files)
    found = read_raster(files["OUTPUT"]).values[0]
    assert found.tolist() == [[0] * 5, [1, 1, 0.75, 0.75, 0.75], [0] * 5]
    curve = np.genfromtxt(files["OUTPUT_TABLE"], delimiter=",", names=True)
    assert curve["mean"] == pytest.approx([19 / 60, 0, 0, 19 / 60, 14 / 48, 9 / 36])

    shore = shape_layer(["LINESTRING(1 25, 49 25)"])
    run("connectivity", INPUT=stack, CUTOFF=5, SIDE=1, SOURCES=shore, OUTPUT=files["OUTPUT"])
    assert read_raster(files["OUTPUT"]).values[0, :, 0].tolist() == [1, 0, 0.25]


def test_next_samples_go_one_to_each_doubtful_patch_the_larger_first(run, tmp_path):
    rng = np.random.default_rng(0)
    values = np.zeros((100, 20, 30))
    for rows, columns in [(slice(2, 9), slice(2, 9)), (slice(12, 17), slice(22, 27))]:
        values[:, rows, columns] = 5 + rng.normal(size=(100, 1, 1))
    stack = write_stack(tmp_path / "patches.tif", values + rng.normal(0, 0.1, values.shape))
    out = run(
        "nextsamples",
        INPUT=stack,
        CUTOFF=5,
        COUNT=2,
        OUTPUT="memory:",
        OUTPUT_HTML=tmp_path / "r.html",
    )
    places = read_coordinates(out.layer("OUTPUT"))
    np.testing.assert_allclose(places, [(55, 145), (245, 55)], atol=20)
    found = read_columns(out.layer("OUTPUT"))
    chance = (read_raster(stack).values > 5).mean(axis=0)
    before = 100 * np.minimum(chance, 1 - chance).sum()
    assert found["remaining"][-1] + sum(found["gain"]) == pytest.approx(before)
    assert found["remaining"][-1] < 0.5 * before


@pytest.mark.parametrize("name", ["kriged.tif", "simulated.tif"])
def test_next_samples_in_3d_lie_where_the_class_is_in_doubt(run, drilled, name):
    out = run("nextsamples", INPUT=drilled / name, COUNT=3)
    layer = out.layer("OUTPUT")
    assert {feature.geometry().constGet().z() for feature in layer.getFeatures()} <= {1, 3, 5}
    assert read_columns(layer)["prob"] == pytest.approx([0.5] * 3, abs=0.3)


def test_wrong_input_is_named(run, stack, drilled, tmp_path):
    far = shape_layer(["POLYGON((500 0, 510 0, 510 10, 500 0))"])
    single = write_stack(tmp_path / "single.tif", VALUES[:1])
    for algorithm, parameters, message in [
        ("riskmaps", {"INPUT": single}, "neither a distribution nor realizations"),
        ("riskmaps", {"QUANTILES": "10 90"}, "10 in .*QUANTILES. is not a probability"),
        ("zonalrisk", {"ZONES": far}, "No zone"),
        (
            "zonalrisk",
            {"INPUT": drilled / "kriged.tif", "ZONES": far},
            "does not hold realizations",
        ),
        ("connectivity", {"SOURCES": far}, "No shape of"),
        ("connectivity", {"AZIMUTHS": "0 p90"}, "AZIMUTHS. takes plain numbers"),
        ("nextsamples", {"CUTOFF": 1e6}, "no sample would help"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            run(algorithm, **{"INPUT": stack, "CUTOFF": 4, **parameters})
