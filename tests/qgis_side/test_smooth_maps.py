"""Maps without seams, spikes or impossible values, and with classes as covariates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsApplication, QgsProcessingException

from support.inputs import box, ring, transformed, wkt_layer, write_raster
from support.layers import point_layer, read_raster

CORNER = np.array([500000.0, 5600000.0])
GRID = {"EXTENT": "500000,500400,5600000,5600400 [EPSG:32631]", "CELL_SIZE": 8}
PLACEMENT = (500000, 8, 0, 5600400, 0, -8)
U, V = np.meshgrid(np.arange(4, 400, 8), np.arange(396, 0, -8))
RANDOM = np.random.default_rng(0)
SCATTER, NOISE = RANDOM.uniform(0, 400, (120, 2)), RANDOM.normal(size=120)


def survey(points, values):
    return {"INPUT": point_layer(points + CORNER, z=values), "FIELD": "z"}


def mapped(outputs, name="OUTPUT"):
    return read_raster(outputs[name]).values[0]


@pytest.fixture
def krige(run, tmp_path):
    def kriged(name="kriging", **parameters):
        return run(name, OUTPUT=tmp_path / "map.tif", **{**GRID, **parameters})

    return kriged


def test_dialogs_preselect_the_smooth_search_and_scripts_keep_the_nearest():
    algorithms = QgsApplication.processingRegistry().providerById("indikrig").algorithms()
    searching = [each for each in algorithms if each.parameterDefinition("MAX_NEIGHBOURS")]
    assert len(searching) >= 9
    for algorithm in searching:
        search = algorithm.parameterDefinition("SEARCH")
        assert (search.defaultValue(), search.defaultValueForGui()) == (0, 1)


def test_survey_lines_give_a_smooth_bowl_or_a_warning(krige):
    def bowl(u, v):
        return 10 * np.exp(-((u - 210) ** 2 + (v - 190) ** 2) / 20000)

    u, v = (each.ravel() for each in np.meshgrid(np.arange(0, 401, 2), np.arange(0, 401, 50)))
    given = survey(np.c_[u, v], bowl(u, v) + np.random.default_rng(1).normal(0, 0.05, len(u)))
    smooth = krige(SEARCH=1, **given)
    assert np.std(mapped(smooth) - bowl(U, V)) < 0.03 and not smooth.warnings
    assert "(SEARCH) to “Smooth”" in krige(MODEL="sph(300)", **given).warnings


@pytest.mark.parametrize("name", ["kriging", "cokriging", "inversedistance"])
def test_no_estimate_lies_beyond_the_bounds(krige, tmp_path, name):
    given = survey(SCATTER, np.maximum(SCATTER[:, 0] - 250, 0) * np.exp(NOISE / 2))
    given["MODEL"] = "30 nug + 3000 gau(100)"
    if name == "cokriging":
        given["SECONDARY"] = [write_raster(tmp_path / "east.tif", U + V / 7, PLACEMENT)]
    free = mapped(krige(name, **given))
    bounded = krige(name, MIN_VALUE=0, MAX_VALUE=100, **given)
    assert free.max() > 100 and (free.min() < 0 or name == "inversedistance")
    assert_allclose(mapped(bounded), free.clip(0, 100))
    assert "negative" not in bounded.warnings and "only the estimates are cut" in bounded.warnings
    with pytest.raises(QgsProcessingException, match="must be less than"):
        krige(name, MIN_VALUE=5, MAX_VALUE=5, **given)


def test_zeros_have_no_logarithm_and_the_advice_works(krige, run, tmp_path):
    given = survey(SCATTER, np.maximum(np.sin(SCATTER[:, 0] / 50) + NOISE / 5, 0))
    with pytest.raises(QgsProcessingException, match=r"MIN_VALUE.*Multi-Gaussian"):
        krige(LOGNORMAL=True, **given)
    means = run("multigaussiankriging", OUTPUT_MEAN=tmp_path / "mean.tif", **GRID, **given)
    assert mapped(means, "OUTPUT_MEAN").min() >= 0


def test_a_lognormal_back_transform_that_runs_away_is_caught(krige):
    points, noise = SCATTER[:30], NOISE[:30]
    two_kinds = np.where(noise > 0, 60, 0.05) * np.exp(NOISE[30:60] / 4)
    assert (
        "back-transform has failed" in krige(LOGNORMAL=True, **survey(points, two_kinds)).warnings
    )
    assert not krige(LOGNORMAL=True, **survey(points, np.exp(1.3 * noise))).warnings


@pytest.mark.parametrize("search", [0, 1])
def test_a_sample_on_a_cell_centre_makes_no_spike(krige, search):
    points = np.vstack([SCATTER, [204, 204]])
    out = krige(MODEL="nug + sph(150)", SEARCH=search, **survey(points, np.r_[NOISE, 9]))
    around = mapped(out)[23:26, 24:27]
    assert np.ptp(around) < 1 and "very centre" in out.log


@pytest.mark.parametrize("search", [0, 1])
def test_an_unsampled_hill_follows_the_drift_of_all_samples(krige, tmp_path, search):
    heights = 3.0 * np.maximum(U - 280, 0) + 0.01 * V * (V > 200)
    at_samples = heights[(49 - SCATTER[:, 1] // 8).astype(int), (SCATTER[:, 0] // 8).astype(int)]
    heights[[3, 46], 0] = 1000
    drift = [write_raster(tmp_path / "dem.tif", heights, PLACEMENT)]
    given = survey(SCATTER, 20 - 0.01 * at_samples + NOISE / 10)
    out = krige(METHOD=3, DRIFT=drift, SEARCH=search, **given)
    assert np.isfinite(mapped(out)).all()
    assert_allclose(mapped(out)[[3, 46], 0], 10, atol=0.5)
    assert "“dem” reaches 1000 on the map" in out.warnings


def land_use(u, v):
    """Three stripes, and a corner with a class of its own."""
    return np.where((u < 8) & (v > 392), 90, np.array([10, 20, 30])[(u // 40 % 3).astype(int)])


@pytest.fixture
def carbon(tmp_path):
    values = np.select([land_use(*SCATTER.T) == code for code in (10, 20)], [12.0, 40.0], 20.0)
    raster = write_raster(tmp_path / "use.tif", land_use(U, V), PLACEMENT)
    return survey(SCATTER, values + NOISE), raster, values.mean()


def test_classes_come_from_a_raster_or_from_polygons(krige, carbon, tmp_path):
    given, raster, mean = carbon
    out = krige(CLASS_COVARIATES=[raster], OUTPUT_ERROR=tmp_path / "error.tif", **given)
    estimate, error = mapped(out), mapped(out, "OUTPUT_ERROR")
    truth = np.select([land_use(U, V) == code for code in (10, 20, 30)], [12, 40, 20], mean)
    assert np.std(estimate - truth) < 0.6 and abs(estimate[0, 0] - mean) < 1
    assert error[0, 0] > 5 * np.median(error) and "no sample" in out.warnings

    boxes = [box(west, 0, west + 40, 400) for west in range(0, 400, 40)] + [box(0, 392, 8, 400)]
    shapes = [f"POLYGON({ring(transformed(each + CORNER, 'EPSG:4326'))})" for each in boxes]
    polygons = wkt_layer("Polygon", shapes, "EPSG:4326", use=[*[10, 20, 30] * 3, 10, 90])
    assert_allclose(mapped(krige(CLASS_INPUT=polygons, CLASS_FIELD="use", **given)), estimate)
    with pytest.raises(QgsProcessingException, match="CLASS_FIELD"):
        krige(CLASS_INPUT=polygons, **given)


def test_codes_and_numbers_that_are_mixed_up_are_pointed_out(krige, carbon, tmp_path):
    given, raster, _ = carbon
    assert "If they are codes" in krige(METHOD=3, DRIFT=[raster], **given).warnings
    assert "plays no part" in krige(METHOD=1, CLASS_COVARIATES=[raster], **given).warnings
    with pytest.raises(QgsProcessingException, match="holds fractions"):
        krige(CLASS_COVARIATES=[write_raster(tmp_path / "slope.tif", U / 7, PLACEMENT)], **given)


def test_cross_validation_scores_the_classes_that_are_mapped(run, carbon):
    given, raster, _ = carbon
    assert run("crossvalidation", SEARCH=1, CLASS_COVARIATES=[raster], **given)["RMSE"] < 1.3


@pytest.mark.parametrize(
    ("name", "output"),
    [
        ("indicatorkriging", "OUTPUT_PROBABILITY"),
        ("multigaussiankriging", "OUTPUT_MEAN"),
        ("cokriging", "OUTPUT"),
    ],
)
def test_other_krigings_are_smooth_too(run, tmp_path, name, output):
    given = {**survey(SCATTER, SCATTER[:, 0] / 100 + NOISE), **GRID, output: tmp_path / "map.tif"}
    if name == "cokriging":
        given["SECONDARY"] = [write_raster(tmp_path / "east.tif", U + V / 7, PLACEMENT)]
    else:
        given["CUTOFF"] = 2
    given["MODEL"] = "0.6 nug + 0.4 sph(600)"

    def roughness(search):
        return np.abs(np.diff(mapped(run(name, SEARCH=search, **given), output), 2)).mean()

    assert roughness(1) < 0.5 * roughness(0)


def test_indicator_realizations_are_drawn_about_the_smooth_probabilities(run, tmp_path):
    given = {**survey(SCATTER, SCATTER[:, 0] / 100 + NOISE / 3), **GRID, "SEARCH": 1, "CUTOFF": 2}
    given.update(
        THRESHOLDS="2", MODEL="0.1 nug + 0.9 sph(200)", OUTPUT_PROBABILITY=tmp_path / "p.tif"
    )
    kriged = mapped(run("indicatorkriging", KRIGING_TYPE=1, **given), "OUTPUT_PROBABILITY")
    drawn = run("indicatorsimulation", SEED=1, SNAP=False, **given)
    assert np.abs(mapped(drawn, "OUTPUT_PROBABILITY") - kriged).mean() < 0.05
