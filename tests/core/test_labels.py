import pytest

from indikrig.core.labels import labelled
from indikrig.core.messages import Message

LABELS = {
    "MEAN": "Mean (from the samples if empty)",
    "MISSING_VALUE": "Code for missing values",
    "Z_FIELD": "3-D: height field",
    "CRS": "CRS of the coordinates",
}


@pytest.mark.parametrize(
    "message, shown",
    [
        (Message("MEAN plays no part."), "“Mean” (MEAN) plays no part."),
        (Message("Give heights (Z_FIELD)."), "Give heights (“3-D: height field”, Z_FIELD)."),
        (
            Message("Give the code for missing values (MISSING_VALUE)."),
            "Give the “Code for missing values” (MISSING_VALUE).",
        ),
        (Message("Give a mean (MEAN)."), "Give a mean (MEAN)."),
        (Message("{parameter} is empty.", {"parameter": "MEAN"}), "“Mean” (MEAN) is empty."),
        (Message("{parameter}.", {"parameter": "“Mean” (MEAN)"}), "“Mean” (MEAN)."),
        (Message("“{field}”: {n:g}", {"field": "MEAN", "n": 2.0}), "“MEAN”: 2"),
        (Message("The CRS is WGS 84. Set SEED."), "The CRS is WGS 84. Set SEED."),
        (Message("{why} Stop.", {"why": Message("No MEAN.")}), "No “Mean” (MEAN). Stop."),
    ],
)
def test_parameters_get_their_labels_and_nothing_else_does(message, shown):
    assert labelled(message, LABELS) == shown
