"""Polygons around the land above a limit, through QGIS."""

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDistanceArea,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
)

from support.examples import places, soil_table
from support.inputs import EXTENT
from support.layers import point_layer, read_columns
from support.stacks import smooth_fields, write_stack

ROWS, COLUMNS = np.indices((80, 80)) + 0.5
RADII = np.hypot(ROWS - 40, COLUMNS - 40) * 10
# A disc whose radius is spread evenly from 100 to 300 m over the realizations.
DISCS = np.linspace(101, 299, 100)[:, None, None] - RADII


def shapes(out, status=None):
    features = out.layer().getFeatures()
    return [each.geometry() for each in features if status in (None, each["status"])]


def united(out):
    return QgsGeometry.unaryUnion(shapes(out, "above"))


@pytest.fixture(scope="module")
def discs(tmp_path_factory):
    return write_stack(tmp_path_factory.mktemp("discs") / "discs.tif", DISCS, cutoff=0, field="<i>")


def test_a_disc_of_doubtful_radius_has_known_areas(run, discs, tmp_path):
    out = run("exceedanceareas", INPUT=discs, OUTPUT="memory:", OUTPUT_HTML=tmp_path / "r.html")
    hectares = np.pi * np.linspace(101, 299, 100) ** 2 / 1e4
    found = read_columns(out.layer())
    assert (found["name"], found["status"]) == (["A1", "U1"], ["above", "uncertain"])
    assert np.cumsum(found["area"]) == pytest.approx(np.pi * np.array([2, 2.6]) ** 2, rel=0.03)
    assert found["area"] == pytest.approx([shape.area() / 1e4 for shape in shapes(out)])
    assert out["POLYGON_AREA"] == found["area"][0]
    expected = [hectares.mean(), np.pi * 1.2**2, np.pi * 2.8**2]
    assert [out["AREA"], out["AREA_P10"], out["AREA_P90"]] == pytest.approx(expected, rel=0.01)
    beyond = np.maximum(hectares - out["POLYGON_AREA"], 0).mean()
    assert out["MISSED_AREA"] == pytest.approx(beyond, rel=0.01)
    disc, band = shapes(out)
    assert disc.length() == pytest.approx(2 * np.pi * 200, rel=0.02)  # stairs would add 27%
    assert disc.intersection(band).area() < 1e-3
    page = (tmp_path / "r.html").read_text()
    assert "marked for &lt;i&gt; above 0" in page and "<i>" not in page


def test_costs_set_the_probability(run, discs):
    out = run("exceedanceareas", INPUT=discs, UNDER_COST=3, PROBABILITY=0.9, AREA_UNIT=3)
    assert out["POLYGON_AREA"] == pytest.approx(np.pi * 250**2 / 4046.86, rel=0.03)
    assert "probability is not used" in out.warnings


@pytest.mark.parametrize("probability", [0.1, 0.9])
def test_specks_and_pinholes_go_and_a_sharp_edge_stays(run, tmp_path, probability):
    values = np.where(COLUMNS < 40, 9.0, 1.0)
    values[10::20, 10::20] = 10 - values[10::20, 10::20]
    values[40, 20] = np.nan
    stack = write_stack(tmp_path / "s.tif", np.array([values] * 20))
    out = run("exceedanceareas", INPUT=stack, CUTOFF=5, PROBABILITY=probability)
    [shape] = shapes(out)
    assert shape.constGet().numInteriorRings() == 0
    assert shape.area() == pytest.approx(400 * 800, rel=0.01)
    assert out["MISSED_AREA"] == pytest.approx(0.08, abs=0.05)
    assert "too small to draw" in out.warnings


def test_a_patchy_map_gives_few_valid_polygons_unless_asked(run, tmp_path):
    values = smooth_fields(0, (120, 120), 2.2) + 0.3 * smooth_fields(1, (20, 120, 120), 1)
    stack = write_stack(tmp_path / "s.tif", values, cutoff=0.9)
    found = shapes(run("exceedanceareas", INPUT=stack))
    assert 5 < len(found) <= 40 and all(shape.isGeosValid() for shape in found)
    fine = shapes(run("exceedanceareas", INPUT=stack, MIN_AREA=0.03))
    assert len(fine) > 40 and min(shape.area() for shape in fine) >= 300


@pytest.mark.parametrize("method", ["indicatorsimulation", "gaussiansimulation"])
def test_another_seed_hardly_moves_a_surveys_polygons(run, tmp_path, method):
    samples = point_layer(places(soil_table()), lead=soil_table()["lead"])
    runs = []
    for seed in (1, 2):
        options = {"FIELD": "lead", "CUTOFF": 200, "EXTENT": EXTENT, "CELL_SIZE": 30, "SEED": seed}
        run(method, INPUT=samples, OUTPUT=tmp_path / f"{seed}.tif", **options)
        runs.append(run("exceedanceareas", INPUT=tmp_path / f"{seed}.tif", OUTPUT="memory:"))
    first, second = map(united, runs)
    assert first.symDifference(second).area() <= 0.08 * first.area()
    assert len(shapes(runs[0])) <= 40


