"""String corrections against Babak's (2008) example, and against her equations solved plainly."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from indikrig.core.grid import Grid
from indikrig.core.kriging import Kriging, LeaveOneOut
from indikrig.core.messages import InputError
from indikrig.core.models import Model
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from indikrig.core.strings import CORRECTIONS, Strings
from support.holes import drillholes

MODEL = Model.parse("0.2 nug + 1.8 sph(120, 60, 15, azimuth=90)")
STRETCH = np.array([1, 2, 8])
BOTH = pytest.mark.parametrize("mean", [None, 1.2], ids=["ordinary", "simple"])


def line(count):
    points = np.column_stack([np.arange(1.0, count + 1), np.zeros(count)])
    return Samples(points, np.sin(np.arange(count)))


def all_weights(kriging, point, count):
    found, weights = kriging.weights_at(point), np.zeros(count)
    weights[found.rows] = found.weights
    return weights


def on_line(correction, point, count=7, model="sph(20)", most=0, mean=None):
    strings = Strings(correction, np.zeros(count))
    kriging = Kriging(
        line(count), Model.parse(model), Neighbourhood(most), mean=mean, strings=strings
    )
    return all_weights(kriging, point, count), kriging.weights_at(point).variance


def system(points, target, model=MODEL):
    return model.covariance_between(points, points), model.covariance(points - target)


def kriged(matrix, right, mean):
    if mean is not None:
        return np.linalg.solve(matrix, right)
    bordered = np.pad(matrix, (0, 1), constant_values=1.0)
    bordered[-1, -1] = 0
    return np.linalg.solve(bordered, np.append(right, 1))[:-1]


def cases(correction, mean, regular=False, count=6, **options):
    """Each target's neighbours as the product found them, and its weights."""
    points, values, holes = drillholes(regular=regular)
    strings = Strings(correction, holes, **options)
    kriging = Kriging(Samples(points, values), MODEL, Neighbourhood(18), mean=mean, strings=strings)
    targets = np.random.default_rng(5).uniform([-10, -10, -24], [90, 90, 2], (count, 3))
    for target in np.round(targets / [20, 20, 1]) * [20, 20, 1] if regular else targets:
        rows, weights, _ = kriging.weights_at(target)
        distances = np.linalg.norm((points[rows] - target) * STRETCH, axis=1).round(8)
        yield points[rows], holes[rows], distances, target, weights


@pytest.mark.parametrize(
    ("correction", "weights", "variance"),
    [
        ("none", [0.4695, 0.0678, 0.0647, 0.0581, 0.0495, 0.0403, 0.2502], 0.8794),
        ("distance constrained", [0.2626, 0.2626, 0.095, 0.095, 0.095, 0.095, 0.095], 0.8917),
        ("finite domain I", [0.4082, 0.2643, 0.1014, 0.0809, 0.0623, 0.0471, 0.0357], 0.9058),
        ("finite domain II", [0.4082, 0.2643, 0.1014, 0.0809, 0.0623, 0.0471, 0.0357], 0.9058),
    ],
)
def test_the_string_of_seven(correction, weights, variance):
    assert_allclose(np.hstack(on_line(correction, (1.8, 7))), [*weights, variance], atol=5e-5)


@BOTH
@pytest.mark.parametrize("regular", [False, True], ids=["scattered", "tied"])
def test_distance_constrained_weights_are_those_of_a_general_solver(mean, regular):
    for points, _, distances, target, weights in cases("distance constrained", mean, regular, 12):
        matrix, right = system(points, target)
        nearer, farther = np.nonzero(distances[:, None] < distances)
        levels = np.unique(distances, return_inverse=True)[1]
        order = (np.eye(18)[nearer] - np.eye(18)[farther])[levels[farther] == levels[nearer] + 1]
        constraints = [{"type": "ineq", "fun": order.dot, "jac": lambda w, order=order: order}]
        if mean is None:
            constraints.append({"type": "eq", "fun": lambda w: w.sum() - 1})
        expected = minimize(
            lambda w, a, b: (w @ a @ w - 2 * w @ b, 2 * (a @ w - b)),
            np.full(18, 1 / 18),
            (matrix, right),
            jac=True,
            method="SLSQP",
            constraints=constraints,
            options={"ftol": 1e-15, "maxiter": 500},
        ).x
        assert_allclose(weights, expected, atol=1e-6)


@BOTH
@pytest.mark.parametrize("regular", [False, True], ids=["scattered", "tied"])
@pytest.mark.parametrize("kind", ["I", "II"])
def test_finite_domain_weights_are_the_average_of_plain_solves(kind, mean, regular):
    for points, holes, distances, target, weights in cases(f"finite domain {kind}", mean, regular):
        strings = holes if kind == "II" else 0 * holes
        ladders = [np.sort(distances[strings == string]) for string in strings]
        solves = np.zeros((max(map(len, ladders)), len(points)))
        for k, solved in enumerate(solves):
            used = distances <= [ladder[min(k, len(ladder) - 1)] for ladder in ladders]
            solved[used] = kriged(*system(points[used], target), mean)
        assert_allclose(weights, solves.mean(axis=0), atol=1e-11)


