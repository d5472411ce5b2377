"""The linear model of several variables: from text, matched by name, or fitted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..messages import InputError, note, warn
from ..models import Coregionalization
from ..models.joint_text import parse_coregionalization


def chosen_coregionalization(
    given: Coregionalization | str | None,
    names: Sequence[str],
    fit: Callable[[], Coregionalization] | None,
) -> Coregionalization:
    if isinstance(given, str):
        used = parse_coregionalization(given, names)
    elif given is not None:
        used = matched(given, names)
    elif fit is None:
        raise InputError("Without samples no model can be fitted. Give MODEL or MODEL_FILE.")
    else:
        used = fit()
        note(
            "Fitted coregionalization of {names}: {model}",
            names=", ".join(names),
            model=used.text(3),
        )
    if not (used.sill.diagonal() > 0).all():
        raise InputError("Each variable of the coregionalization needs a positive sill.")
    if given is not None and not np.triu(used.sills, 1).any():
        warn("The model's cross sills are all 0, so it takes the variables to be unrelated.")
    return used


def matched(model: Coregionalization, names: Sequence[str]) -> Coregionalization:
    """The model of the named variables, in their order."""
    if not names:
        return model
    if len(set(names)) == len(names) and set(names) <= set(model.names):
        return model.subset([model.names.index(name) for name in names])
    described = {"found": ", ".join(model.names), "needed": ", ".join(names)}
    if len(model) != len(names):
        raise InputError(
            "The given model describes {found}, but this run has {needed}. Fit one to these "
            "fields, or leave the model empty.",
            **described,
        )
    if model.names and list(model.names) != list(names):
        warn("The given model describes {found}. It is used for {needed}.", **described)
    return Coregionalization(model.basis, model.sills, names)
