"""The library's public interface, which later releases may only add to, and its manual."""

import inspect
import re
from functools import reduce

import numpy as np
import pytest

from indikrig import core

PINNED = """
Data(samples, name='Z', lower=None, upper=None, errors=None, covariates=(), soft=None,
    secondary=(), weighted=False)
Covariate(name, values, classes=(), source=None)
Places(targets, covariates=())
AutomaticMap(minimum=None, maximum=None)
KrigingMethod(kind='ordinary', model=None, neighbourhood=Neighbourhood(), degree=1, mean=None,
    lognormal=False)
IndicatorMethod(thresholds=(), cutoff=None, scheme='direct', model=None,
    neighbourhood=Neighbourhood(), simple=False)
MultiGaussianMethod(model=None, neighbourhood=Neighbourhood(), ordinary=False)
CokrigingMethod(kind='intrinsic', model=None, neighbourhood=Neighbourhood())
InverseDistanceMethod(power=2.0, optimize='no', model=None)
cross_validate(method, data, folds=None, *, refit=False)
Samples(coordinates, values, weights=None)
Samples.with_values(values)
Samples.with_weights(weights)
Samples.subset(rows)
Samples.proportions(thresholds)
SoftData.intervals(coordinates, lower, upper)
SoftData.priors(coordinates, probabilities)
Grid(left, top, cell_width, cell_height, columns, rows, bottom=0.0, cell_depth=1.0, levels=None,
    mask=None)
Grid.covering(left, bottom, right, top, cell_size)
Grid.centres(cells=None)
Grid.cells_at(points)
Neighbourhood(max_count=24, min_count=1, radius=inf, max_per_sector=0, anisotropic=True,
    smooth=False)
LeaveOneOut()
decluster(samples, *, cell_size=None)
Histogram(values, probabilities)
Histogram.of(samples, *, minimum=None, maximum=None, tail='exponential')
Histogram.cdf(value)
Histogram.quantile(probability)
normal_scores(samples, histogram=None)
back_transform(scores, histogram, *, out=None)
Lags(width, count=15)
Lags.covering(coordinates, count=15)
Direction(azimuth=0.0, tolerance=90.0, bandwidth=inf, dip=0.0, dip_tolerance=90.0,
    vertical_bandwidth=inf)
experimental_variograms(coordinates, values, lags, directions=(Direction(),), *,
    estimator='classical')
experimental_indicator_variograms(coordinates, values, thresholds, lags,
    directions=(Direction(),))
Structure(shape, sill, ranges=(), azimuth=0.0, dip=0.0, rake=0.0, exponent=None)
Model(structures)
Model.parse(text)
Model.text(digits=4)
Model.variogram(lags)
Model.covariance(lags)
Model.with_sill(sill)
IndicatorModel(thresholds, proportions, models)
IndicatorModel.median()
Coregionalization(basis, sills, names=())
Coregionalization.variogram(lags)
Coregionalization.covariance(lags)
Coregionalization.direct(variable)
SavedModel(model, unit='', transform='none')
SavedModel.to_json()
SavedModel.from_json(text)
fit_model(samples, *, drift=(), sill=None, anisotropy=True)
fit_indicator_model(samples, thresholds, *, median=False)
fit_joint_indicator_model(samples, thresholds, scheme, *, linear=False)
fit_coregionalization(coordinates, values, *, names=())
indicator_variogram(rho, p, q=None)
gaussian_correlation(gamma, p, q=None)
krige(samples, targets, model, neighbourhood=Neighbourhood(), *, mean=None, trend=0)
Kriging(samples, model, neighbourhood=Neighbourhood(), *, mean=None, trend=0, drift=(),
    block=None, errors=None, propagate=False, lognormal=False)
Kriging.at(targets, covariates=None)
Cokriging(coordinates, values, model, neighbourhood=Neighbourhood(), *, means=None, wanted=(0,))
Cokriging.at(targets)
krige_indicators(samples, targets, model, neighbourhood=Neighbourhood(), *, simple=False,
    soft=None)
Ensemble(count=100, seed=0, paths=1, snap=True)
simulate_gaussian(samples, grid, model, neighbourhood=Neighbourhood(), ensemble=Ensemble(), *,
    histogram=None, mean=None, bootstrap=False, lu=False)
simulate_indicators(samples, grid, model, neighbourhood=Neighbourhood(), ensemble=Ensemble(), *,
    histogram, simple=True, soft=None)
simulate_ordered(samples, grid, model, neighbourhood=Neighbourhood(), ensemble=Ensemble(), *,
    histogram, soft=None)
Simulation.stack()
Simulation.batches()
Realizations(values)
LocalDistributions(thresholds, cdf, histogram)
Realizations.exceedance(cutoff)
Realizations.quantile(probability)
Realizations.mean()
Realizations.variance()
Realizations.mode()
multistep_connectivity(values, grid, cutoff, azimuth, steps, *, above=True)
"""
CALLS = PINNED.replace("\n    ", " ").strip().splitlines()
ATTRIBUTES = {
    "Samples": "coordinates values weights mean variance",
    "Grid": "shape bounds",
    "Histogram": "values probabilities mean variance",
    "Variogram": "direction distances values pairs",
    "Model": "structures sill nugget",
    "IndicatorModel": "thresholds proportions models",
    "Coregionalization": "basis sills names",
    "Estimate": "estimate variance",
    "IndicatorEstimate": "cdf",
}
NOT_PUBLIC = {
    "Histogram.cdf": "strict",
    "Data": "strings categories",
    "KrigingMethod": "block propagate correction max_per_string bounds",
    "IndicatorMethod": "percentiles minimum maximum tail linear",
    "MultiGaussianMethod": "thresholds percentiles cutoff minimum maximum tail",
    "CokrigingMethod": "normal mean variance correlation secondary_means secondary_variances "
    "secondary_model region bounds",
    "InverseDistanceMethod": "neighbourhood bounds",
    "cross_validate": "cutoffs",
    "Kriging": "strings classes mend",
    "Cokriging": "ordinary withheld guide",
    "simulate_gaussian": "secondary",
    "simulate_indicators": "priors",
}


