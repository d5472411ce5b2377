"""The protocol that all methods share, and cross-validation on top of it."""

from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from indikrig import core
from indikrig.core.distributions.gaussian import Normal
from indikrig.core.methods.protocol import Fitted, Method
from indikrig.core.validation.baseline import Baseline
from indikrig.core.validation.reach import fold_distances, map_distances, map_like_folds

pytestmark = pytest.mark.filterwarnings("ignore::indikrig.core.messages.DataWarning")
RANDOM = np.random.default_rng(4)
XY = RANDOM.uniform(0, 100, (60, 2))
FIELD = np.linalg.cholesky(np.exp(-cdist(XY, XY) / 30)) @ RANDOM.normal(size=60)
SAMPLES = core.Samples(XY, np.exp(FIELD / 2))
MODEL = "0.1 nug + 0.9 exp(90)"


def slope(targets):
    points = targets.centres().reshape(*targets.shape, 2) if hasattr(targets, "rows") else targets
    return np.sin(points[..., 0] / 30) + points[..., 1] / 100


def rich():
    """With non-detects, bounds elsewhere, errors and a covariate."""
    low = SAMPLES.values < 0.7
    return core.Data(
        SAMPLES.with_values(np.where(low, 0.35, SAMPLES.values)),
        lower=np.where(low, -np.inf, SAMPLES.values),
        upper=np.where(low, 0.7, SAMPLES.values),
        errors=np.linspace(0, 0.02, 60),
        covariates=[core.Covariate("slope", slope(XY), source=slope)],
        soft=core.SoftData.intervals([[50, 50], [5, 95]], 1.0, [2.0, np.inf]),
    )


METHODS = [
    core.KrigingMethod(model=MODEL),
    core.KrigingMethod("external drift", MODEL),
    core.MultiGaussianMethod(model=MODEL),
    core.IndicatorMethod(thresholds=[0.7, 1, 1.5], model=MODEL),
    core.IndicatorMethod(thresholds=[0.7, 1, 1.5], scheme="full", model=MODEL),
    core.CokrigingMethod(model=MODEL),
    core.CokrigingMethod("ordinary LMC"),
    core.InverseDistanceMethod(model=MODEL),
]


@pytest.mark.parametrize("method", METHODS, ids=lambda each: type(each).__name__)
def test_leaving_one_out_is_a_subset_without_that_sample(method):
    fitted = method.fit(rich())
    left_out, censored = fitted.left_out(), np.flatnonzero(rich().censored)
    for row in [0, 59, *censored[:2]]:
        alone = fitted.subset(np.arange(60) != row).at(XY[[row]])
        assert_allclose(alone.mean(), left_out.mean()[row], rtol=1e-6)
        assert_allclose(alone.variance(), left_out.variance()[row], rtol=1e-6)


@pytest.mark.parametrize("method", METHODS, ids=lambda each: type(each).__name__)
def test_a_grid_is_its_cells_centres_and_a_constant_field_its_value(method):
    grid, fitted = core.Grid.covering(0, 0, 100, 100, 20), method.fit(rich())
    at_points = fitted.at(grid.centres())
    assert_allclose(fitted.at(grid).exceedance(1.2).ravel(), at_points.exceedance(1.2), atol=1e-9)
    with pytest.warns(core.DataWarning, match="constant"):
        flat = method.fit(SAMPLES.with_values(np.full(60, 3.0))).at(grid)
    assert (flat.mean() == 3).all() and (flat.exceedance(3) == 0).all()


def test_a_method_names_what_it_cannot_use():
    with pytest.warns(core.DataWarning, match="measurement errors, the soft data, “slope”"):
        core.InverseDistanceMethod(model=MODEL).fit(rich())


def test_covariates_without_a_source_are_given_with_the_places():
    data = core.Data(SAMPLES, covariates=[core.Covariate("slope", slope(XY))])
    fitted, points = core.KrigingMethod("external drift", MODEL).fit(data), XY[:4] + 3
    direct = core.Kriging(SAMPLES, core.Model.parse(MODEL), drift=[slope(XY)])
    found = fitted.at(core.Places(points, [slope(points)]))
    assert_allclose(found.mean(), direct.at(points, [slope(points)]).estimate)
    with pytest.raises(core.InputError, match="needs a value at every target"):
        fitted.at(points)


