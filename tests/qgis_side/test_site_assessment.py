"""Site assessment, from a layer to the GeoPackage, the report and the layout."""

import json
import re
import subprocess

import numpy as np
import pytest
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsProcessingException,
    QgsVectorLayer,
)

from support.layers import csv_layer, point_layer, read_columns, read_raster
from support.pdf import pages_of
from support.programs import QGIS_PROCESS, installed_in

QUICK = {"CELL_SIZE": 20, "REALIZATIONS": 20, "SEED": 1}
CORNER = np.array([500_000, 5_600_000])
SQUARE = "500000,501000,5600000,5601000 [EPSG:32631]"
RANDOM = np.random.default_rng(5)
XY = CORNER + (np.indices((10, 10)).reshape(2, -1).T + RANDOM.random((100, 2))) * 100


def plume(centre):
    """Synthetic: 100 at 250 m from the centre, so 19.6 ha exceed that."""
    distance = np.linalg.norm(XY - CORNER - centre, axis=1)
    return 100 * np.exp(2 * (1 - (distance / 250) ** 2) / 4 + RANDOM.normal(0, 0.03, 100))


WEST, EAST, DISC = plume((300, 500)), plume((700, 500)), np.pi * 2.5**2


def files_in(folder):
    names = {"OUTPUT": "site.gpkg", "OUTPUT_FOLDER": "maps", "OUTPUT_PDF": "report.pdf"}
    return {key: folder / name for key, name in {**names, "OUTPUT_HTML": "report.html"}.items()}


def land(package, layer="areas", status="above"):
    features = QgsVectorLayer(f"{package}|layername={layer}", "", "ogr").getFeatures()
    return [feature.geometry() for feature in features if feature["status"] == status]


def test_two_plumes_are_outlined_measured_and_reported(run, project, tmp_path):
    samples = point_layer(XY, west=WEST, east=EAST)
    given = {"FIELDS": ["west", "east"], "CUTOFFS": "100 100", "UNIT": "mg/kg", "EXTENT": SQUARE}
    result = run("siteassessment", INPUT=samples, **given, **QUICK, **files_in(tmp_path))

    discs = [
        QgsGeometry.fromWkt(f"POINT({500_000 + x} 5600500)").buffer(250, 40) for x in (300, 700)
    ]
    for layer, truth in (("areas_west", discs[0]), ("areas", QgsGeometry.unaryUnion(discs))):
        [found] = land(result["OUTPUT"], layer)
        assert found.isGeosValid() and found.symDifference(truth).area() < 0.1 * truth.area()
    union = truth.area() / 1e4
    assert result["POLYGON_AREA"] == pytest.approx(found.area() / 1e4)
    assert result["AREA_P10"] < result["AREA"] < result["AREA_P90"] < 2 * DISC
    assert result["AREA"] == pytest.approx(union, rel=0.05)
    assert read_columns(result["OUTPUT"])["variable"][0] == "west, east"

    stacks = [read_raster(tmp_path / "maps" / f"{k}_realizations.tif") for k in ("west", "east")]
    counted = ((stacks[0].values > 100) | (stacks[1].values > 100)).sum(axis=(1, 2)) * 0.04
    assert np.quantile(counted, 0.03) <= result["AREA_P10"] <= np.quantile(counted, 0.2)
    proposed = read_columns(result["OUTPUT"] + "|layername=next_samples")
    assert proposed["name"] and all(0.02 < chance < 0.98 for chance in proposed["prob"])

    pages, page = pages_of(result["OUTPUT_PDF"]), (tmp_path / "report.html").read_text("utf-8")
    assert " ".join(result["ANSWER"].split(". ")[0].split()) in pages[0]
    assert f"west 100 mg/kg {(WEST > 100).sum()} of 100" in pages[0]
    chapters = ["The data", "How well the maps predict", "Where to sample next", "Method"]
    assert [text for text in re.findall("<h2>(.*?)</h2>", page) if text in chapters] == chapters
    assert all(text in " ".join(pages) for text in [*chapters, "SEED 1", "CUTOFFS 100 100"])
    assert not re.search(r'https?:|<script|src="(?!data:)', page)

    [layout] = project.layoutManager().layouts()
    maps = [item for item in layout.items() if isinstance(item, QgsLayoutItemMap)]
    assert len(maps) == 6
    assert all(item.extent().contains(truth.boundingBox()) and item.layers() for item in maps)

    count, again = project.count(), {**given, "CUTOFFS": "120 100", **QUICK, **files_in(tmp_path)}
    run("siteassessment", INPUT=samples, **{**again, "OUTPUT_PDF": None, "OUTPUT_HTML": None})
    assert project.count() == count and all(each.isValid() for each in project.mapLayers().values())
    assert project.mapLayersByName("west: probability above 120 mg/kg")


