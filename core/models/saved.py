"""Models as JSON, with the length unit and the transform that they were fitted under."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from typing import Any, Union

from ..messages import InputError
from .categories import CategoryModel
from .coregionalization import Coregionalization
from .indicator import IndicatorModel
from .joint_indicator import JointIndicatorModel
from .latent import LatentModel
from .model import Model
from .structure import Structure

FORMAT = "indikrig-model"
VERSION = 1
TRANSFORMS = ("none", "normal score", "logarithm", "indicator")
AnyModel = Union[
    Model, IndicatorModel, LatentModel, JointIndicatorModel, CategoryModel, Coregionalization
]


@dataclass(frozen=True)
class SavedModel:
    """The content of a model file.

    `transform` is "none", "normal score", "logarithm" or "indicator". `unit` is the length unit,
    and is empty for plain coordinates.
    """

    model: AnyModel
    unit: str = ""
    transform: str = "none"

    def __post_init__(self) -> None:
        if self.transform not in TRANSFORMS:
            raise InputError("The transform must be one of: {known}.", known=", ".join(TRANSFORMS))

    def to_json(self) -> str:
        header = {"format": FORMAT, "version": VERSION, "unit": self.unit}
        document = {**header, "transform": self.transform, **_describe(self.model)}
        return json.dumps(document, indent=2) + "\n"

    @classmethod
    def from_json(cls, text: str) -> SavedModel:
        try:
            document = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError("It is not valid JSON: {cause}.", cause=str(error)) from None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError("It is not an IndiKrig model: its format is not {name}.", name=FORMAT)
        version = document.get("version")
        if isinstance(version, int) and version > VERSION:
            raise InputError(
                "It has format version {found}, and this release reads up to {known}. "
                "Update IndiKrig.",
                found=version,
                known=VERSION,
            )
        try:
            if version != VERSION:
                raise KeyError("version")
            if document["transform"] not in TRANSFORMS:
                raise KeyError("transform")
            if not isinstance(document["unit"], str):
                raise KeyError("unit")
            return cls(_restore(document), document["unit"], document["transform"])
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise InputError(
                "It is damaged: an entry is missing or wrong ({cause}).", cause=str(error)
            ) from None


def _describe(model: AnyModel) -> dict[str, Any]:
    if isinstance(model, Model):
        return {"kind": "variogram", "structures": [_entry(s) for s in model.structures]}
    if isinstance(model, Coregionalization):
        return {
            "kind": "coregionalization",
            "names": list(model.names),
            "structures": [_entry(s) for s in model.basis],
            "sills": model.sills.tolist(),
        }
    shares = {"proportions": model.proportions.tolist()}
    if isinstance(model, CategoryModel):
        models = [_describe(each) for each in model.models]
        return {"kind": "categories", "names": list(model.names), **shares, "models": models}
    classes = {"thresholds": model.thresholds.tolist(), **shares}
    if isinstance(model, JointIndicatorModel):
        models = [_describe(each) for each in model.linear or model.gaussian]
        return {"kind": "joint indicator", "scheme": model.scheme, **classes, "models": models}
    kind = "latent" if isinstance(model, LatentModel) else "indicator"
    return {"kind": kind, **classes, "models": [_describe(each) for each in model.models]}


def _entry(structure: Structure) -> dict[str, Any]:
    return {name: value for name, value in asdict(structure).items() if value or name == "sill"}


def _restore(document: dict[str, Any]) -> AnyModel:
    kind = document["kind"]
    if kind == "variogram":
        return _restore_variogram(document)
    if kind == "coregionalization":
        return _restore_linear(document)
    if kind not in ("categories", "indicator", "latent", "joint indicator"):
        raise KeyError("kind")
    shares, entries = document["proportions"], document["models"]
    if kind == "joint indicator":
        linear = tuple(_restore_linear(each) for each in entries if "sills" in each)
        gaussian = tuple(_restore_variogram(each) for each in entries if "sills" not in each)
        scheme, thresholds = document["scheme"], document["thresholds"]
        return JointIndicatorModel(scheme, thresholds, shares, linear, gaussian)
    models = [_restore_variogram(each) for each in entries]
    if kind == "categories":
        return CategoryModel(document["names"], shares, models)
    if kind == "latent":
        return LatentModel(document["thresholds"], shares, models)
    return IndicatorModel(document["thresholds"], shares, models)


def _restore_linear(document: dict[str, Any]) -> Coregionalization:
    basis = _restore_variogram(document).structures
    return Coregionalization(basis, document["sills"], document["names"])


def _restore_variogram(document: dict[str, Any]) -> Model:
    return Model(tuple(Structure(**entry) for entry in document["structures"]))
