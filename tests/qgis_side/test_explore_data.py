"""The first look at synthetic samples with planted faults, through QGIS."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.inputs import write_raster
from support.layers import point_layer, read_columns, read_rows

RNG = np.random.default_rng(0)
POINTS = RNG.random((150, 2)) * 1000
POINTS[7] = POINTS[3]
ZINC = np.exp(3 + POINTS[:, 0] / 300 + RNG.normal(0, 0.15, 150))
WESTMOST = int(POINTS[:, 0].argmin())


@pytest.fixture
def samples():
    zinc, lead = ZINC.copy(), [f"{value / 3:.1f}" for value in ZINC]
    zinc[WESTMOST] *= 10
    lead[10], lead[11] = f"<{ZINC[10]:.0f}", "NA"
    columns = {"zinc": zinc, "<b>lead": lead, "noise": RNG.random(150), "same": [1] * 150}
    return point_layer(POINTS, **columns, use=np.where(POINTS[:, 0] > 500, "works", "meadow"))


def test_faults_are_flagged_in_their_rows(run, samples, tmp_path):
    table = tmp_path / "t.csv"
    out = run(
        "exploredata",
        INPUT=samples,
        FIELDS=["zinc", "<b>lead"],
        OUTPUT="memory:",
        OUTPUT_TABLE=table,
    )
    found = read_columns(out.layer())
    flags = {row: flag for row, flag in enumerate(found["flag"]) if flag}
    assert flags == {
        WESTMOST: "outlier",
        3: "duplicate",
        7: "duplicate",
        10: "non-detect",
        11: "missing",
    }
    assert (found["details"][WESTMOST], found["details"][3]) == (
        "outlier: zinc",
        "duplicate: zinc, <b>lead",
    )
    zinc, lead = read_rows(table)
    assert [lead[key] for key in ("samples", "missing", "non_detects", "duplicates")] == [
        "148",
        "1",
        "1",
        "1",
    ]
    assert float(zinc["maximum"]) == pytest.approx(ZINC.max())


def test_the_report_says_what_to_do(run, samples, tmp_path):
    east = tmp_path / "east.tif"
    write_raster(east, [np.arange(50.0)], (0, 20, 0, 1000, 0, -1000))
    options = {"COVARIATES": [str(east)], "COVARIATE_FIELDS": ["use"]}
    fields = ["zinc", "<b>lead", "noise", "same"]
    out = run(
        "exploredata", INPUT=samples, FIELDS=fields, OUTPUT_HTML=tmp_path / "r.html", **options
    )
    page = (tmp_path / "r.html").read_text()
    for advice in (
        "Check the outliers of zinc against",
        "Neighbouring samples of noise are hardly alike",
        "“east” goes with zinc, &lt;b&gt;lead.",
        "“use” goes with zinc",
        "Values rise towards the east",
    ):
        assert advice in page
    assert "“same” is left out" in out.warnings and "<b>lead" not in page


def test_three_samples_on_a_line_get_a_report_and_two_an_error(run, tmp_path):
    line = point_layer([(0, 0), (0, 1), (0, 3)], v=[1, 2, 5])
    run("exploredata", INPUT=line, FIELDS=["v"], OUTPUT_HTML=tmp_path / "r.html")
    assert "fewer than 50 samples" in (tmp_path / "r.html").read_text()
    with pytest.raises(QgsProcessingException, match="at least 3"):
        run("exploredata", INPUT=point_layer([(0, 0), (0, 1)], v=[1, 2]), FIELDS=["v"])
