import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.special import gamma, kv

from indikrig.core.messages import InputError
from indikrig.core.models import IndicatorModel, LatentModel, Model, SavedModel
from indikrig.core.solver.covariances import covariance_matrix, covariance_sums

EVERY_SHAPE = (
    "0.1 nug + 0.5 exp(40, 20, azimuth=160) + 0.4 sph(300, 150, 12, azimuth=160, dip=10, rake=5)"
    " + 1 gau(30) + 2 cub(50) + 1 mat(25, nu=0.8) + 1 sta(60, alpha=0.7) + 1 hol(9)"
    " + 0.001 pow(1, alpha=1.5)"
)


def along_north(text, distances):
    return Model.parse(text).variogram(np.outer(distances, [0, 1]))


@pytest.mark.parametrize(
    ("text", "at_half_range", "at_range"),
    [
        ("sph(10)", 0.6875, 1),
        ("exp(10)", 1 - np.exp(-1.5), 1 - np.exp(-3)),
        ("gau(10)", 1 - np.exp(-0.75), 1 - np.exp(-3)),
        ("cub(10)", 7 / 4 - 35 / 32 + 7 / 64 - 3 / 512, 1),
        ("sta(10, alpha=0.5)", 1 - np.exp(-3 * 0.5**0.5), 1 - np.exp(-3)),
        ("hol(10)", 1 - 2 / np.pi, 1),
        ("2 pow(10, alpha=1.5)", 2 * 0.5**1.5, 2),
        ("0.3 nug", 0.3, 0.3),
    ],
)
def test_ranges_are_practical_ranges(text, at_half_range, at_range):
    assert_allclose(along_north(text, [0, 5, 10]), [0, at_half_range, at_range], atol=1e-12)


@pytest.mark.parametrize("nu", [0.2, 0.5, 1, 2.5, 20])
def test_matern_agrees_with_the_bessel_function(nu):
    def bessel(x):
        return 2 ** (1 - nu) / gamma(nu) * x**nu * kv(nu, x)

    scale, lags = brentq(lambda x: bessel(x) - np.exp(-3), 0.01, 50), np.geomspace(1e-5, 5, 99)
    assert_allclose(along_north(f"mat(1, nu={nu})", lags), 1 - bessel(scale * lags), atol=1e-6)


def test_azimuth_runs_clockwise_from_north():
    model = Model.parse("sph(100, 10, azimuth=30)")
    major = np.array([np.sin(np.pi / 6), np.cos(np.pi / 6)])
    assert_allclose(model.variogram([50 * major, 5 * major[::-1] * [1, -1]]), 0.6875)


def test_a_dipping_model_in_the_plane_is_its_horizontal_section():
    model, lags = Model.parse(EVERY_SHAPE), np.random.default_rng(0).normal(0, 20, (30, 2))
    assert_allclose(model.variogram(lags), model.variogram(np.pad(lags, [(0, 0), (0, 1)])))


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_compiled_formulas_agree_with_numpy(dimensions):
    first, second = np.random.default_rng(1).uniform(0, 90, (2, 37, dimensions))
    model = Model.parse(EVERY_SHAPE)
    expected = model.covariance_between(first, second)
    assert_allclose(covariance_matrix(model, first, second), expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("size", [1, 50, 1e6])
def test_weighted_sums_of_covariances_keep_their_digits(size):
    random, model = np.random.default_rng(2), Model.parse("sph(40, 20, azimuth=30) + exp(25)")
    first, second = 1e7 + random.uniform(0, 200, (2, 300, 2))
    weights = size * random.normal(size=300)
    expected = weights @ model.covariance_between(first, second)
    assert_allclose(covariance_sums(model, first, weights, second), expected, rtol=0, atol=1e-3)


def test_text_and_json_round_trip():
    model = Model.parse(EVERY_SHAPE).with_sill(np.pi)
    assert Model.parse(str(model)) == model
    saved = SavedModel(model, "meters", "logarithm")
    assert SavedModel.from_json(saved.to_json()) == saved


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("", 1, "Expected a structure"),
        ("0,2 nug", 2, "decimal mark"),
        ("0.2 nug + 0.8 spx(60)", 11, "not a structure"),
        ("0.2 nug 0.8 sph(60)", 9, "Expected \\+"),
        ("sph(60", 7, "closing bracket"),
        ("sph(60, angle=3)", 9, "azimuth, dip, rake"),
        ("1 nug + sph(-5)", 9, "positive ranges"),
        ("mat(60)", 1, "needs nu"),
        ("-1 sph(5)", 1, "at least 0"),
    ],
)
def test_a_parse_error_points_at_the_character(text, position, words):
    with pytest.raises(InputError, match=f"character {position},.*{words}"):
        Model.parse(text)


