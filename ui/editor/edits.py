"""The changes that can be made to a model. Each returns a new one, or raises InputError."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...core.messages import InputError
from ...core.models import Model, Structure
from ...core.models.structure import EXPONENT_NAMES, rotation
from ..plots.pull import Pull

RANGES = ("major", "minor", "vertical")
_FIRST_EXPONENT = 1.5


def pulled(pull: Pull, dimensions: int) -> Model:
    """The model after a drag, with the dragged numbers rounded as one would type them."""
    model, index = pull.model, pull.index
    if index is not None and pull.stretch != 1:
        model = _with(model, index, _stretched(model.structures[index], pull, dimensions))
    if index is not None and pull.turn:
        model = _turned(model, index, pull.turn)
    return _raised(model, index, pull.rise) if pull.rise else model


def _stretched(structure: Structure, pull: Pull, dimensions: int) -> Structure:
    """Scale the range that governs the direction, or all that matter to it."""
    lengths = np.array(structure.axes)
    shares = (pull.axes @ rotation(structure.azimuth, structure.dip, structure.rake).T) ** 2
    shares = shares.mean(axis=0) / (lengths**2 if len(pull.axes) == 1 else 1)
    shares /= shares.sum()
    moved = shares > (0.8 if shares.max() > 0.8 else 0.05)
    if lengths[0] == lengths[1] and not pull.apart:
        moved[:2] = moved[:2].any()
    stretched = [float(f"{length * pull.stretch:.3g}") for length in lengths]
    return _with_ranges(structure, np.where(moved, stretched, lengths).tolist()[:dimensions])


def _turned(model: Model, index: int, turn: float) -> Model:
    """Elongated structures that point the same way go on doing so."""
    own = model.structures[index]
    # Half a turn changes nothing, unless the structure is tilted.
    azimuth = float(round(own.azimuth + turn) % (360 if own.dip or own.rake else 180))
    for k, each in enumerate(model.structures):
        elongated = each.shape != "nug" and each.axes[0] != each.axes[1]
        alike = (each.azimuth, each.dip, each.rake) == (own.azimuth, own.dip, own.rake)
        if k == index or (elongated and alike):
            model = _with(model, k, replace(each, azimuth=azimuth))
    return model


def _raised(model: Model, index: int | None, rise: float) -> Model:
    """The structure above gives up what this one gains, so that no other level moves."""
    structures = list(model.structures)
    if index is None:
        if all(each.shape != "nug" for each in structures):
            structures.insert(0, Structure("nug", 0.0))
        index, first_above = [each.shape for each in structures].index("nug"), 0
    else:
        first_above = index + 1
    above = [k for k in range(first_above, len(structures)) if structures[k].shape != "nug"]
    old = structures[index].sill
    digits = 2 - math.floor(math.log10(model.sill * 0.999))
    least = 0.0 if above else 10.0**-digits
    sill = max(round(old + rise, digits), least)
    if above:
        both = old + structures[above[0]].sill
        sill = min(sill, both)
        structures[above[0]] = replace(structures[above[0]], sill=both - sill)
    structures[index] = replace(structures[index], sill=sill)
    return Model(tuple(structures))


def main_index(model: Model) -> int:
    """The structure with the largest sill, which is the nugget only if there is no other."""
    weights = [(each.shape != "nug", each.sill) for each in model.structures]
    return weights.index(max(weights))


def number_of(structure: Structure, name: str) -> float | None:
    """A range, an angle, the sill or the exponent; None where the shape has no such number."""
    if structure.shape == "nug" and name != "sill":
        return None
    return structure.axes[RANGES.index(name)] if name in RANGES else getattr(structure, name)


def is_implied(structure: Structure, name: str) -> bool:
    """Whether this is a range that equals, and follows, the one before it."""
    return name in RANGES[1:] and number_of(structure, name) == number_of(
        structure, RANGES[RANGES.index(name) - 1]
    )


def with_number(model: Model, index: int, name: str, value: float | None, fixed: bool) -> Model:
    """None is an empty cell. With a `fixed` total of 1, the other sills make up the rest."""
    structure = model.structures[index]
    if value is None and name in ("sill", "major", "exponent"):
        raise InputError("This cell needs a number.")
    if name in RANGES:
        given = [None if is_implied(structure, n) else number_of(structure, n) for n in RANGES]
        given[RANGES.index(name)] = value
        lengths: list[float] = []
        for length in given:
            lengths.append(lengths[-1] if length is None else length)
        return _with(model, index, _with_ranges(structure, lengths))
    changed = replace(structure, **{name: value or 0.0})  # type: ignore[arg-type]
    if name == "sill" and fixed:
        others = [each.sill for k, each in enumerate(model.structures) if k != index]
        if changed.sill > 1 or (changed.sill < 1 and not others):
            raise InputError(
                "Under this transform the sills add up to 1. Give a share of that, and the other "
                "structures take the rest."
            )
        rest = 1 - changed.sill
        sills = [rest * (s / sum(others) if any(others) else 1 / len(others)) for s in others]
        sills.insert(index, changed.sill)
        return Model(tuple(replace(each, sill=s) for each, s in zip(model.structures, sills)))
    return _with(model, index, changed)


def with_shape(model: Model, index: int, shape: str, reach: float) -> Model:
    """`reach` is the plot's, which suggests a range for what was a nugget."""
    old = model.structures[index]
    return _with(model, index, _shaped(old, shape, reach / 3))


def with_added(model: Model, shape: str, reach: float) -> tuple[Model, int]:
    """The model and the new structure's number. It points as the main one, with another range.

    The total sill stays, and so does the nugget if there is more to the model.
    """
    main = model.structures[main_index(model)]
    if main.shape != "nug":
        majors = [each.axes[0] for each in model.continuous]
        major = 2 * max(majors) if 2 * max(majors) < reach else min(*majors, reach) / 3
        ranges = [float(f"{length * major / main.axes[0]:.3g}") for length in main.ranges]
        main = _with_ranges(main, ranges)
    share = 0.1 if shape == "nug" else 0.25
    donors = model.continuous or model.structures
    new = replace(_shaped(main, shape, reach / 3), sill=share * sum(each.sill for each in donors))
    kept = [replace(s, sill=s.sill * (1 - share)) if s in donors else s for s in model.structures]
    longer = (k for k, each in enumerate(kept) if each.ranges[:1] > new.ranges[:1])
    index = next(longer, len(kept))
    return Model((*kept[:index], new, *kept[index:])), index


def without(model: Model, index: int) -> Model:
    """The last structure that remains takes over its sill."""
    kept = [each for k, each in enumerate(model.structures) if k != index]
    if kept:
        heir = max(range(len(kept)), key=lambda k: (kept[k].shape != "nug", k))
        kept[heir] = replace(kept[heir], sill=kept[heir].sill + model.structures[index].sill)
    return Model(tuple(kept))


def _shaped(structure: Structure, shape: str, length: float) -> Structure:
    if shape == "nug":
        return Structure(shape, structure.sill)
    exponent = _FIRST_EXPONENT if shape in EXPONENT_NAMES else None
    ranges = structure.ranges or (float(f"{length:.2g}"),)
    return replace(structure, shape=shape, ranges=ranges, exponent=exponent)


def _with_ranges(structure: Structure, lengths: list[float]) -> Structure:
    while len(lengths) > 1 and lengths[-1] == lengths[-2]:
        lengths = lengths[:-1]
    return replace(structure, ranges=tuple(lengths))


def _with(model: Model, index: int, structure: Structure) -> Model:
    return Model((*model.structures[:index], structure, *model.structures[index + 1 :]))
