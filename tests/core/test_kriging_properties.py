from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from indikrig.core.grid import Grid
from indikrig.core.kriging import Kriging, LeaveOneOut, krige, krige_indicators
from indikrig.core.kriging.dual import DualSolution
from indikrig.core.kriging.equations import Equations
from indikrig.core.kriging.order_relations import correct_order_relations
from indikrig.core.kriging.systems import Systems
from indikrig.core.messages import DataWarning, InputError
from indikrig.core.models import IndicatorModel, Model
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from indikrig.core.search.samples import SampleSearch
from indikrig.core.solver.weights import solve
from support.examples import scattered, soil

MODEL = Model.parse("0.1 nug + 0.5 sph(60, 25, azimuth=20) + 0.4 exp(30)")
SEARCHES = [Neighbourhood(0), Neighbourhood(10), Neighbourhood(10, max_per_sector=3)]
TARGETS = scattered(99, 40).coordinates


def assert_same(first, second):
    assert_allclose(first.estimate, second.estimate, rtol=0, atol=1e-7)
    assert_allclose(first.variance, second.variance, rtol=0, atol=1e-7)


def changed(model, stretch=1.0, turn=0.0):
    return Model(
        tuple(
            replace(s, ranges=tuple(r * stretch for r in s.ranges), azimuth=s.azimuth + turn)
            if s.ranges
            else s
            for s in model.structures
        )
    )


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("options", [{}, {"mean": 0.3}, {"trend": 1}])
def test_kriging_is_exact_at_samples(search, options):
    samples = scattered(1)
    result = krige(samples, samples.coordinates, MODEL, search, **options)
    assert_allclose(result.estimate, samples.values, atol=1e-9)
    assert_allclose(result.variance, 0, atol=1e-9)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(("shift", "stretch", "scale"), [(1e7, 1, 1e9), (0, 0.3048e-4, 1e-9)])
def test_row_order_shifts_and_units_change_nothing_even_with_tied_distances(
    search, shift, stretch, scale
):
    random, model = np.random.default_rng(2), Model.parse("0.1 nug + sph(40)")
    lattice = np.mgrid[0:9, 0:9].reshape(2, -1).T * 10.1
    samples, targets = Samples(lattice, random.normal(size=81)), lattice[:40] + 5.05
    rows = random.permutation(81)
    moved = Samples(lattice[rows] * stretch + shift, samples.values[rows] * scale)
    scaled = changed(model, stretch).with_sill(model.sill * scale**2)
    result = krige(moved, targets * stretch + shift, scaled, search)
    result = replace(result, estimate=result.estimate / scale, variance=result.variance / scale**2)
    assert_same(result, krige(samples, targets, model, search))


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("degrees", [37, 115])
def test_rotating_data_and_model_rotates_the_result(search, degrees):
    samples, turn = scattered(3), np.radians(degrees)
    clockwise = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    turned = Samples(samples.coordinates @ clockwise, samples.values)
    result = krige(turned, TARGETS @ clockwise, changed(MODEL, turn=degrees), search, trend=1)
    assert_same(result, krige(samples, TARGETS, MODEL, search, trend=1))


@pytest.mark.parametrize("search", SEARCHES[:2])
@pytest.mark.parametrize("model", [MODEL, Model.parse("0.1 nug + pow(50, alpha=1.9)")])
def test_leaving_one_out_equals_removing_it(search, model):
    samples, errors = scattered(4, 25), np.linspace(0, 0.3, 25)
    result = Kriging(samples, model, search, trend=1, errors=errors).at(LeaveOneOut())
    for row in (0, 7, 24):
        rest = np.arange(25) != row
        kriging = Kriging(samples.subset(rest), model, search, trend=1, errors=errors[rest])
        alone = kriging.at(samples.coordinates[[row]])
        wanted = [alone.estimate[0], alone.variance[0]]
        assert_allclose([result.estimate[row], result.variance[row]], wanted, atol=1e-8)


def test_cells_without_a_mask_neighbours_or_a_covariate_have_no_estimate():
    samples = scattered(5, side=40)
    grid = replace(Grid.covering(0, 0, 100, 100, 10), mask=np.arange(100).reshape(10, 10) != 90)
    local_mean = np.where(np.arange(100) == 91, np.nan, 1.0)
    kriging = Kriging(samples, Model.parse("sph(50)"), Neighbourhood(24, 3, 15), mean=np.ones(60))
    result = kriging.at(grid, [local_mean])
    near = np.linalg.norm(grid.centres()[:, None] - samples.coordinates, axis=2) <= 15
    expected = (near.sum(axis=1) < 3) | np.isin(np.arange(100), [90, 91])
    assert (np.isnan(result.estimate.ravel()) == expected).all() and not expected.all()


