from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import kstest

from indikrig.core.distributions import Histogram
from indikrig.core.grid import Grid
from indikrig.core.kriging import krige, krige_indicators
from indikrig.core.messages import InputError
from indikrig.core.models import IndicatorModel, Model
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from indikrig.core.simulation import Ensemble, simulate_gaussian, simulate_indicators
from indikrig.core.simulation.random import Stream, random_numbers, stream_keys
from support.examples import scattered

MODEL = Model.parse("0.1 nug + 0.9 sph(40, 20, azimuth=60)")
GRID = Grid.covering(10, 10, 90, 90, 2)
UNIFORM = Histogram([0, 1], [0, 1])
SHARES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])


def gaussian(samples, grid, ensemble, **options):
    histogram = Histogram.of(samples)
    return simulate_gaussian(
        samples, grid, MODEL, ensemble=ensemble, histogram=histogram, **options
    )


def indicator(samples, grid, ensemble, **options):
    thresholds = [-0.8, 0, 0.7]
    model = IndicatorModel(
        thresholds, samples.proportions(thresholds), "exp(30) | sph(40) | cub(25)"
    )
    histogram = Histogram.of(samples)
    return simulate_indicators(
        samples, grid, model, histogram=histogram, ensemble=ensemble, **options
    )


METHODS = {
    "sequential": gaussian,
    "bootstrap": lambda *given: gaussian(*given, bootstrap=True),
    "lu": lambda *given: gaussian(*given, lu=True),
    "indicator": indicator,
    "ordinary": lambda *given: indicator(*given, simple=False),
}
each_method = pytest.mark.parametrize("simulate", METHODS.values(), ids=METHODS)


def semivariance(stack, rows, columns):
    height, width = stack.shape[-2:]
    return 0.5 * np.mean(
        (stack[:, rows:, columns:] - stack[:, : height - rows, : width - columns]) ** 2
    )


@each_method
@pytest.mark.parametrize("levels", [None, 3])
def test_samples_are_honoured_and_the_mask_is_kept(simulate, levels):
    mask = np.hypot(*np.mgrid[-8:8, -8:8]) < 7
    grid = Grid(10, 90, 5, 5, 16, 16, 20, 20, levels, mask)
    samples = scattered(1, 150, grid.dimensions)
    stack = simulate(samples, grid, Ensemble(5)).stack()
    assert (np.isnan(stack) == ~grid.mask).all()
    cells = grid.cells_at(samples.coordinates)
    held = [cell for cell in np.unique(cells) if cell >= 0 and grid.mask.ravel()[cell]]
    assert len(held) > 20
    for cell in held:
        distances = np.linalg.norm(samples.coordinates - grid.centres(np.array([cell])), axis=1)
        nearest = np.argmin(np.where(cells == cell, distances, np.inf))
        assert (stack.reshape(5, -1)[:, cell] == np.float32(samples.values[nearest])).all()


def test_without_snapping_only_a_sample_on_a_centre_fixes_its_cell():
    samples = Samples([[11, 89], [15.5, 89], [50, 50]], [1, 2, 0])
    stack = gaussian(samples, GRID, Ensemble(8, snap=False)).stack()
    assert (stack[:, 0, 0] == 1).all() and np.ptp(stack[:, 0, 2]) > 0


@each_method
@pytest.mark.parametrize("paths", [1, 3])
def test_a_realization_depends_on_the_seed_alone(simulate, paths, monkeypatch):
    samples, ensemble = scattered(2), Ensemble(50, seed=7, paths=paths)
    grid = Grid.covering(10, 10, 90, 90, 4 if simulate is METHODS["lu"] else 1)
    monkeypatch.setenv("INDIKRIG_THREADS", "2")
    whole = simulate(samples, grid, ensemble).stack()
    monkeypatch.setenv("INDIKRIG_THREADS", "1")
    monkeypatch.setenv("INDIKRIG_MEMORY_MB", "1")
    batches = list(simulate(samples, grid, replace(ensemble, count=35)).batches())
    assert len(batches) > 1
    assert_array_equal(np.concatenate(batches), whole[:35])
    other = simulate(samples, grid, Ensemble(1, seed=8)).stack()
    assert (other[0] != whole[0]).mean() > 0.8 and (whole[1] != whole[0]).mean() > 0.8


@each_method
def test_the_order_of_rows_changes_nothing(simulate):
    samples = scattered(3)
    shuffled = samples.subset(np.random.default_rng(0).permutation(len(samples)))
    first, second = (simulate(each, GRID, Ensemble(3)).stack() for each in (samples, shuffled))
    assert_allclose(first, second, atol=1e-4)


def test_random_numbers_are_uniform_or_normal_and_independent():
    keys, cells = stream_keys(0, Stream.DRAW, np.arange(32)), np.arange(4000, dtype=np.int32)
    assert kstest(random_numbers(keys, cells, False).ravel(), "uniform").pvalue > 0.01
    normal = random_numbers(keys, cells, True).reshape(4000, 32)
    assert kstest(normal.ravel(), "norm").pvalue > 0.01
    assert np.abs(np.corrcoef(normal.T) - np.eye(32)).max() < 4.5 / np.sqrt(4000)
    assert abs(np.mean(normal[1:] * normal[:-1])) < 4 / np.sqrt(normal.size)