def test_a_field_without_a_pattern_does_not_spoil_the_others(run, tmp_path):
    columns = {
        "west": WEST,
        "same": [3] * 100,
        "unseen": ["<0.5", "<1"] * 50,
        "coarse": ["<50"] * 100,
        "rare": [1, 2] + [None] * 98,
    }
    given = {"INPUT": point_layer(XY, **columns), "EXTENT": SQUARE, "ADD_LAYOUT": False, **QUICK}
    given.update(OUTPUT=tmp_path / "site.gpkg")
    alone = run("siteassessment", FIELDS=["west"], CUTOFFS="100", **given)
    report = {"OUTPUT_PDF": tmp_path / "report.pdf"}
    result = run("siteassessment", FIELDS=list(columns), CUTOFFS="100 5 5 5 5", **given, **report)
    assert result["POLYGON_AREA"] == alone["POLYGON_AREA"] == pytest.approx(DISC, rel=0.1)
    first = pages_of(result["OUTPUT_PDF"])[0]
    assert "unseen 5 0 of 100 0 0 0" in first and "same 5 0 of 100 0 0 0" in first
    for field in ("coarse", "rare"):
        assert all(f"“{field}” is not assessed" in text for text in (first, result.warnings))

    everywhere = run("siteassessment", FIELDS=["west", "same"], CUTOFFS="100 2", **given)
    assert everywhere["POLYGON_AREA"] == pytest.approx(100, rel=0.01) == everywhere["AREA_P10"]
    assert "Every sample of “same” exceeds 2" in everywhere.warnings
    nowhere = run("siteassessment", FIELDS=["unseen"], CUTOFFS="5", **given, **report)
    assert nowhere["AREA_P90"] == 0 and "no patch is marked" in nowhere["ANSWER"]


def shapes(kind, *wkts):
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:32631", kind, "memory")
    for wkt in wkts:
        feature, geometry = QgsFeature(), QgsGeometry.fromWkt(wkt)
        geometry.translate(*CORNER.astype(float))
        feature.setGeometry(geometry)
        layer.dataProvider().addFeature(feature)
    return layer


def strip(west, east):
    return f"POLYGON(({west} 0, {east} 0, {east} 1000, {west} 1000, {west} 0))"


@pytest.mark.parametrize("kind", ["ZONES", "BARRIERS"])
def test_the_marked_land_ends_at_a_boundary_in_an_unsampled_gap(run, tmp_path, kind):
    east = XY[:, 0] - CORNER[0]
    kept, level = (east < 200) | ((east > 500) & (east < 900)), np.where(east < 480, 300, 30)
    columns = {name: (level * each**0.1 / 1.5)[kept] for name, each in (("a", WEST), ("b", EAST))}
    boundary = {
        "ZONES": shapes("Polygon", strip(0, 480), strip(480, 900)),
        "BARRIERS": shapes("LineString", "LINESTRING(480 -9000, 480 9000)"),
    }
    given = {"FIELDS": ["a", "b"], "CUTOFFS": "100 100", "MASK": shapes("Polygon", strip(0, 1000))}
    given.update({kind: boundary[kind]}, **QUICK, OUTPUT_HTML=tmp_path / "report.html")
    result = run("siteassessment", INPUT=point_layer(XY[kept], **columns), **given)
    assert result["POLYGON_AREA"] == pytest.approx(48, rel=0.04)
    assert ("10 ha of the site are not assessed" in result.warnings) == (kind == "ZONES")


