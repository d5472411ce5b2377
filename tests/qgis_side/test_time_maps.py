"""Maps through time, through QGIS."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import (
    Qgis,
    QgsDateTimeRange,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingException,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QSize, Qt, QTime

from support.inputs import tag
from support.layers import csv_layer, point_layer, read_columns, read_raster, read_rows
from support.wells import DATES, RESULTS, ROUND, SOUTH, WELL, WELLS, WEST, as_reported, nitrate

RASTERS = ["OUTPUT", "OUTPUT_ERROR", "OUTPUT_PROBABILITY", "OUTPUT_TREND"]
GRID = {"EXTENT": f"{WEST},{WEST + 1000},{SOUTH},{SOUTH + 700}", "CELL_SIZE": 20}
REPORTED = [as_reported(value) for value in RESULTS[ROUND, WELL]]
ISO = [str(date) for date in DATES]
PLACES = np.array([(WEST + x, SOUTH + 350) for x in (130, 330, 610)])


def long_table(dates=ISO, results=REPORTED, **more):
    names, when = [f"MW-{well}" for well in WELL], [dates[k] for k in ROUND]
    layer = point_layer(WELLS[WELL], well=names, date=when, nitrate=results)
    return {"INPUT": layer, "FIELD": "nitrate", "TIME_FIELD": "date", **GRID, **more}


@pytest.fixture(scope="module")
def everything(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("time")
    return run(
        "timemaps",
        **long_table(CUTOFF=50, UNIT="mg/L"),
        **{name: folder / f"{name}.tif" for name in RASTERS},
        TARGETS=point_layer([*PLACES, PLACES[0]], date=["16 Nov 2021"] * 3 + [None]),
        OUTPUT_POINTS=folder / "points.gpkg",
        OUTPUT_HTML=folder / "report.html",
        OUTPUT_TABLE=folder / "areas.csv",
    )


def test_the_maps_follow_the_plume(everything):
    mean, error, chance, trend = (read_raster(everything[name]) for name in RASTERS)
    assert mean.band_names == error.band_names == chance.band_names == tag(mean, "DATES") == ISO
    x, y = np.meshgrid(WEST + 10 + 20 * np.arange(50), SOUTH + 690 - 20 * np.arange(35))
    cells = np.column_stack([x.ravel(), y.ravel()])
    truth = np.array([nitrate(cells, k) for k in range(12)]).reshape(12, 35, 50)
    assert np.sqrt(np.mean((mean.values - truth) ** 2)) < 0.3 * truth.std()
    assert np.mean(np.abs(mean.values - truth) < 1.645 * error.values) > 0.85
    assert np.mean((chance.values > 0.5) == (truth > 50)) > 0.95

    slope, p_value, significant = trend.at(*PLACES[2])
    true_slope = 4 * np.polyfit(range(12), [nitrate(PLACES[2], k) for k in range(12)], 1)[0]
    assert slope == significant == pytest.approx(true_slope, rel=0.3) and p_value < 0.01
    assert (np.isnan(trend.values[2]) == (trend.values[1] >= 0.05)).all()

    areas = [float(row["Expected area (ha)"]) for row in read_rows(everything["OUTPUT_TABLE"])]
    assert_allclose(areas, chance.values.sum(axis=(1, 2)) * 0.04, rtol=1e-4)
    assert_allclose(areas, (truth > 50).sum(axis=(1, 2)) * 0.04, rtol=0.25)
    with open(everything["OUTPUT_HTML"], encoding="utf-8") as file:
        page = file.read()
    assert "MW-35" in page and page.count("<img") == 4


def test_points_agree_with_the_band_of_their_date(everything):
    points = read_columns(everything["OUTPUT_POINTS"])
    mean, error, chance = (read_raster(everything[n]).at(*PLACES.T)[3] for n in RASTERS[:3])
    for column, expected in (("estimate", mean), ("variance", error**2), ("prob", chance)):
        assert_allclose(points[column][:3], expected, rtol=2e-3, atol=1e-4)
        assert points[column][3] is None
    assert "1 rows of “samples” have no date" in everything.warnings


def drawn(layer, span):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(50, 35))
    settings.setIsTemporal(True)
    settings.setTemporalRange(span)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def test_the_temporal_controller_plays_it_where_it_can(everything):
    layer = QgsRasterLayer(everything["OUTPUT"])
    layer.loadDefaultStyle()  # as when Processing has loaded it
    times = layer.temporalProperties()
    assert times.isActive() == (Qgis.QGIS_VERSION_INT >= 33800)
    if times.isActive():
        day = [QDateTime(QDate(2021, 9, d), QTime(0, 0), Qt.TimeSpec.UTC) for d in (1, 2)]
        assert times.bandForTemporalRange(layer, QgsDateTimeRange(*day)) == 3
        frames = [drawn(layer, QgsDateTimeRange(*(d.addDays(k) for d in day))) for k in (0, 9, 400)]
        assert frames[0] == frames[1] != frames[2]
    else:
        assert "Realization browser" in everything.log


def test_a_wide_table_gives_the_same_maps(run, everything, tmp_path):
    columns = {f"NO3_{d:%d.%m.%Y}": list(map(as_reported, row)) for d, row in zip(DATES, RESULTS)}
    made = run(
        "timemaps",
        INPUT=point_layer(WELLS[::-1], **{name: cells[::-1] for name, cells in columns.items()}),
        FIELDS=sorted(columns),
        **GRID,
        OUTPUT=tmp_path / "wide.tif",
        TARGETS=point_layer(PLACES),
        OUTPUT_POINTS=tmp_path / "points.gpkg",
    )
    wide = read_raster(made["OUTPUT"])
    assert tag(wide, "FIELD") == "NO3" and wide.band_names == ISO
    assert_allclose(wide.values, read_raster(everything["OUTPUT"]).values, rtol=1e-4)
    last = read_columns(made["OUTPUT_POINTS"])[f"estimate_{ISO[-1]}"]
    assert_allclose(last, wide.at(*PLACES.T)[-1], rtol=1e-4)


def in_a_file(path, write_date):
    with open(path, "w", newline="", encoding="utf-8") as file:
        rows = [(*WELLS[w], write_date(DATES[k]), RESULTS[k, w]) for k, w in zip(ROUND, WELL)]
        csv.writer(file).writerows([("x", "y", "taken", "nitrate"), *rows])
    return path


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y-%m-%dT09:30:00"])
def test_date_fields_by_the_year(run, tmp_path, form):
    layer = csv_layer(in_a_file(tmp_path / "wells.csv", lambda d: d.strftime(form)), "EPSG:32631")
    assert layer.fields().field("taken").isDateOrTime()
    table = {"INPUT": layer, "FIELD": "nitrate", **GRID, "OUTPUT": tmp_path / "years.tif"}
    made = run("timemaps", **table, TIME_FIELD="taken", PERIOD=4)
    years = read_raster(made["OUTPUT"])
    assert years.band_names == ["2021", "2022", "2023"]
    assert "one for each station and period" in made.log
    assert years.at(*PLACES[2])[0] < years.at(*PLACES[2])[2]
    warnings = run("inversedistance", **table, MODEL="1 sph(300)").warnings
    assert "36 places were measured on several dates, as “taken” shows" in warnings


def test_imported_dates_stay_dates(run, tmp_path):
    path = in_a_file(tmp_path / "wells.csv", lambda date: f"{date:%d.%m.%Y}")
    points = run("importpoints", INPUT=path, OUTPUT=tmp_path / "wells.gpkg")["OUTPUT"]
    table = {"INPUT": points, "FIELD": "nitrate", "TIME_FIELD": "taken", **GRID}
    assert (
        read_raster(run("timemaps", **table, OUTPUT=tmp_path / "a.tif")["OUTPUT"]).band_names == ISO
    )


def test_a_day_that_could_be_a_month_stops_until_the_order_is_given(run, tmp_path):
    table = long_table([f"{date:01/%m/%Y}" for date in DATES], OUTPUT=tmp_path / "a.tif")
    with pytest.raises(QgsProcessingException, match=r"could be swapped.*DATE_ORDER"):
        run("timemaps", **table)
    made = run("timemaps", **table, DATE_ORDER=1, PERIOD=3)
    assert read_raster(made["OUTPUT"]).band_names[:2] == ["2021 Q1", "2021 Q2"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"TIME_FIELD": None}, "one row for each reading"),
        ({"FIELDS": ["nitrate"]}, "one row for each reading"),
        ({"dates": ["2021-05-14"] * 12}, "of one date, 2021-05-14"),
        ({"dates": ISO[:6] * 2, "DUPLICATES": 5}, "repeat the place and the date"),
        ({"results": ["<1", "<2"] * 167 + ["ND"]}, "beyond a detection limit"),
        ({"dates": range(12), "PERIOD": 2}, "plain numbers"),
        ({"TARGETS": [2021], "OUTPUT_POINTS": "memory:"}, "not of the same kind"),
    ],
)
def test_refusals(run, change, words):
    if "TARGETS" in change:
        change = {**change, "TARGETS": point_layer(PLACES[:1], date=change["TARGETS"])}
    with pytest.raises(QgsProcessingException, match=words):
        run("timemaps", **long_table(**change))