@pytest.mark.parametrize("mean", [None, 0.0], ids=["ordinary", "simple"])
def test_finite_domain_weights_converge_on_a_long_string(mean):
    def weights(count):
        nearest = np.sort(np.argsort(np.abs(np.arange(1, 3001) - 100), kind="stable")[:count])
        strings, result = Strings("finite domain I"), np.zeros(3000)
        samples, model = line(3000).subset(nearest), Model.parse("sph(500)")
        kriging = Kriging(samples, model, Neighbourhood(0), mean=mean, strings=strings)
        result[nearest] = all_weights(kriging, (100, 7), count)
        return result

    whole = weights(3000)
    gaps = [((weights(count) - whole) ** 2).sum() for count in (25, 100, 250, 500, 1000, 1500)]
    assert (np.diff(gaps) < 0).all()
    assert gaps[0] > 1e-3 and gaps[2] < 1e-4 and gaps[-1] < 1e-6


@pytest.mark.parametrize("kind", ["I", "II"])
def test_all_of_many_samples_give_what_a_search_gives(kind):
    points, values, holes = drillholes(holes=16, length=16, regular=True)
    target, labels = np.array([20.0, 20, -7]), np.append(holes, 16)
    samples = Samples(np.vstack([points, target]), np.append(values, 1.0))
    strings = Strings(f"finite domain {kind}", labels)
    large = Kriging(samples, MODEL, Neighbourhood(0), strings=strings)
    left_out = large.at(LeaveOneOut())
    rows = slice(256)
    searched = Kriging(
        samples.subset(rows), MODEL, Neighbourhood(256), strings=strings.subset(rows)
    )
    expected = searched.at(target[None])
    assert left_out.estimate[-1] == pytest.approx(expected.estimate[0], abs=1e-10)
    assert left_out.variance[-1] == pytest.approx(expected.variance[0], abs=1e-10)
    assert_allclose(large.at(points[:3]).estimate, values[:3], atol=1e-10)


@BOTH
def test_extending_drops_the_weights_of_phantoms(mean):
    points = line(9).coordinates - [1, 0]
    inner = kriged(*system(points, np.array([1.8, 7]), Model.parse("sph(20)")), mean)[1:-1]
    expected = inner / inner.sum() if mean is None else inner
    assert_allclose(on_line("extend", (1.8, 7), mean=mean)[0], expected, atol=1e-10)
    # The target stands where a phantom would.
    assert on_line("extend", (8, 0), mean=mean)[0][-1] > 0.9


@BOTH
def test_wrapping_joins_the_ends_of_each_string(mean):
    for points, holes, _, target, weights in cases("wrap", mean):
        matrix, right = system(points, target)
        inner = np.zeros((len(set(holes)), len(points)))
        for own, hole in zip(inner, set(holes)):
            rows = np.flatnonzero(holes == hole)
            steps = np.abs(points[rows, 2, None] - points[rows, 2]) / 2
            lags = np.minimum(steps, len(rows) - steps)[..., None] * [0, 0, 2]
            own[rows] = kriged(MODEL.covariance(lags), right[rows], None)
        outer = kriged(inner @ matrix @ inner.T, inner @ right, mean)
        assert_allclose(weights, outer @ inner, atol=1e-8)


@pytest.mark.parametrize("text", ["exp(1e4)", "cub(200, 200, 50)", "0.1 nug + hol(30)"])
@pytest.mark.parametrize("correction", CORRECTIONS[1:])
def test_no_correction_gives_wild_estimates(correction, text):
    points, values, holes = drillholes(holes=16, length=20, regular=True)
    targets = np.random.default_rng(0).uniform([-20, -20, -45], [140, 140, 8], (300, 3))
    kriging = Kriging(
        Samples(points, values), Model.parse(text), strings=Strings(correction, holes)
    )
    # A ring's seam takes large weights where the variogram is all but linear.
    factor = 5 if correction == "wrap" else 2.5
    assert np.abs(kriging.at(targets).estimate).max() < factor * values.max()


@BOTH
def test_deutsch_weights_follow_the_redundancy_measure(mean):
    for points, holes, _, target, weights in cases("Deutsch 1994", mean):
        matrix, right = system(points, target)
        members = [np.flatnonzero(holes == hole) for hole in set(holes)]
        between = np.array([[matrix[np.ix_(a, b)].mean() for a in members] for b in members])
        outer = kriged(between, np.array([right[rows].mean() for rows in members]), mean)
        for rows, share in zip(members, outer):
            own = matrix[np.ix_(rows, rows)]
            redundancy = own - (own.mean(axis=0)[:, None] - own.mean(axis=0))
            assert_allclose(
                weights[rows], share * kriged(redundancy, right[rows], None), atol=1e-10
            )


