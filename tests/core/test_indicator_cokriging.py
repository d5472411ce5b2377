"""Indicator cokriging, probability kriging, soft data, categories and local priors."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, ndtr, ndtri
from scipy.stats import norm

from indikrig.core.bigaussian import indicator_covariance
from indikrig.core.kriging import IndicatorKriging, LeaveOneOut, krige_indicators
from indikrig.core.kriging.categories import CategoryKriging, CategoryProbabilities
from indikrig.core.kriging.coding import gaussian_covariances
from indikrig.core.kriging.fitting import fit_joint_indicator_model
from indikrig.core.kriging.priors import CovariatePriors
from indikrig.core.messages import InputError
from indikrig.core.models import (
    CategoryModel,
    IndicatorModel,
    JointIndicatorModel,
    LatentModel,
    Model,
    SavedModel,
)
from indikrig.core.search import Neighbourhood
from indikrig.core.soft import SoftData
from indikrig.core.variograms import fit_indicator_model
from support.coregionalization import MODEL, THRESHOLDS, dense_cokriging, from_gstat, soil

SAMPLES, TARGETS = soil()
FEW = SAMPLES.subset(np.arange(30))
GAUSSIAN = Model.parse("0.1 nug + 0.9 sph(500, 300, azimuth=40)")
MEMBERS = {
    "adjacent": [[0, 1], [0, 1, 2], [1, 2]],
    "full": [[0, 1, 2]] * 3,
    "probability": [[0, 3], [1, 3], [2, 3]],
    "direct": [[0], [1], [2]],
}


def model_of(scheme, linear, samples):
    shares = samples.proportions(THRESHOLDS)
    if scheme == "direct":
        return IndicatorModel(THRESHOLDS, shares, [MODEL.direct(k) for k in range(3)])
    if not linear:
        return JointIndicatorModel(scheme, THRESHOLDS, shares, gaussian=(GAUSSIAN,))
    systems = MEMBERS[scheme][: 1 if scheme == "full" else 3]
    return JointIndicatorModel(scheme, THRESHOLDS, shares, tuple(map(MODEL.subset, systems)))


@pytest.mark.parametrize("count", [12, 0])
@pytest.mark.parametrize("simple", [True, False])
@pytest.mark.parametrize("scheme", ["adjacent", "full", "probability"])
def test_linear_models_match_gstat(scheme, simple, count):
    model = model_of(scheme, True, SAMPLES)
    kriging = IndicatorKriging(SAMPLES, model, Neighbourhood(count), simple=simple)
    expected, _ = from_gstat(scheme, simple, count)
    np.testing.assert_allclose(kriging.uncorrected(TARGETS), expected, atol=1e-7)


@pytest.mark.parametrize("count", [40, 0])
@pytest.mark.parametrize("simple", [True, False])
@pytest.mark.parametrize(
    ("scheme", "linear"),
    [("direct", True), *((s, lmc) for s in list(MEMBERS)[:3] for lmc in (True, False))],
)
def test_each_variant_with_soft_data_matches_a_dense_solve(scheme, linear, simple, count):
    places = SAMPLES.coordinates[40:45]
    soft = SoftData.intervals(places[:4], [np.nan, 100, 150, 80], [100, 150, np.inf, 130])
    soft += SoftData.priors(places[4:], [[0.2], [0.5], [0.6]])
    nan = np.nan
    columns = [[nan, 0, 0, 0, 0.2], [1, nan, 0, 1, 0.5], [1, 1, nan, 1, 0.6], [nan] * 5]
    ranks = (FEW.values.argsort().argsort() + 0.5) / len(FEW)
    values = np.hstack([np.vstack([FEW.values <= THRESHOLDS[:, None], ranks]), columns])
    shares = FEW.proportions(THRESHOLDS)

    def covariance(lags):
        if linear:
            return MODEL.covariance(lags)
        rho = GAUSSIAN.covariance(lags)
        return gaussian_covariances(rho.ravel(), shares, True).reshape(*rho.shape, 4, 4)

    model, targets = model_of(scheme, linear, FEW), np.vstack([TARGETS[:2], places[1]])
    kriging = IndicatorKriging(FEW, model, Neighbourhood(count), simple=simple, soft=soft)
    found, points = kriging.uncorrected(targets), np.vstack([FEW.coordinates, places])
    for k, members in enumerate(MEMBERS[scheme]):
        means = np.append(shares, 0.5)[members] if simple else None

        def own(lags, members=members):
            return covariance(lags)[..., members, :][..., members]

        for t, target in enumerate(targets):
            estimate, _ = dense_cokriging(points, values[members], own, target, means)
            assert found[k, t] == pytest.approx(estimate[members.index(k)], abs=1e-6)


@pytest.mark.parametrize("rho", [-0.3, 0.4, 0.95])
def test_the_uniform_score_covaries_as_quadrature_says(rho):
    y = np.linspace(-8, 8, 32001)
    masses = norm.pdf(y) * (y[1] - y[0])
    below = ndtr((ndtri(0.2) - rho * y) / np.sqrt(1 - rho**2))
    score = ndtr(rho * y / np.sqrt(2 - rho**2))
    cross, own = (masses @ (each * (ndtr(y) - 0.5)) for each in (below, score))
    expected = [[indicator_covariance(rho, 0.2, 0.2), cross], [cross, own]]
    found = gaussian_covariances(np.array([rho]), np.array([0.2]), True)[0]
    np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("scheme", ["adjacent", "full", "probability"])
@pytest.mark.parametrize("linear", [False, True])
def test_thresholds_that_split_nothing_or_repeat_another_do_no_harm(scheme, linear):
    thresholds = [1, 80, 130, 130.0001, 1e6]
    model = fit_joint_indicator_model(FEW, thresholds, scheme, linear=linear)
    cdf = krige_indicators(FEW, TARGETS, model).cdf
    np.testing.assert_allclose(cdf[0], 0, atol=1e-9)
    np.testing.assert_allclose(cdf[-1], 1, atol=1e-9)
    assert np.abs(cdf[2] - cdf[3]).max() < 0.1
    assert np.ptp(cdf[2]) > 0.2


@pytest.mark.parametrize("method", [*MEMBERS, "median"])
def test_fitted_models_predict_and_survive_their_file(method):
    if method in ("direct", "median"):
        model = fit_indicator_model(SAMPLES, THRESHOLDS, median=method == "median")
    else:
        model = fit_joint_indicator_model(SAMPLES, THRESHOLDS, method, linear=method != "full")
    read = SavedModel.from_json(SavedModel(model, "", "indicator").to_json()).model
    cdf = krige_indicators(SAMPLES, LeaveOneOut(), model).cdf
    np.testing.assert_allclose(krige_indicators(SAMPLES, LeaveOneOut(), read).cdf, cdf, atol=1e-9)
    truth = model.indicators(SAMPLES.values)
    assert np.mean((cdf - truth) ** 2) < 0.75 * truth.var(axis=1).mean()


def test_latent_and_category_models_survive_their_files():
    for model in (
        LatentModel([1, 2], [0.2, 0.7], "sph(3) | exp(4)"),
        CategoryModel(["<b>", "=1+1"], [0.25, 0.75], "sph(3) | exp(4)"),
    ):
        read = SavedModel.from_json(SavedModel(model).to_json()).model
        assert type(read) is type(model)
        assert str(read) == str(model)
        np.testing.assert_array_equal(read.proportions, model.proportions)


def test_local_priors_are_the_means_of_simple_kriging():
    random = np.random.default_rng(0)
    own, wanted = (np.sort(random.random((3, size)), axis=0) for size in (len(FEW), 2))
    model = model_of("full", True, FEW)
    kriging = IndicatorKriging(FEW, model, Neighbourhood(0), simple=True, priors=own)
    found = kriging.uncorrected(TARGETS[:2], wanted)
    residuals, covariance = model.indicators(FEW.values) - own, model.linear[0].covariance
    for t in range(2):
        kriged, _ = dense_cokriging(FEW.coordinates, residuals, covariance, TARGETS[t], np.zeros(3))
        np.testing.assert_allclose(found[:, t], wanted[:, t] + kriged, atol=1e-9)
    with pytest.raises(InputError, match="both the data and the targets"):
        kriging.at(TARGETS)


def test_calibration_recovers_known_probabilities():
    random = np.random.default_rng(1)
    uniform, noise = random.random((2, 4000))
    values = 5 * uniform + random.logistic(size=4000)
    covariates, at = np.array([np.exp(9 * uniform), noise]), np.array([0.1, 0.5, 0.9, np.nan])
    targets = np.array([np.exp(9 * at), np.full(4, 0.5)])
    thresholds = np.array([-99, 1, 2.5, 4, 99])
    found = CovariatePriors.of_thresholds(values, covariates, thresholds).at(targets)
    np.testing.assert_allclose(found, expit(thresholds[:, None] - 5 * at), atol=0.04)

    peaked = expit(2 - 30 * (uniform - 0.5) ** 2)
    priors = CovariatePriors.of_categories(1.0 + (random.random(4000) < peaked), covariates, 2)
    np.testing.assert_allclose(priors.at(targets)[1], expit(2 - 30 * (at - 0.5) ** 2), atol=0.04)
    assert priors.explained > 0.2


def test_categories_are_clipped_and_scaled_dense_solves():
    codes = np.searchsorted([90, 180], FEW.values) + 1.0
    model = CategoryModel("abc", [0.3, 0.4, 0.3], "sph(300) | exp(700) | 0.3 nug + 0.7 sph(90)")
    found = CategoryKriging(FEW.with_values(codes), model, Neighbourhood(40)).at(TARGETS)
    for t, target in enumerate(TARGETS):
        kriged = [
            dense_cokriging(
                FEW.coordinates,
                np.array([codes == k + 1], float),
                lambda lags, own=own: own.covariance(lags)[..., None, None],
                target,
            )[0][0].clip(0, 1)
            for k, own in enumerate(model.models)
        ]
        np.testing.assert_allclose(found.probabilities[:, t], kriged / np.sum(kriged), atol=1e-9)


def test_most_likely_category_and_entropy():
    table = np.array([[0, 0.25, 0.5, np.nan], [1, 0.25, 0.5, np.nan], *[[0, 0.25, 0, np.nan]] * 2])
    np.testing.assert_array_equal(CategoryProbabilities(table).most_likely(), [2, 1, 1, np.nan])
    np.testing.assert_allclose(CategoryProbabilities(table).entropy(), [0, 1, 0.5, np.nan])


def test_unusable_soft_data_and_models_are_refused():
    model, place = model_of("direct", True, FEW), TARGETS[:1]
    with pytest.raises(InputError, match="lower bound above"):
        SoftData.intervals(place, 2, 1)
    with pytest.raises(InputError, match="from 0 to 1"):
        SoftData.priors(place, [[10], [50], [90]])
    for soft, cause in (
        (SoftData.priors(place, [[0.5], [0.4], [1]]), "fall from one threshold"),
        (SoftData.priors(place, [[0.5], [0.6]]), "3 are needed"),
        (SoftData.intervals(FEW.coordinates[:1], 1, 2), "share their place"),
    ):
        with pytest.raises(InputError, match=cause):
            IndicatorKriging(FEW, model, soft=soft)
    with pytest.raises(InputError, match="numbers of variables"):
        replace(model_of("full", True, FEW), scheme="adjacent")
