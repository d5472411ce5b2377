"""Rasters, tables and reports as they are written."""

import csv
import gc
import io
import re
import subprocess
import sys
import tracemalloc
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from rasterio.crs import CRS

from indikrig.core.grid import Grid
from indikrig.core.kriging import OrderCorrections
from indikrig.core.messages import InputError, listening, progress
from indikrig.core.models import IndicatorModel
from indikrig.jobs import inputs, outputs
from indikrig.jobs.arguments import GridOptions, SentField, SentLayer
from indikrig.jobs.inputs import datasets
from indikrig.jobs.outputs import Layer, write_maps
from indikrig.jobs.report import Report, Table
from indikrig.jobs.report.order_relations import report_corrections
from support.jobs import asking

SITE = inputs.Site(Grid(0, 50, 10, 10, 4, 5, 100, 2, 3), CRS.from_epsg(32631))


@pytest.mark.parametrize("recognised", [True, False])
def test_many_bands_are_read_and_written_whatever_rasterio_holds(tmp_path, monkeypatch, recognised):
    if not recognised:
        monkeypatch.setattr(datasets, "_PER_BAND", ("dtypes", "renamed"))
    values = np.random.default_rng(0).random((70, 3, 5, 4)).astype(np.float32)
    made = outputs.Outputs(asking(tmp_path, OUTPUT="many.tif"))
    with made.raster("OUTPUT", SITE, outputs.realization_layer("f", 70)) as writer:
        writer.write_items(0, values)
    with inputs.UncertaintyRaster(tmp_path / "many.tif") as raster:
        np.testing.assert_array_equal(raster.read(), values)
        assert (raster.dataset.dtypes is raster.dataset.dtypes) == recognised


@pytest.mark.parametrize(
    ("size", "level", "words"),
    [(0.003, "note", "no action.* 0.0024 on average"), (0.1, "warning", "large.* 80%.* 0.10 on")],
)
def test_order_corrections_are_judged_by_their_size(size, level, words):
    heard, counts = {}, np.array([80, 80])
    made = OrderCorrections(100, counts, size * counts, np.array([0.2, 0.2]))
    with listening(SimpleNamespace(message=heard.__setitem__)):
        report_corrections(Report("", {}, {}), IndicatorModel([1, 2], [0.3, 0.6], "sph(9)"), made)
    assert list(heard) == [level] and re.search(words, str(heard[level]))


def test_rows_and_items_give_the_same_file(tmp_path):
    values = (1e6 + np.random.default_rng(0).random((6, 3, 5, 4)) * 100).astype(np.float32)
    values[..., 0, :] = np.nan
    made = outputs.Outputs(asking(tmp_path, ROWS="rows.tif", ITEMS="items.tif"))
    layer = outputs.realization_layer("f", 6)
    with made.raster("ROWS", SITE, layer) as writer:
        for rows, _ in SITE.grid.strips(12):
            writer.write_rows(rows, values[..., rows, :])
    with made.raster("ITEMS", SITE, layer) as writer:
        writer.write_items(0, values[:4])
        writer.write_items(4, values[4:])
    for name in ("rows.tif", "items.tif"):
        with inputs.UncertaintyRaster(tmp_path / name) as raster:
            np.testing.assert_array_equal(raster.read(), values)
            np.testing.assert_array_equal(raster.read(slice(2, 4), [5]), values[5:, :, 2:4])
            np.testing.assert_array_equal(raster.site.grid.centres(), SITE.grid.centres())
            tags, band = raster.dataset.tags(18), values[5, 2].astype(float)
        assert float(tags["STATISTICS_STDDEV"]) == pytest.approx(np.nanstd(band))
        assert float(tags["STATISTICS_VALID_PERCENT"]) == 80


@pytest.mark.parametrize(
    ("size", "bands", "cause"),
    [(1e-6, 1, "limit is 2,000,000,000"), (3e-5, 60_000, "MB free"), (3e-5, 70_000, "65,535")],
)
def test_huge_grids_are_refused_before_anything_is_allocated(tmp_path, size, bands, cause):
    mask = SentLayer("m", None, shapes=[shapely.box(0, 0, 1, 1).wkb_hex])
    made = outputs.Outputs(asking(tmp_path, OUTPUT="huge.tif"))
    tracemalloc.start()
    with pytest.raises(InputError, match=cause):
        inputs.read_grid(GridOptions(size, mask=mask), None, made, bands)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6


def test_a_failed_job_leaves_the_progress_of_the_next_alone(tmp_path):
    heard = []

    @outputs.job
    def run(outputs):
        write_maps(outputs, SITE, {"OUTPUT": Layer("map")}, lambda rows, strip: 1 / 0)

    with pytest.raises(ZeroDivisionError):
        run(asking(tmp_path, OUTPUT="map.tif", OUTPUT_HTML="report.html"))
    gc.collect()
    with listening(SimpleNamespace(progress=heard.append)):
        progress(1)
    assert heard == [1]


def test_classes_keep_their_names(tmp_path):
    names = ["<b>&", "=clay", "sand"]
    column = SentField("soil", names)
    layer = SentLayer("s", None, {"field": [column]}, np.eye(3)[:, :2])
    data = inputs.read_samples(layer, categorical=True)
    site = inputs.Site(Grid(0, 1, 1, 1, 3, 1), None)
    stack = np.array([[1, 2, np.nan], [1, 3, np.nan], [1, 3, np.nan], [1, 1, np.nan]])[:, None]
    request = asking(tmp_path, OUTPUT_CLASS="class.tif", OUTPUT_ENTROPY="entropy.tif")
    outputs.write_class_realizations(
        outputs.Outputs(request), [stack[:3], stack[3:]], 4, data, site
    )
    with inputs.InputRaster(tmp_path / "class.tif") as raster:
        np.testing.assert_array_equal(raster.read().ravel(), [1, 3, np.nan])
        assert raster.facts["categories"] == names
    with inputs.InputRaster(tmp_path / "entropy.tif") as raster:
        np.testing.assert_allclose(raster.read().ravel(), [0, 1.5 / np.log2(3), np.nan], rtol=1e-6)
    legend = ElementTree.parse(tmp_path / "class.qml").iter("paletteEntry")
    assert [entry.get("label") for entry in legend] == names


def test_tables_hold_no_formulas(tmp_path):
    Table(["=A1", "n"], [["@SUM(1)", -2.5], [" +1", np.nan], ['é,"', 3]]).write_csv(tmp_path / "t")
    rows = list(csv.reader(io.StringIO((tmp_path / "t").read_text("utf-8"))))
    assert rows == [["'=A1", "n"], ["'@SUM(1)", "-2.5"], ["' +1", ""], ['é,"', "3"]]


def test_plots_show_dollars_and_logarithms_as_text(tmp_path):
    @outputs.job
    def run(outputs):
        def draw(figure):
            figure.subplots().set(title=r"$\broken{$", xscale="log", xlim=(1, 1e4))

        outputs.report.plot(draw, "caption")

    run(asking(tmp_path, OUTPUT_PLOT="plot.svg"))
    picture = (tmp_path / "plot.svg").read_text()
    assert r"$\broken{$" in picture and "<!-- 1000 -->" in picture and "mathdefault" not in picture


def test_matplotlib_is_loaded_only_for_plots(site):
    code = (
        "import sys, indikrig.jobs.run.indicatorsimulation; sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=site).returncode == 0
