import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import multivariate_normal, norm

from indikrig.core.bigaussian import (
    gaussian_correlation,
    indicator_covariance,
    indicator_sill,
    indicator_variogram,
    journel_posa,
    model_variograms,
    slope_in_correlation,
    slope_in_proportion,
)
from indikrig.core.messages import InputError
from indikrig.core.models import Model

SHARES = [0.001, 0.1, 0.3, 0.5, 0.5001, 0.9, 0.99]
CORRELATIONS = [-0.9999, -0.99, -0.6, 0, 1e-4, 0.3, 0.8, 0.95, 0.999, 0.9999]
shares, correlations = st.floats(0.001, 0.999), st.floats(-1, 1)
quick = settings(max_examples=100, derandomize=True, deadline=None)


def test_table_2_of_derakhshan_and_deutsch():
    model = Model.parse("0.05 nug + 0.95 exp(8)")
    gamma = model_variograms(model, [0.1, 0.5, 0.9], [12.009, 0])
    # The paper transposes two digits of the first.
    printed = [0.08967, 0.04926, 0.00968, 0.24833, 0.04926, 0.08967]
    assert gamma[np.triu_indices(3)].round(5).tolist() == printed


@pytest.mark.parametrize("rho", CORRELATIONS)
def test_agrees_with_scipys_bivariate_normal(rho):
    p, q = (each.ravel() for each in np.meshgrid(SHARES, SHARES))
    both_below = multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(norm.ppf(np.c_[p, q]))
    assert indicator_covariance(rho, p, q) == pytest.approx(both_below - p * q, abs=1e-12)


@pytest.mark.parametrize("rho", [-0.9, 0.5, 0.9999, 1 - 1e-10])
@pytest.mark.parametrize(("p", "q"), [(0.5, 0.5), (0.2, 0.2), (0.2, 0.5), (0.45, 0.55)])
def test_agrees_with_the_papers_integral(rho, p, q):
    h, k = norm.ppf([p, q])

    def integrand(t):
        return np.exp(-((h - k) ** 2) / (2 * np.sin(t) ** 2) - h * k / (1 + np.cos(t)))

    integral = quad(integrand, 0, np.arccos(rho), epsabs=1e-14)[0] / (2 * np.pi)
    assert indicator_variogram(rho, p, q) == pytest.approx(integral, abs=1e-12)


@quick
@given(correlations, shares, shares)
def test_symmetries(rho, p, q):
    mirrored = indicator_variogram(rho, [q, 1 - p, 1 - q], [p, 1 - q, 1 - p])
    assert mirrored == pytest.approx(float(indicator_variogram(rho, p, q)), abs=1e-8)


@quick
@given(correlations, shares, shares)
def test_sills_and_ends(rho, p, q):
    assert indicator_variogram(0, p, q) == pytest.approx(min(p, q) * (1 - max(p, q)), abs=1e-14)
    assert indicator_variogram(1, p, q) == 0
    assert not indicator_variogram(rho, [0, 1, p, p, 0], [q, q, 0, 1, 1]).any()


@quick
@given(st.floats(0, 1), st.lists(shares, min_size=2, max_size=6))
def test_order_relations(rho, proportions):
    p = np.sort(proportions)
    gamma = indicator_variogram(rho, p[:, None], p)
    assert (gamma <= indicator_sill(p[:, None], p) + 1e-14).all()
    assert (indicator_variogram(rho * 0.9, p[:, None], p) >= gamma - 1e-14).all()
    edges = np.r_[0, p, 1]
    both_below = indicator_covariance(rho, edges[:, None], edges) + np.outer(edges, edges)
    assert np.diff(np.diff(both_below, axis=0), axis=1).min() > -1e-9
    assert np.linalg.eigvalsh(indicator_covariance(rho, p[:, None], p)).min() > -1e-9


def test_a_whole_system_is_valid_also_where_rho_is_negative():
    points = np.random.default_rng(0).uniform(0, 30, (25, 2))
    model, p = Model.parse("hol(6)"), np.array([0.1, 0.5, 0.8])
    rho = model.covariance_between(points, points)
    blocks = indicator_covariance(rho[:, None, :, None], p[:, None, None], p)
    assert rho.min() < -0.2
    assert np.linalg.eigvalsh(blocks.reshape(75, 75)).min() > 0


@pytest.mark.parametrize(("p", "q"), [(0.2, 0.7), (0.7, 0.2), (0.5, 0.5), (0.1, 0.1)])
def test_slopes_match_differences(p, q):
    rho, step = np.array([-0.8, 0, 0.4, 0.97]), 1e-7
    by_rho = indicator_variogram(rho + step, p, q) - indicator_variogram(rho - step, p, q)
    by_p = indicator_variogram(rho, p + step, q) - indicator_variogram(rho, p - step, q)
    assert slope_in_correlation(rho, p, q) == pytest.approx(by_rho / (2 * step), abs=1e-6)
    assert slope_in_proportion(rho, p, q) == pytest.approx(by_p / (2 * step), abs=1e-6)


@quick
@given(st.floats(-0.3, 1), st.floats(0.02, 0.98))
def test_the_inverse(rho, p):
    assert gaussian_correlation(indicator_variogram(rho, p, p), p) == pytest.approx(rho, abs=1e-9)


def test_the_inverse_of_a_cross_variogram_and_of_impossible_values():
    assert gaussian_correlation(indicator_variogram(0.6, 0.2, 0.7), 0.2, 0.7) == pytest.approx(0.6)
    found = gaussian_correlation([-0.1, 0, 0.31, np.nan], 0.3)
    assert found == pytest.approx([1, 1, -1, np.nan], nan_ok=True)


@pytest.mark.parametrize("p", [0.01, 0.1, 0.3, 0.5, 0.8, 0.99])
def test_journel_posa_is_within_a_tenth(p):
    model = Model.parse("sph(50, 20, azimuth=90)")
    lags = np.outer(np.linspace(5, 75, 50), [1, 0])
    ratio = journel_posa(p, model).variogram(lags) / model_variograms(model, [p], lags)[0, 0]
    assert 0.01 < np.abs(ratio - 1).max() < 0.105


@pytest.mark.parametrize(
    "call",
    [
        lambda: journel_posa(0.5, Model.parse("exp(5)")),
        lambda: journel_posa(1e-4, Model.parse("sph(5)")),
        lambda: indicator_variogram(1.1, 0.5, 0.5),
        lambda: indicator_variogram(0.5, 50, 0.5),
        lambda: model_variograms(Model.parse("pow(1, alpha=1)"), [0.5], [1, 0]),
    ],
)
def test_refusals(call):
    with pytest.raises(InputError):
        call()
