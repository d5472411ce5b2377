"""The stored formats. Files of every released version must open, and later ones be refused."""

import json
from pathlib import Path

import numpy as np
import pytest
import rasterio

from indikrig.core.distributions import Histogram, LocalDistributions
from indikrig.core.grid import Grid
from indikrig.core.messages import InputError
from indikrig.jobs import inputs, outputs
from indikrig.jobs.inputs.models import read_model_file
from indikrig.jobs.inputs.transform_file import read_transform
from support.jobs import asking

FORMATS = Path(__file__).parents[1] / "fixtures" / "formats"
HISTOGRAM = Histogram([0, 10], [0, 1])


def test_version_1_files_still_open():
    saved = read_model_file(str(FORMATS / "model-1.json"))
    assert (saved.unit, saved.transform) == ("metre", "indicator")
    assert saved.model.thresholds.tolist() == [2, 5]
    assert saved.model.models[1].text() == "0.05 nug + 0.2 sph(60, 30, azimuth=160)"

    with inputs.UncertaintyRaster(FORMATS / "distribution-1.tif") as raster:
        assert (raster.field, raster.kind, raster.crs.to_epsg()) == ("lead", "distribution", 32631)
        local = raster.uncertainty()
    np.testing.assert_allclose(local.exceedance(3.5), [[0.5, np.nan]])
    np.testing.assert_allclose(local.mean(), [[0.25 * 1 + 0.5 * 3.5 + 0.25 * 7.5, np.nan]])

    with inputs.UncertaintyRaster(FORMATS / "realizations-1.tif") as raster:
        assert (raster.count, raster.facts["seed"]) == (3, 7)
        assert raster.site.grid.centres()[:, 2].tolist() == [101, 101, 103, 103]
        assert raster.uncertainty().mean().ravel().tolist() == [4, 5, 6, 7]


def test_damaged_newer_and_edited_rasters_are_refused(tmp_path):
    path, site = tmp_path / "d.tif", inputs.Site(Grid(0, 99, 1, 1, 99, 99), None)

    def written(**tags):
        made = outputs.Outputs(asking(tmp_path, OUTPUT="d.tif"))
        cdf = np.full((2, 99, 99), 0.5)
        local = LocalDistributions(np.array([2, 5]), cdf, HISTOGRAM)
        outputs.write_distributions(made, lambda _: local, "f", site, local.thresholds, HISTOGRAM)
        with rasterio.open(path, "r+") as file:
            file.update_tags(**tags)
        return path.read_bytes()

    faults = {
        "d.tif cannot be read": written()[:30_000],
        "d.tif has format version 2": written(INDIKRIG_VERSION="2", INDIKRIG_LEVELS="a new way"),
        "d.tif cannot be read.*probabilities": written(INDIKRIG_HISTOGRAM='{"values": [1]}'),
        "unedited": written(INDIKRIG_COUNT="3"),
    }
    for cause, content in faults.items():
        path.write_bytes(content)
        with pytest.raises(InputError, match=cause), inputs.UncertaintyRaster(path) as raster:
            raster.uncertainty()


@pytest.mark.parametrize(
    ("kind", "built"),
    [
        ("variogram", "Model"),
        ("coregionalization", "Coregionalization"),
        ("latent", "LatentModel"),
        ("joint-gaussian", "JointIndicatorModel"),
        ("joint-linear", "JointIndicatorModel"),
        ("categories", "CategoryModel"),
    ],
)
def test_every_kind_of_version_1_model_opens_whole(kind, built):
    path = FORMATS / f"model-{kind}-1.json"
    saved = read_model_file(str(path))
    assert type(saved.model).__name__ == built
    assert json.loads(saved.to_json()) == json.loads(path.read_text())


def test_a_version_1_transform_opens_and_a_newer_one_is_refused(tmp_path):
    field, histogram, _ = read_transform(str(FORMATS / "transform-1.json"))
    assert field == "lead" and histogram.quantile(0.75) == 7
    (tmp_path / "t.json").write_text('{"format": "indikrig-transform", "version": 2}')
    with pytest.raises(InputError, match="t.json has format version 2"):
        read_transform(str(tmp_path / "t.json"))


def test_a_newer_model_within_a_raster_is_refused_with_the_rasters_name(tmp_path):
    path = tmp_path / "stack.tif"
    path.write_bytes((FORMATS / "realizations-1.tif").read_bytes())
    with rasterio.open(path, "r+") as file:
        file.update_tags(INDIKRIG_SAVED_MODEL='{"format": "indikrig-model", "version": 2}')
    with inputs.UncertaintyRaster(path) as stack, pytest.raises(InputError, match="“stack”.* 2"):
        stack.saved_model()