def test_multi_gaussian_kriging_trusts_a_poor_sample_less():
    top = SAMPLES.values.argmax()
    errors = np.where(np.arange(60) == top, 4.0, 0.0)
    method, beside = core.MultiGaussianMethod(model=MODEL), XY[[top]] + 0.5
    exact, poor = (
        method.fit(core.Data(SAMPLES, errors=each)).at(beside) for each in (None, errors)
    )
    assert poor.mean() < 0.9 * exact.mean()
    assert poor.scores.deviation > exact.scores.deviation


@dataclass(frozen=True)
class Nearest(Method):
    """The example of docs/architecture.md at its smallest: it has no code for validation."""

    def _fit(self, data):
        return FittedNearest(data)


class FittedNearest(Fitted):
    def at(self, targets):
        rows = cKDTree(self.data.samples.coordinates).query(self.data.locate(targets)[0])[1]
        return Normal(self.data.samples.values[rows], np.ones(len(rows)))


def test_any_method_is_cross_validated():
    folds = np.arange(60) % 4
    distances = np.where(folds[:, None] == folds, np.inf, cdist(XY, XY))
    errors = SAMPLES.values[distances.argmin(axis=1)] - SAMPLES.values
    for refit in (False, True):
        found = core.cross_validate(Nearest(), SAMPLES, folds, refit=refit)
        assert_allclose(found.scores.errors, errors)
    assert found.rmse == pytest.approx(np.sqrt(np.mean(errors**2)))


def test_the_baseline_is_the_crps_of_the_other_samples():
    def crps(values, truth):
        return np.abs(values - truth).mean() - np.abs(values[:, None] - values).mean() / 2

    values = np.round(SAMPLES.values, 1) + 1e9
    plain = [crps(np.delete(values, k), each) for k, each in enumerate(values)]
    assert_allclose(Baseline.left_out(values).crps, plain, atol=1e-6)
    held = Baseline.of(values[:40], values[40:])
    assert_allclose(held.crps, [crps(values[:40], each) for each in values[40:]], atol=1e-6)
    assert_allclose(held.errors, values[:40].mean() - values[40:])


def test_skill_tells_a_field_from_noise():
    noise = core.Samples(XY, np.random.default_rng(0).normal(size=60))
    assert abs(core.cross_validate(core.KrigingMethod(), noise).skill) < 0.06
    assert core.cross_validate(core.KrigingMethod(), SAMPLES.with_values(FIELD)).skill > 0.2


def test_folds_like_the_map_match_its_distances_on_lines():
    x, y = np.meshgrid(np.arange(300.0), np.arange(0, 300.0, 50))
    lines = np.column_stack([x.ravel(), y.ravel()]) @ np.array([[0.8, 0.6], [-0.6, 0.8]])
    cells = map_distances(lines)
    assert cells.mean() == pytest.approx(12.5, rel=0.06)
    assert fold_distances(lines, None).mean() == pytest.approx(1)
    folds, _ = map_like_folds(lines, 10, 0, cells)
    assert fold_distances(lines, folds).mean() == pytest.approx(12.5, rel=0.2)


@pytest.mark.parametrize("points", [XY[:3], XY[:, :1] * [1, 2], np.column_stack([XY, 0 * FIELD])])
def test_map_distances_of_few_or_flat_samples(points):
    distances = map_distances(points)
    assert 0 < distances.mean() < np.ptp(points)


def test_the_library_fits_the_coregionalization_that_cokriging_does():
    other = SAMPLES.with_values(FIELD + slope(XY))
    data = core.Data(SAMPLES, "a", secondary=[core.Data(other, "b")])
    used = core.CokrigingMethod("ordinary LMC").fit(data).saved().model
    own = core.fit_coregionalization(XY, [SAMPLES.values, other.values], names=["a", "b"])
    assert_allclose(own.sills, used.sills, rtol=1e-6)


def test_an_indicator_model_takes_a_list_of_texts():
    listed = core.IndicatorModel([1, 2], [0.3, 0.6], ["sph(10)", core.Model.parse("exp(20)")])
    assert listed.models == core.IndicatorModel([1, 2], [0.3, 0.6], "sph(10) | exp(20)").models
    with pytest.raises(TypeError, match="Model or str"):
        core.IndicatorModel([1], [0.5], [3])
