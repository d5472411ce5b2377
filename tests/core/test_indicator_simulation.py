"""Indicator simulation by cokriging, with soft data, of categories, and with local priors."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from indikrig.core.distributions import Histogram
from indikrig.core.grid import Grid
from indikrig.core.kriging import IndicatorKriging
from indikrig.core.models import CategoryModel, IndicatorModel, JointIndicatorModel, Model
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from indikrig.core.simulation import Ensemble, simulate_categories, simulate_indicators
from indikrig.core.simulation.indicator import LocalPriors
from indikrig.core.soft import SoftData

# Values are uniform from 0 to 1, so each threshold is its own proportion.
SHARES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
UNIFORM = Histogram([0, 1], [0, 1])
GRID = Grid.covering(0, 0, 20, 20, 1)
SEARCH = Neighbourhood(16)
SCHEMES = ["direct", "adjacent", "full"]


def model_of(scheme, text="0.05 nug + 0.95 sph(10)"):
    if scheme == "direct":
        return IndicatorModel(SHARES, SHARES, text)
    return JointIndicatorModel(scheme, SHARES, SHARES, gaussian=(Model.parse(text),))


def cdf_of(values):
    return np.array([(values <= np.float32(share)).mean(axis=0) for share in SHARES])


@pytest.mark.parametrize("local", [False, True])
@pytest.mark.parametrize("ordinary", [False, True])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_single_cell_is_drawn_from_the_kriged_distribution(scheme, ordinary, local):
    random = np.random.default_rng(3)
    samples = Samples(random.uniform(-6, 6, (9, 2)), random.random(9))
    grid, model = Grid.covering(0, 0, 1, 1, 1), model_of(scheme)
    priors = SHARES[:, None] ** random.uniform(0.5, 2, 10)
    own, cell = (priors[:, :9], priors[:, 9:, None]) if local else (None, None)
    kriging = IndicatorKriging(samples, model, SEARCH, simple=not ordinary, priors=own)
    options = {"simple": not ordinary, "priors": LocalPriors(own, cell) if local else None}
    ensemble = Ensemble(10_000, snap=False)
    values = simulate_indicators(
        samples, grid, model, SEARCH, ensemble, histogram=UNIFORM, **options
    ).stack()
    np.testing.assert_allclose(cdf_of(values), kriging.at(grid, cell).cdf, atol=0.015)


def test_cokriging_keeps_the_proportions_and_has_fewer_jumps():
    grid, jumps = Grid.covering(0, 0, 48, 48, 1), {}
    for scheme in SCHEMES:
        model = model_of(scheme, "0.05 nug + 0.95 exp(18)" if scheme == "direct" else "sph(20)")
        values = simulate_indicators(
            None, grid, model, SEARCH, Ensemble(600), histogram=UNIFORM
        ).stack()
        classes = np.searchsorted(SHARES, values)
        jumps[scheme] = (np.abs(np.diff(classes)) >= 3).mean()
        if scheme != "direct":
            assert np.isin(classes, [0, 5]).mean() == pytest.approx(0.2, abs=0.012)
            assert jumps[scheme] < 0.7 * jumps["direct"]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_soft_data_are_honoured_and_inform_their_surroundings(scheme):
    samples = Samples([[17.5, 2.5]], [0.42])
    lower, upper = np.array([-np.inf, 0.62, 0.35]), np.array([0.25, np.inf, 0.4])
    soft = SoftData.intervals([[2.5, 17.5], [17.3, 17.6], [10.5, 9.5]], lower, upper)
    prior = [0, 0.1, 0.2, 0.9, 1]
    soft += SoftData.priors([[2.5, 2.5], [3.5, 2.5]], np.transpose([prior, prior]))
    values = simulate_indicators(
        samples, GRID, model_of(scheme), SEARCH, Ensemble(1500), histogram=UNIFORM, soft=soft
    ).stack()
    assert (values[:, 17, 17] == np.float32(0.42)).all()
    inside = values[:, [2, 2, 10], [2, 17, 10]]
    assert ((inside > lower) & (inside <= np.float32(upper))).all()
    # Far from other data, an interval holds the histogram's part within it.
    np.testing.assert_allclose(inside.mean(axis=0), [0.125, 0.81, 0.375], atol=0.015)
    for column in (2, 3):
        np.testing.assert_allclose(cdf_of(values[:, 17, column]), prior, atol=0.04)
    assert np.corrcoef(values[:, 17, 2], values[:, 17, 3])[0, 1] > 0.3
    assert values[:, 3, 2].mean() < 0.33 < 0.66 < values[:, 3, 17].mean()


def test_an_interval_leans_towards_the_sample_beside_it():
    samples, soft = Samples([[5.5, 5.5]], [0.95]), SoftData.intervals([[6.5, 5.5]], 0.1, np.inf)
    model = model_of("direct")
    values = simulate_indicators(
        samples, GRID, model, SEARCH, Ensemble(1000), histogram=UNIFORM, soft=soft
    )
    kriged = (1 - SHARES) + model.models[0].covariance([1, 0]) / model.models[0].sill * SHARES
    above = 1 - cdf_of(values.stack()[:, 14, 6])
    np.testing.assert_allclose(above, kriged / kriged[0], atol=0.04)


def test_a_realization_depends_on_its_seed_and_number_alone(monkeypatch):
    soft = SoftData.intervals([[2.2, 3], [4, 5.1], [9, 9]], [0, 0.2, 0.4], [0.6, 0.8, 1])

    def run(count, threads):
        monkeypatch.setenv("INDIKRIG_THREADS", str(threads))
        model, ensemble = model_of("adjacent"), Ensemble(count, 7)
        return simulate_indicators(
            None, GRID, model, SEARCH, ensemble, histogram=UNIFORM, soft=soft
        ).stack()

    np.testing.assert_array_equal(run(50, 3)[:20], run(20, 1))


def test_categories_keep_samples_proportions_and_anisotropy():
    model = CategoryModel("abc", [0.1, 0.3, 0.6], "sph(8) | sph(15) | exp(25)")
    crossed = CategoryModel("abc", [0.1, 0.3, 0.6], "exp(12, 3) | exp(12, 3, azimuth=90) | exp(6)")
    grid = Grid.covering(0, 0, 64, 64, 1)
    # No field has the crossed variograms, so their kriged probabilities are far from summing to 1.
    for each, tolerance in ((model, 0.008), (crossed, 0.025)):
        values = simulate_categories(None, grid, each, SEARCH, Ensemble(500)).stack()
        shares = [(values == code).mean() for code in (1, 2, 3)]
        np.testing.assert_allclose(shares, each.proportions, atol=tolerance)
    for code, along, across in ((1, 1, 2), (2, 2, 1)):
        inside = values == code
        assert np.diff(inside, axis=along).mean() < 0.8 * np.diff(inside, axis=across).mean()

    samples = Samples([[0.5, 0.5], [5.5, 5.5]], [1, 3])
    soft = SoftData.priors([[15.5, 15.5]], [[0.7], [0], [0.3]])
    values = simulate_categories(samples, GRID, model, SEARCH, Ensemble(1000), soft=soft).stack()
    assert (values[:, [19, 14], [0, 5]] == [1, 3]).all()
    assert set(values[:, 4, 15]) == {1, 3}
    assert (values[:, 4, 15] == 1).mean() == pytest.approx(0.7, abs=0.04)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_realizations_follow_local_priors_and_skip_cells_without(scheme):
    trend = np.broadcast_to(np.linspace(-0.7, 0.7, 20), (20, 20)).copy()
    trend[0, 0] = np.nan
    priors = LocalPriors(np.empty((5, 0)), ndtr(ndtri(SHARES)[:, None, None] - trend))
    values = simulate_indicators(
        None, GRID, model_of(scheme), SEARCH, Ensemble(800), histogram=UNIFORM, priors=priors
    ).stack()
    assert np.isnan(values[:, 0, 0]).all()
    assert np.abs(cdf_of(values) - priors.on_grid)[:, 1:].mean(axis=1).max() < 0.07