@pytest.mark.parametrize(
    "seeds, said",
    [("joint", "simulated together"), (None, "one joint"), ((1, 2), "0.9"), ((1, 1), "same seed")],
)
def test_any_of_two_correlated_variables(run, tmp_path, seeds, said):
    means, errors = smooth_fields(2, (2, 80, 80), 3), smooth_fields(3, (2, 60, 80, 80), 2)
    first, other = 0.5 * means[:, None] + errors
    second = 0.93 * first + 0.37 * other
    truth = ((first > 0.4) | (second > 0.5)).sum(axis=(1, 2)) / 100
    facts = [{"joint": "a"}] * 2 if seeds == "joint" else [{}] * 2
    if isinstance(seeds, tuple):
        second = 0.5 * (0.93 * means[0] + 0.37 * means[1]) + errors[seeds[1] - 1]
        facts = [{"seed": seed} for seed in seeds]
    paths = [
        str(write_stack(tmp_path / f"{cutoff}.tif", values, cutoff=cutoff, **own))
        for cutoff, values, own in zip((0.4, 0.5), (first, second), facts)
    ]
    out = run("exceedanceareas", INPUT=paths[0], OTHER_INPUTS=paths[1:], OUTPUT="memory:")
    assert said in out.log
    # As independent variables they would give 35% more, and as identical ones 9% less.
    assert out["AREA"] == pytest.approx(truth.mean(), rel=0.03)
    interval = [out["AREA_P10"], out["AREA_P90"]]
    assert interval == pytest.approx(np.quantile(truth, [0.1, 0.9]), abs=truth.std())


def test_distributions_on_other_grids_are_joined_too(run, tmp_path):
    lead = soil_table()["lead"]
    samples = point_layer(places(soil_table()), lead=lead, twin=3 * lead)
    wider = EXTENT.replace("500000", "499800")
    for field, cutoff, extent in (("lead", 200, EXTENT), ("twin", 600, wider)):
        options = {"FIELD": field, "CUTOFF": cutoff, "EXTENT": extent, "CELL_SIZE": 40}
        run("indicatorkriging", INPUT=samples, OUTPUT=tmp_path / f"{field}.tif", **options)
    alone = run("exceedanceareas", INPUT=tmp_path / "lead.tif", OUTPUT="memory:")
    others = [str(tmp_path / "twin.tif")]
    both = run(
        "exceedanceareas", INPUT=tmp_path / "lead.tif", OTHER_INPUTS=others, OUTPUT="memory:"
    )
    assert "AREA_P10" not in both and "another grid" in both.log
    assert both["POLYGON_AREA"] == pytest.approx(alone["POLYGON_AREA"], rel=0.04)


@pytest.mark.parametrize(
    "epsg, cell, corner",
    [(4326, 0.001, (10, 60)), (3857, 100, (1e6, 8e6)), (2263, 30, (1e6, 2e5))],
)
def test_hectares_are_those_on_the_ground(run, tmp_path, project, epsg, cell, corner):
    stack = write_stack(tmp_path / "s.tif", DISCS[::5], cell, epsg, corner, cutoff=0)
    out = run("exceedanceareas", INPUT=stack, OUTPUT="memory:", OUTPUT_PLOT=tmp_path / "p.png")
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(QgsCoordinateReferenceSystem(f"EPSG:{epsg}"), project.transformContext())
    ruler.setEllipsoid("WGS84")
    assert out["POLYGON_AREA"] == pytest.approx(ruler.measureArea(united(out)) / 1e4, rel=1e-3)


def test_in_3d_any_level_counts(run, tmp_path):
    values = np.zeros((20, 2, 80, 80))
    values[:, 0, :20], values[:, 1, 10:30] = 1, 1
    levels = {"bottom": 0, "step": 2, "count": 2}
    stack = write_stack(tmp_path / "s.tif", values.reshape(40, 80, 80), count=20, levels=levels)
    out = run("exceedanceareas", INPUT=stack, CUTOFF=0.5, OUTPUT="memory:")
    assert [out["AREA"], out["POLYGON_AREA"]] == pytest.approx([24, 24], rel=1e-3)


def test_clean_land_gives_an_empty_layer_and_a_report(run, discs, tmp_path):
    files = {"OUTPUT": tmp_path / "a.gpkg", "OUTPUT_HTML": tmp_path / "r.html"}
    out = run("exceedanceareas", INPUT=discs, CUTOFF=1000, **files)
    assert read_columns(files["OUTPUT"])["status"] == []
    assert out["POLYGON_AREA"] == out["AREA_P90"] == 0
    assert "No patch of land is marked" in files["OUTPUT_HTML"].read_text()


def test_the_layer_is_loaded_with_a_see_through_legend(run, discs, project):
    out = run(
        "exceedanceareas",
        INPUT=discs,
        OUTPUT=QgsProcessingOutputLayerDefinition("memory:", project),
    )
    details = out.context.layerToLoadOnCompletionDetails(out["OUTPUT"])
    details.postProcessor().postProcessLayer(out.layer(), out.context, None)
    categories = out.layer().renderer().categories()
    assert [each.label() for each in categories] == [
        "Above: chance over 50%",
        "Uncertain: 20% to 50%",
    ]
    assert all(each.symbol().color().alphaF() < 0.6 for each in categories)


def test_wrong_input_is_named(run, discs, tmp_path):
    bare = str(write_stack(tmp_path / "bare.tif", DISCS[:20]))
    far = str(write_stack(tmp_path / "far.tif", DISCS[:20], corner=(5000, 0), cutoff=0))
    for parameters, message in [
        ({"PROBABILITY": 1}, "above 0 and below 1"),
        ({"UNDER_COST": 0}, "must be above zero"),
        ({"OTHER_INPUTS": [bare]}, "“bare” was made without a cutoff"),
        ({"OTHER_INPUTS": [bare], "OTHER_CUTOFFS": "1 2"}, "holds 2 numbers"),
        ({"OTHER_INPUTS": [far]}, "No cell has a value in each"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            run("exceedanceareas", INPUT=discs, **parameters)
