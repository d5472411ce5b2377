"""Grade-tonnage curves through QGIS, against plain sums and against a known truth."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.layers import point_layer, read_raster
from support.stacks import smooth_fields, write_stack

VALUES = np.random.default_rng(0).lognormal(0, 0.8, (25, 4, 6, 8)).astype(np.float32)


def curves(run, folder, **parameters):
    out = run("tonnagecurves", OUTPUT_TABLE=folder / "t.csv", **parameters)
    return np.atleast_1d(np.genfromtxt(folder / "t.csv", delimiter=",", names=True)), out


def spread(outcomes):
    return pytest.approx([outcomes.mean(), *np.quantile(outcomes, [0.1, 0.9], method="hazen")])


def test_tonnes_and_metal_of_blocks_in_3d(run, tmp_path):
    facts = {
        "count": 25,
        "levels": {"bottom": 0, "step": 5, "count": 4},
        "unit": "%",
        "cutoff": 1.5,
    }
    stack = write_stack(tmp_path / "cu.tif", VALUES.reshape(100, 6, 8), **facts)
    files = {"OUTPUT_RANKED": tmp_path / "ranked.tif", "OUTPUT_HTML": tmp_path / "r.html"}
    options = {"CUTOFFS": "1.5 1 99", "BLOCK_SIZE": "40 30 10", "DENSITY": 2.7, "THICKNESS": 1}
    table, out = curves(run, tmp_path, INPUT=stack, **options, **files)
    blocks = VALUES.reshape(25, 2, 2, 2, 3, 2, 4).mean(axis=(2, 4, 6), dtype=float).reshape(25, 8)
    tonnes = (blocks > 1.5).sum(axis=1) * 12_000 * 2.7
    metal = (blocks * (blocks > 1.5)).sum(axis=1) * 12_000 * 2.7 / 100
    grade = 100 * metal[tonnes > 0] / tonnes[tonnes > 0]
    assert table["cutoff"].tolist() == [1, 1.5, 99]
    for name, outcomes in (("size", tonnes), ("quantity", metal), ("grade", grade)):
        assert [table[name + end][1] for end in ("", "_p10", "_p90")] == spread(outcomes)
    assert table["size"][2] == 0 and np.isnan(table["grade"][2])
    ranked = read_raster(files["OUTPUT_RANKED"]).values.reshape(3, 4, 6, 8)
    np.testing.assert_array_equal(ranked, VALUES[np.argsort(metal, kind="stable")[[2, 12, 22]]])
    assert "thickness is not used" in out.warnings
    assert "Quantity (t)" in files["OUTPUT_HTML"].read_text()


def test_the_input_alone_gives_areas_of_cells(run, tmp_path):
    values = VALUES[:, 0].copy()
    values[:, :2, :3] = np.nan
    stack = write_stack(tmp_path / "s.tif", values)
    table, out = curves(run, tmp_path, INPUT=stack)
    assert 8 < len(table) < 25 and not out.warnings
    assert table["size"] == pytest.approx([(values > c).sum() * 4 for c in table["cutoff"]])
    assert (table["share"][0], table["grade"][0]) == pytest.approx((1, np.nanmean(values)))
    # Blocks that cut through cells and past the edge neither lose nor add anything.
    blocks, _ = curves(run, tmp_path, INPUT=stack, CUTOFFS="0", BLOCK_SIZE="25", THICKNESS=2)
    assert blocks["quantity"][0] == pytest.approx(2 * table["quantity"][0])


def test_areas_and_curves_meet_an_exhaustive_truth(run, tmp_path):
    truth = np.exp(0.9 * smooth_fields(5, (60, 60), 3) + 0.3 * smooth_fields(6, (60, 60), 0.5))
    rows, columns = np.divmod(np.random.default_rng(7).permutation(3600)[:300], 60)
    samples = point_layer(np.column_stack([columns + 0.5, 59.5 - rows]), v=truth[rows, columns])
    stack = tmp_path / "s.tif"
    grid = {"EXTENT": "0,60,0,60", "CELL_SIZE": 1}
    run("gaussiansimulation", INPUT=samples, FIELD="v", SEED=1, OUTPUT=stack, **grid)
    table, _ = curves(run, tmp_path, INPUT=stack, CUTOFFS="0.5 1 2", BLOCK_SIZE="5")
    blocks = truth.reshape(12, 5, 12, 5).mean(axis=(1, 3))
    for row in table:
        above = blocks[blocks > row["cutoff"]]
        for name, true in (("size", 25 * above.size), ("grade", above.mean())):
            width = row[f"{name}_p90"] - row[f"{name}_p10"]
            assert abs(row[name] - true) < width < 0.25 * true
    out = run("exceedanceareas", INPUT=stack, CUTOFF=2, AREA_UNIT=1, OUTPUT="memory:")
    assert abs(out["AREA"] - (truth > 2).sum()) < out["AREA_P90"] - out["AREA_P10"]


def test_wrong_input_is_named(run, tmp_path):
    stack = write_stack(tmp_path / "s.tif", VALUES[:, 0])
    for parameters, message in [
        ({"BLOCK_SIZE": "10 10 10"}, "raster's 2 axes"),
        ({"BLOCK_SIZE": "-5"}, "one positive number"),
        ({"DENSITY": 0}, "must be above zero"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            run("tonnagecurves", INPUT=stack, **parameters)
    _, out = curves(run, tmp_path, INPUT=stack, BLOCK_SIZE="5", DENSITY=2, CUTOFFS="1000")
    assert all(text in out.warnings for text in ("than a cell", "density is not", "No block"))
