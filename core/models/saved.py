"""Models as JSON, with the length unit and the transform that they were fitted under."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from typing import Any, Union

from ..messages import InputError
from .coregionalization import Coregionalization
from .indicator import IndicatorModel
from .model import Model
from .structure import Structure

FORMAT = "indikrig-model"
VERSION = 1
TRANSFORMS = ("none", "normal score", "logarithm", "indicator")
AnyModel = Union[Model, IndicatorModel, Coregionalization]


@dataclass(frozen=True)
class SavedModel:
    """`transform` is one of TRANSFORMS. `unit` is empty for plain coordinates."""

    model: AnyModel
    unit: str = ""
    transform: str = "none"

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
    return {
        "kind": "indicator",
        "thresholds": model.thresholds.tolist(),
        "proportions": model.proportions.tolist(),
        "models": [_describe(each) for each in model.models],
    }


def _entry(structure: Structure) -> dict[str, Any]:
    return {name: value for name, value in asdict(structure).items() if value or name == "sill"}


def _restore(document: dict[str, Any]) -> AnyModel:
    if document["kind"] == "variogram":
        return _restore_variogram(document)
    if document["kind"] == "indicator":
        models = [_restore_variogram(each) for each in document["models"]]
        return IndicatorModel(document["thresholds"], document["proportions"], models)
    if document["kind"] == "coregionalization":
        basis = _restore_variogram(document).structures
        return Coregionalization(basis, document["sills"], document["names"])
    raise KeyError("kind")


def _restore_variogram(document: dict[str, Any]) -> Model:
    return Model(tuple(Structure(**entry) for entry in document["structures"]))
