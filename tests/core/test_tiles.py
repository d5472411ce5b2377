"""A grid beyond the memory budget is simulated in tiles, and must come out as it does whole."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from indikrig.core import Ensemble, Grid, Histogram, InputError, Model, Neighbourhood, Samples
from indikrig.core.cluster import computing_on
from indikrig.core.messages import listening
from indikrig.core.models import CategoryModel, IndicatorModel, LatentModel
from indikrig.core.simulation import simulate_categories, simulate_gaussian, simulate_indicators
from indikrig.core.simulation.collocated import Collocated
from indikrig.core.simulation.indicator import LocalPriors
from indikrig.core.simulation.ordered import simulate_ordered
from indikrig.core.soft import SoftData

RANDOM = np.random.default_rng(4)
SAMPLES = Samples(RANDOM.uniform(0, 150, (60, 2)), RANDOM.normal(size=60))
HISTOGRAM, SEARCH = Histogram.of(SAMPLES), Neighbourhood(12)
MODEL = Model.parse("0.1 nug + 0.9 sph(60, 30, azimuth=160)")
INDICATORS = IndicatorModel([-0.5, 0.5], [0.3, 0.7], "0.2 nug + 0.8 sph(50) | exp(30)")
SOFT = SoftData.intervals(RANDOM.uniform(0, 150, (20, 2)), -1.0, 0.8)
GRID = Grid.covering(0, 0, 170, 140, 1)
ROWS, COLUMNS = np.indices(GRID.shape)
MASKED = replace(GRID, mask=np.hypot(ROWS - 60, COLUMNS - 60) < 75)
WAVE = np.sin(ROWS / 20) * np.cos(COLUMNS / 30)
PRIORS = LocalPriors(np.tile([[0.3], [0.7]], 60), np.array([0.3 + WAVE / 5, 0.7 + WAVE / 5]))


def gaussian(ensemble, grid=GRID, **options):
    return simulate_gaussian(SAMPLES, grid, MODEL, SEARCH, ensemble, histogram=HISTOGRAM, **options)


def indicator(ensemble, search=SEARCH, **options):
    given = SAMPLES, MASKED, INDICATORS, search, ensemble
    return simulate_indicators(*given, histogram=HISTOGRAM, **options)


def ordered(ensemble):
    model = LatentModel([-0.5, 0.5], [0.3, 0.7], "sph(50) | exp(30)")
    return simulate_ordered(SAMPLES, GRID, model, SEARCH, ensemble, histogram=HISTOGRAM, soft=SOFT)


def cosimulated(intrinsic):
    secondary = Collocated(WAVE, np.zeros(60), 0.6, intrinsic)
    return lambda ensemble: gaussian(ensemble, secondary=secondary)


def solid(ensemble):
    grid = Grid(0, 90, 1, 1, 70, 90, levels=5, mask=MASKED.mask[:90, :70])
    return simulate_gaussian(None, grid, Model.parse("0.1 nug + sph(20)"), SEARCH, ensemble)


CASES = {
    "gaussian": lambda ensemble: gaussian(ensemble, MASKED),
    "two paths": lambda ensemble: gaussian(replace(ensemble, paths=2), bootstrap=True),
    "intrinsic": cosimulated(True),
    "markov": cosimulated(False),
    "3-D": solid,
    "indicator": lambda ensemble: indicator(ensemble, soft=SOFT),
    "priors": lambda ensemble: indicator(ensemble, priors=PRIORS),
    "smooth": lambda ensemble: indicator(ensemble, replace(SEARCH, smooth=True), priors=PRIORS),
    "ordered": ordered,
}


@pytest.fixture
def in_tiles(monkeypatch):
    def make(simulate, *given):
        with monkeypatch.context() as small:
            small.setenv("INDIKRIG_MEMORY_MB", "1")
            simulation = simulate(*given)
        assert len(simulation.tiles) >= 4
        return simulation

    return make


@pytest.mark.filterwarnings("ignore:Collocated cosimulation")
@pytest.mark.parametrize("simulate", CASES.values(), ids=CASES)
def test_tiles_give_the_whole_grids_realizations(simulate, in_tiles):
    whole = simulate(Ensemble(3, seed=2))
    assert not whole.tiled
    assert_allclose(in_tiles(simulate, Ensemble(3, seed=2)).stack(), whole.stack(), atol=2e-4)


def test_classes_change_as_often_across_the_edges_of_tiles_as_without_them(in_tiles):
    model = CategoryModel("abc", [0.1, 0.3, 0.6], Model.parse("0.05 nug + sph(40)"))
    given = None, GRID, model, SEARCH, Ensemble(48)
    whole, tiled = (
        simulate_categories(*given).stack(),
        in_tiles(simulate_categories, *given).stack(),
    )
    changes = [(each[..., 127] != each[..., 128]).mean() for each in (whole, tiled)]
    assert changes[1] == pytest.approx(changes[0], rel=0.05)
    assert (whole == tiled).mean() > 0.97


class Copies:
    """A cluster of workers in this process, each with its own copy of the work."""

    def size(self):
        return 30

    def map(self, function, shares):
        self.shares = len(shares)
        for share in shares:
            yield from pickle.loads(pickle.dumps(function))(share)


class Progress(list):
    progress = list.append


def test_every_way_of_reading_tiles_agrees_and_progress_runs_once_to_the_end(in_tiles):
    simulation, heard, cluster = in_tiles(indicator, Ensemble(18)), Progress(), Copies()
    stack = simulation.stack()
    with listening(heard):
        assert_array_equal(np.concatenate(list(simulation.batches())), stack)
    assert np.diff(heard).min() > -1e-9 and heard[0] < 0.02 and heard[-1] == pytest.approx(1)
    corrections = simulation.corrections
    with computing_on(cluster):
        assert_array_equal(simulation.stack(), stack)
    assert cluster.shares == 2 * len(simulation.tiles)
    assert str(simulation.corrections) == str(corrections)


def test_a_huge_grid_comes_in_parts_but_not_whole(monkeypatch):
    monkeypatch.setenv("INDIKRIG_MEMORY_MB", "64")
    simulation = gaussian(Ensemble(1), Grid.covering(0, 0, 150, 150, 150 / 20_000))
    assert np.isfinite(next(simulation.parts()).values).all()
    with pytest.raises(InputError, match="400,000,000 cells needs about"):
        simulation.batches()
