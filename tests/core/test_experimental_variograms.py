import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from indikrig.core.messages import InputError
from indikrig.core.models import Model
from indikrig.core.variograms import (
    Direction,
    Estimator,
    Lags,
    cross_variograms,
    drift_residuals,
    experimental_indicator_variograms,
    experimental_variograms,
    fit_map,
    grid_indicator_variograms,
    grid_transitions,
    grid_variogram_map,
    grid_variograms,
    point_variogram_map,
)
from indikrig.core.variograms.maps import VariogramMap

FIXTURES = Path(__file__).parents[1] / "fixtures" / "gstat"
LAGS = Lags(45, 10)


@pytest.fixture(scope="module")
def soil(examples):
    table = np.genfromtxt(examples / "soil.csv", delimiter=",", names=True)
    return np.column_stack([table["x"], table["y"]]), table


def assert_matches_gstat(variogram, case, name="var1", values=None):
    with open(FIXTURES / "variograms.csv") as file:
        rows = [
            [float(row[column]) for column in ("pairs", "distance", "gamma")]
            for row in csv.DictReader(file)
            if (row["case"], row["id"]) == (case, name)
            and float(row["azimuth"]) == variogram.direction.azimuth
        ]
    pairs, distances, gamma = np.transpose(rows)
    filled = variogram.pairs > 0
    # gstat counts each pair of a cross variogram in both orders.
    assert_array_equal(variogram.pairs[filled] * (2 if "." in name else 1), pairs)
    assert_allclose(variogram.distances[filled], distances, rtol=1e-9)
    assert_allclose((variogram.values if values is None else values)[filled], gamma, rtol=1e-9)


def all_pairs(points, lags):
    i, j = np.triu_indices(len(points), 1)
    steps = points[j] - points[i]
    return i, j, steps, np.ceil(np.linalg.norm(steps, axis=1) / lags.width) - 1


@pytest.mark.parametrize("name", ["classical", "cressie-hawkins", "pairwise relative"])
def test_estimators_match_gstat(soil, name):
    points, table = soil
    (found,) = experimental_variograms(points, table["lead"], LAGS, estimator=Estimator(name))
    assert_matches_gstat(found, name)


def test_directions_match_gstat(soil):
    points, table = soil
    directions = [Direction(azimuth, 20) for azimuth in (0, 45, 90, 135)]
    for found in experimental_variograms(points, table["lead"], LAGS, directions):
        assert_matches_gstat(found, "directional")


def test_three_dimensions_match_gstat(soil):
    points, table = soil
    points = np.column_stack([points, np.arange(1, len(points) + 1) * 37 % 211 * 0.97])
    directions = [Direction(), Direction(30, 40, dip_tolerance=25), Direction.vertical(35)]
    found = experimental_variograms(points, table["lead"], LAGS, directions)
    for variogram, case in zip(found, ["3d", "level", "vertical"]):
        assert_matches_gstat(variogram, case)


def test_residuals_match_gstat_despite_a_redundant_term(soil):
    points, table = soil
    drift = np.column_stack([table["distance"], points, 2 * table["distance"]])
    (found,) = experimental_variograms(points, drift_residuals(table["lead"], drift), LAGS)
    assert_matches_gstat(found, "residuals")


def test_indicator_matrix_matches_gstat(soil):
    points, table = soil
    thresholds = [80, 130, 200]
    (found,) = experimental_indicator_variograms(points, table["lead"], thresholds, LAGS)
    assert_array_equal(found.values, found.values.swapaxes(0, 1))
    for a, b in zip(*np.triu_indices(3)):
        name = f"i{thresholds[a]}" + ("" if a == b else f".i{thresholds[b]}")
        assert_matches_gstat(found, "indicators", name, found.values[a, b])


def test_cross_variograms_match_gstat(soil):
    points, table = soil
    found = cross_variograms(points, np.array([table["lead"], table["arsenic"]]), LAGS)
    for key, name in {(0, 0): "lead", (0, 1): "lead.arsenic", (1, 1): "arsenic"}.items():
        assert_matches_gstat(found[key][0], "cross", name)


