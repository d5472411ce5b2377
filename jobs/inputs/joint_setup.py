"""The models and target correlations of a multivariate simulation: given, or from the samples."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from ...core.messages import InputError, note, stage, warn
from ...core.methods.coregionalization import matched
from ...core.models import Coregionalization, Model, Structure
from ...core.models.model import MAX_STRUCTURES
from ...core.multivariate import CorrelatedResiduals, LmcSimulation, Variable
from ...core.multivariate.inference import fit_scores_coregionalization, measured_correlations
from ...core.samples import Samples
from ...core.search import Neighbourhood
from ...core.simulation import Ensemble
from ..arguments import ModelOptions
from .ledger import Ledger
from .lists import parse_numbers
from .models import given_coregionalization, given_model
from .site import Site
from .variables import fit_each, read_coregionalization

_TRANSFORM = "normal score"


@dataclass(frozen=True, eq=False)
class JointSetup:
    """Without samples, `variables` and `names` are empty."""

    variables: list[Variable]
    names: list[str]
    model: ModelOptions
    correlations: str | None
    site: Site
    outputs: Ledger

    @cached_property
    def scores(self) -> list[Samples]:
        return [each.scores for each in self.variables if each.scores is not None]

    def lmc(self, neighbourhood: Neighbourhood, ensemble: Ensemble) -> LmcSimulation:
        def fit() -> Coregionalization:
            own = fit_each(self.scores, sill=1.0)
            with stage(1, 1):
                return fit_scores_coregionalization(self.scores, own, self._target(own), self.names)

        if self.correlations and self.model.given:
            warn("CORRELATIONS plays no part here: the given coregionalization sets them.")
        used = read_coregionalization(
            self.model,
            self.names,
            self.site.crs,
            self.outputs,
            fit if self.variables else None,
            _TRANSFORM,
        )
        variables = self.variables or [Variable()] * len(used)
        return LmcSimulation(variables, used, self.site.grid, neighbourhood, ensemble)

    def residuals(
        self, neighbourhood: Neighbourhood, ensemble: Ensemble, local: bool
    ) -> CorrelatedResiduals:
        with stage(0, 0.3):
            models = self._models()
        with stage(0.3, 0.35):
            target = self._target(models)
        models = models * len(target) if len(models) == 1 else models
        variables = self.variables or [Variable()] * len(target)
        with stage(0.35, 1):
            joint = CorrelatedResiduals(
                variables, models, target, self.site.grid, neighbourhood, ensemble, local=local
            )
        self._save(models)
        return joint

    def _models(self) -> list[Model]:
        given = given_model(self.model, self.site.crs, _TRANSFORM)
        if given is None and not self.variables:
            raise InputError("Without samples no model can be fitted. Give MODEL or MODEL_FILE.")
        if given is None:
            models = fit_each(self.scores, sill=1.0)
            for name, model in zip(self.names, models):
                note("Fitted model of “{field}”: {model}", field=name, model=model.text())
            return models
        if isinstance(given, (str, Model)):
            models = list(Model.parse_several(given)) if isinstance(given, str) else [given]
        else:
            joint = given_coregionalization(self.model, self.site.crs, _TRANSFORM)
            models = list(matched(cast(Coregionalization, joint), self.names).models)
        if self.names and len(models) not in (1, len(self.names)):
            raise InputError(
                "There are {fields} fields but {models} models. Give one model for all, or one "
                "for each, separated by |.",
                fields=len(self.names),
                models=len(models),
            )
        return models * len(self.names) if len(models) == 1 and self.names else models

    def _target(self, models: list[Model]) -> np.ndarray:
        if self.correlations is None:
            if not self.variables:
                raise InputError(
                    "Without samples no correlation can be measured. Give CORRELATIONS."
                )
            return measured_correlations(self.scores, models, self.names)
        entries = parse_numbers(self.correlations, "CORRELATIONS")
        count = len(models) if len(models) > 1 else math.isqrt(2 * len(entries)) + 1
        pairs = np.triu_indices(count, 1)
        if len(entries) != len(pairs[0]) or max(map(abs, entries)) > 1:
            raise InputError(
                "CORRELATIONS needs {needed} number(s) from -1 to 1, for these pairs of variables: "
                "{order}.",
                needed=len(pairs[0]),
                order=", ".join(f"{a + 1}×{b + 1}" for a, b in zip(*pairs)),
            )
        matrix = np.eye(count)
        matrix[pairs] = matrix[pairs[::-1]] = entries
        if np.linalg.eigvalsh(matrix)[0] < -0.01:
            raise InputError(
                "No variables can have the correlations {given} together: their matrix is not "
                "positive definite. Check their order and signs.",
                given=self.correlations,
            )
        return matrix

    def _save(self, models: list[Model]) -> None:
        """A file holds several variables' models as a coregionalization without cross sills."""
        sills: dict[Structure, np.ndarray] = {}
        for index, model in enumerate(models):
            for each in model.structures:
                shared = sills.setdefault(replace(each, sill=1.0), np.zeros(2 * (len(models),)))
                shared[index, index] += each.sill
        if len(sills) <= MAX_STRUCTURES:
            joint = Coregionalization(list(sills), list(sills.values()), self.names)
            self.outputs.save_model(joint, self.site.crs, _TRANSFORM)
        elif self.outputs.wants("OUTPUT_MODEL"):
            warn(
                "The models have more than {limit} structures in all, which no model file holds. "
                "The log and the rasters' tags give them as text.",
                limit=MAX_STRUCTURES,
            )
        self.outputs.facts["model"] = " | ".join(map(str, models))
