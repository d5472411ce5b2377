"""What a part of an algorithm is, and what it may use while the algorithm runs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputDefinition,
    QgsProcessingParameterDefinition,
    QgsProperty,
    QgsProviderRegistry,
)

from ...core.messages import tr
from ...engine import Staging
from ..results.compatibility import ADVANCED, is_null


@dataclass
class Run:
    """One execution of an algorithm."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    staging: Staging = field(default_factory=Staging)
    settings: dict[str, Any] = field(default_factory=dict)  # recorded in each raster's tags
    sources: dict[str, str] = field(default_factory=dict)  # input file: its layer's name
    destinations: dict[str, str] = field(default_factory=dict)  # output name: final path
    wanted: dict[str, str] = field(default_factory=dict)  # output name: where the job writes
    feature_ids: dict[str, Any] = field(default_factory=dict)  # per input, the id of each row
    opened: dict[str, Any] = field(default_factory=dict)  # inputs that come as ready sources

    def given(self, name: str) -> bool:
        """Whether the parameter has a value, its default included."""
        value = self.parameters.get(name)
        value = getattr(value, "sink", value)  # the batch dialog wraps even an empty destination
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        if is_null(value):
            value = self.algorithm.parameterDefinition(name).defaultValue()
        return not (is_null(value) or (isinstance(value, (str, list)) and not value))

    def value(self, getter: Callable[..., Any], name: str, *more: Any) -> Any:
        """A parameter's value, through one of QgsProcessingAlgorithm's parameterAs methods."""
        return getter(self.algorithm, self.parameters, name, self.context, *more)

    def label(self, name: str) -> str:
        """A parameter as messages name it: as in the dialog, and as in scripts."""
        label = self.algorithm.parameterDefinition(name).description()
        return tr("“{label}” ({name})", label=label, name=name)

    @property
    def labels(self) -> dict[str, str]:
        """Each parameter's label in the dialog, for `core.labels.labelled`."""
        return {one.name(): one.description() for one in self.algorithm.parameterDefinitions()}

    def record_source(self, layer: QgsMapLayer) -> None:
        """Remember a layer's file, so that no output replaces it."""
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        if parts.get("path"):
            self.sources[parts["path"]] = layer.name()


class Part:
    """Declares parameters, reads them into the job's arguments, and finishes its outputs."""

    def parameters(self) -> list[QgsProcessingParameterDefinition]:
        return []

    def outputs(self) -> list[QgsProcessingOutputDefinition]:
        """Outputs that are not destination parameters."""
        return []

    def read(self, run: Run) -> dict[str, Any]:
        """Keyword arguments for the job."""
        return {}

    def prepare(self, run: Run) -> None:
        """Claim destinations, once all the inputs are known."""

    def finish(self, run: Run, results: dict[str, Any]) -> dict[str, Any]:
        """The algorithm's results that this part takes from the job's."""
        return {}


@dataclass(frozen=True)
class Parameter(Part):
    """A part with one parameter. The job receives its value under the name in lower case."""

    name: str
    label: str
    help: str

    def described(
        self, definition: QgsProcessingParameterDefinition, advanced: bool = False
    ) -> list[QgsProcessingParameterDefinition]:
        definition.setHelp(self.help)
        if advanced:
            definition.setFlags(definition.flags() | ADVANCED)
        return [definition]

    def argument(self, run: Run, value: Any, setting: Any = None) -> dict[str, Any]:
        """Pass `value` on, and record it (or `setting` in its place) for the raster tags."""
        if value is not None:
            run.settings[self.name] = value if setting is None else setting
        return {self.name.lower(): value}


@dataclass(frozen=True)
class Bundle(Part):
    """Several parts as one. With a `key`, their arguments arrive as one dictionary."""

    key: str | None
    parts: Sequence[Part]

    def parameters(self) -> list[QgsProcessingParameterDefinition]:
        return [definition for part in self.parts for definition in part.parameters()]

    def outputs(self) -> list[QgsProcessingOutputDefinition]:
        return [definition for part in self.parts for definition in part.outputs()]

    def read(self, run: Run) -> dict[str, Any]:
        arguments = {key: value for part in self.parts for key, value in part.read(run).items()}
        return {self.key: arguments} if self.key else arguments

    def prepare(self, run: Run) -> None:
        for part in self.parts:
            part.prepare(run)

    def finish(self, run: Run, results: dict[str, Any]) -> dict[str, Any]:
        return {k: v for part in self.parts for k, v in part.finish(run, results).items()}
