import numpy as np
import pytest

from indikrig.core.bigaussian.bootstrap import SpatialBootstrap
from indikrig.core.bigaussian.check import Aspect, check_bigaussian
from indikrig.core.distributions import rank_scores
from indikrig.core.messages import InputError
from indikrig.core.models import Model
from indikrig.core.samples import Samples
from indikrig.core.variograms import fit_model


def survey(seed, *models, count=300, dimensions=2):
    random = np.random.default_rng([seed, 1])
    points = random.uniform(0, 100, (count, dimensions))
    matrices = (Model.parse(text).covariance_between(points, points) for text in models)
    return points, *(np.linalg.cholesky(each) @ random.normal(size=count) for each in matrices)


def check(points, values, model=None, seed=0):
    model = model or fit_model(Samples(points, rank_scores(values)), sill=1.0)
    bootstrap = SpatialBootstrap(Samples(points, values), model, 39, seed)
    return check_bigaussian(bootstrap, np.quantile(values, [0.15, 0.5, 0.85]))


def test_gaussian_fields_pass_with_an_even_spread_of_p_values():
    found = [check(*survey(seed, "0.1 nug + 0.9 sph(30)"), seed=seed).p_value for seed in range(30)]
    assert np.mean(np.array(found) <= 0.05) <= 0.1
    assert 0.35 < np.mean(found) < 0.65


def test_a_network_of_lows_is_rejected():
    surveys = (survey(seed, "0.001 nug + gau(30)") for seed in range(10))
    results = [check(points, np.abs(field)) for points, field in surveys]
    assert np.mean([each.p_value <= 0.05 for each in results]) >= 0.8


def test_the_departure_is_named():
    points, long, short = survey(0, "sph(50)", "sph(8)", count=600)
    values = np.where(long < np.quantile(long, 0.3), long - 9, short)
    for sign in (1, -1):
        found = check(points, sign * values).departures
        assert all(
            d.size * sign > 0 and d.p_value <= 0.05 for d in found if d.aspect is Aspect.ASYMMETRY
        )

    points, lows, highs = survey(1, "sph(60, 12)", "sph(12, 60)", count=600)
    values = np.where(lows < np.quantile(lows, 0.3), lows - 9, highs)
    found = check(points, values, Model.parse("0.1 nug + 0.9 sph(25)")).departures
    assert any(d.aspect is Aspect.DIRECTION and d.p_value <= 0.05 for d in found)


def test_row_order_units_and_a_rising_transform_change_nothing():
    points, values = survey(0, "0.1 nug + 0.9 exp(50, 30, 20)", count=200, dimensions=3)
    first = check(points, values, Model.parse("0.1 nug + 0.9 exp(50, 30, 20)"))
    other = Model.parse("1 nug + 9 exp(5000, 3000, 2000)")
    second = check(1e7 + 100 * points[::-1], np.exp(values[::-1]), other)
    for one, two in zip(first.departures, second.departures):
        assert (one.size, one.p_value) == pytest.approx((two.size, two.p_value), abs=1e-6)


def test_bootstrap_fields_have_the_samples_values_and_the_models_correlation():
    points, values = survey(0, "1 nug", count=400)
    model = Model.parse("0.2 nug + 0.8 exp(15)")
    bootstrap = SpatialBootstrap(Samples(points, values), model, 150)
    own, *fields = np.vstack(list(bootstrap.batches(bootstrap.samples.values)))
    assert (own == bootstrap.samples.values).all()
    assert (np.sort(fields) == np.sort(values)).all()
    rho = model.covariance_between(bootstrap.samples.coordinates, bootstrap.samples.coordinates)
    close = (rho > 0.4) & (rho < 1)
    assert np.corrcoef(np.transpose(fields))[close].mean() == pytest.approx(
        rho[close].mean(), abs=0.03
    )


def test_one_threshold_or_a_handful_of_samples_cannot_be_tested():
    points, values = survey(0, "sph(30)", count=4)
    bootstrap = SpatialBootstrap(Samples(points, values), Model.parse("sph(30)"), 20)
    with pytest.raises(InputError, match="two thresholds"):
        check_bigaussian(bootstrap, [np.median(values), 99])
    with pytest.raises(InputError, match="too few close pairs"):
        check_bigaussian(bootstrap, np.sort(values)[:3])
