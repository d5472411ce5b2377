"""The parts of the automatic map, against plain dense algebra."""

import numpy as np
import pytest
from scipy import integrate, stats

from indikrig.core import Samples
from indikrig.core.automatic import AutomaticMap
from indikrig.core.automatic.covariance import MEAN_VARIANCE
from indikrig.core.automatic.likelihood import deviance
from indikrig.core.automatic.solution import Solved
from indikrig.core.automatic.system import Evidence, System, covariances_of, truncated
from indikrig.core.methods.data import Covariate, Data


def survey(dimensions: int, noise: float = 0.3, count: int = 45) -> Data:
    random = np.random.default_rng(dimensions)
    points, height = 100 * random.random((count, dimensions)), random.normal(size=count)
    values = np.sin(points[:, 0] / 30 + points[:, 1] / 20) + noise * random.normal(size=count)
    classes = Covariate("soil", random.integers(1, 4, count), ("a", "b", "c"))
    gapped = Covariate("height", np.where(np.arange(count) < 4, np.nan, height))
    return Data(Samples(points, values + height), covariates=[gapped, classes])


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_gradient_is_that_of_the_deviance(dimensions):
    fitted = AutomaticMap().fit(survey(dimensions))
    for member in fitted.stack.members:
        family, blocks = member.family, fitted.survey.blocks(member.recipe.scale)
        here = family.means + 0.3 * np.sin(np.arange(len(family.means)))
        steps = 1e-5 * np.eye(len(here))
        ends = [[deviance(family, here + k * s, blocks).value for s in steps] for k in (1, -1)]
        slopes = np.subtract(*ends) / 2e-5
        assert deviance(family, here, blocks).gradient == pytest.approx(slopes, abs=2e-4)
        found = deviance(family, member.estimate.parameters, blocks)
        assert found.gradient @ np.linalg.solve(found.curvature, found.gradient) < 0.2


@pytest.mark.parametrize(("dimensions", "noise"), [(2, 0.3), (3, 0.3), (2, 0.0)])
def test_a_member_is_kriging_with_its_variogram(dimensions, noise):
    data = survey(dimensions, noise)
    points = data.samples.coordinates
    values = data.samples.values if noise else np.sin(points[:, 0] / 60) + points[:, 1] / 50
    fitted = AutomaticMap().fit(Samples(points, values))
    targets = 100 * np.random.default_rng(5).random((21, dimensions))
    for member in fitted.stack.members:
        model = member.family.variogram(member.estimate.parameters)
        evidence = fitted.survey.evidence[member.recipe.scale]
        among = model.covariance(points[:, None] - points) + MEAN_VARIANCE
        toward = model.covariance(points[:, None] - targets) + MEAN_VARIANCE
        weights = np.linalg.solve(among, toward)
        system = System.of(covariances_of(member.covariance, *fitted.survey.coded), evidence)
        solved = Solved.of(member.covariance, fitted.survey.coded[0], system)
        mean, variance = solved.at(fitted.survey.coding.inputs(targets, []))
        assert mean == pytest.approx(evidence.scores @ weights, abs=2e-3)
        expected = model.sill + MEAN_VARIANCE - (weights * toward).sum(axis=0)
        assert variance == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("ends", [(-np.inf, -6.0), (-1.0, 0.5), (2.0, np.inf), (7.0, 7.5)])
def test_moments_of_a_cut_normal(ends):
    _, mean, variance = truncated(*np.array(ends)[:, None])
    assert (mean[0], variance[0]) == pytest.approx(stats.truncnorm.stats(*ends), rel=1e-5)


def test_censored_samples_give_the_posterior_that_rejection_sampling_does():
    places = np.array([0, 0.3, 0.5, 1.0])
    matrix = np.exp(-np.abs(places[:, None] - places))
    lower, upper = np.array([-np.inf, -np.inf, -1.0]), np.array([-0.5, 0.0, 0.2])
    system = System.settled(matrix[:3, :3], Evidence(np.zeros(3), np.ones(3), lower, upper))
    draws = np.random.default_rng(0).multivariate_normal(np.zeros(4), matrix, 400_000)
    kept = draws[((draws[:, :3] > lower) & (draws[:, :3] < upper)).all(axis=1), 3]
    toward = matrix[3, :3]
    assert toward @ system.dual == pytest.approx(kept.mean(), abs=0.015)
    assert 1 - toward @ system.precision @ toward == pytest.approx(kept.var(), abs=0.02)


def test_the_moments_and_probabilities_are_those_of_the_quantiles():
    data = survey(2)
    fitted = AutomaticMap().fit(data.samples.with_values(np.exp(data.samples.values / 2)))
    prediction = fitted.at(np.array([[50.0, 50.0], [5.0, 130.0]]))
    levels = np.linspace(0.0002, 0.9998, 1500)
    quantiles = np.array([prediction.quantile(level) for level in levels])
    assert (np.diff(quantiles, axis=0) >= 0).all()
    squares = integrate.trapezoid((quantiles - prediction.mean()) ** 2, levels, axis=0)
    assert prediction.variance() == pytest.approx(squares, rel=0.05)
    for k in (150, 700, 1400):
        assert prediction.exceedance(quantiles[k, 0])[0] == pytest.approx(1 - levels[k], abs=1e-3)