@pytest.fixture
def page(examples):
    return (examples.parent / "docs" / "library.md").read_text("utf-8")


def signature(name):
    """Without annotations, `self` and the options that are not public."""
    found = inspect.signature(reduce(getattr, name.split("."), core))
    hidden = ["self", *NOT_PUBLIC.get(name, "").split()]
    kept = [
        p.replace(annotation=p.empty) for p in found.parameters.values() if p.name not in hidden
    ]
    text = str(inspect.Signature(kept))
    for kind in (core.Neighbourhood, core.Ensemble, core.Direction):
        text = text.replace(repr(kind()), f"{kind.__name__}()")
    return text


def test_the_signatures_are_those_that_were_released():
    names = [call.partition("(")[0] for call in CALLS]
    assert [name + signature(name) for name in names] == CALLS
    for name in names:
        if name.startswith("Realizations."):
            assert signature(name.replace("Realizations", "LocalDistributions")) == signature(name)
    owners = {name.partition(".")[0] for name in names}
    assert sorted({*owners, *ATTRIBUTES, "DataWarning", "InputError"}) == core.__all__


def test_the_manual_lists_exactly_the_public_calls_and_attributes(page):
    assert re.findall(r"^\| `([\w.]+\(.*?\))` \|", page, re.MULTILINE) == CALLS
    rows = re.findall(r"^\| `(\w+)` \|(.*)", page, re.MULTILINE)
    assert {name: " ".join(re.findall(r"`(\w+)`", row)) for name, row in rows} == ATTRIBUTES
    for name, attributes in ATTRIBUTES.items():
        kind = getattr(core, name)
        assert set(attributes.split()) <= {*dir(kind), *kind.__dataclass_fields__}


def test_every_public_name_has_a_docstring_of_its_own():
    # A dataclass without one is given its signature.
    texts = {name: getattr(core, name).__doc__ or name + "(" for name in core.__all__}
    assert [name for name, text in texts.items() if text.startswith(name + "(")] == []


def test_the_manuals_examples_run(page, examples, monkeypatch):
    monkeypatch.chdir(examples.parent)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert names["kriged"].estimate.shape == names["chance"].shape == (88, 120)
    share = 1 - names["samples"].proportions(200)[0]
    for found in (
        names["mapped"].exceedance(200),
        names["chance"],
        names["local"].exceedance(200),
        names["shares"],
    ):
        assert abs(found.mean() - share) < 0.04


XY, Z = [[0, 0], [4, 0], [0, 3], [5, 5]], [1, 2, 3, 5]
SAMPLES, GRID = core.Samples(XY, Z), core.Grid.covering(0, 0, 4, 3, 1)
MODEL, LAGS = core.Model.parse("sph(9)"), core.Lags(4, 2)
PAIR = core.Coregionalization("sph(9)", [np.eye(2)])


