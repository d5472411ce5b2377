"""The automatic map, through QGIS."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from support.inputs import EXTENT, LEAD, NORTH, WEST, XY, tag, write_raster
from support.layers import point_layer, read_columns, read_raster

RASTERS = ["OUTPUT", "OUTPUT_ERROR", "OUTPUT_PROBABILITY", "OUTPUT_QUANTILES"]
RASTERS += ["OUTPUT_DISTRIBUTION", "OUTPUT_REALIZATIONS"]
CENTRES = np.array(
    [(WEST + 50 + 100 * c, NORTH - 50 - 100 * r) for r in range(22) for c in range(30)]
)


def lead(**more):
    return {"INPUT": point_layer(XY, lead=LEAD), "FIELD": "lead", **more}


@pytest.fixture(scope="module")
def everything(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("automatic")
    return run(
        "automaticmap",
        **lead(CUTOFF=150, EXTENT=EXTENT, CELL_SIZE=100, REALIZATIONS=400, SEED=1, UNIT="mg/kg"),
        **{name: folder / f"{name}.tif" for name in RASTERS},
        TARGETS=point_layer(CENTRES[::7], name=np.arange(95)),
        OUTPUT_POINTS=folder / "points.gpkg",
        OUTPUT_HTML=folder / "report.html",
    )


def test_the_outputs_tell_one_story(everything):
    mean, error, chance, quantiles, cdf, stack = (read_raster(everything[n]) for n in RASTERS)
    assert mean.values.min() > 0 and (np.diff(quantiles.values, axis=0) >= 0).all()
    at_cutoff = cdf.values[tag(cdf, "THRESHOLDS").index(150)]
    assert_allclose(1 - at_cutoff, chance.values[0], atol=1e-5)
    assert np.abs((stack.values > 150).mean(axis=0) - chance.values[0]).mean() < 0.03
    assert stack.values.mean() == pytest.approx(mean.values.mean(), rel=0.06)

    points = read_columns(everything["OUTPUT_POINTS"])
    assert list(points)[-7:] == ["name", "estimate", "variance", "prob", "q_1", "q_2", "q_3"]
    for column, raster in (("estimate", mean.values), ("prob", chance.values)):
        assert_allclose(points[column], raster.ravel()[::7], rtol=1e-4, atol=1e-6)
    assert_allclose(np.sqrt(points["variance"]), error.values.ravel()[::7], rtol=1e-4)
    assert_allclose(points["q_3"], quantiles.values[2].ravel()[::7], rtol=1e-4)


def test_its_scores_are_near_those_of_cross_validation(run, everything):
    # It fits so small a survey again for each fold, which “Cross-validation” does not.
    scored = run("crossvalidation", **lead(METHOD=[19]))
    for name in ("RMSE", "CRPS"):
        assert scored[name] <= everything[name] < 1.15 * scored[name]
    for name in ("COVERAGE", "SKILL"):
        assert everything[name] == pytest.approx(scored[name], abs=0.1)
    with open(everything["OUTPUT_HTML"], encoding="utf-8") as file:
        page = file.read()
    headings = ["How good the map is", "Where the map extrapolates", "For the specialist"]
    assert [page.index(each) for each in headings] == sorted(map(page.index, headings))
    assert "better than the histogram alone" in page


@pytest.mark.parametrize("name", RASTERS[-2:])
def test_later_algorithms_read_its_rasters(run, everything, name):
    risk = run("riskmaps", INPUT=everything[name], OUTPUT_PROBABILITY="TEMPORARY_OUTPUT")
    own, derived = (read_raster(each["OUTPUT_PROBABILITY"]).values for each in (everything, risk))
    assert np.abs(own - derived).mean() < 0.03
    proposed = run("nextsamples", INPUT=everything[name], COUNT=2, OUTPUT="memory:")
    assert len(read_columns(proposed.layer())["gain"]) == 2


def test_the_map_is_clipped_unless_an_extent_is_given(run):
    inside = (XY[:, 0] - WEST) / 3000 > (NORTH - XY[:, 1]) / 2200
    given = {"INPUT": point_layer(XY[inside], lead=LEAD[inside]), "FIELD": "lead", "CELL_SIZE": 100}
    clipped, whole = (
        read_raster(run("automaticmap", **given, **more, OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"])
        for more in ({}, {"EXTENT": EXTENT})
    )
    assert np.isnan(clipped.values).mean() > 0.15 and np.isfinite(whole.values).all()


def test_a_covariate_is_used_and_done_without_where_it_has_no_value(run, tmp_path):
    random = np.random.default_rng(0)
    layer, cells = random.normal(size=(22, 30)), random.permutation(660)[:120]
    truth = 10 + 2 * layer
    layer[:, 26:] = np.nan
    path = write_raster(tmp_path / "height.tif", layer, (WEST, 100, 0, NORTH, 0, -100), no_data=-99)
    samples = point_layer(CENTRES[cells], z=truth.ravel()[cells] + random.normal(0, 0.2, 120))
    result = run(
        "automaticmap",
        INPUT=samples,
        FIELD="z",
        COVARIATES=[path],
        TEMPLATE=path,
        OUTPUT="TEMPORARY_OUTPUT",
        OUTPUT_HTML=tmp_path / "report.html",
    )
    (mean,) = read_raster(result["OUTPUT"]).values
    assert np.isfinite(mean).all() and np.std((mean - truth)[:, :26]) < 0.8
    assert "models without it fill in" in result.log
    assert "The map draws on “height”" in (tmp_path / "report.html").read_text("utf-8")


def test_fields_inform_points_and_text_is_classes(run):
    random = np.random.default_rng(1)
    rock, depth = random.choice(["clay", "sand", "till"], 160), random.uniform(0, 3, 160)
    rock[150:], values = "sand", 2 * depth
    values = values + np.select([rock == "clay", rock == "sand"], [9, 0], 4)
    rock[-1], places = "peat", CENTRES[random.permutation(660)[:160]]

    def layer(rows):
        return point_layer(places[rows], z=values[rows], rock=rock[rows], depth=depth[rows])

    given = {"INPUT": layer(slice(150)), "FIELD": "z", "COVARIATE_FIELDS": ["rock", "depth"]}
    result = run("automaticmap", **given, TARGETS=layer(slice(150, None)), OUTPUT_POINTS="memory:")
    found = read_columns(result.layer("OUTPUT_POINTS"))
    assert_allclose(found["estimate"][:-1], values[150:-1], atol=0.4)
    assert found["variance"][-1] > 10 * max(found["variance"][:-1])
    assert "OUTPUT" not in result

    hold_out = {"HOLD_OUT_INPUT": layer(slice(150, 159)), "HOLD_OUT_FIELD": "z", "SCHEME": 3}
    assert run("crossvalidation", **given, **hold_out, METHOD=[19])["RMSE"] < 0.3
    assert "plays no part" in run("automaticmap", **given, OUTPUT="TEMPORARY_OUTPUT").warnings
    with pytest.raises(QgsProcessingException, match="has no field “rock”"):
        run("automaticmap", **given, TARGETS=point_layer(places, a=depth), OUTPUT_POINTS="memory:")


def test_a_constant_field_gives_a_constant_map(run):
    outputs = dict.fromkeys(RASTERS[:-1], "TEMPORARY_OUTPUT")
    given = {"INPUT": point_layer(XY, rain=np.zeros(len(XY))), "FIELD": "rain", "CUTOFF": 1}
    result = run("automaticmap", **given, **outputs, EXTENT=EXTENT, OUTPUT_HTML="TEMPORARY_OUTPUT")
    assert "constant" in result.warnings
    assert all((read_raster(result[name]).values == 0).all() for name in RASTERS[:4])
