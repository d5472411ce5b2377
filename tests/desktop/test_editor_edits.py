"""Properties of the editor's changes to a model, on seeded random models."""

import numpy as np
import pytest

from indikrig.core.messages import InputError
from indikrig.core.models import Model, Structure
from indikrig.core.models.structure import rotation
from indikrig.ui.editor import edits
from indikrig.ui.plots.pull import Pull


def random_models(count=100):
    random = np.random.default_rng(0)
    for _ in range(count):
        ranged = [
            Structure(
                "sph", random.uniform(1, 9), random.uniform(10, 90, 3), *random.uniform(0, 80, 3)
            )
            for _ in range(random.integers(2, 4))
        ]
        yield Model((Structure("nug", random.uniform(1, 3)), *ranged)), random


def test_a_pull_along_an_axis_changes_that_range_alone():
    for model, random in random_models():
        old, axis, factor = model.structures[1], random.integers(3), random.uniform(0.3, 3)
        along = rotation(old.azimuth, old.dip, old.rake)[axis : axis + 1]
        new = edits.pulled(Pull(model, 1, along, stretch=factor), 3).structures[1]
        expected = np.where(np.arange(3) == axis, factor, 1) * old.axes
        assert new.axes == pytest.approx(expected, rel=0.006)


def test_raising_a_level_moves_no_other_level():
    for model, random in random_models():
        index, rise = [None, 1][random.integers(2)], random.uniform(-0.9, 0.9)
        raised = edits.pulled(Pull(model, index, np.eye(3)[:1], rise=rise), 3)
        before, after = (np.cumsum([s.sill for s in each.structures]) for each in (model, raised))
        before[index or 0] += rise
        assert after == pytest.approx(before, abs=0.051)


def test_no_pull_makes_a_sill_negative():
    for rise, expected in ((-50, "0 nug + 4 sph(9)"), (50, "4 nug + 0 sph(9)")):
        pull = Pull(Model.parse("1 nug + 3 sph(9)"), None, np.eye(3)[:1], rise=rise)
        assert edits.pulled(pull, 2).text() == expected


def test_a_round_structure_stays_round_and_aligned_ones_turn_together():
    model = Model.parse("sph(10) + sph(40, 20, azimuth=30) + exp(90, 30, azimuth=30)")
    north = np.array([[0.0, 1, 0]])
    assert edits.pulled(Pull(model, 0, north, stretch=2), 2).structures[0].ranges == (20,)
    assert edits.pulled(Pull(model, 0, north, stretch=2), 3).structures[0].ranges == (20, 20, 10)
    turned = edits.pulled(Pull(model, 1, north, turn=-50), 2)
    assert [each.azimuth for each in turned.structures] == [0, 160, 160]


def test_a_typed_share_of_a_unit_sill_keeps_the_others_in_proportion():
    model = Model.parse("0.2 nug + 0.2 sph(5) + 0.6 sph(9)")
    typed = edits.with_number(model, 0, "sill", 0.6, fixed=True)
    assert typed.text() == "0.6 nug + 0.1 sph(5) + 0.3 sph(9)"
    with pytest.raises(InputError, match="add up to 1"):
        edits.with_number(model, 0, "sill", 1.2, fixed=True)