def test_points_on_a_line_are_kriged_but_resolve_no_trend():
    samples = Samples(np.outer(np.arange(12), [3, 4]), np.arange(12))
    assert np.isfinite(krige(samples, TARGETS, MODEL).estimate).all()
    with pytest.raises(InputError, match="cannot resolve the drift"):
        krige(samples, TARGETS, MODEL, trend=1)


def test_a_drift_that_the_neighbours_miss_gives_no_estimate():
    samples = scattered(6)
    kriging = Kriging(samples, MODEL, Neighbourhood(5), drift=[samples.coordinates[:, 0] > 80])
    result = kriging.at(np.array([[5.0, 50], [5, 50]]), [[0, 1]])
    assert list(np.isnan(result.estimate)) == [False, True]


def test_a_gaussian_model_without_a_nugget_is_stabilised():
    samples = soil()
    with pytest.warns(DataWarning, match="unstable without a nugget"):
        result = krige(
            samples, Grid.covering(5e5, 56e5, 503e3, 56022e2, 50), Model.parse("gau(900)")
        )
    spread = np.ptp(samples.values)
    assert -0.1 * spread < result.estimate.min() and result.estimate.max() < 1.1 * spread


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"mean": 0, "trend": 1}, "no drift"),
        ({"lognormal": True}, "positive values"),
        ({"errors": -1}, "cannot be negative"),
        ({"block": (1,)}, "2 positive side"),
        ({"drift": [np.ones(60)]}, "cannot resolve"),
    ],
)
def test_bad_options_name_the_cause(options, words):
    with pytest.raises(InputError, match=words):
        Kriging(scattered(7), MODEL, **options)


def test_duplicates_are_refused():
    with pytest.raises(InputError, match="share their place"):
        krige(Samples([[0, 0], [1, 1], [0, 0]], [1, 2, 3]), TARGETS, MODEL)


def test_single_precision_hands_poor_pivots_to_double():
    points, model = scattered(8, 300).coordinates, Model.parse("1e-7 nug + gau(60)")
    neighbours = SampleSearch(points, Neighbourhood(), [model]).around(TARGETS)
    single, double = (solve(neighbours, model, dtype=each) for each in (np.float32, float))
    assert_allclose(single.weights, double.weights, atol=1e-5)


def test_order_relations_are_corrected_and_counted():
    cdf = np.array([[-0.1, 0.1, np.nan], [0.5, 0.2, np.nan], [0.3, 0.3, np.nan], [1.2, 1, np.nan]])
    corrections = correct_order_relations(cdf)
    assert_allclose(cdf.T, [[0, 0.4, 0.4, 1], [0.1, 0.2, 0.3, 1], [np.nan] * 4])
    assert_allclose(corrections.shares, 0.5)
    assert_allclose([corrections.means, corrections.largest], [[0.1, 0.1, 0.1, 0.2]] * 2)


@pytest.mark.parametrize("simple", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_distributions_are_ordered_and_certain_beyond_the_data(seed, simple):
    samples, thresholds = scattered(seed), [-9, -1, -0.9, 0, 1, 9]
    text = "sph(1) | cub(70) | exp(9) | 0.1 nug + gau(50) | sph(80, 8) | sph(1)"
    model = IndicatorModel(thresholds, samples.proportions(thresholds), text)
    result = krige_indicators(samples, TARGETS, model, simple=simple)
    assert (np.diff(result.cdf, axis=0) >= 0).all() and result.corrections.counts.sum() > 0
    assert (result.cdf[0] == 0).all() and (result.cdf[-1] == 1).all()


@pytest.mark.parametrize("ordinary", [True, False])
@pytest.mark.parametrize("levels", [None, 3])
def test_targets_that_share_neighbours_get_the_same_estimates_in_the_dual_form(ordinary, levels):
    grid = Grid(20, 70, 0.7, 0.6, 41, 37, 50, 0.5, levels)
    points = np.vstack([scattered(9, 60, grid.dimensions).coordinates, grid.centres()[[77]]])
    values, noise = np.sin(np.arange(61.0)), np.where(np.arange(61) % 9 == 1, np.inf, 0.0)
    equations = [Equations(MODEL, ordinary, noise=noise)]

    def estimates(dual):
        systems = Systems(points, Neighbourhood(8, radius=60), equations, estimates_only=dual)

        def estimate(block):
            (solution,) = systems.solve(block)
            assert isinstance(solution, DualSolution) == dual or len(block.points) < 500
            return solution.apply(values)

        return systems.map(estimate, 1, grid).ravel()

    dual = estimates(True)
    assert_allclose(dual, estimates(False), atol=1e-10)
    assert dual[77] == pytest.approx(values[60])
