import csv
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support.bigaus import PARAMETERS
from support.inputs import LEAD, XY, tag
from support.layers import point_layer, read_raster


def table(path):
    with open(path) as file:
        rows = list(csv.DictReader(file))
    return {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]}


def gslib_blocks(path):
    blocks = {}
    for line in Path(path).read_text().splitlines():
        if line.startswith(" "):
            blocks[next(reversed(blocks))].append([float(word) for word in line.split()])
        else:
            blocks[line] = []
    return {title: np.array(rows) for title, rows in blocks.items()}


def field(*ranges, count=400, dimensions=2):
    random = np.random.default_rng(3)
    points = random.uniform(0, 100, (count, dimensions))
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    factors = (np.linalg.cholesky(np.exp(-3 * distances / each)) for each in ranges)
    return points, *(factor @ random.normal(size=count) for factor in factors)


def test_a_model_alone_gives_table_2(run, tmp_path):
    out = run(
        "bigaussiancheck",
        MODEL="0.05 nug + 0.95 exp(8)",
        THRESHOLDS="p10 p50 p90",
        LAG=12.009,
        LAG_COUNT=2,
        OUTPUT_TABLE=tmp_path / "t.csv",
    )
    found = table(out["OUTPUT_TABLE"])
    assert " ".join(list(found)[:8]) == "p q azimuth lag theoretical experimental lower upper"
    assert found["lag"].tolist() == [12.009, 24.018] * 6
    printed = [0.08967, 0.04926, 0.00968, 0.24833, 0.04926, 0.08967]
    assert found["theoretical"][::2].round(5).tolist() == printed
    assert np.isnan(found["experimental"]).all()
    assert out["P_VALUE"] is None


def test_a_parameter_file_gives_gslib_variograms(run, tmp_path):
    (tmp_path / "a.par").write_text(PARAMETERS)
    out = run(
        "bigaussiancheck",
        PARAMETER_FILE=tmp_path / "a.par",
        STANDARDIZE=True,
        OUTPUT_GSLIB=tmp_path / "a.var",
        OUTPUT_PLOT=tmp_path / "a.svg",
    )
    blocks = gslib_blocks(out["OUTPUT_GSLIB"])
    assert len(blocks) == 12
    for direction, reach in ((1, 280), (2, 140)):
        rows = blocks[f"Model Indicator Variogram: p = 0.5 q = 0.5 Direction {direction}"]
        h = np.minimum(rows[1:, 1] / reach, 1)
        exact = 1 - 2 / np.pi * np.arcsin(0.75 * (1 - 1.5 * h + 0.5 * h**3))
        assert rows[:, 1].tolist() == list(range(0, 355, 5))
        assert rows[:, 2] == pytest.approx([0, *exact], abs=1e-7)
        assert rows[:, 5] == pytest.approx(rows[:, 2] / 4, abs=1e-7)
    assert not (tmp_path / "curves.out").exists()


def test_a_gaussian_field_passes_inside_its_envelopes(run, tmp_path):
    points, values = field(25)
    out = run(
        "bigaussiancheck",
        INPUT=point_layer(points, v=np.exp(values)),
        FIELD="v",
        SEED=1,
        LAG=3,
        LAG_COUNT=8,
        AZIMUTHS="0",
        ANGLE_TOLERANCE=90,
        OUTPUT_TABLE=tmp_path / "t.csv",
        OUTPUT_GSLIB=tmp_path / "a.var",
    )
    assert out["P_VALUE"] > 0.05
    assert out["VERDICT"].startswith("Gaussian simulation suits")
    found = table(out["OUTPUT_TABLE"])
    for name, share in (("theoretical", 0.99), ("experimental", 0.85)):
        assert (
            np.mean((found["lower"] <= found[name] + 1e-4) & (found[name] <= found["upper"] + 1e-4))
            > share
        )

    tails, heads = np.nonzero(np.triu(np.linalg.norm(points[:, None] - points, axis=-1) <= 6, 1))
    second = np.linalg.norm(points[tails] - points[heads], axis=1) > 3
    low, middle = ((values <= np.quantile(values, p)).astype(float) for p in (0.25, 0.5))
    cross = ((low[tails] - low[heads]) * (middle[tails] - middle[heads]))[second].mean() / 2
    assert found["experimental"][(found["p"] == 0.25) & (found["q"] == 0.5)][1] == pytest.approx(
        cross
    )
    rows = gslib_blocks(out["OUTPUT_GSLIB"])[
        "Experimental Indicator Variogram: p = 0.25 q = 0.5 Direction 1"
    ]
    assert rows[1, 2:4] == pytest.approx([cross, second.sum()], abs=1e-8)


