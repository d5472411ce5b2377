"""The chance that any of several variables exceeds, against SciPy and against known fields."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from scipy.special import ndtr, ndtri
from scipy.stats import multivariate_normal

from indikrig.core.decisions import joint
from indikrig.core.distributions import Realizations


def fields(rng, shape, width):
    values = gaussian_filter(rng.normal(size=shape), width, axes=(-2, -1), mode="wrap")
    return values / values.std()


@pytest.mark.parametrize(
    "correlation",
    [
        [[1, 0.9], [0.9, 1]],
        [[1, -0.6], [-0.6, 1]],
        [[1, 0.9, 0.7], [0.9, 1, 0.6], [0.7, 0.6, 1]],
        0.5 * np.eye(5) + 0.5,
    ],
)
def test_the_chance_of_any_is_that_of_the_multivariate_normal(correlation):
    chances = np.random.default_rng(0).uniform(0.01, 0.7, (len(correlation), 12))
    expected = 1 - multivariate_normal(cov=correlation).cdf(-ndtri(chances.T))
    assert joint.chance_of_any(chances, np.array(correlation)) == pytest.approx(expected, abs=0.01)


def test_the_extremes_are_the_largest_chance_and_the_product_rule():
    chances = np.array([[0.3, 0.0, 1.0, np.nan], [0.4, 0.2, 0.5, 0.1]])
    same, unrelated = (joint.chance_of_any(chances, c) for c in (np.ones((2, 2)), np.eye(2)))
    np.testing.assert_allclose(same, [0.4, 0.2, 1, np.nan], atol=1e-3)
    np.testing.assert_allclose(unrelated, [0.58, 0.2, 1, np.nan])


@pytest.mark.parametrize("same_seed", [False, True])
@pytest.mark.parametrize("correlation", [0.0, 0.85])
def test_maps_tell_their_correlation_whatever_the_seeds(correlation, same_seed):
    rng = np.random.default_rng(1)
    first, other = fields(rng, (2, 100, 100), 3)
    second = correlation * first + np.sqrt(1 - correlation**2) * other
    noise = fields(rng, (2, 20, 100, 100), 1.5)
    stacks = first + noise[0], np.exp(0.5 * (second + noise[0 if same_seed else 1]))
    means = np.array([joint.mean_maps(Realizations(stack)) for stack in stacks])
    assert joint.correlation_of_maps(means)[0, 1] == pytest.approx(correlation, abs=0.1)


def test_maps_of_pure_noise_tell_nothing():
    stack = Realizations(fields(np.random.default_rng(2), (20, 60, 60), 1))
    assert joint.correlation_of_maps(np.array([joint.mean_maps(stack)] * 2))[0, 1] == 0


@pytest.mark.parametrize("same_seed", [False, True])
def test_separate_realizations_are_joined_as_a_joint_simulation_would_be(same_seed):
    first, other = fields(np.random.default_rng(3), (2, 400, 24, 24), 3)
    correlation = np.array([[1, 0.8], [0.8, 1]])
    together = joint.any_exceeds([first, 0.8 * first + 0.6 * other], [0.5, 0.7]).mean(axis=(1, 2))
    apart = [first, first if same_seed else other]
    joined = joint.any_exceeds_correlated(apart, [0.5, 0.7], correlation).mean(axis=(1, 2))
    assert joined.mean() == pytest.approx(together.mean(), abs=0.012)
    assert joined.std() == pytest.approx(together.std(), rel=0.12)
    assert joined.mean() < 1 - ndtr(0.5) * ndtr(0.7) - 0.08