def test_users_text_stays_text(run, project, tmp_path):
    field, title = "<b>Pb $x^$ [% 1+1 %]", "<script>Ω $CURRENT_DATE [% 6*7 %] {0}"
    samples = point_layer(XY, crs="", Pb=WEST)
    samples.dataProvider().renameAttributes({0: field})
    samples.updateFields()
    given = {"FIELDS": [field], "CUTOFFS": "100", "TITLE": title, "UNIT": "<i>u"}
    result = run("siteassessment", INPUT=samples, **given, **QUICK, **files_in(tmp_path))
    first = pages_of(result["OUTPUT_PDF"])[0]
    assert first.startswith(title) and field in first and "No site boundary was given" in first
    assert not re.search("<(b|i|script)>", (tmp_path / "report.html").read_text("utf-8"))
    labels = project.layoutManager().layouts()[0].items()
    shown = [item.currentText() for item in labels if isinstance(item, QgsLayoutItemLabel)]
    assert title in shown and any(field in text for text in shown)
    assert not any("[%" in layer.name() for layer in project.mapLayers().values())


@pytest.mark.parametrize(
    "given, complaint",
    [
        ({"CUTOFFS": "100"}, "needs one for each of: west, east"),
        ({"FIELDS": ["west", "west"]}, "chosen twice"),
        ({"FIELDS": ["coarse"], "CUTOFFS": "5"}, "cannot show whether it exceeds 5"),
        ({"OUTPUT": "site.shp"}, r"\.gpkg"),
    ],
)
def test_refusals_name_their_cause_and_leave_nothing(run, tmp_path, given, complaint):
    samples = point_layer(XY, west=WEST, east=EAST, coarse=["<50"] * 100)
    given = {"FIELDS": ["west", "east"], "CUTOFFS": "100 100", "OUTPUT": "site.gpkg", **given}
    with pytest.raises(QgsProcessingException, match=complaint):
        run("siteassessment", INPUT=samples, **{**given, "OUTPUT": tmp_path / given["OUTPUT"]})
    assert not list(tmp_path.iterdir())


def test_the_meuse_gets_few_polygons_which_the_seed_does_not_move(run, shared, tmp_path):
    metals = ["zinc", "lead", "cadmium"]
    given = {
        "INPUT": csv_layer(shared / "data" / "meuse.csv", "EPSG:28992"),
        "MASK": shared / "data" / "meuse_area.geojson",
        **{"FIELDS": metals, "CUTOFFS": "500 200 5", "REALIZATIONS": 10, "ADD_LAYOUT": False},
    }
    runs = [run("siteassessment", **given, SEED=k, OUTPUT=tmp_path / f"{k}.gpkg") for k in (1, 2)]
    assert runs[0]["AREA_P90"] != runs[1]["AREA_P90"]
    for layer in ["areas", *(f"areas_{metal}" for metal in metals)]:
        assert len(read_columns(f"{runs[0]['OUTPUT']}|layername={layer}")["name"]) <= 40
        one, other = (QgsGeometry.unaryUnion(land(each["OUTPUT"], layer)) for each in runs)
        assert one.symDifference(other).area() < 0.08 * one.area()


def test_qgis_process_writes_the_pdf(site, examples, tmp_path):
    address = (examples / "soil.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:32631"
    given = {"INPUT": f"delimitedtext://{address}", "FIELDS": "lead;arsenic", "CUTOFFS": "200 15"}
    given.update({**QUICK, "CELL_SIZE": 50}, **files_in(tmp_path))
    command = [QGIS_PROCESS, "--json", "run", "indikrig:siteassessment", "--"]
    command += [f"{name}={value}" for name, value in given.items()]
    environment = installed_in(tmp_path / "qgis", site)
    ended = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    assert json.loads(ended.stdout)["results"]["POLYGON_AREA"] > 0
    assert "lead above 200 or arsenic above 15" in pages_of(tmp_path / "report.pdf")[0]
