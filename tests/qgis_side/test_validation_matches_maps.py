"""Cross-validation on a hold-out layer gives what the mapping algorithm gives at those points."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsApplication

from indikrig.jobs.names import method_names
from support.inputs import LEAD, NORTH, WEST, XY, write_raster
from support.layers import point_layer, read_columns

HIDDEN = np.arange(len(XY)) % 5 == 0
PLACES, VALUES = XY[~HIDDEN], LEAD[~HIDDEN]
SEVERAL = {"THRESHOLDS": "50 80 150"}
# By cross-validation's key: the algorithm, its options, and what both are given.
MAPPED_BY = {
    "ordinary": ("kriging", {"METHOD": 0}, {}),
    "simple": ("kriging", {"METHOD": 1}, {}),
    "universal": ("kriging", {"METHOD": 2}, {}),
    "external drift": ("kriging", {"METHOD": 3}, {}),
    "local mean": ("kriging", {"METHOD": 4}, {}),
    "lognormal": ("kriging", {"LOGNORMAL": True}, {}),
    "multi-Gaussian": ("multigaussiankriging", {}, {}),
    "indicator": ("indicatorkriging", {"METHOD": 0}, SEVERAL),
    "median indicator": ("indicatorkriging", {"METHOD": 1}, SEVERAL),
    "adjacent indicator": ("indicatorkriging", {"METHOD": 2}, SEVERAL),
    "full indicator": ("indicatorkriging", {"METHOD": 3}, SEVERAL),
    "probability": ("indicatorkriging", {"METHOD": 4}, SEVERAL),
    "intrinsic": ("cokriging", {"METHOD": 0}, {"CORRELATION": 0.5}),
    "MM1": ("cokriging", {"METHOD": 1}, {}),
    "MM2": ("cokriging", {"METHOD": 2}, {}),
    "simple LMC": ("cokriging", {"METHOD": 3}, {}),
    "ordinary LMC": ("cokriging", {"METHOD": 4}, {}),
    "inverse distance": ("inversedistance", {}, {"OPTIMIZE": 1}),
    "automatic": ("automaticmap", {}, {}),
}
NEEDS_COVARIATE = ("external drift", "local mean", "intrinsic", "MM1", "MM2")
KINDS = ["non-detects", "errors", "covariates", "strings", "soft data"]


@pytest.fixture(scope="module")
def covariate(tmp_path_factory):
    x, y = np.meshgrid(WEST - 50 + 100 * np.arange(33), NORTH + 50 - 100 * np.arange(25))
    near = np.exp(-((x[..., None] - XY[:, 0]) ** 2 + (y[..., None] - XY[:, 1]) ** 2) / 4e5)
    path = tmp_path_factory.mktemp("covariate") / "smoothed.tif"
    return write_raster(
        path, near @ LEAD / near.sum(axis=2), (WEST - 100, 100, 0, NORTH + 100, 0, -100)
    )


def inputs(key, kind, covariate):
    """The parameters that bring this kind of input, and those that the method cannot do without."""
    random, algorithm = np.random.default_rng(1), MAPPED_BY[key][0]
    lead, places, given = VALUES.tolist(), PLACES, {}
    columns = {
        "error": random.uniform(0, 900, len(lead)),
        "line": (places[:, 1] // 500).astype(int).astype(str),
        "zinc": VALUES * random.uniform(0.7, 1.3, len(lead)),
    }
    if kind == "non-detects":
        lead = ["<60" if each < 60 else ">300" if each > 300 else str(each) for each in lead]
    elif kind == "errors":
        given = {"ERROR_FIELD": "error"}
    elif kind == "strings":
        given = {"STRING_FIELD": "line"}
        given |= {"MAX_PER_STRING": 3} if algorithm == "kriging" else {}
    elif kind == "soft data":
        lead[:6], columns["most"] = [None] * 6, (VALUES + 20).tolist()
        priors = point_layer(PLACES[:3] + 90, a=[0.1, 0.5, 0], b=[0.4, 0.9, 0.1], c=[0.9, 1, 0.3])
        given = {"UPPER_FIELD": "most", "PRIOR_INPUT": priors, "PRIOR_FIELDS": ["a", "b", "c"]}
    if "LMC" in key and kind != "covariates":
        given["SECONDARY_FIELDS"] = ["zinc"]
    elif kind == "covariates" or key in NEEDS_COVARIATE:
        name = {"kriging": "DRIFT", "automaticmap": "COVARIATES"}.get(algorithm, "SECONDARY")
        given[name] = [covariate]
    return {"INPUT": point_layer(places, lead=lead, **columns), "FIELD": "lead", **given}


def test_every_method_is_compared():
    # The overlap's own algorithm reads rasters, and so has no targets.
    assert set(method_names()) - set(MAPPED_BY) == {"overlap"}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("key", MAPPED_BY)
def test_a_hold_out_layer_gets_the_maps_own_values(run, covariate, key, kind):
    name, own, shared = MAPPED_BY[key]
    given, hidden = (
        inputs(key, kind, covariate) | shared,
        point_layer(XY[HIDDEN], lead=LEAD[HIDDEN]),
    )
    algorithm = QgsApplication.processingRegistry().algorithmById(f"indikrig:{name}")
    taken = {k: value for k, value in given.items() if algorithm.parameterDefinition(k)}
    mapped = run(name, **taken, **own, TARGETS=hidden, OUTPUT_POINTS="memory:")
    scored = run(
        "crossvalidation",
        **given,
        METHOD=[list(method_names()).index(key)],
        SCHEME=3,
        HOLD_OUT_INPUT=hidden,
        HOLD_OUT_FIELD="lead",
        OUTPUT="memory:",
    )

    wanted, found = read_columns(mapped.layer("OUTPUT_POINTS")), read_columns(scored.layer())
    order = np.lexsort(XY[HIDDEN].T[::-1])
    estimates = np.array(wanted.get("estimate") or wanted["mean"])[order]
    assert_allclose(found["estimate"], estimates, rtol=1e-9)
    if "variance" in wanted:
        # A hidden sample is a measurement, with an error of its own.
        filtered = kind == "errors" and name == "kriging"
        extra = np.mean(read_columns(given["INPUT"])["error"]) if filtered else 0
        assert_allclose(found["variance"], np.array(wanted["variance"])[order] + extra, rtol=1e-9)
    for parameter, part in (("ERROR_FIELD", "measurement errors"), ("PRIOR_INPUT", "soft data")):
        unused = parameter in given and parameter not in taken
        assert (f"cannot use the {part}" in scored.warnings) == unused