@pytest.fixture(scope="module")
def unconditional():
    text = " | ".join(
        f"{0.1 + 0.02 * k} nug + {0.9 - 0.02 * k} exp({30 - 3 * k}, {15 - k}, azimuth=160)"
        for k in range(5)
    )
    model = IndicatorModel(SHARES, SHARES, text)
    return model, simulate_indicators(
        None, Grid.covering(0, 0, 128, 128, 1), model, histogram=UNIFORM
    ).stack()


def test_indicator_realizations_reproduce_proportions_and_variograms(unconditional):
    model, stack = unconditional
    for share, variogram in zip(SHARES, model.models):
        below = (stack <= share).astype(np.float32)
        steps = [step for h in (1, 2, 3, 5, 8, 12, 17, 23, 30) for step in ((h, 0), (0, h))]
        errors = [semivariance(below, r, c) - variogram.variogram([c, -r]) for r, c in steps]
        assert abs(below.mean() - share) < 0.02
        assert np.mean(np.abs(errors)) < 0.05 * variogram.sill


@pytest.mark.parametrize("axis", [1, 2])
def test_realizations_show_no_seams_or_grid_pattern(unconditional, axis):
    scores = simulate_gaussian(None, Grid.covering(0, 0, 128, 128, 1), MODEL).stack()
    for stack in (scores, (unconditional[1] <= 0.5).astype(float)):
        roughness = (np.diff(stack, axis=axis) ** 2).mean(axis=(0, 3 - axis))
        assert np.abs(roughness / roughness.mean() - 1).max() < 0.12
        # Lines of the coarser lattices would stand out as a period of 2, 4 or 8 cells.
        phases = roughness[:120].reshape(-1, 8).mean(axis=0)
        assert np.ptp(phases) < 0.05 * phases.mean()


def test_the_share_of_indicator_realizations_follows_indicator_kriging():
    samples = scattered(4)
    model = IndicatorModel([0], samples.proportions([0]), "0.2 nug + 0.8 exp(40)")
    stack = simulate_indicators(
        samples, GRID, model, histogram=Histogram.of(samples), ensemble=Ensemble(500, snap=False)
    ).stack()
    kriged = krige_indicators(samples, GRID, model, simple=True).cdf[0]
    assert np.abs((stack <= 0).mean(axis=0) - kriged).mean() < 0.03


@pytest.mark.parametrize("lu", [False, True])
def test_gaussian_realizations_have_the_moments_of_simple_kriging(lu):
    points = scattered(5, 80).coordinates
    factor = np.linalg.cholesky(MODEL.covariance_between(points, points))
    samples = Samples(points, 7 + 3 * factor @ np.random.default_rng(6).normal(size=80))
    model, ensemble = MODEL.with_sill(9), Ensemble(1000, snap=False)
    stack = simulate_gaussian(samples, GRID, model, ensemble=ensemble, mean=7, lu=lu).stack()
    kriged = krige(samples, GRID, model, Neighbourhood(0), mean=7)
    # In standard errors, which have a root mean square of 1 by chance alone.
    means = (stack.mean(axis=0) - kriged.estimate) / np.sqrt(kriged.variance / 1000)
    variances = (stack.var(axis=0, ddof=1) / kriged.variance - 1) / np.sqrt(2 / 999)

    distances = np.linalg.norm(GRID.centres()[:, None] - points, axis=2)
    outside = GRID.cells_at(points) < 0
    beside_samples, beside_outside = distances.min(axis=1) < 2, outside[distances.argmin(axis=1)]
    for cells in (slice(None), beside_samples, beside_outside):
        for errors in (means.ravel()[cells], variances.ravel()[cells]):
            assert len(errors) > 50 and np.sqrt(np.mean(errors**2)) < 1.3


def test_gaussian_realizations_reproduce_the_variogram():
    stack = simulate_gaussian(None, Grid.covering(0, 0, 128, 128, 1), MODEL).stack()
    for rows, columns in [(1, 0), (0, 1), (3, 3), (10, 0), (0, 10), (0, 25), (45, 0)]:
        wanted = MODEL.variogram([columns, -rows])
        assert semivariance(stack, rows, columns) == pytest.approx(wanted, rel=0.05)


def test_the_bootstrap_widens_the_spread_of_the_mean_as_theory_says():
    samples, far = scattered(7), Grid.covering(1000, 1000, 9000, 9000, 100)
    plain, uncertain = (
        gaussian(samples, far, Ensemble(300), bootstrap=on).stack().mean(axis=(1, 2)).var()
        for on in (False, True)
    )
    covariances = MODEL.covariance_between(samples.coordinates, samples.coordinates)
    assert uncertain - plain == pytest.approx(samples.variance * covariances.mean(), rel=0.25)


def test_limits_are_refused_before_anything_is_computed():
    with pytest.raises(InputError, match="1 to 10,000 realizations"):
        Ensemble(10_001)
    with pytest.raises(InputError, match="at most 10,000 cells"):
        simulate_gaussian(None, Grid.covering(0, 0, 101, 100, 1), MODEL, lu=True)
    with pytest.raises(InputError, match="memory budget"):
        simulate_gaussian(None, Grid.covering(0, 0, 4e4, 4e4, 1), MODEL).batches()


def test_without_a_histogram_the_mean_is_by_default_that_of_the_samples():
    samples, far = scattered(7), Grid.covering(1000, 1000, 9000, 9000, 100)
    raised = samples.with_values(samples.values + 50)
    stack = simulate_gaussian(raised, far, MODEL, ensemble=Ensemble(4)).stack()
    assert stack.mean() == pytest.approx(raised.mean, abs=0.03)
