"""Block variograms against Babak's (2008) appendix B, closed forms and plain sampling."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import qmc

from indikrig.core.messages import InputError
from indikrig.core.models import Coregionalization, Model
from indikrig.core.upscaling import block_covariance, block_variogram, upscale

EXAMPLE = Model.parse("0.7 sph(5) + 0.3 exp(30)")
TABLE = {
    2: [0.6945, 0.0611, 0.5049, 0.5845],
    5: [0.3654, 0.0117, 0.1686, 0.2574],
    10: [0.1899, 0.0017, 0.0324, 0.0877],
}


@pytest.mark.parametrize("side", TABLE)
def test_the_cubes_of_appendix_b(side):
    block, lags = [side] * 3, np.outer([1, 5, 10], [1, 0, 0])
    variance = block_covariance(EXAMPLE, block, np.zeros((1, 3)))
    direct = [*variance, *block_variogram(EXAMPLE, block, lags)]
    assert_allclose(direct, TABLE[side], atol=1e-4)
    fitted = upscale(Model.parse(f"0.4 nug + {EXAMPLE}"), block)
    assert fitted.nugget == 0
    assert fitted.sill == pytest.approx(variance[0])
    assert_allclose(fitted.variogram(lags), TABLE[side][1:], atol=0.015 * variance[0])


@pytest.mark.parametrize("length", [0.5, 3, 400])
def test_cores_follow_the_closed_form_of_the_exponential(length):
    ratio, lags = length, np.array([[0, 0, 0], [0, 0, length + 1]])
    variance = 2 / ratio + 2 * np.expm1(-ratio) / ratio**2
    beyond = np.exp(-1) * np.expm1(-ratio) ** 2 / ratio**2
    found = block_covariance(Model.parse("exp(3)"), (0, 0, length), lags)
    assert_allclose(found, [variance, beyond], rtol=1e-3)


@pytest.mark.parametrize(
    ("text", "block"),
    [
        ("sph(60, 20, azimuth=30)", (30, 10)),
        ("0.5 gau(30) + 0.5 mat(50, 25, nu=0.7)", (20, 20)),
        ("hol(25)", (10, 15)),
        ("exp(80, 40, 10, azimuth=120, dip=20, rake=10)", (20, 20, 5)),
    ],
)
def test_any_structure_agrees_with_sampled_pairs(text, block):
    model, size = Model.parse(text), len(block)
    pairs = qmc.Sobol(2 * size, seed=1).random(2**14).reshape(-1, 2, size) * block
    lags = np.random.default_rng(0).normal(size=(12, size)) * block * np.linspace(0, 2, 12)[:, None]
    sampled = model.covariance(pairs[:, 0] - pairs[:, 1] + lags[:, None]).mean(axis=1)
    assert_allclose(block_covariance(model, block, lags), sampled, atol=1e-3)
    assert_allclose(upscale(model, block).covariance(lags), sampled, atol=0.02 * sampled[0])


def test_the_scaling_laws():
    model = Model.parse("0.2 nug + 0.8 sph(100, 50, 10)")
    found = upscale(model, (0, 0, 5), (0, 0, 1), laws=True)
    # Along a line, the spherical gamma-bar is L / 2a - L³ / 20a³.
    kept = (1 - 0.25 + 0.5**3 / 20) / (1 - 0.05 + 0.1**3 / 20)
    assert found.nugget == pytest.approx(0.04)
    assert found.continuous[0].sill == pytest.approx(0.8 * kept)
    assert found.continuous[0].ranges == (100, 50, 14)
    cubes = upscale(EXAMPLE, (5, 5, 5), laws=True)
    assert [each.ranges for each in cubes.structures] == [(10,), (35,)]
    assert cubes.sill == pytest.approx(TABLE[5][0], abs=5e-4)


def test_a_block_the_size_of_the_samples_keeps_their_variance():
    model = Model.parse("0.2 nug + 0.8 sph(30)")
    found = upscale(model, (2, 2), (2, 2))
    assert (found.nugget, found.sill) == pytest.approx((0.2, 1))


@pytest.mark.parametrize("laws", [False, True])
def test_a_linear_model_is_upscaled_as_its_variograms_are(laws):
    sills = [[[1, 0], [0, 2]], [[4, -2], [-2, 1]], [[1, 1], [1, 3]]]
    joint = Coregionalization("nug + sph(20) + exp(90, 40)", sills, ["a", "b"])
    found, lags = upscale(joint, (10, 10), laws=laws), np.outer([0, 4, 15, 50], [0.6, 0.8])
    near, far = (
        upscale(Model.parse(text), (10, 10), laws=laws).covariance(lags)
        for text in ("sph(20)", "exp(90, 40)")
    )
    assert found.names == ("a", "b")
    assert_allclose(found.covariance(lags)[:, 0, 1], far - 2 * near, atol=1e-9)
    assert_allclose(found.sill, block_covariance(joint, (10, 10), lags)[0], atol=1e-9)


@pytest.mark.parametrize(
    ("text", "block", "sample", "cause"),
    [
        ("nug", (1, 1), (), "pure nugget"),
        ("pow(5, alpha=1)", (1, 1), (), "with a sill"),
        ("sph(5)", (0, 0), (), "longer than 0"),
        ("sph(5)", (1, -1), (), "negative"),
        ("sph(5)", (1, 1), (2, 0), "to the block's"),
        ("sph(5)", (9, 9), (6, 6), "longer than the range"),
    ],
)
def test_what_cannot_be_upscaled_is_refused(text, block, sample, cause):
    with pytest.raises(InputError, match=cause):
        upscale(Model.parse(text), block, sample)
