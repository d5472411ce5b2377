import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.special import ndtr, ndtri
from scipy.stats import multivariate_normal, truncnorm

from indikrig.core.bigaussian import latent_variograms, match_latent_model
from indikrig.core.distributions import Histogram
from indikrig.core.grid import Grid
from indikrig.core.models import IndicatorModel, LatentModel, Model
from indikrig.core.samples import Samples
from indikrig.core.simulation import Ensemble, simulate_gaussian, simulate_indicators
from indikrig.core.simulation.gibbs import GibbsSampler, Likelihoods
from indikrig.core.simulation.ordered import simulate_ordered
from indikrig.core.soft import SoftData
from indikrig.core.variograms import fit_indicator_model, grid_indicator_variograms

P = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
RANGES = [(40, 8), (32, 11), (24, 14), (18, 14), (12, 12)]
LATENT = LatentModel(P, P, "|".join(f"0.02 nug + 0.98 sph({a}, {b})" for a, b in RANGES))
UNIFORM = Histogram([0, 1], [0, 1])
GRID = Grid.covering(0, 0, 30, 30, 1)
NORTH_AND_EAST = np.arange(1, 21)[:, None] * np.array([[[0, 1]], [[1, 0]]])


def survey(count=40):
    random = np.random.default_rng(1)
    cells = random.choice(GRID.size, count, replace=False)
    points = GRID.centres(cells) + random.uniform(-0.4, 0.4, (count, 2))
    return cells, Samples(points, ndtr(np.sin(points[:, 0] / 5) + random.normal(0, 0.5, count)))


def at(cells, stack):
    return stack.reshape(len(stack), -1)[:, cells]


def test_equal_models_give_gaussian_simulation():
    (_, samples), model = survey(), Model.parse("0.1 nug + 0.9 sph(12, 6, azimuth=30)")
    histogram, ensemble = Histogram.of(samples), Ensemble(20, seed=3, paths=2)
    latent = LatentModel(P, samples.proportions(P), model)
    ordered = simulate_ordered(samples, GRID, latent, histogram=histogram, ensemble=ensemble)
    gaussian = simulate_gaussian(samples, GRID, model, ensemble=ensemble, histogram=histogram)
    np.testing.assert_allclose(ordered.stack(), gaussian.stack(), atol=1e-5)


def test_samples_are_honoured_by_the_fields_and_not_only_by_their_cells():
    cells, samples = survey()
    stack = simulate_ordered(
        samples, GRID, LATENT, histogram=UNIFORM, ensemble=Ensemble(16)
    ).stack()
    assert (at(cells, stack) == samples.values.astype(np.float32)).all()

    beside = Samples(GRID.centres(cells) + 1e-5, samples.values)
    smooth = LatentModel(P, P, "|".join(f"sph({a}, {b})" for a, b in RANGES))
    stack = simulate_ordered(
        beside, GRID, smooth, histogram=UNIFORM, ensemble=Ensemble(16, snap=False)
    )
    assert 0 < np.abs(at(cells, stack.stack()) - samples.values).max() < 0.01


def test_classes_follow_in_order_and_keep_their_own_variograms():
    grid, ensemble = Grid.covering(0, 0, 64, 64, 1), Ensemble(320, seed=1)
    wanted = latent_variograms(LATENT, NORTH_AND_EAST) / (P * (1 - P))[:, None, None]

    def indicator_model(k):
        def model(x):
            short, long = (f"{RANGES[k][0] * s}, {RANGES[k][1] * s}" for s in x[3:])
            return Model.parse(f"{x[0]} nug + {x[1]} exp({short}) + {x[2]} sph({long})")

        def errors(x):
            return (model(x).with_sill(1).variogram(NORTH_AND_EAST) - wanted[k]).ravel()

        return model(least_squares(errors, [0.1, 0.5, 0.4, 0.4, 1], bounds=(0.001, 5)).x)

    def measures(simulation):
        stack = simulation.stack()
        classes = np.searchsorted(P, stack)
        jumps = np.mean([np.abs(np.diff(classes, axis=axis)).ravel() >= 3 for axis in (1, 2)])
        found = [grid_indicator_variograms(stack, P, o, 20).mean(0) for o in ((1, 0), (0, 1))]
        direct = np.einsum("dkkl->kdl", np.array(found)) / (P * (1 - P))[:, None, None]
        shares = np.array([np.mean(stack <= p) for p in P])
        return jumps, np.abs(shares - P).max(), np.abs(direct - wanted).mean(axis=(1, 2)).max()

    indicators = IndicatorModel(P, P, [indicator_model(k) for k in range(5)])
    direct = measures(
        simulate_indicators(None, grid, indicators, histogram=UNIFORM, ensemble=ensemble)
    )
    jumps, bias, error = measures(
        simulate_ordered(None, grid, LATENT, histogram=UNIFORM, ensemble=ensemble)
    )
    assert jumps < direct[0] / 3
    assert bias < 0.01
    assert error < min(direct[2], 0.04)


