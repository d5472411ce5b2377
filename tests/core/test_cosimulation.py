"""Cosimulation and multivariate simulation, against Babak's examples and exact covariances."""

import numpy as np
import pytest

from indikrig.core.distributions import Histogram
from indikrig.core.grid import Grid
from indikrig.core.kriging.collocated import CollocatedCokriging
from indikrig.core.messages import DataWarning, InputError
from indikrig.core.models import Coregionalization, Model
from indikrig.core.multivariate import CorrelatedResiduals, LmcSimulation, Variable
from indikrig.core.multivariate.residuals import GlobalCorrection
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from indikrig.core.simulation import Ensemble, simulate_gaussian
from indikrig.core.simulation.collocated import Collocated
from indikrig.core.simulation.path import multigrid_path
from indikrig.core.simulation.random import Stream, stream_keys
from indikrig.core.variograms import grid_variograms

# Equations 6.13, and the correlations of section 6.3.2.
MODELS = Model.parse_several(
    "0.1 sph(16) + 0.9 gau(32) | 0.5 exp(20) + 0.5 sph(40) | 0.3 exp(5) + 0.7 sph(12)"
    " | 0.9 sph(16) + 0.1 gau(32) | 0.5 sph(16) + 0.5 gau(32)"
)
SMOOTH, ROUGH = MODELS[0], MODELS[3]
LARGE, SMALL = Grid.covering(0, 0, 256, 256, 1), Grid.covering(0, 0, 14, 12, 1)
LMC = Coregionalization("nug + sph(9)", [[[0.2, 0.1], [0.1, 0.1]], [[0.8, -0.7], [-0.7, 0.9]]])
RANDOM = np.random.default_rng(0)
POINTS, VALUES = RANDOM.uniform(0, 12, (12, 2)), RANDOM.normal(size=(2, 12))
# Four places have both variables.
PAIR = [Variable(Samples(POINTS[:8], VALUES[0, :8])), Variable(Samples(POINTS[4:], VALUES[1, 4:]))]


def matrix(*above):
    count = int(np.sqrt(2 * len(above))) + 1
    result = np.eye(count)
    result[np.triu_indices(count, 1)] = above
    return result + np.triu(result, 1).T


TARGETS = matrix(0.7, -0.2, 0.4, 0.4, -0.5, 0.2, -0.2, -0.01, 0.15, 0.3)


def over_the_map(stack):
    flat = stack.reshape(*stack.shape[:2], -1).swapaxes(0, 1)
    return np.mean([np.corrcoef(each) for each in flat], axis=0)


def test_collocated_cosimulation_inflates_the_variance_as_in_section_5_4_1():
    search, variances = Neighbourhood(12, radius=32), []
    fields = simulate_gaussian(None, LARGE, SMOOTH, search, Ensemble(6, 99)).stack()
    for seed, field in enumerate(fields):
        field = (field - field.mean()) / field.std()
        arguments = None, LARGE, ROUGH, search, Ensemble(8, seed)
        with pytest.warns(DataWarning, match="inflates the variance"):
            plain = simulate_gaussian(*arguments, secondary=Collocated(field, [], 0.5, False))
        intrinsic = simulate_gaussian(*arguments, secondary=Collocated(field, [], 0.5)).stack()
        correlation = (intrinsic * field).mean() / intrinsic.std()
        variances.append([plain.stack().var(), intrinsic.var(), correlation])
    np.testing.assert_allclose(np.mean(variances, axis=0), [1.3, 1, 0.5], atol=0.04)


@pytest.mark.parametrize("lu", [False, True])
def test_intrinsic_realizations_have_the_moments_of_intrinsic_cokriging(lu):
    model, samples = Model.parse("1 nug + 3 sph(8)"), Samples(POINTS, 5 + 2 * VALUES[0])
    field = np.random.default_rng(1).normal(size=SMALL.shape)
    field[0, 0] = np.nan
    secondary, ensemble = Collocated(field, VALUES[1], -0.7), Ensemble(2000, snap=False)
    with pytest.warns(DataWarning, match="1 cells have no covariate"):
        stack = simulate_gaussian(
            samples, SMALL, model, ensemble=ensemble, mean=5, lu=lu, secondary=secondary
        ).stack()
    exact = CollocatedCokriging(samples, model, VALUES[1], -0.7, mean=5).at(SMALL, field)
    np.testing.assert_allclose(stack.mean(axis=0), exact.estimate, atol=0.12)
    np.testing.assert_allclose(stack.var(axis=0), exact.variance, rtol=0.13)


