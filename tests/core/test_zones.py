"""Zones against separate runs, and against a plain dense solve."""

import numpy as np
import pytest

from indikrig.core import Grid, InputError, Model, Samples
from indikrig.core.boundaries.realizations import simulate_within
from indikrig.core.boundaries.zones import Zoned, Zones
from indikrig.core.messages import DataWarning
from indikrig.core.methods.data import Data
from indikrig.core.methods.indicator import IndicatorMethod
from indikrig.core.methods.kriging import KrigingMethod
from indikrig.core.methods.multigaussian import MultiGaussianMethod
from indikrig.core.methods.validation import cross_validate
from indikrig.core.simulation import Ensemble, simulate_gaussian

GRID = Grid.covering(0, 0, 100, 100, 5)


def split_at(x):
    return Zones(["west", "east"], lambda points: (points[:, 0] > x).astype(int))


def survey(x, count=120):
    random = np.random.default_rng(2)
    points = random.uniform(0, 100, (count, 2))
    values = 5 + np.sin(points[:, 0] / 9) + np.cos(points[:, 1] / 11) + random.normal(0, 0.1, count)
    return Samples(points, values + 50 * (points[:, 0] > x))


@pytest.mark.parametrize("method", [KrigingMethod(), MultiGaussianMethod(), IndicatorMethod()])
def test_a_zone_is_mapped_as_if_it_were_alone(method):
    samples = survey(50)
    found = Zoned(method, split_at(50)).fit(samples).at(GRID)
    alone = method.fit(samples.subset(samples.coordinates[:, 0] > 50)).at(GRID)
    np.testing.assert_allclose(found.mean()[:, 10:], alone.mean()[:, 10:])
    np.testing.assert_allclose(found.quantile(0.9)[:, 10:], alone.quantile(0.9)[:, 10:])


def test_a_small_zone_takes_the_pooled_model_but_only_its_own_samples():
    samples = survey(85)
    fitted = Zoned(KrigingMethod(), split_at(85)).fit(samples)
    assert fitted.borrowed == {0: "nothing", 1: "model"}
    own, model = samples.subset(samples.coordinates[:, 0] > 85), fitted.saved().model
    target, count = np.array([[86.0, 40.0]]), len(own)
    system = np.ones((count + 1, count + 1))
    system[:-1, :-1], system[-1, -1] = model.covariance_between(*[own.coordinates] * 2), 0
    weights = np.linalg.solve(system, [*model.covariance_between(target, own.coordinates)[0], 1])
    assert fitted.at(target).mean()[0] == pytest.approx(weights[:-1] @ own.values, abs=1e-3)
    # The step of 50 between the zones is no part of the variation between neighbours.
    assert (
        model.variogram([5.0, 0.0]) < KrigingMethod().fit(samples).model.variogram([5.0, 0.0]) / 10
    )


def test_folds_keep_to_the_zones():
    samples = survey(50)
    zoned = cross_validate(Zoned(KrigingMethod(), split_at(50)), samples, 5)
    assert zoned.rmse < 0.1 * cross_validate(KrigingMethod(), samples, 5).rmse


def test_a_zone_of_non_detects_is_mapped_and_named():
    samples = survey(50)
    clean = samples.coordinates[:, 0] <= 50
    values = np.where(clean, 0.5, samples.values)
    data = Data(
        samples.with_values(values), lower=np.where(clean, 0, values), upper=values + clean / 2
    )
    with pytest.warns(DataWarning, match="Zone “west”"):
        found = Zoned(IndicatorMethod(), split_at(50)).fit(data).at(GRID)
    assert (found.exceedance(1.0)[:, :10] == 0).all() and (found.exceedance(1.0)[:, 10:] == 1).all()


def test_an_error_names_its_zone():
    samples = survey(50)
    with pytest.raises(InputError, match=r"Zone “west”.*no logarithm"):
        Zoned(KrigingMethod(lognormal=True), split_at(50)).fit(
            samples.with_values(samples.values - 9)
        )


def test_realizations_of_zones_are_unrelated_and_keep_their_histograms():
    fitted = Zoned(MultiGaussianMethod(model=Model.parse("exp(20)")), split_at(50)).fit(survey(50))

    def simulate(part, grid, ensemble):
        return simulate_gaussian(
            None, grid, part.model, ensemble=ensemble, histogram=part.histogram
        )

    fields = simulate_within(fitted, GRID, Ensemble(200), simulate).stack()
    west, east = fields[..., :10], fields[..., 10:]
    assert west.mean() == pytest.approx(fitted.parts[0].histogram.mean, abs=0.1)
    assert east.mean() == pytest.approx(fitted.parts[1].histogram.mean, abs=0.1)
    assert abs(np.corrcoef(west.ravel(), east.ravel())[0, 1]) < 0.05
    assert abs(np.corrcoef(west[..., -1].ravel(), east[..., 0].ravel())[0, 1]) < 0.05
