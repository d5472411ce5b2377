import numpy as np
import pytest
from scipy import sparse, stats

from indikrig.core.decisions import (
    choose_sites,
    connected,
    fit_error_model,
    multistep_connectivity,
    remaining_error_model,
    zone_sums,
)
from indikrig.core.grid import Grid
from indikrig.core.models import Model


@pytest.mark.parametrize(
    "azimuth, down, right", [(0, -1, 0), (90, 0, 1), (45, -1, 1), (135, 1, 1), (303, 0.6494, 1)]
)
def test_multistep_function_matches_a_plain_count(azimuth, down, right):
    rng = np.random.default_rng(0)
    image = np.where(rng.random((14, 17)) < 0.05, np.nan, rng.random((14, 17)))
    distances, found = multistep_connectivity(
        image, Grid(0, 0, 2, 2, 17, 14), 0.8, azimuth, 5, above=False
    )
    padded = np.pad(image, 5, constant_values=np.nan)
    for length in range(1, 6):
        rows = np.array(
            [
                [padded[5 + r + round(j * down), 5 + c + j * right] for j in range(length)]
                for r, c in np.ndindex(image.shape)
            ]
        )
        rows = rows[np.isfinite(rows).all(axis=1)]
        assert found[length - 1] == pytest.approx((rows <= 0.8).all(axis=1).mean())
    assert distances[1] == pytest.approx(2 * np.hypot(down, right), rel=1e-4)


def test_independent_cells_give_powers_of_the_proportion():
    stack = np.random.default_rng(0).random((3, 4, 100, 6))
    _, found = multistep_connectivity(stack, Grid(0, 0, 1, 1, 6, 100, levels=4), 0.4, 90, 8)
    np.testing.assert_allclose(found[:, :6].mean(axis=0), 0.6 ** np.arange(1, 7), atol=0.015)
    assert np.isnan(found[:, 6:]).all()


def test_connected_follows_chains():
    image = np.array([[9, 9, 0, 0], [0, 0, 9, 9], [np.nan, 0, 0, 9]])
    corner = np.arange(12).reshape(3, 4) == 0
    assert np.flatnonzero(connected(image, 5, corner)).tolist() == [0, 1]
    assert np.flatnonzero(connected(image, 5, corner, diagonal=True)).tolist() == [0, 1, 6, 7, 11]
    assert not connected(image, 5, corner, above=False).any()
    assert np.flatnonzero(connected(image, 5)).tolist() == [6, 7, 11]
    assert np.flatnonzero(connected(image, 5, above=False)).tolist() == [4, 5, 9, 10]


def test_zone_sums_weigh_parts_of_cells_and_skip_gaps():
    cover = sparse.csr_matrix([[1.0, 0.5, 1.0, 0.0], [0.0, 0.0, 0.0, 0.0]])
    sums = zone_sums(np.array([[2, 8, np.nan, 9], [6, 4, np.nan, 9]]), cover, 5)
    assert sums[:, 0].tolist() == [[1.5, 1.5], [6, 8], [0.5, 1], [4, 6]]
    assert not sums[:, 1].any()


POINTS = Grid(0, 0, 1, 1, 20, 20).centres()
MARGIN = (POINTS[:, 0] - 8) / 4 + np.sin(POINTS[:, 1] / 3)


def draw(model, count):
    lower = np.linalg.cholesky(model.covariance_between(POINTS, POINTS) + 1e-9 * np.eye(400))
    return np.random.default_rng(0).normal(size=(count, 400)) @ lower.T


def test_the_promised_gain_is_what_sampling_delivers_and_beats_simple_rules():
    model = Model.parse("1 exp(10)")
    covariance, errors = model.covariance_between(POINTS, POINTS), draw(model, 3000)

    def misclassified(sites):
        weights = np.linalg.solve(covariance[np.ix_(sites, sites)], covariance[sites])
        return ((MARGIN + errors[:, sites] @ weights > 0) != (MARGIN + errors > 0)).sum(1).mean()

    plan = choose_sites(POINTS, stats.norm.cdf(MARGIN), model, 8)
    assert plan.misclassified[0] == pytest.approx(stats.norm.cdf(-np.abs(MARGIN)).sum())
    assert plan.misclassified[-1] == pytest.approx(misclassified(plan.sites), rel=0.02)
    rivals = [np.random.default_rng(seed).choice(400, 8, replace=False) for seed in range(10)]
    rivals.append(np.argsort(np.abs(MARGIN))[:8])
    assert misclassified(plan.sites) < min(map(misclassified, rivals))


def test_without_correlation_the_most_doubtful_cells_are_picked():
    plan = choose_sites(POINTS[:4], np.array([0.9, 0.45, 0.02, 0.7]), Model.parse("1 nug"), 2)
    assert plan.sites.tolist() == [1, 3]
    np.testing.assert_allclose(plan.misclassified, [0.87, 0.42, 0.12])
    plan = choose_sites(POINTS[:2], np.array([0.9, 0.45]), Model.parse("99 nug + 1 sph(1)"), 1, 10)
    assert plan.misclassified[0] - plan.misclassified[1] == pytest.approx(0.045, abs=1e-3)


def test_nothing_is_picked_where_all_is_certain():
    assert len(choose_sites(POINTS, MARGIN > 0, Model.parse("1 exp(10)"), 3).sites) == 0


def test_the_error_model_is_found_from_skewed_realizations():
    model = Model.parse("0.2 nug + 0.8 exp(12, 4, azimuth=120)")
    fitted = fit_error_model(POINTS, np.exp(MARGIN + draw(model, 200)))
    lags = np.array([[1, 0], [0, 1], [2, -1], [1, 2], [5, -3]])
    np.testing.assert_allclose(fitted.covariance(lags), model.covariance(lags), atol=0.04)


def test_kriging_errors_keep_the_slope_at_the_origin():
    model = Model.parse("0.1 nug + 0.9 sph(10)")
    errors = remaining_error_model(model, 0.5).with_sill(0.5)
    assert errors.variogram([0.2, 0]) == pytest.approx(model.variogram([0.2, 0]), rel=1e-3)
    hidden = remaining_error_model(Model.parse("2 nug + 1 sph(10)"), 1.0, indicator=True)
    assert hidden.nugget == pytest.approx(0.5)  # signs correlate by 1/3 where normals do by 1/2
