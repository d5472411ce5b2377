"""Realizations of the automatic map."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from indikrig.core import Grid, Samples
from indikrig.core.automatic import AutomaticMap, realizations, simulate, simulate_together
from indikrig.core.automatic.spool import Spool
from indikrig.core.methods.data import Covariate, Data, Places
from indikrig.core.simulation import Ensemble

GRID = Grid.covering(0, 0, 24, 24, 1)
FACTOR = np.linalg.cholesky(
    0.85 * np.exp(-cdist(GRID.centres(), GRID.centres()) / 4) + 0.15 * np.eye(GRID.size)
)


def surveyed(seed: int, count: int = 50) -> tuple[np.ndarray, np.ndarray, Samples]:
    random = np.random.default_rng(seed)
    truth, cells = np.exp(FACTOR @ random.normal(size=GRID.size)), random.permutation(GRID.size)
    return truth, cells[:count], Samples(GRID.centres(cells[:count]), truth[cells[:count]])


def test_they_honour_the_samples_and_agree_with_the_probability_map():
    _, cells, samples = surveyed(0)
    below = samples.values < 0.4
    bounds = np.where(below, -np.inf, samples.values), samples.values.clip(0.4)
    data = Data(samples.with_values(np.where(below, 0.2, samples.values)), "Z", *bounds)
    fitted = AutomaticMap().fit(data)
    stack = simulate(fitted, GRID, Ensemble(301)).stack().reshape(301, -1)
    assert (stack[:, cells[~below]] == samples.values[~below].astype(np.float32)).all()
    assert stack[:, cells[below]].max() <= np.float32(0.4) and stack.min() >= 0
    for cutoff in (0.5, 1.0, 3.0):
        misses = (stack > cutoff).mean(axis=0) - fitted.at(GRID).exceedance(cutoff).ravel()
        assert np.abs(np.delete(misses, cells)).mean() < 0.025


def test_the_interval_of_an_area_is_as_wide_as_its_errors():
    errors = []
    for seed in range(24):
        truth, _, samples = surveyed(seed, 40)
        stack = simulate(AutomaticMap().fit(samples), GRID, Ensemble(48, seed)).stack()
        for cutoff in (0.6, 1.8):
            areas = (stack > cutoff).sum(axis=(1, 2))
            errors.append((np.sum(truth > cutoff) - areas.mean()) / areas.std())
    assert 0.75 < np.sqrt(np.mean(np.square(errors))) < 1.3


def test_threads_count_strips_and_the_disk_change_no_realization(monkeypatch):
    truth, cells, samples = surveyed(1)
    helper = np.log(truth).reshape(GRID.shape) + np.sin(np.arange(24))
    fitted = AutomaticMap().fit(Data(samples, covariates=[Covariate("c", helper.flat[cells])]))
    helper[:3] = np.nan
    where = Places(replace(GRID, mask=np.tri(24, k=8, dtype=bool)), [helper])
    monkeypatch.setenv("INDIKRIG_THREADS", "1")
    first = simulate(fitted, where, Ensemble(20, 7)).stack()
    assert (np.isfinite(first) == where.targets.mask).all()
    assert not np.array_equal(first, simulate(fitted, where, Ensemble(20, 8)).stack(), True)
    monkeypatch.setenv("INDIKRIG_THREADS", "2")
    assert np.array_equal(first[:17], simulate(fitted, where, Ensemble(17, 7)).stack(), True)
    monkeypatch.setattr(realizations, "_STRIP", 100)
    monkeypatch.setattr(realizations, "Spool", lambda files, _: Spool(files, 20_000))
    assert np.allclose(first, simulate(fitted, where, Ensemble(20, 7)).stack(), 1e-4, 0, True)


def test_metals_that_go_together_are_simulated_together():
    _, _, zinc = surveyed(2, 80)
    lead = zinc.with_values(zinc.values * surveyed(3, 80)[2].values ** 0.3)
    maps = [AutomaticMap().fit(Data(each, name)) for each, name in ((zinc, "Zn"), (lead, "Pb"))]

    def correlation(simulations) -> float:
        logs = [np.log(each.stack() + 0.05) for each in simulations]
        return np.corrcoef([(each - each.mean(axis=0)).ravel() for each in logs])[0, 1]

    assert 0.75 < correlation(simulate_together(maps, GRID, Ensemble(32))) < 0.97
    assert abs(correlation([simulate(each, GRID, Ensemble(32)) for each in maps])) < 0.1


def test_drillholes_give_layered_realizations():
    random = np.random.default_rng(0)
    collars = np.repeat(100 * random.random((30, 2)), 30, axis=0)
    points = np.column_stack([collars, np.tile(np.arange(30) + 0.5, 30)])
    fitted = AutomaticMap().fit(Samples(points, np.sin(points[:, 2]) + random.normal(0, 0.2, 900)))
    grid = Grid(0, 100, 10, 10, 10, 10, 0, 1, 30)
    stack = simulate(fitted, grid, Ensemble(4)).stack()
    layers = np.sin(np.arange(30) + 0.5)[:, None, None]
    assert (stack - layers).std() == pytest.approx(0.2, abs=0.06)


@pytest.mark.parametrize("kind", ["smooth", "nearly all censored"])
def test_they_are_no_wider_than_the_map_however_little_or_much_is_in_doubt(kind):
    points = surveyed(4, 28)[2].coordinates + 0.3
    data = Data(Samples(points, np.sin(points[:, 0] / 9) + points[:, 1] / 20))
    if kind != "smooth":
        values = np.append(np.full(27, 0.25), 12)
        data = Data(Samples(points, values), "Cd", np.append([-np.inf] * 27, 12), values.clip(0.5))
    fitted = AutomaticMap().fit(data)
    stack = simulate(fitted, GRID, Ensemble(160, snap=False)).stack()
    assert np.mean(stack > fitted.at(GRID).quantile(0.97)) == pytest.approx(0.03, abs=0.02)