def test_latent_models_have_a_sill_of_one_and_are_no_indicator_models():
    model = LatentModel([1, 2], [0.2, 0.5], "3 nug + 9 sph(5)")
    assert str(model) == " | ".join(["0.25 nug + 0.75 sph(5)"] * 2)
    assert not isinstance(model, IndicatorModel)


def test_limits_of_models():
    with pytest.raises(InputError, match="1 to 16 structures"):
        Model.parse("+".join(["sph(1)"] * 17))
    with pytest.raises(InputError, match="all 0"):
        Model.parse("0 nug")
    with pytest.raises(InputError, match="2 models for 3 thresholds"):
        IndicatorModel([1, 2, 3], [0.2, 0.5, 0.7], "sph(1) | sph(2)")
    with pytest.raises(InputError, match="pow has none"):
        IndicatorModel([1], [0.2], "pow(1, alpha=1)")


def test_indicator_sills_are_rescaled():
    model = IndicatorModel([1, 2], [0.2, 0.5], "3 nug + 9 sph(5) | 7 exp(9)")
    assert_allclose([each.sill for each in model.models], [0.16, 0.25])
    assert model.models[0].nugget == pytest.approx(0.04)
    assert model.median().models[0].text() == "0.16 exp(9)"


TOKENS = [*"(),+|=01é*٣", "nug", "sph", "mat", "pow", "nu", "alpha", "-2", ".5", "1e400", "1e-400"]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.one_of(st.text(), st.lists(st.sampled_from(TOKENS), max_size=12).map(" ".join)))
def test_any_text_gives_a_model_or_an_input_error(text):
    try:
        model = Model.parse(text)
    except InputError as error:
        assert str(error)
    else:
        assert np.isfinite(model.variogram([1.0, 2.0]))


def damaged_copies(node):
    """The document with each entry in turn removed or replaced."""
    for key in node if isinstance(node, dict) else range(len(node)):
        inner = damaged_copies(node[key]) if isinstance(node[key], (dict, list)) else []
        for value in [None, "x", -1, 10**400, float("nan"), [], [[1]], {}, True, *inner]:
            copy = node.copy()
            copy[key] = value
            yield copy
        copy = node.copy()
        del copy[key]
        yield copy


def test_a_damaged_model_file_gives_a_model_or_an_input_error():
    model = IndicatorModel([1, 2], [0.2, 0.5], "0.1 nug + mat(5, 3, nu=1, azimuth=9)")
    refused = 0
    for document in damaged_copies(json.loads(SavedModel(model, "feet", "indicator").to_json())):
        try:
            restored = SavedModel.from_json(json.dumps(document)).model
        except InputError:
            refused += 1
        else:
            assert all(np.isfinite(each.variogram([1.0, 2.0])) for each in restored.models)
    assert refused > 200


def test_a_newer_model_file_asks_for_an_update():
    with pytest.raises(InputError, match="version 99.*Update"):
        SavedModel.from_json('{"format": "indikrig-model", "version": 99}')


def test_models_need_numpy_alone(site):
    code = (
        "import sys; from indikrig.core import Model;"
        "Model.parse('mat(3, nu=1)').variogram([1, 1]);"
        "sys.exit(bool({'numba', 'scipy'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", code], cwd=site, check=True)
