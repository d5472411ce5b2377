"""The model of one variable, with the steps that led to it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from ...core.messages import InputError
from ...core.models import IndicatorModel, Model, SavedModel


def has_unit_sill(transform: str) -> bool:
    """Whether the algorithms rescale a model's sill, so that only its shares matter."""
    return transform in ("normal score", "indicator")


@dataclass(frozen=True)
class Draft:
    """One model, or one with a unit sill for each threshold."""

    models: tuple[Model, ...]
    thresholds: tuple[float, ...] = ()
    proportions: tuple[float, ...] = field(default=(), compare=False)

    @classmethod
    def of(cls, saved: SavedModel) -> Draft:
        model = saved.model
        if isinstance(model, IndicatorModel):
            models = tuple(each.with_sill(1) for each in model.models)
            return cls(models, tuple(model.thresholds.tolist()), tuple(model.proportions.tolist()))
        if not isinstance(model, Model) or saved.transform == "indicator":
            raise InputError(
                "The editor takes a single variogram, or the direct variograms of thresholds. "
                "This file holds another kind of model."
            )
        if has_unit_sill(saved.transform):
            model.require_bounded()
            model = model.with_sill(1)
        return cls((model,))

    def with_model(self, index: int, model: Model) -> Draft:
        return replace(self, models=(*self.models[:index], model, *self.models[index + 1 :]))

    @property
    def middle(self) -> int:
        """The threshold nearest the median, whose model sets the directions."""
        gaps = [abs(share - 0.5) for share in self.proportions] or [0.0]
        return gaps.index(min(gaps))

    def text(self, digits: int = 17) -> str:
        return " | ".join(model.text(digits) for model in self.models)

    @property
    def thresholds_text(self) -> str:
        """To the last digit, since a threshold often equals a sample's value."""
        return " ".join(repr(limit).removesuffix(".0") for limit in self.thresholds)


class Document:
    """`name` says whose model it is, and `path` where it was last opened or saved."""

    def __init__(self, name: str, transform: str, unit: str, first: Draft) -> None:
        self.name, self.transform, self.unit, self.path = name, transform, unit, ""
        self._steps, self._now = [first], 0
        self._secure = {first}

    @property
    def draft(self) -> Draft:
        return self._steps[self._now]

    @property
    def first(self) -> Draft:
        return self._steps[0]

    @property
    def can_undo(self) -> bool:
        return self._now > 0

    @property
    def can_redo(self) -> bool:
        return self._now < len(self._steps) - 1

    @property
    def is_untouched(self) -> bool:
        """Whether it holds one automatic fit and nothing else."""
        return len(self._steps) == 1 and not self.path

    @property
    def is_unsaved(self) -> bool:
        return self.draft not in self._secure

    def push(self, draft: Draft) -> None:
        if draft != self.draft:
            self._steps[self._now + 1 :] = [draft]
            self._now += 1

    def step(self, count: int) -> None:
        """Redo this many steps, or undo them if it is negative."""
        self._now = min(max(self._now + count, 0), len(self._steps) - 1)

    def secure(self) -> None:
        """The present model can be had again: from a file, or by fitting."""
        self._secure.add(self.draft)

    def saved(self) -> SavedModel:
        draft = self.draft
        if not draft.thresholds:
            return SavedModel(draft.models[0], self.unit, self.transform)
        model = IndicatorModel(draft.thresholds, draft.proportions, draft.models)
        return SavedModel(model, self.unit, self.transform)
