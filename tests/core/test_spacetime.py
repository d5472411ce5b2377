"""The space-time model, on synthetic networks."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from indikrig.core import InputError
from indikrig.core.automatic.system import Evidence
from indikrig.core.automatic.warps import SCORES, Limits, Scale
from indikrig.core.spacetime.forecast import Forecast, Warp
from indikrig.core.spacetime.method import fit
from indikrig.core.spacetime.model import Reach, Sills, SpaceTimeModel
from indikrig.core.spacetime.readings import Readings, check_size
from indikrig.core.spacetime.solution import Solution

MODEL = SpaceTimeModel(
    lasting=Sills(0.5, 0.1),
    trend=Sills(0.04, 0.01),
    passing=Sills(0.3, 0.05),
    sudden=Sills(0.1, 0.07),
    common=Sills(0.2, 0.06),
    lasting_reach=Reach(30, 1.5),
    passing_reach=Reach(60, 1.0),
    passing_duration=9,
    common_duration=4,
    origin=20,
    unit=15,
    axes=np.array([[1.3, 0.2], [0.2, 0.8]]),
)


def covariance(a, b, trends=1.0):
    """MODEL between rows of x, y and t, without the noise of a reading."""
    h = np.linalg.norm((a[:, None, :2] - b[:, :2]) @ MODEL.axes, axis=2)
    lag = np.abs(a[:, None, 2] - b[:, 2])
    lasting, passing, same = np.exp(-((h / 30) ** 1.5)), np.exp(-h / 60), h == 0
    return (
        0.5 * lasting
        + 0.1 * same
        + trends * (0.04 * lasting + 0.01 * same) * np.outer(a[:, 2] - 20, b[:, 2] - 20) / 15**2
        + (0.3 * passing + 0.05 * same) * np.exp(-lag / 9)
        + (0.1 * passing + 0.06) * (lag == 0)
        + 0.2 * np.exp(-lag / 4)
    )


def dense(known, values, wanted):
    drift, at = (np.column_stack([np.ones(len(p)), p[:, 2]]) for p in (known, wanted))
    among = covariance(known, known) + 0.07 * np.eye(len(known))
    right = np.vstack([covariance(known, wanted), at.T])
    weights = np.linalg.solve(np.block([[among, drift], [drift.T, np.zeros((2, 2))]]), right)
    prior = covariance(wanted, wanted).diagonal() + 0.07
    return values @ weights[:-2], prior - np.sum(weights * right, axis=0)


def network(seed, stations, dates, trends=1.0):
    """Rows of x, y and t at irregular dates, and values drawn from MODEL."""
    random = np.random.default_rng(seed)
    places, times = random.uniform(0, 100, (stations, 2)), random.uniform(0, 40, dates)
    rows = np.array([(*place, time) for place in places for time in times])
    among = covariance(rows, rows, trends) + 0.07 * np.eye(len(rows))
    return rows, np.linalg.cholesky(among) @ random.normal(size=len(rows)), random


def readings_of(rows, values):
    return Readings.of(rows[:, :2], rows[:, 2], values)


def solved(rows, values, times=()):
    evidence = Evidence(values, 0 * values, values, values)
    return Solution.of(MODEL, readings_of(rows, values).with_times(np.array(times)), evidence)


@pytest.mark.parametrize("seed", range(3))
def test_a_given_model_equals_a_dense_solve(seed):
    rows, values, random = network(seed, 14, 11)
    kept = random.random(len(rows)) < 0.6
    new_places = np.column_stack([random.uniform(-20, 120, (30, 2)), random.choice(rows[:, 2], 30)])
    new_dates = np.column_stack([[*rows[::40, :2], (5, 5), (50, 9)], [-3, 7, 21, 55, 7, 60]])
    wanted = np.vstack([rows, new_places, new_dates])
    solution = solved(rows[kept], values[kept], wanted[:, 2])
    expected = dense(rows[kept], values[kept], wanted)
    assert_allclose(solution.at(wanted[:, :2], wanted[:, 2]), expected, atol=1e-7)


def test_maps_and_left_out_readings_equal_dense_solves():
    rows, values, random = network(3, 40, 10)
    solution, cells = solved(rows, values), random.uniform(40, 50, (1500, 2))
    mean, variance = solution.maps(cells, np.arange(10))
    wanted = np.column_stack([cells[::9], np.full(167, solution.readings.times[4])])
    expected = dense(rows, values, wanted)
    assert_allclose(mean[4, ::9], expected[0], atol=1e-7)
    assert_allclose(variance[4, ::9], expected[1], atol=1e-4)
    for row in (0, 57, 399):
        others = np.arange(400) != row
        expected = np.ravel(dense(rows[others], values[others], rows[[row]]))
        assert_allclose(np.array(solution.left_out())[:, row], expected, atol=1e-7)


def test_scores_come_back_with_the_moments_of_a_lognormal():
    mean, variance = np.array([-1.3, 0.2, 1.7]), np.array([0.01, 0.4, 1.1])
    forecast = Forecast(Warp(np.exp(SCORES), Limits(0, np.inf, False, False)), mean, variance)
    expected = np.exp(mean + variance / 2)
    assert_allclose(forecast.mean(), expected, rtol=2e-3)
    assert_allclose(forecast.error(), expected * np.sqrt(np.expm1(variance)), rtol=1e-2)
    assert_allclose(forecast.exceedance(2), norm.sf(np.log(2), mean, variance**0.5), atol=1e-4)
    assert (forecast.exceedance(-1) == 1).all()


def test_the_fit_is_nearly_as_good_as_the_true_model_in_any_unit():
    rows, values, random = network(4, 40, 30)
    kept = random.random(len(rows)) < 0.6
    best = np.std(dense(rows[kept], values[kept], rows[~kept])[0] - values[~kept])
    far, large = rows * [50, 50, 86_400] + [4e6, 5e6, 1e9], 1e-9 * values
    fitted = fit(readings_of(far[kept], large[kept]))
    forecast = fitted.at(far[~kept, :2], far[~kept, 2])
    errors = forecast.mean() - large[~kept]
    assert errors.std() < 1.04e-9 * best
    assert 0.86 < np.mean(np.abs(errors) < 1.645 * forecast.error()) < 0.94
    assert fitted.score_readings().rmse < fitted.score_stations().rmse


def test_skewed_values_and_non_detects():
    rows, scores, _ = network(5, 25, 16)
    values = np.exp(scores)
    limit = np.quantile(values, 0.4)
    below = values < limit
    readings = readings_of(rows, np.where(below, limit / 2, values))
    lower, upper = np.where(below, -np.inf, values), np.maximum(values, limit)
    fitted = fit(replace(readings, lower=lower, upper=upper))
    assert fitted.scale is not Scale.VALUES
    forecast = fitted.at(rows[:, :2], rows[:, 2])
    assert forecast.quantile(0.01).min() >= 0
    # The stand-ins are all alike, but the neighbours tell the low non-detects from the high.
    assert np.corrcoef(forecast.score[below], scores[below])[0, 1] > 0.45
    assert abs(forecast.exceedance(limit).mean() - 0.6) < 0.03


def test_a_trend_is_significant_where_there_is_one():
    rows, values, _ = network(6, 24, 20, trends=0.0)
    alarms = []
    for slopes in (0 * values, np.where(rows[:, 0] < 50, 0.2, 0.0)):
        fitted = fit(readings_of(rows, values + slopes * rows[:, 2]))
        trend = fitted.trend(fitted.at_stations().mean())
        alarms.append(trend.p_value < 0.05)
    rising = fitted.solution.readings.stations[:, 0] < 50
    assert alarms[0].mean() < 0.1 and alarms[1][rising].all() and alarms[1][~rising].mean() < 0.2
    series = (values + slopes * rows[:, 2]).reshape(24, 20)[np.argsort(rows[::20, 0])]
    assert_allclose(trend.slope, np.polyfit(rows[:20, 2], series.T, 1)[0], atol=0.01)


@pytest.mark.parametrize(
    ("stations", "dates", "words"),
    [(2001, 2, "2,001 stations"), (3, 10_001, "10,001 dates"), (1000, 365, "holds 53 dates")],
)
def test_limits(stations, dates, words):
    with pytest.raises(InputError, match=words):
        check_size(stations, dates)
