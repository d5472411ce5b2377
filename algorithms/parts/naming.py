"""The method's name, which tells its layers from those of other methods."""

from __future__ import annotations

from ...core.messages import tr
from .part import Run

_GROUPS = ("estimation", "simulation")
_CHOICES = ("METHOD", "KRIGING_TYPE")


def method_name(run: Run) -> str:
    """Such as "Kriging, External drift", once the parameters are read. Empty if it is no method."""
    if run.algorithm.groupId() not in _GROUPS:
        return ""
    words = [run.algorithm.displayName()]
    for name in filter(run.settings.get, _CHOICES):
        definition = run.algorithm.parameterDefinition(name)
        if chosen := definition.metadata()["keys"].index(run.settings[name]):
            words.append(definition.options()[chosen])
    flags = {"LOGNORMAL": tr("Lognormal"), "BLOCK": tr("Blocks")}
    return ", ".join(words + [word for name, word in flags.items() if run.settings.get(name)])
