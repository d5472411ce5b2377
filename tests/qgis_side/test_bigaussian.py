from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.bigaus import PARAMETERS
from support.examples import gaussian_fields
from support.inputs import LEAD, XY
from support.layers import point_layer, read_rows


def table(path):
    rows = read_rows(path)
    return {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]}


def gslib_blocks(path):
    blocks = {}
    for line in Path(path).read_text().splitlines():
        if line.startswith(" "):
            blocks[next(reversed(blocks))].append([float(word) for word in line.split()])
        else:
            blocks[line] = []
    return {title: np.array(rows) for title, rows in blocks.items()}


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
    points, values = gaussian_fields(25)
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
    points, long, short = gaussian_fields(80, 6, count=600)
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
    points, values = gaussian_fields(40, dimensions=3)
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