def test_lists_serve_as_arrays():
    assert core.krige(SAMPLES, XY, MODEL).estimate == pytest.approx(Z)
    assert GRID.cells_at(XY).tolist() == [8, 11, 0, -1]
    assert core.Lags.covering(XY, 1).width == pytest.approx(50**0.5 / 3)
    assert core.Realizations([[1, 2], [3, 6]]).mean().tolist() == [2, 4]
    _, chances = core.multistep_connectivity([[9, 9, 0, 0]] * 3, GRID, 5, 90, 2)
    assert chances == pytest.approx([1 / 2, 1 / 3])


def test_the_masked_entries_of_an_array_are_missing():
    masked = np.ma.masked_equal(np.float32([[1, -999], [3, 4]]), -999)
    np.testing.assert_array_equal(core.Realizations(masked).mean(), [2, np.nan])
    with pytest.raises(core.InputError, match="values are missing"):
        core.Samples(XY, masked.ravel())


def test_an_estimator_is_chosen_by_its_name():
    (found,) = core.experimental_variograms(XY[:2], [1, 3], LAGS, estimator="pairwise relative")
    assert found.values[0] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: core.Samples(np.transpose(XY), Z), r"not the shape \(2, 4\)"),
        (lambda: core.Samples(XY, ["1", "2", "3", "<0.5"]), "only numbers"),
        (lambda: core.Samples([[0, 0], [1]], [1, 2]), "rows of equal length"),
        (lambda: core.SoftData.intervals(XY, [1, 2], 9), "one lower and one upper bound"),
        (lambda: core.Grid.covering(0, 0, np.nan, 1, 1), "finite numbers"),
        (lambda: MODEL.variogram(np.arange(9)), "not a distance"),
        (lambda: PAIR.covariance(5), "not a distance"),
        (lambda: core.SavedModel(MODEL, transform="log"), "must be one of: none"),
        (lambda: core.experimental_variograms(Z, Z, LAGS), "one row per point"),
        (lambda: core.experimental_variograms([[0, np.nan]], [1], LAGS), "coordinates are missing"),
        (lambda: core.experimental_variograms(XY, Z, LAGS, []), "one direction"),
        (lambda: core.experimental_variograms(XY, Z, LAGS, estimator="median"), "correlogram"),
        (lambda: core.fit_model(SAMPLES, drift=XY), "each term at each sample"),
        (lambda: core.fit_joint_indicator_model(SAMPLES, [2], "direct"), "adjacent, full"),
        (lambda: core.fit_coregionalization(XY, XY), "one row per variable"),
        (lambda: core.fit_coregionalization(XY, [Z, Z], names=["a"]), "one name for each"),
        (lambda: core.krige(SAMPLES, [1, 2], MODEL), "one row per point"),
        (lambda: core.Kriging(SAMPLES, MODEL, mean=Z).at(GRID, [np.ones((4, 3))]), "every target"),
        (lambda: core.Cokriging(XY, [Z, Z], PAIR, wanted=[2]), "from 0 to 1"),
        (lambda: core.Cokriging(XY, [Z, Z], PAIR, means=[1, np.nan]), "needs a mean"),
        (lambda: core.Kriging(SAMPLES, MODEL, drift=Z), "each term at each sample"),
        (lambda: core.Kriging(SAMPLES, MODEL, block=5), "2 positive side"),
        (lambda: core.experimental_indicator_variograms(XY, Z, [np.nan], LAGS), "thresholds"),
        (lambda: core.simulate_gaussian(SAMPLES, GRID, MODEL, mean=np.nan), "finite number"),
        (lambda: GRID.cells_at([1, 1]), "needs 2 coordinates"),
        (lambda: core.LocalDistributions([2], [[30]], core.Histogram.of(SAMPLES)), "from 0 to 1"),
        (lambda: core.Realizations([]), "no realizations"),
        (lambda: core.multistep_connectivity(np.ones((4, 3)), GRID, 0, 0, 2), "the grid has"),
    ],
)
def test_a_bad_array_or_option_is_named(call, words):
    with pytest.raises(core.InputError, match=words):
        call()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: core.krige(SAMPLES, GRID, "sph(9)"), "Model, not str"),
        (lambda: core.krige_indicators(SAMPLES, GRID, MODEL), "IndicatorModel, not Model"),
        (lambda: core.simulate_gaussian(SAMPLES, XY, MODEL), "Grid, not list"),
        (lambda: core.simulate_gaussian(None, GRID, MODEL, core.Ensemble()), "not Ensemble"),
        (lambda: core.Ensemble(1e3), "whole number"),
    ],
)
def test_a_wrong_type_is_named(call, words):
    with pytest.raises(TypeError, match=words):
        call()