def test_a_collocated_draw_has_the_moments_of_collocated_cokriging():
    model, samples = Model.parse("0.2 nug + 0.8 sph(8)"), Samples(POINTS, VALUES[0])
    cell, field = Grid.covering(13, 5, 14, 6, 1), np.array([[2.0]])
    with pytest.warns(DataWarning):
        secondary = Collocated(field, VALUES[1], 0.8, intrinsic=False)
        drawn = simulate_gaussian(
            samples, cell, model, ensemble=Ensemble(9000), mean=0, secondary=secondary
        )
    kriging = CollocatedCokriging(samples, model, VALUES[1], 0.8, mean=0, intrinsic=False)
    exact, stack = kriging.at(cell, field), drawn.stack()
    expected = [exact.estimate.item(), exact.variance.item()]
    np.testing.assert_allclose([stack.mean(), stack.var()], expected, atol=0.02)


def test_the_two_variables_of_section_6_3_1():
    models = [SMOOTH, ROUGH]
    joint = CorrelatedResiduals([Variable()] * 2, models, matrix(0.5), LARGE)
    assert joint.correction.b[0, 1] == pytest.approx(0.746, abs=0.02)
    assert joint.correction.a[0, 1] == 0
    stack, lags = joint.stack(), np.outer([4, 8, 12], [1, 0])
    assert over_the_map(stack)[0, 1] == pytest.approx(0.5, abs=0.01)
    np.testing.assert_allclose(joint.reached().mean(axis=0), over_the_map(stack), atol=1e-6)
    for fields, model in zip(stack, models):
        found = grid_variograms(fields[:32], (0, 4), 3).mean(axis=0)
        np.testing.assert_allclose(found, model.variogram(lags), atol=0.04)


@pytest.mark.parametrize(("count", "tolerance"), [(4, 0.01), (5, 0.035)])
def test_the_variables_of_section_6_3_2(count, tolerance):
    target = TARGETS[:count, :count]
    joint = CorrelatedResiduals([Variable()] * count, MODELS[:count], target, LARGE)
    np.testing.assert_allclose(over_the_map(joint.stack()), target, atol=tolerance)
    assert (joint.correction.smallest_eigenvalue < 0) == (count == 5)


def test_the_published_coefficients_give_the_published_eigenvalue():
    b = matrix(0.857, 0.476, 0.742, 0.873, 0.834, 0.949, 0.999, 0.895, 0.818, 0.943)
    correction = GlobalCorrection.towards(TARGETS, 0 * b, b)
    assert correction.smallest_eigenvalue == pytest.approx(-0.0434, abs=5e-4)
    assert np.linalg.eigvalsh(correction.used)[0] > 0
    # Scaling all correlations down, as the thesis does, misses by 0.029.
    assert np.abs(correction.expected - TARGETS).max() < 0.029


@pytest.mark.parametrize("local", [False, True])
def test_the_correction_allows_for_the_samples(local):
    grid, models = Grid.covering(0, 0, 40, 40, 1), Model.parse_several("exp(7) | exp(5)")
    random = np.random.default_rng(2)
    points, values = random.uniform(0, 40, (100, 2)), random.normal(size=100)
    variables = [Variable(Samples(points, values)), Variable(Samples(points, -values))]
    joint = CorrelatedResiduals(variables, models, matrix(0.2), grid, local=local)
    assert over_the_map(joint.stack())[0, 1] == pytest.approx(0.2, abs=0.02)
    # The samples pull the other way, so the residuals must make up for them.
    assert (joint.correction.target if local else joint.correction.used)[0, 1] > 0.4


@pytest.mark.parametrize("count", [2, 3])
def test_the_local_correction_against_exact_covariances(count):
    """With every earlier cell as a neighbour, a field is its Cholesky factor times residuals."""
    models = Model.parse_several("0.1 nug + 0.9 sph(9) | 0.3 nug + 0.7 exp(5) | sph(6)")[:count]
    target = matrix(0.5, -0.3, 0.2)[:count, :count]
    arguments = [Variable()] * count, models, target, SMALL, Neighbourhood(SMALL.size)
    joint = CorrelatedResiduals(*arguments, Ensemble(4000, 3), local=True)
    path = multigrid_path(SMALL, np.empty(0, int), stream_keys(3, Stream.PATH, np.zeros(1))[0])
    centres, mixes = SMALL.centres(path.cells), joint.correction.factors[path.cells]
    factors = np.linalg.cholesky([m.covariance_between(centres, centres) for m in models])
    exact = np.einsum("vus,wus,svw->uvw", factors, factors, mixes @ mixes.swapaxes(1, 2))
    np.testing.assert_allclose(exact, np.broadcast_to(target, exact.shape), atol=1e-4)
    np.testing.assert_allclose(joint.correction.reached[path.cells], exact, atol=1e-4)
    stack = joint.stack()
    in_cells = (stack[0] * stack[1]).mean(axis=0)
    assert np.abs(in_cells - 0.5).max() < 0.07
    # No single correlation of the residuals would do.
    assert np.ptp(0.5 * (factors[0] * factors[1]).sum(axis=1)) > 0.03