def test_results_depend_on_neither_threads_nor_count_nor_row_order(monkeypatch):
    (_, samples), places = survey(), np.random.default_rng(2).uniform(0, 30, (60, 2))
    soft = SoftData.intervals(places, 0.2 * (places[:, 0] > 15), 0.7)

    def run(count, order):
        data = samples.subset(np.arange(40)[::order]), GRID, LATENT
        some = soft.subset(np.arange(60)[::order])
        return simulate_ordered(
            *data, ensemble=Ensemble(count), histogram=UNIFORM, soft=some
        ).stack()

    many = run(40, 1)
    monkeypatch.setenv("INDIKRIG_THREADS", "1")
    np.testing.assert_array_equal(run(19, -1), many[:19])


def test_three_dimensions_a_mask_ties_and_idle_thresholds():
    random = np.random.default_rng(0)
    samples = Samples(random.uniform(0, 8, (60, 3)), random.normal(size=60).clip(0))
    mask = np.tri(8, dtype=bool)
    grid, limits = Grid(0, 8, 1, 1, 8, 8, levels=8, mask=mask), [-5, 0, 1e-9, 0.8, 99]
    model = IndicatorModel(limits, samples.proportions(limits), "0.2 nug + 0.8 sph(3, 2, 1)")
    stack = simulate_ordered(samples, grid, model, histogram=Histogram.of(samples)).stack()
    assert (np.isfinite(stack) == mask).all()
    assert np.mean(stack[..., mask] == 0) == pytest.approx(np.mean(samples.values == 0), abs=0.06)


def test_intervals_are_honoured_and_felt_nearby():
    cells, samples = survey()
    lower = np.array([0.8, -np.inf, 0.42, 5.0] * 5)
    upper = np.array([np.inf, 0.15, 0.44, 6.0] * 5)
    soft = SoftData.intervals(samples.coordinates[20:], lower, upper)
    hard = samples.subset(np.arange(20))
    stack = simulate_ordered(hard, GRID, LATENT, histogram=UNIFORM, soft=soft).stack()
    assert np.isfinite(stack).all()
    assert ((at(cells[20:], stack) > lower) & (at(cells[20:], stack) <= upper)).all()
    assert at(cells[20], stack).std() > 0.02

    lone = SoftData.intervals([[15.5, 15.5]], -np.inf, 0.1)
    model = LatentModel(P, P, "sph(10)")
    stack = simulate_ordered(
        None, GRID, model, histogram=UNIFORM, ensemble=Ensemble(800), soft=lone
    ).stack()
    both = multivariate_normal(cov=[[1, 0.704], [0.704, 1]]).cdf(ndtri([0.1, 0.1]))
    assert np.mean(stack[:, 14, 17] <= 0.1) == pytest.approx(both / 0.1, abs=0.05)


def test_a_lone_prior_is_reproduced():
    prior = np.array([0.0, 0.5, 0.5, 0.6, 0.95])
    soft, grid = SoftData.priors([[1.5, 1.5]], prior[:, None]), Grid.covering(0, 0, 3, 3, 1)
    stack = simulate_ordered(
        None, grid, LATENT, histogram=UNIFORM, ensemble=Ensemble(2000), soft=soft
    ).stack()
    assert np.mean(stack[:, 1, 1, None] <= P, axis=0) == pytest.approx(prior, abs=0.035)


