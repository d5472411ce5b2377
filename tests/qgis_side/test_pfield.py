import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException

from support.examples import gaussian_fields
from support.inputs import LEAD, XY, tag
from support.layers import point_layer, read_raster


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
    points, values = gaussian_fields(60, count=80, dimensions=3)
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