def test_cross_variograms_use_the_points_where_both_are_known():
    random = np.random.default_rng(1)
    points, variables, lags = random.random((90, 2)), random.random((3, 90)), Lags(0.15, 4)
    variables[1, :40] = variables[2, 40:] = np.nan
    found = cross_variograms(points, variables, lags)
    i, j, _, lag = all_pairs(points, lags)
    steps = variables[:, i] - variables[:, j]
    for a, b in [(0, 0), (0, 1), (1, 1), (0, 2)]:
        expected = [np.nanmean((steps[a] * steps[b])[lag == k]) / 2 for k in range(4)]
        assert_allclose(found[a, b][0].values, expected)
    assert not found[1, 2][0].pairs.any() and np.isnan(found[1, 2][0].values).all()


def test_correlogram_is_one_minus_the_correlation_of_each_lag(soil):
    points, table = soil
    z = table["lead"]
    (found,) = experimental_variograms(points, z + 1e7, LAGS, estimator=Estimator.CORRELOGRAM)
    i, j, _, lag = all_pairs(points, LAGS)
    for k in range(LAGS.count):
        tails, heads = z[i[lag == k]], z[j[lag == k]]
        rho = np.corrcoef(np.r_[tails, heads], np.r_[heads, tails])[0, 1]
        assert found.values[k] == pytest.approx(1 - rho, rel=1e-6)


@pytest.mark.parametrize("spans", [(1, 1, 1), (1, 9, 0.3), (0, 5, 0.2), (5, 0, 0)])
def test_no_pair_is_lost_whatever_the_layout(spans):
    random = np.random.default_rng(2)
    points, z, lags = random.random((1100, 3)) * spans, random.random(1100), Lags(0.11, 6)
    (found,) = experimental_variograms(points + 1e3, z, lags)
    i, j, _, lag = all_pairs(points, lags)
    assert_array_equal(found.pairs, [np.sum(lag == k) for k in range(6)])
    assert_allclose(found.values, [np.mean((z[i] - z[j])[lag == k] ** 2) / 2 for k in range(6)])


def test_a_dipping_direction_with_bandwidths_follows_gslib():
    random = np.random.default_rng(3)
    points, lags = random.random((400, 3)), Lags(0.2, 4)
    direction = Direction(120, 30, 0.15, dip=-35, dip_tolerance=20, vertical_bandwidth=0.1)
    (found,) = experimental_variograms(points, points[:, 0], lags, [direction])
    _, _, steps, lag = all_pairs(points, lags)
    steps = np.vstack([steps, -steps])
    flat, length = np.hypot(*steps.T[:2]), np.linalg.norm(steps, axis=1)
    turn = np.radians((np.degrees(np.arctan2(*steps.T[:2])) - 120 + 180) % 360 - 180)
    tilt = np.arctan2(steps[:, 2], flat) + np.radians(35)
    inside = (np.abs(turn) <= np.radians(30)) & (np.abs(flat * np.sin(turn)) <= 0.15)
    inside &= (np.abs(tilt) <= np.radians(20)) & (np.abs(length * np.sin(tilt)) <= 0.1)
    assert_array_equal(found.pairs, [np.sum(inside & (np.tile(lag, 2) == k)) for k in range(4)])
    assert found.pairs.min() > 0


def test_many_sets_equal_one_at_a_time_on_any_number_of_threads(soil, monkeypatch):
    points, directions = soil[0], [Direction(0, 45), Direction(90, 45)]
    sets = np.random.default_rng(4).normal(size=(2, 3, len(points)))
    monkeypatch.setenv("INDIKRIG_THREADS", "2")
    together = experimental_variograms(points, sets, LAGS, directions)[1]
    indicators = experimental_indicator_variograms(points, sets, [-1, 0.5], LAGS, directions)[1]
    monkeypatch.setenv("INDIKRIG_THREADS", "1")
    alone = experimental_variograms(points, [sets[1, 2], sets[1, 2] <= 0.5], LAGS, directions)[1]
    assert_array_equal(together.values[1, 2], alone.values[0])
    assert_allclose(indicators.values[1, 2, 1, 1], alone.values[1])


