"""Cross-validation and the check of realizations, through QGIS."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from indikrig.jobs.names import method_names
from support.examples import gstat
from support.inputs import EXTENT, LEAD
from support.layers import point_layer, read_columns, read_rows
from support.soil import COVARIATE, LOGS, NESTED, XY, covariate_raster

MODEL = "0.1 nug + 0.9 sph(900)"


def logs(rows=slice(None)):
    return {"INPUT": point_layer(XY[rows], z=LOGS[rows]), "FIELD": "z"}


def test_leaving_one_out_matches_gstat(run):
    out, expected = run("crossvalidation", **logs(), MODEL=MODEL), gstat("kriging_left_out")
    found, errors = read_columns(out.layer("OUTPUT")), expected["estimate"] - LOGS
    assert_allclose(found["residual"], errors, atol=1e-6)
    assert_allclose(found["std_error"], errors / np.sqrt(expected["variance"]), atol=1e-6)
    assert_allclose([out["RMSE"], out["BIAS"]], [np.sqrt(np.mean(errors**2)), errors.mean()])
    assert out["COVERAGE"] == np.mean(np.abs(errors) <= 1.644854 * np.sqrt(expected["variance"]))
    assert "wider than they need" in Path(out["OUTPUT_HTML"]).read_text()


@pytest.mark.parametrize("scheme", [1, 2])
def test_a_fold_is_predicted_as_a_hold_out_layer_would_be(run, scheme):
    out = run("crossvalidation", **logs(), MODEL=NESTED, SCHEME=scheme, FOLDS=4, OUTPUT="memory:")
    found = {name: np.array(column) for name, column in read_columns(out.layer("OUTPUT")).items()}
    assert set(found["fold"]) == {1, 2, 3, 4}
    hidden = found["fold"] == 2
    held = {"HOLD_OUT_INPUT": logs(hidden)["INPUT"], "HOLD_OUT_FIELD": "z", "OUTPUT": "memory:"}
    out = run("crossvalidation", **logs(~hidden), MODEL=NESTED, SCHEME=3, **held)
    alone = read_columns(out.layer("OUTPUT"))
    assert_allclose(sorted(alone["residual"]), sorted(found["residual"][hidden]), atol=1e-9)


@pytest.mark.parametrize("scheme", [0, 1])
def test_all_methods_are_ranked_on_the_same_folds(run, tmp_path, scheme):
    names = list(method_names())
    raster = covariate_raster(tmp_path, XY, 75 * np.exp(1.5 * np.exp(-COVARIATE / 0.35)))
    common = {"INPUT": point_layer(XY, lead=np.exp(LOGS)), "FIELD": "lead", "CUTOFF": 200}
    common.update(SCHEME=scheme, FOLDS=3, DRIFT=[raster], OUTPUT_TABLE=tmp_path / "accuracy.csv")
    common.update(SECONDARY=[raster])
    out = run("crossvalidation", **common, METHOD=list(range(len(names))))
    header = list(read_rows(tmp_path / "accuracy.csv")[0])
    assert sorted(header[1:]) == sorted(names) and header[1] == out["BEST_METHOD"]
    best, worst = (
        run("crossvalidation", **common, METHOD=[names.index(header[place])]) for place in (1, -1)
    )
    assert best["CRPS"] == pytest.approx(out["CRPS"]) and best["CRPS"] < worst["CRPS"]
    # Knowing only the histogram would score about 60 and 0.17.
    assert worst["CRPS"] < 45 and worst["BRIER"] < 0.13


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"SCHEME": 3}, "needs a layer"),
        ({"SCHEME": 1, "FOLDS": 500}, "from 2 to the 200 samples"),
        ({"METHOD": [0, 6], "MODEL": MODEL}, "One model cannot serve"),
        ({"METHOD": [3]}, "need a raster"),
        ({"SEARCH_RADIUS": 0.5}, "No sample could be predicted"),
    ],
)
def test_bad_input_to_cross_validation(run, parameters, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("crossvalidation", **logs(), **parameters)


def test_realizations_pass_against_their_own_model_and_fail_against_another(run, tmp_path):
    stack = tmp_path / "stack.tif"
    options = {"EXTENT": EXTENT, "CELL_SIZE": 40, "SEED": 1, "REALIZATIONS": 40}
    run("gaussiansimulation", MODEL="0.1 nug + 0.9 sph(400, 200)", **options, OUTPUT=stack)
    own = run("checkrealizations", INPUT=stack)
    assert own["VARIOGRAM_ERROR"] < 0.03 and "HONOURED" not in own
    assert run("checkrealizations", INPUT=stack, MODEL="sph(1500)")["VARIOGRAM_ERROR"] > 0.15


@pytest.mark.parametrize("algorithm", ["gaussiansimulation", "indicatorsimulation"])
def test_the_check_sees_whether_samples_are_honoured(run, tmp_path, algorithm):
    layer = logs()["INPUT"]
    for snap, honoured in ((True, 1), (False, 0)):
        stack = tmp_path / f"{honoured}.tif"  # the last run's context still holds its input open
        run(algorithm, **logs(), CELL_SIZE=50, SEED=1, REALIZATIONS=20, SNAP=snap, OUTPUT=stack)
        out = run(
            "checkrealizations",
            INPUT=stack,
            SAMPLES=layer,
            FIELD="z",
            OUTPUT_TABLE=tmp_path / "curves.csv",
        )
        assert out["HONOURED"] == honoured
        assert out["PROPORTION_ERROR"] < 0.08 and 0 < out["JUMPS"] < 0.3


def test_the_check_refuses_a_map_that_is_no_stack(run, tmp_path):
    run("kriging", **logs(), MODEL=MODEL, CELL_SIZE=200, OUTPUT=tmp_path / "map.tif")
    with pytest.raises(QgsProcessingException, match="does not hold realizations"):
        run("checkrealizations", INPUT=tmp_path / "map.tif")


def test_a_map_of_noise_is_called_no_better_than_the_histogram(run, tmp_path):
    random = np.random.default_rng(2)
    layer = point_layer(random.uniform(0, 1000, (120, 2)) + (5e5, 56e5), z=random.normal(size=120))
    page = tmp_path / "noise.html"
    result = run("crossvalidation", INPUT=layer, FIELD="z", METHOD=[0, 17], OUTPUT_HTML=page)
    assert abs(result["SKILL"]) < 0.04
    for name in ("Ordinary kriging", "Inverse distance"):
        assert f"{name} is no better than the histogram alone" in result.warnings
        assert f"{name} is no better than the histogram alone: it errs" in page.read_text("utf-8")


def test_leaving_one_out_of_lines_is_flagged_and_folds_like_the_map_are_not(run):
    x, y = np.meshgrid(np.arange(0, 300.0, 2), np.arange(0, 301.0, 50))
    points = np.column_stack([x.ravel(), y.ravel()])

    def truth(at):
        return np.sin(at[:, 0] / 23) * np.cos(at[:, 1] / 19) + np.sin((at[:, 0] + at[:, 1]) / 31)

    given = {"INPUT": point_layer(points + (5e5, 56e5), z=truth(points)), "FIELD": "z"}
    given["MODEL"] = "0.001 nug + 1 sph(120)"
    cells = np.random.default_rng(0).uniform(0, 298, (300, 2))
    hold_out = {"HOLD_OUT_INPUT": point_layer(cells + (5e5, 56e5), z=truth(cells))}
    mapped = run("crossvalidation", **given, **hold_out, HOLD_OUT_FIELD="z", SCHEME=3)
    one, like = (run("crossvalidation", **given, SCHEME=scheme) for scheme in (0, 5))
    assert one["RMSE"] < mapped["RMSE"] / 10 and "flatter the map" in one.warnings
    assert 0.5 < like["RMSE"] / mapped["RMSE"] < 2 and "flatter" not in like.warnings


@pytest.mark.parametrize("method", [0, 2, 3])
def test_next_samples_follow_any_stored_indicator_model(run, tmp_path, method):
    kriged = run(
        "indicatorkriging",
        INPUT=point_layer(XY[::4], lead=LEAD),
        FIELD="lead",
        THRESHOLDS="50 80 150",
        METHOD=method,
        COREGIONALIZATION=1,
        CELL_SIZE=100,
        OUTPUT=tmp_path / "kriged.tif",
    )
    result = run("nextsamples", INPUT=kriged["OUTPUT"], CUTOFF=80, COUNT=3, OUTPUT="memory:")
    assert min(read_columns(result.layer())["gain"]) > 0