def test_the_gibbs_sampler_matches_importance_sampling():
    random, model = np.random.default_rng(4), Model.parse("0.05 nug + 0.95 sph(12)")
    points, scores = random.uniform(0, 10, (9, 2)), np.array([1.0, -0.3])
    bounds = [0.3, 0.2, 0, 0, 0.1], [1, 1, 0.8, 0.7, 0.9]
    priors = np.array([[0.05, 0.1, 0.2, 0.4, 0.8], [0.3, 0.6, 0.6, 0.9, 1]])
    soft = SoftData.intervals(points[2:7], *bounds) + SoftData.priors(points[7:], priors.T)
    models = [model, Model.parse("1 nug")]
    sampler = GibbsSampler(points, scores, Likelihoods.of(soft, P, UNIFORM), models)
    drawn, independent = sampler.draw(0, np.arange(3200))

    full = model.covariance_between(points, points)
    weights = np.linalg.solve(full[:2, :2], full[:2, 2:])
    trials = random.multivariate_normal(
        scores @ weights, full[2:, 2:] - full[2:, :2] @ weights, 400_000
    )
    levels = ndtr(trials)
    odds = ((levels[:, :5] > bounds[0]) & (levels[:, :5] <= bounds[1])).all(axis=1).astype(float)
    for prior, level in zip(priors, levels[:, 5:].T):
        ratios = np.diff(prior, prepend=0, append=1) / np.diff(P, prepend=0, append=1)
        odds *= ratios[np.searchsorted(P, level)]
    assert drawn.mean(axis=1) == pytest.approx(np.average(trials, 0, odds), abs=0.04)
    assert np.cov(drawn) == pytest.approx(np.cov(trials.T, aweights=odds), abs=0.04)
    assert independent[:5].mean(axis=1) == pytest.approx(truncnorm(*ndtri(bounds)).mean(), abs=0.04)


def test_the_gibbs_sampler_keeps_the_model_over_many_places():
    points = Grid.covering(0, 0, 40, 40, 1).centres()
    model, soft = Model.parse("0.05 nug + 0.95 sph(8)"), SoftData.intervals(points, -np.inf, np.inf)
    sampler = GibbsSampler(points, np.empty(0), Likelihoods.of(soft, P, UNIFORM), [model])
    fields = sampler.draw(0, np.arange(32))[0].reshape(40, 40, 32)
    found = [np.mean((fields[h:] - fields[:-h]) ** 2) / 2 for h in (1, 4, 12)]
    assert found == pytest.approx(model.variogram([[0, 1], [0, 4], [0, 12]]), rel=0.06)


@pytest.mark.parametrize(
    "text",
    [
        "0.2 nug + 0.8 exp(20)",
        "0.2 nug + 0.8 sph(20, 10, azimuth=60)",
        "0.15 nug + 0.35 exp(6) + 0.5 sph(25, 10)",
        "0.9 nug + 0.1 sph(20)",
        "1 nug",
    ],
)
def test_a_latent_model_matches_an_indicator_model(text):
    model = IndicatorModel(P, P, text)
    implied = latent_variograms(match_latent_model(model), NORTH_AND_EAST)
    for found, given in zip(implied, model.models):
        assert np.abs(found - given.variogram(NORTH_AND_EAST)).mean() < 0.015 * given.sill


def test_the_fit_finds_each_thresholds_own_continuity():
    grid = Grid.covering(0, 0, 100, 100, 1)
    (field,) = simulate_ordered(
        None, grid, LATENT, histogram=UNIFORM, ensemble=Ensemble(1, 5)
    ).stack()
    cells = np.random.default_rng(0).choice(grid.size, 1000, replace=False)
    fitted = match_latent_model(
        fit_indicator_model(Samples(grid.centres(cells), field.flat[cells]), P)
    )
    lags = [[0, 5], [5, 0]]
    sills = fitted.proportions * (1 - fitted.proportions)
    found = latent_variograms(fitted, lags) / sills[:, None]
    assert np.abs(found - latent_variograms(LATENT, lags) / (P * (1 - P))[:, None]).mean() < 0.07
    assert found[0, 0] < found[4, 0] - 0.1
