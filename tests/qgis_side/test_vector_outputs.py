import pytest

from support.layers import point_layer, read_columns


@pytest.mark.parametrize("field, expected", [("z", "weight"), ("weight", "weight_2")])
def test_declustering_returns_the_name_that_its_weights_got(run, field, expected):
    samples = point_layer([(0, 0), (1, 0), (0, 1), (50, 50)], **{field: [5, 6, 7, 8]})
    out = run("declustering", INPUT=samples, FIELD=field, OUTPUT="memory:")
    assert out["WEIGHT_FIELD"] == expected
    assert sum(read_columns(out.layer())[expected]) == pytest.approx(4)


def test_a_temporary_layer_without_a_crs_is_not_labelled_as_degrees(run, examples):
    out = run("importpoints", INPUT=examples / "soil.csv", OUTPUT="memory:")
    assert not out.layer().crs().isValid()