def test_connected_lows_fail_and_the_report_names_the_threshold(run, tmp_path):
    points, long, short = field(80, 6, count=600)
    values = np.where(long < np.quantile(long, 0.25), 1, 10) + np.tanh(short)
    layer = point_layer(points, v=values)
    out = run(
        "bigaussiancheck",
        INPUT=layer,
        FIELD="v",
        THRESHOLDS="5 10 10.5",
        SEED=1,
        OUTPUT_HTML=tmp_path / "a.html",
    )
    assert out["P_VALUE"] < 0.01
    page = Path(out["OUTPUT_HTML"]).read_text()
    assert "Indicator simulation suits" in page
    assert "More continuous than in a Gaussian field: threshold(s) 5." in page


def test_three_dimensions_ties_and_a_parameter_file(run, tmp_path):
    points, values = field(40, dimensions=3)
    text = PARAMETERS.replace("30.0   0.0  5", "0 -90 4").replace("2  70", "2 8")
    (tmp_path / "a.par").write_text(text)
    layer = point_layer(points[:, :2], v=values.clip(0), z=points[:, 2])
    common = {"INPUT": layer, "FIELD": "v", "Z_FIELD": "z", "BOOTSTRAP": 30, "SEED": 1}
    for extra in ({}, {"PARAMETER_FILE": tmp_path / "a.par"}):
        out = run("bigaussiancheck", **common, **extra, OUTPUT_TABLE=tmp_path / "t.csv")
        found = table(out["OUTPUT_TABLE"])
        assert set(found["dip"]) == {0, -90}
        assert found["p"].min() == np.mean(values <= 0)
        assert 0 < out["P_VALUE"] <= 1