@pytest.mark.parametrize("per_sector", [0, 2])
@pytest.mark.parametrize("limit", [0, 1, 5])
def test_the_limit_per_string_takes_the_nearest_that_it_allows(limit, per_sector):
    points, values, holes = drillholes(holes=16)
    model, search = Model.parse("sph(100)"), Neighbourhood(14, radius=90, max_per_sector=per_sector)
    strings = Strings("limit per string", holes, limit)
    kriging = Kriging(Samples(points, values), model, search, strings=strings)
    targets = np.random.default_rng(1).uniform([0, 0, -24], [120, 120, 2], (20, 3))
    for target, estimate in zip(targets, kriging.at(targets).estimate):
        distances, sectors = np.linalg.norm(points - target, axis=1), (points < target) @ [1, 2, 4]
        rows = []
        for row in np.argsort(distances)[: (distances <= 90).sum()]:
            has_room = (sectors[rows] == sectors[row]).sum() < (per_sector or 14)
            if has_room and (holes[rows] == holes[row]).sum() < (limit or 2) and len(rows) < 14:
                rows.append(row)
        expected = kriged(*system(points[rows], target, model), None) @ values[rows]
        assert estimate == pytest.approx(expected, abs=1e-10)


@BOTH
@pytest.mark.parametrize("correction", CORRECTIONS)
def test_the_variance_is_that_of_the_weights(correction, mean):
    points, values, holes = drillholes()
    errors, search = 0.05 * (holes % 3), Neighbourhood(20, radius=50)
    options = {"mean": mean, "errors": errors, "strings": Strings(correction, holes)}
    kriging = Kriging(Samples(points, values), MODEL, search, **options)
    targets = np.random.default_rng(2).uniform([-40, -20, -28], [120, 100, 6], (40, 3))
    result = kriging.at(targets)
    assert 0 < np.isnan(result.estimate).sum() < 20
    for target, estimate, variance in zip(targets, result.estimate, result.variance):
        rows, weights, _ = kriging.weights_at(target)
        if len(rows) == 0:
            assert np.isnan(estimate)
            continue
        matrix, right = system(points[rows], target)
        true = 2 - 2 * weights @ right + weights @ (matrix + np.diag(errors[rows])) @ weights
        assert variance == pytest.approx(true, rel=1e-8)
        assert estimate == pytest.approx(1.2 + weights @ (values[rows] - 1.2), abs=1e-8)


@pytest.mark.parametrize("correction", CORRECTIONS)
def test_tied_distances_leave_no_trace_of_the_row_order(correction):
    points, values, holes = drillholes(regular=True)
    grid = Grid(-10, 90, 20, 20, 5, 5, bottom=-23.5, cell_depth=3, levels=8)
    results = []
    for rows in (np.arange(len(holes)), np.random.default_rng(3).permutation(len(holes))):
        strings = Strings(correction, holes[rows])
        kriging = Kriging(Samples(points[rows], values[rows]), MODEL, strings=strings)
        left_out = kriging.at(LeaveOneOut()).estimate[np.argsort(rows)]
        results.append(np.append(kriging.at(grid).estimate, left_out))
    assert_allclose(*results, atol=1e-12, equal_nan=False)
    assert np.abs(left_out - values).min() > 0
    weights, _ = on_line(correction, (4, 7), most=7)
    if correction != "limit per string":
        assert_allclose(weights, weights[::-1], atol=1e-10)


@pytest.mark.parametrize("correction", CORRECTIONS[:6])
def test_samples_are_honoured(correction):
    points, values, holes = drillholes()
    result = Kriging(Samples(points, values), MODEL, strings=Strings(correction, holes)).at(points)
    assert_allclose(result.estimate, values, atol=1e-9)
    assert_allclose(result.variance, 0, atol=1e-9)


def test_blocks_and_logarithms_are_corrected_too():
    points, values, _ = drillholes()
    samples, target = Samples(points, values), np.array([[25.0, 31, -9]])
    strings = Strings("distance constrained")
    plain, corrected = (
        Kriging(samples, MODEL, block=(10, 10, 4), strings=each).at(target).variance
        for each in (None, strings)
    )
    assert plain < corrected < 0.8 * Kriging(samples, MODEL).at(target).variance
    kriging = Kriging(samples, MODEL, lognormal=True, strings=strings)
    rows, weights, _ = kriging.weights_at(target)
    lacking = MODEL.sill - weights @ system(points[rows], target)[0] @ weights
    expected = np.exp(weights @ np.log(values[rows]) + lacking / 2)
    assert kriging.at(target).estimate[0] == pytest.approx(expected)


def test_what_cannot_be_corrected_is_refused():
    samples, finite = line(300), Strings("finite domain I")
    with pytest.raises(InputError, match="STRING_FIELD"):
        Strings("finite domain II")
    with pytest.raises(InputError, match="not a string correction"):
        Strings("finite")
    with pytest.raises(InputError, match="needs one string"):
        Kriging(samples, MODEL, strings=Strings("wrap", [1, 2]))
    with pytest.raises(InputError, match="not with a drift"):
        Kriging(Samples(*drillholes()[:2]), MODEL, trend=1, strings=finite)
    with pytest.raises(InputError, match="with a sill"):
        Kriging(samples, Model.parse("pow(9, alpha=1)"), strings=finite)
    with pytest.raises(InputError, match="too long"):
        Kriging(samples, MODEL, Neighbourhood(0), strings=finite).at(Grid(0, 0, 1, 1, 2000, 2000))