def test_unreachable_local_targets_leave_valid_residuals_and_an_honest_account():
    ensemble, target = Ensemble(8000), matrix(0.95, 0.95, 0.85)
    joint = CorrelatedResiduals(
        [Variable()] * 3, MODELS[:3], target, SMALL, ensemble=ensemble, local=True
    )
    np.testing.assert_allclose((joint.correction.factors**2).sum(axis=2), 1, atol=1e-5)
    stack = joint.stack().reshape(3, 8000, -1)
    found = np.array([np.corrcoef(cell) for cell in stack.transpose(2, 0, 1)])
    np.testing.assert_allclose(found, joint.correction.reached, atol=0.04)
    assert found[:, 0, 2].mean() < 0.8


def test_lmc_realizations_have_the_exact_conditional_moments():
    stack = LmcSimulation(PAIR, LMC, SMALL, ensemble=Ensemble(3000, snap=False)).stack()
    places = np.vstack([POINTS[:8], POINTS[4:], SMALL.centres(), SMALL.centres()])
    kinds = np.repeat([0, 1, 0, 1], [8, 8, SMALL.size, SMALL.size])
    rows = np.arange(len(kinds))
    full = LMC.covariance(places[:, None] - places)[rows[:, None], rows, kinds[:, None], kinds]
    weights = np.linalg.solve(full[:16, :16], full[:16, 16:])
    flat = stack.swapaxes(0, 1).reshape(3000, -1)
    data = np.append(VALUES[0, :8], VALUES[1, 4:])
    np.testing.assert_allclose(flat.mean(axis=0), data @ weights, atol=0.07)
    errors = np.cov(flat.T) - (full[16:, 16:] - full[16:, :16] @ weights)
    assert np.abs(errors).max() < 0.1 and errors.std() < 0.018


def build(method, variables, grid, ensemble):
    if method == "LMC":
        return LmcSimulation(variables, LMC, grid, ensemble=ensemble)
    local = method == "local"
    return CorrelatedResiduals(
        variables, LMC.models, LMC.sill, grid, ensemble=ensemble, local=local
    )


@pytest.mark.parametrize(("method", "paths"), [("global", 2), ("local", 1), ("LMC", 1), ("LMC", 2)])
def test_results_depend_on_neither_threads_nor_batches_nor_the_count(method, paths, monkeypatch):
    grid = Grid.covering(0, 0, 36, 30, 1)
    monkeypatch.setenv("INDIKRIG_THREADS", "2")
    many = build(method, PAIR, grid, Ensemble(200, 4, paths)).stack()
    monkeypatch.setenv("INDIKRIG_THREADS", "1")
    monkeypatch.setenv("INDIKRIG_MEMORY_MB", "2" if method == "local" else "1")
    assert np.array_equal(build(method, PAIR, grid, Ensemble(170, 4, paths)).stack(), many[:, :170])
    assert not np.array_equal(many[:, 0], many[:, 1])


@pytest.mark.parametrize("method", ["global", "local", "LMC"])
def test_samples_histograms_and_the_mask_are_honoured_in_three_dimensions(method):
    mask = np.ones((12, 14), bool)
    mask[:, 13] = False
    grid = Grid(0, 12, 1, 1, 14, 12, levels=3, mask=mask)
    points = grid.centres(np.array([3, 40, 77, 200, 250, 333, 400, 480]))
    points[::2] += 0.2
    surveys = [Samples(points[:6], np.exp(VALUES[0, :6])), Samples(points[3:], VALUES[1, :5] ** 2)]
    variables = [Variable(each, Histogram.of(each)) for each in surveys]
    for samples, fields in zip(surveys, build(method, variables, grid, Ensemble(5)).stack()):
        held = fields.reshape(5, -1)[:, grid.cells_at(samples.coordinates)]
        assert (held == samples.values.astype(np.float32)).all()
        assert np.isnan(fields[..., 13]).all() and (fields[..., :13] >= 0).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"correlations": matrix(1.2)}, "from -1 to 1"),
        ({"models": [ROUGH]}, "2 variables but 1 models"),
        ({"local": True, "ensemble": Ensemble(paths=2)}, "one path"),
        ({"local": True, "grid": Grid.covering(0, 0, 600, 600, 1)}, "at most 250,000 cells"),
    ],
)
def test_bad_input_is_named(changes, message):
    arguments = {"models": [ROUGH] * 2, "correlations": matrix(0.5), "grid": SMALL, **changes}
    with pytest.raises(InputError, match=message):
        CorrelatedResiduals(PAIR, **arguments)