def test_what_cannot_be_tested_still_gets_its_curves(run, tmp_path):
    layer, path = point_layer(XY, v=LEAD, two=(LEAD > 150) * 1.0), tmp_path / "t.csv"
    out = run("bigaussiancheck", INPUT=layer, FIELD="v", BOOTSTRAP=0, OUTPUT_TABLE=path)
    assert out["P_VALUE"] is None
    assert np.isnan(table(path)["lower"]).all() and np.isfinite(table(path)["experimental"]).all()
    out = run("bigaussiancheck", INPUT=layer, FIELD="two", OUTPUT_PLOT=tmp_path / "a.png")
    assert out["P_VALUE"] is None and "only two values" in out.warnings


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({}, "Give samples"),
        ({"MODEL": "sph(5)", "THRESHOLDS": "200"}, "percentiles or probabilities"),
        ({"MODEL": "pow(5, alpha=1)"}, "with a sill"),
        ({"MODEL": "sph(5)", "PARAMETER_FILE": __file__}, "Leave those parameters empty"),
        ({"PARAMETER_FILE": __file__}, "not a GSLIB parameter file"),
    ],
)
def test_refusals(run, parameters, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        run("bigaussiancheck", **parameters)


@pytest.mark.parametrize(
    ("source", "options"),
    [("indicatorkriging", {}), ("indicatorkriging", {"METHOD": 2}), ("multigaussiankriging", {})],
)
def test_p_fields_reproduce_each_cells_distribution(run, tmp_path, source, options):
    limits = [100, 200, 400]
    kriged = run(
        source,
        INPUT=point_layer(XY, lead=LEAD),
        FIELD="lead",
        THRESHOLDS="100 200 400",
        CELL_SIZE=120,
        OUTPUT=tmp_path / "d.tif",
        **options,
    )
    out = run(
        "pfieldsimulation",
        INPUT=kriged["OUTPUT"],
        REALIZATIONS=600,
        SEED=1,
        CUTOFF=200,
        OUTPUT=tmp_path / "r.tif",
        OUTPUT_PROBABILITY=tmp_path / "p.tif",
    )
    cdf, result = read_raster(kriged["OUTPUT"]).values, read_raster(out["OUTPUT"])
    found = np.array([np.mean(result.values <= limit, axis=0) for limit in limits])
    assert np.abs(found - cdf).mean() < 0.015 and np.abs(found - cdf).max() < 0.09
    assert read_raster(out["OUTPUT_PROBABILITY"]).values[0] == pytest.approx(1 - found[1], abs=1e-6)
    assert tag(result, "SEED") == 1
    assert "The random field" in out.log and not out.warnings


def test_p_fields_follow_a_given_model_and_keep_gaps(run, tmp_path):
    kriged = run(
        "indicatorkriging",
        INPUT=point_layer(XY, lead=LEAD),
        FIELD="lead",
        MODEL="1 nug",
        KRIGING_TYPE=1,
        THRESHOLDS="p50",
        SEARCH_RADIUS=400,
        CELL_SIZE=100,
        OUTPUT=tmp_path / "d.tif",
    )
    model = "exp(1500, 300, azimuth=90)"
    out = run(
        "pfieldsimulation", INPUT=kriged["OUTPUT"], MODEL=model, SEED=1, OUTPUT=tmp_path / "r.tif"
    )
    distribution, values = read_raster(kriged["OUTPUT"]), read_raster(out["OUTPUT"]).values
    gaps = np.isnan(distribution.values[0])
    assert gaps.any() and (np.isnan(values) == gaps).all()
    below = np.where(gaps, np.nan, values <= tag(distribution, "THRESHOLDS")[0])
    for axis, reach in ((2, 1500), (1, 300)):
        exact = np.arccos(np.exp(-300 / reach)) / (2 * np.pi)
        assert np.nanmean(np.diff(below, axis=axis) ** 2) / 2 == pytest.approx(exact, rel=0.06)

    with pytest.raises(QgsProcessingException, match="not a distribution"):
        run("pfieldsimulation", INPUT=out["OUTPUT"])


def test_p_fields_of_a_3d_distribution_that_holds_no_model(run, tmp_path):
    points, values = field(60, count=80, dimensions=3)
    layer, path = point_layer(points[:, :2], v=values, z=points[:, 2]), tmp_path / "d.tif"
    grid = {"CELL_SIZE": 10, "Z_MIN": 0, "Z_STEP": 25, "Z_COUNT": 4}
    given = {"FIELD": "v", "Z_FIELD": "z", "THRESHOLDS": "0", "MODEL": "exp(60)"}
    run("indicatorkriging", INPUT=layer, OUTPUT=path, **grid, **given)
    dataset = gdal.Open(str(path), gdal.GA_Update)
    dataset.SetMetadataItem("INDIKRIG_SAVED_MODEL", None)
    del dataset
    out = run("pfieldsimulation", INPUT=path, REALIZATIONS=200, SEED=1, OUTPUT=tmp_path / "r.tif")
    cdf, stack = read_raster(path).values, read_raster(out["OUTPUT"]).values
    assert "holds no model" in out.warnings
    assert np.abs(np.mean(stack.reshape(200, *cdf.shape) <= 0, axis=0) - cdf).mean() < 0.04
