"""The automatic map on synthetic surveys whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from indikrig.core import Grid, InputError, Samples
from indikrig.core.automatic import AutomaticMap, extrapolation, importance, members, validation
from indikrig.core.automatic import survey as survey_module
from indikrig.core.automatic.edges import Edges
from indikrig.core.methods.data import Covariate, Data, Places
from indikrig.core.sphere import EARTH_RADIUS


def field(count: int, seed: int = 0, nugget: float = 0.1) -> tuple[np.ndarray, np.ndarray]:
    """Places in a square of 100, and a Gaussian field of unit variance there."""
    random = np.random.default_rng(seed)
    points = 100 * random.random((count, 2))
    matrix = (1 - nugget) * np.exp(-cdist(points, points) / 20) + nugget * np.eye(count)
    return points, np.linalg.cholesky(matrix) @ random.normal(size=count)


def waves(points: np.ndarray) -> np.ndarray:
    return np.sin(points[:, 0] / 12) * np.cos(points[:, 1] / 17)


def rmse(found: np.ndarray, truth: np.ndarray) -> float:
    return float(np.sqrt(np.mean((found - truth) ** 2)))


def test_it_comes_near_kriging_with_the_true_model_and_its_intervals_hold():
    points, scores = field(700)
    known, hidden = slice(200), slice(200, None)
    matrix = 0.9 * np.exp(-cdist(points, points[known]) / 20)
    best = matrix[hidden] @ np.linalg.solve(matrix[known] + 0.1 * np.eye(200), scores[known])
    prediction = (
        AutomaticMap().fit(Samples(points[known], np.exp(scores[known]))).at(points[hidden])
    )
    assert rmse(np.log(prediction.quantile(0.5)), scores[hidden]) < 1.04 * rmse(
        best, scores[hidden]
    )
    low, truth, high = prediction.quantile(0.05), np.exp(scores[hidden]), prediction.quantile(0.95)
    assert 0.85 < np.mean((low < truth) & (truth < high)) < 0.95


def test_units_origin_row_order_and_threads_change_nothing(monkeypatch):
    points, scores = field(80)
    values, targets = np.exp(scores), points[:30] + 2
    plain = AutomaticMap().fit(Samples(points, values)).at(targets)
    for factor in (1e-9, 1e9):
        moved = AutomaticMap().fit(Samples(1e7 + 30 * points[::-1], factor * values[::-1]))
        prediction = moved.at(1e7 + 30 * targets)
        assert prediction.mean() / factor == pytest.approx(plain.mean(), rel=1e-3)
        assert prediction.variance() / factor**2 == pytest.approx(plain.variance(), rel=1e-3)
    points = 100 * np.random.default_rng(0).random((900, 2))
    results = []
    for threads in "12":
        monkeypatch.setenv("INDIKRIG_THREADS", threads)
        fitted = AutomaticMap().fit(Samples(points, waves(points) + np.sin(np.arange(900)) / 5))
        results.append(fitted.at(Grid.covering(0, 0, 100, 100, 2)).variance())
    assert np.array_equal(*results)


def test_patches_give_the_map_of_all_samples(monkeypatch):
    points, scores = field(900, nugget=0.4)
    fitted, grid = AutomaticMap().fit(Samples(points, scores)), Grid.covering(0, 0, 100, 100, 3)
    patched = fitted.at(grid)
    assert fitted.survey.patches is not None
    monkeypatch.setattr(survey_module, "MOST_DENSE", 900)
    dense = fitted.subset(slice(None)).at(grid)
    deviation = np.sqrt(dense.variance())
    assert rmse(patched.mean() / deviation, dense.mean() / deviation) < 0.04
    assert rmse(np.sqrt(patched.variance()) / deviation, 1.0) < 0.04


def test_leaving_one_out_is_as_if_it_were_removed():
    points, scores = field(60)
    fitted = AutomaticMap().fit(Samples(points, scores))
    again = [fitted.subset(np.arange(60) != k).at(points[[k]]) for k in range(20)]
    left = fitted.left_out()
    assert rmse(left.mean()[:20], np.ravel([each.mean() for each in again])) < 0.04
    variances = np.ravel([each.variance() for each in again])
    assert left.variance()[:20] == pytest.approx(variances, rel=0.15)


def test_validation_finds_no_skill_in_noise_however_many_covariates_it_has():
    random, ratios = np.random.default_rng(0), []
    for _ in range(3):
        samples = Samples(random.random((30, 2)), random.normal(size=30))
        junk = [Covariate(str(k), random.normal(size=30)) for k in range(6)]
        held = validation(AutomaticMap().fit(Data(samples, covariates=junk)))
        ratios.append(rmse(held.prediction.mean(), samples.values) / samples.values.std())
    assert np.mean(ratios) > 1


def test_covariates_are_used_ranked_and_done_without_where_they_have_no_value():
    points, scores = field(260)
    random = np.random.default_rng(1)
    height, junk, soil = *random.normal(size=(2, 260)), random.integers(1, 4, 260)
    values = 0.4 * scores + np.abs(height) * 2 + (soil == 2)
    covariates = [Covariate("junk", junk), Covariate("height", height)]
    data = Data(
        Samples(points, values), covariates=[*covariates, Covariate("soil", soil, (*"abc",))]
    )
    fitted, hidden = AutomaticMap().fit(data.subset(slice(160))), slice(160, None)
    whole = fitted.at(data.places(hidden))
    assert rmse(whole.mean(), values[hidden]) < 0.4
    found = importance(fitted)
    assert [each.name for each in found] == ["height", "soil", "junk"] and found[2].loss < 0.05
    assert sum(each.weight for each in members(fitted)) == pytest.approx(1)

    layers = np.array(data.places(hidden).covariates)
    layers[0, :30], layers[1, 30:60], layers[:, 60:80], layers[2, 80] = np.nan, np.nan, np.nan, 0
    gapped = fitted.at(Places(points[hidden], layers))
    assert rmse(gapped.mean()[:30], whole.mean()[:30]) < 0.1
    assert gapped.variance()[30:80].min() > 3 * np.median(whole.variance())
    plain = AutomaticMap().fit(data.samples.subset(slice(160))).at(points[220:240])
    assert rmse(gapped.mean()[60:80], plain.mean()) < 0.1
    assert gapped.mean()[81:] == pytest.approx(whole.mean()[81:])
    assert gapped.variance()[80] > whole.variance()[80]

    layers[1, 81] = 50
    beyond = extrapolation(
        fitted, Places(points[hidden] + (np.arange(100) == 5)[:, None] * 200, layers)
    )
    assert beyond.unlike[[80, 81]].all() and beyond.unlike.sum() < 6
    assert np.flatnonzero(beyond.far).tolist() == [5]


def test_non_detects_as_intervals_beat_half_the_limit():
    points, scores = field(500, 3)
    values, limits = np.exp(scores[:200]), np.tile([1.0, 8.0], 100)
    below = values < limits
    halves = Samples(points[:200], np.where(below, limits / 2, values))
    lower, upper = np.where(below, -np.inf, values), np.where(below, limits, values)
    errors = [
        rmse(np.log(AutomaticMap().fit(data).at(points[200:]).quantile(0.5) + 0.05), scores[200:])
        for data in (Data(halves, lower=lower, upper=upper), halves)
    ]
    assert errors[0] < 0.75 * errors[1]


def test_zeros_and_bounds_keep_their_share():
    points, scores = field(600, 2)
    values = np.clip(60 * (scores - np.median(scores)), 0, 50)
    prediction = AutomaticMap(0, 50).fit(Samples(points[:200], values[:200])).at(points[200:])
    assert prediction.quantile(0).min() == 0 and prediction.quantile(1).max() == 50
    assert prediction.exceedance(0).mean() == pytest.approx(np.mean(values > 0), abs=0.06)
    assert prediction.exceedance(49.99).mean() == pytest.approx(
        np.mean(values[200:] == 50), abs=0.06
    )
    with pytest.raises(InputError, match="minimum"):
        AutomaticMap(1).fit(Samples(points, values))


def test_samples_with_known_errors_count_for_less():
    random = np.random.default_rng(0)
    points, errors = 100 * random.random((120, 2)), np.tile([0.0, 1.0], 60)
    samples = Samples(points, waves(points) + np.sqrt(errors) * random.normal(size=120))
    targets = 100 * random.random((200, 2))
    told, untold = (
        rmse(AutomaticMap().fit(data).at(targets).mean(), waves(targets))
        for data in (Data(samples, errors=errors), samples)
    )
    assert told < 0.6 * untold


def test_a_hot_spot_stays_on_the_map_and_does_not_flood_it():
    points = 100 * np.random.default_rng(0).random((80, 2))
    values = 5 + waves(points)
    values[0] = 12
    mean = AutomaticMap().fit(Samples(points, values)).at(points).mean()
    assert mean[0] > values[1:].max() and rmse(mean[1:], values[1:]) < 0.2


def test_tracks_map_no_worse_than_a_thinned_copy_and_are_validated_in_stretches():
    points = np.column_stack([np.repeat(np.arange(6) * 20.0, 200), np.tile(np.arange(200) / 2, 6)])
    samples = Samples(points, waves(points / 2) + np.random.default_rng(0).normal(0, 0.05, 1200))
    grid = Grid.covering(0, 0, 100, 100, 4)
    whole, thinned = (AutomaticMap().fit(samples.subset(slice(None, None, k))) for k in (1, 20))
    errors = [
        rmse(each.at(grid).mean().ravel(), waves(grid.centres() / 2)) for each in (whole, thinned)
    ]
    assert errors[0] < errors[1]
    assert 8 < validation(whole).stretch < 40 and validation(thinned).stretch == 0


def test_holes_in_a_raster_inherit_what_their_rims_show_and_no_more(monkeypatch):
    points = Grid.covering(0, 0, 36, 36, 1).centres()
    random = np.random.default_rng(0)
    depth = 3.5 - cdist(points, 36 * random.random((11, 2))).min(axis=1)
    plain, hidden = waves(points) + random.normal(0, 0.3, len(points)), depth > 0
    # The warmth rises as much inside a hole as it does toward its rim.
    warm = plain + np.clip(depth + 1.5, 0, 3)

    def bias(values: np.ndarray) -> float:
        fitted = AutomaticMap().fit(Samples(points[~hidden], values[~hidden]))
        return abs(np.mean(fitted.at(points[hidden]).mean() - values[hidden]))

    assert bias(plain) < 0.1
    corrected = bias(warm)
    monkeypatch.setattr(Edges, "of", lambda places: None)
    assert corrected < 0.5 * bias(warm)


def test_the_sphere_has_no_vertical():
    directions = np.random.default_rng(0).normal(size=(200, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    values = np.sin(2 * directions[:, 2]) + directions[:, 0]
    fitted = AutomaticMap().fit(Samples(EARTH_RADIUS * directions[:120], values[:120]))
    assert rmse(fitted.at(EARTH_RADIUS * directions[120:]).mean(), values[120:]) < 0.05
    assert all(np.ptp(s.axes) < 1 for each in members(fitted) for s in each.variogram.continuous)


AWKWARD = {
    "three samples": lambda p, z: Data(Samples(p[:3], z[:3])),
    "ten samples": lambda p, z: Data(Samples(p[:10], np.exp(3 * z[:10]))),
    "on a line": lambda p, z: Data(Samples(p[:, [0, 0]], z)),
    "at few places": lambda p, z: Data(Samples(p[np.arange(40) % 3], z)),
    "yes or no": lambda p, z: Data(Samples(p, z > np.median(z))),
    "all zero but one": lambda p, z: Data(Samples(p, z == z.max())),
    "a wild value": lambda p, z: Data(Samples(p, np.append(z[1:], 1e12))),
    "an exact plane": lambda p, z: Data(Samples(p, p.sum(axis=1))),
    "far from zero": lambda p, z: Data(Samples(p, 1e9 + z)),
    "all censored": lambda p, z: Data(
        Samples(p, 1 + (z > 0)), lower=np.full(40, -np.inf), upper=2.0 + 2 * (z > 0)
    ),
    "above a limit": lambda p, z: replace(
        Data(Samples(p, z.clip(None, 0))), upper=np.where(z > 0, np.inf, z)
    ),
}


@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_surveys_give_tame_maps(kind):
    data = AWKWARD[kind](*field(40, 4))
    fitted, values = AutomaticMap().fit(data), data.samples.values
    prediction = fitted.at(Grid.covering(-50, -50, 150, 150, 20))
    assert np.abs(prediction.mean() - values.mean()).max() < 2 * np.ptp(values)
    assert np.isfinite(prediction.variance()).all()
    assert (np.diff(prediction.cdf(fitted.thresholds), axis=0) >= 0).all()
    assert np.isfinite(validation(fitted).prediction.variance()).all()