def test_pairs_of_a_regular_grid_keep_their_lags_after_a_shift():
    points = np.indices((12, 12)).reshape(2, -1).T
    (exact,) = experimental_variograms(points * 1.0, points[:, 0], Lags(1, 5))
    (moved,) = experimental_variograms(points * 0.1 + 77.7, points[:, 0], Lags(0.1, 5))
    assert exact.pairs[0] == 2 * 12 * 11
    assert_array_equal(moved.pairs, exact.pairs)


@pytest.fixture(scope="module")
def stack():
    random = np.random.default_rng(5)
    values = random.normal(size=(2, 9, 13)).cumsum(axis=2)
    return np.where(random.random(values.shape) < 0.2, np.nan, values)


def as_points(grid):
    rows, columns = np.nonzero(np.isfinite(grid))
    return np.column_stack([columns, -rows]).astype(float), grid[rows, columns]


def test_grid_variograms_equal_those_of_the_cells_as_points(stack):
    lags, north_east = Lags(2**0.5, 10), [Direction(45, 0.1)]
    (plain,) = experimental_variograms(*as_points(stack[1]), lags, north_east)
    (matrix,) = experimental_indicator_variograms(*as_points(stack[1]), [-1, 1], lags, north_east)
    assert_allclose(grid_variograms(stack, (-1, 1), 10)[1], plain.values)
    assert_allclose(grid_indicator_variograms(stack, [-1, 1], (-1, 1), 10)[1], matrix.values)
    assert np.isnan(plain.values[-1]) and np.isfinite(plain.values[0])


def test_transitions_run_from_tail_to_head():
    counts = grid_transitions(np.array([[0, 1, 1, np.nan, 0]]), [0], (0, 1), 1)
    assert counts.tolist() == [[[0, 1], [0, 1]]]


def test_point_map_matches_gstat(soil):
    points, table = soil
    found = point_variogram_map(points, table["lead"], Lags(90.125, 4))
    expected = np.genfromtxt(FIXTURES / "variogram_map.csv", delimiter=",", names=True)
    cells = tuple(np.rint([4 - expected["dy"] / 90.125, 4 + expected["dx"] / 90.125]).astype(int))
    assert_array_equal(found.pairs[cells], expected["pairs"])
    assert_allclose(found.values[cells], expected["gamma"], rtol=1e-9)


def test_fft_map_equals_the_map_of_the_cells_as_points(stack):
    by_fft = grid_variogram_map(stack[0] + 1e4, 11)
    by_pairs = point_variogram_map(*as_points(stack[0]), Lags(1, 11))
    off_centre = by_fft.offsets.any(axis=-1)
    assert_array_equal(by_fft.pairs[off_centre], by_pairs.pairs[off_centre])
    assert_allclose(by_fft.values[off_centre], by_pairs.values[off_centre], atol=1e-9)


@pytest.mark.parametrize("azimuth", [20, 115])
def test_a_map_gives_back_its_anisotropy(azimuth):
    blank = VariogramMap(np.zeros((161, 161)), np.full((161, 161), 50_000), 1.0, 1.5)
    values = Model.parse(f"1 nug + 4 sph(70, 25, azimuth={azimuth})").variogram(blank.offsets)
    (found,) = fit_map(VariogramMap(values, blank.pairs, 1.0, 1.5)).continuous
    assert found.shape == "sph" and found.azimuth == pytest.approx(azimuth, abs=1)
    assert found.ranges == pytest.approx((70, 25), rel=0.02)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda p: Lags(0), "positive distance"),
        (lambda p: Lags(1, 0), "number of lags"),
        (lambda p: Lags.covering(0 * p), "one place"),
        (lambda p: Direction(tolerance=0), "angular tolerance"),
        (lambda p: Direction(bandwidth=-1), "bandwidth"),
        (lambda p: experimental_variograms(p, [1, 2, np.nan], LAGS), "finite value"),
        (lambda p: experimental_indicator_variograms(p, [1, 2, 3], [2, 1], LAGS), "ascending"),
        (lambda p: grid_variograms(p, (0, 0), 2), "at least one cell"),
        (
            lambda p: experimental_variograms(
                p, [1, -2, 3], LAGS, estimator=Estimator.PAIRWISE_RELATIVE
            ),
            "not negative",
        ),
    ],
)
def test_bad_input_names_its_cause(call, words):
    with pytest.raises(InputError, match=words):
        call(np.eye(3))
