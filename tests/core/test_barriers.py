"""Paths against shapely and a plain graph search, and kriging against what a barrier implies."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import shortest_path

from indikrig.core import Grid, InputError, Model, Neighbourhood, Samples, krige
from indikrig.core.boundaries.barred import Barred
from indikrig.core.boundaries.barriers import MAX_VERTICES, Barriers
from indikrig.core.boundaries.detours import round_barriers
from indikrig.core.messages import DataWarning
from indikrig.core.methods.data import Data
from indikrig.core.methods.inverse_distance import InverseDistanceMethod, OverlapMethod
from indikrig.core.methods.kriging import KrigingMethod
from indikrig.core.simulation import Ensemble, simulate_gaussian

CASES = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "barrier_cases.py"))
MODEL = Model.parse("0.02 nug + 1 exp(60)")


def barred(samples, barriers, model=MODEL, **options):
    return Barred(KrigingMethod(model=model, **options), barriers).fit(samples)


def scattered(count, seed=0):
    return np.random.default_rng(seed).uniform(0, 100, (count, 2))


@pytest.mark.parametrize("seed", range(3))
def test_paths_equal_those_of_a_full_visibility_graph(seed):
    random = np.random.default_rng(seed)
    lines = [start + random.normal(0, 14, (4, 2)).cumsum(axis=0) for start in scattered(5, seed)]
    island = np.array([(30, 30), (45, 28), (38, 36), (44, 47), (28, 42)], float)
    barriers = Barriers(lines, [island])
    # As thin solids, whose corners a path may touch.
    thin = shapely.buffer([shapely.LineString(each) for each in lines], 1e-4, quad_segs=2)
    solid = shapely.union_all([*thin, shapely.Polygon(island)])
    points = scattered(30, seed + 10)
    inside = shapely.contains_xy(solid, *points.T)
    assert (barriers.enclose(points) == inside).all()
    points = points[~inside]
    nodes = np.vstack([points, shapely.get_coordinates(solid.buffer(1e-5, join_style="mitre"))])
    first, second = np.triu_indices(len(nodes), 1)
    links = shapely.linestrings(np.stack([nodes[first], nodes[second]], axis=1))
    shapely.prepare(solid)
    graph = np.zeros((len(nodes), len(nodes)))
    graph[first, second] = shapely.length(links) * ~shapely.intersects(solid, links)
    expected = shortest_path(graph, directed=False, indices=range(len(points)))[:, : len(points)]
    found = barriers.distances(points, np.tile(points, (len(points), 1, 1)))
    np.testing.assert_allclose(found, expected, atol=0.01)


@pytest.mark.parametrize("name", ["horseshoe", "fault"])
def test_errors_are_a_quarter_of_plain_krigings_and_intervals_cover(name):
    case = CASES[name]()
    barriers, points = Barriers(case.lines, case.rings), scattered(2400)
    points = points[~barriers.enclose(points)]
    values = case.truth(points) + np.random.default_rng(1).normal(0, 0.05, len(points))
    samples, targets, truth = (
        Samples(points[:300], values[:300]),
        points[300:1100],
        values[300:1100],
    )
    plain, found = (
        KrigingMethod().fit(samples).at(targets),
        barred(samples, barriers, None).at(targets),
    )
    errors = [np.linalg.norm(each.mean() - case.truth(targets)) for each in (found, plain)]
    assert errors[0] < 0.25 * errors[1]
    assert found.variance().min() >= 0
    assert 0.85 < np.mean((found.quantile(0.05) < truth) & (truth < found.quantile(0.95))) < 0.98


@pytest.mark.parametrize("search", [Neighbourhood(), Neighbourhood(smooth=True)])
def test_far_from_a_barrier_the_map_is_plain_krigings(search):
    points = scattered(400)
    samples, grid = Samples(points, CASES["ripples"](points, 0)), Grid.covering(50, 50, 100, 100, 2)
    found = barred(samples, Barriers([[(5, 5), (15, 20)]]), neighbourhood=search).at(grid)
    plain = krige(samples, grid, MODEL, search)
    np.testing.assert_allclose(found.mean(), plain.estimate, atol=1e-9)
    np.testing.assert_allclose(found.variance(), plain.variance, atol=1e-9)


@pytest.mark.parametrize("offset", [0, 1e7])
def test_a_closed_wall_passes_nothing_however_near(offset):
    points = scattered(80)
    inside = (np.abs(points - 50) < 25).all(axis=1)
    ring = np.array([(25, 25), (75, 25), (75, 75), (25, 75), (25, 25)])
    fitted = barred(Samples(points + offset, 100.0 * inside), Barriers([ring + offset]))
    along = np.linspace(25.01, 74.99, 40)
    for x, expected in ((25.001, 100), (24.999, 0)):
        found = fitted.at(np.column_stack([np.full(40, x), along]) + offset).mean()
        np.testing.assert_allclose(found, expected, atol=1e-6)


def test_a_long_search_does_not_reach_across_a_wall():
    points, model = scattered(400), Model.parse("0.01 nug + exp(600, 40)")
    fitted = barred(
        Samples(points, 9.0 * (points[:, 1] > 70)), Barriers([[(-900, 70), (900, 70)]]), model
    )
    np.testing.assert_allclose(fitted.at(Grid.covering(0, 0, 100, 70, 5)).mean(), 0, atol=1e-9)


def test_influence_goes_round_an_end_by_the_length_of_the_path():
    samples, wall = Samples([(-3, 0), (-900, 0)], [1, 0]), Barriers([[(0, -20), (0, 20)]])
    fitted = barred(samples, wall, Model.parse("exp(90)"), kind="simple", mean=0.0)
    targets = np.array([(3.0, 0.0), (10.0, 10.0), (1.0, 15.0)])
    paths = np.hypot(3, 20) + np.hypot(targets[:, 0], 20 - targets[:, 1])
    np.testing.assert_allclose(fitted.at(targets).mean(), np.exp(-paths / 30), atol=0.04)


def test_a_model_that_path_distances_break_stays_valid():
    case, model, points = CASES["short_walls"](), Model.parse("1e-4 nug + gau(60)"), scattered(150)
    barriers = Barriers(case.lines)
    paths = barriers.distances(points, np.tile(points, (len(points), 1, 1)))
    assert np.linalg.eigvalsh(np.exp(-3 * (paths / 60) ** 2)).min() < -0.01
    found = barred(Samples(points, case.truth(points)), barriers, model).at(scattered(300, 1))
    # No clipping at 0 could give this: a valid variance is never below the nugget.
    assert np.nanmin(found.variance()) >= 1e-4


def test_results_depend_on_neither_the_other_targets_nor_the_order_of_rows():
    case, points = CASES["lake"](), scattered(150) * (1, 0.25) + (0, 22)
    barriers, values = Barriers(case.lines, case.rings), case.truth(points)
    grid = Grid.covering(40, 30, 90, 70, 5)
    whole = barred(Samples(points, values), barriers).at(grid).mean().ravel()
    some = barred(Samples(points[::-1], values[::-1]), barriers).at(grid.centres()[::7]).mean()
    np.testing.assert_allclose(some, whole[::7], atol=1e-9)


def test_leaving_one_out_equals_predicting_without_it():
    case, points = CASES["fault"](), scattered(100)
    fitted = barred(Samples(points, case.truth(points)), Barriers(case.lines))
    rows = np.argsort(np.abs(points[:, 0] - 50))[:5]
    alone = [fitted.subset(np.arange(100) != k).at(points[[k]]).mean()[0] for k in rows]
    np.testing.assert_allclose(fitted.left_out().mean()[rows], alone, atol=0.02)


def test_barriers_are_vertical_in_three_dimensions():
    holes = np.repeat(scattered(20), 5, axis=0)
    points = np.column_stack([holes, np.tile(np.arange(5.0), 20)])
    fitted = barred(Samples(points, 10.0 * (holes[:, 0] > 50)), Barriers([[(50, -1e4), (50, 1e4)]]))
    found = fitted.at(np.array([(49.9, 50, 2), (50.1, 50, 2)])).mean()
    np.testing.assert_allclose(found, [0, 10], atol=0.6)


def test_a_place_that_no_sample_reaches_gets_no_value():
    points = scattered(30) / 3
    ring = [(60, 60), (80, 60), (70, 80), (60, 60)]
    fitted = barred(Data(Samples(points, points[:, 0])), Barriers([ring]))
    with pytest.warns(DataWarning, match="shut some places off"):
        assert np.isnan(fitted.at(np.array([(70.0, 65.0)])).mean()).all()


def test_realizations_are_unrelated_across_a_wall_and_related_round_its_end():
    grid, wall = Grid.covering(0, 0, 40, 60, 1), Barriers([[(20, -100), (20, 50)]])
    plain = simulate_gaussian(None, grid, Model.parse("exp(24)"), ensemble=Ensemble(640, paths=4))
    fields = round_barriers(plain, wall).stack()

    def correlation(rows, first, second):
        return np.mean(fields[:, rows, first] * fields[:, rows, second])

    assert abs(correlation(slice(40, 60), 19, 20)) < 0.08
    assert correlation(slice(0, 5), 19, 20) == pytest.approx(np.exp(-1 / 8), abs=0.12)
    assert correlation(slice(40, 60), 18, 19) == pytest.approx(np.exp(-1 / 8), abs=0.12)
    assert correlation(slice(13, 15), 19, 20) == pytest.approx(np.exp(-8 / 8), abs=0.2)


def test_a_cell_takes_no_sample_from_beyond_a_wall():
    samples = Samples([(10.1, 5), (3, 5)], [3.0, 2.9])
    grid, model = Grid.covering(0, 0, 30, 10, 10), Model.parse("exp(300)")
    plain = simulate_gaussian(samples, grid, model, ensemble=Ensemble(200), mean=0.0)
    fields = round_barriers(plain, Barriers([[(10.2, -1e4), (10.2, 1e4)]])).stack()
    assert abs(fields[:, 0, 1].mean()) < 0.25
    assert fields[:, 0, 0].mean() == pytest.approx(2.9)


def test_a_method_that_cannot_go_round_says_so():
    points, method = scattered(20), OverlapMethod(InverseDistanceMethod())
    with pytest.raises(InputError, match="cannot go round"):
        Barred(method, Barriers([[(0, 0), (1, 1)]])).fit(Samples(points, points[:, 0]))


def test_too_many_vertices_are_refused():
    with pytest.raises(InputError, match="the limit is 50,000"):
        Barriers([scattered(MAX_VERTICES + 1)])
