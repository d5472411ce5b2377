"""The algorithms' public interface, and how it differs from the recorded one.

A break would stop a saved model, batch file or script from working as before. An addition would
not. `scripts/reference` records additions, and refuses breaks.
"""

import json
import math
from pathlib import Path

from qgis.core import QgsApplication

from indikrig.algorithms.results.compatibility import OPTIONAL

SNAPSHOT = Path(__file__).resolve().parents[1] / "tests" / "qgis_side" / "interface.json"
_GEOMETRIES = {-1: "any", 0: "point", 1: "line", 2: "polygon", 5: "table"}


def current_interface():
    provider = QgsApplication.processingRegistry().providerById("indikrig")
    return {
        algorithm.name(): {
            "parameters": {p.name(): _facts(p) for p in algorithm.parameterDefinitions()},
            "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
        }
        for algorithm in provider.algorithms()
    }


def recorded_interface():
    return json.loads(SNAPSHOT.read_text("utf-8"))


def _facts(parameter):
    kind = parameter.type()
    facts = {"type": kind, "optional": is_optional(parameter)}
    if parameter.isDestination():
        facts["written"] = parameter.createByDefault()
    elif parameter.defaultValue() is not None:
        facts["default"] = parameter.defaultValue()
    if kind == "number":
        facts["integer"] = parameter.dataType() == parameter.Type.Integer
        limits = {"minimum": parameter.minimum(), "maximum": parameter.maximum()}
        facts.update({key: limit for key, limit in limits.items() if abs(limit) < 1e300})
    if kind == "enum":
        facts["options"] = parameter.metadata().get("keys") or parameter.options()
    if kind in ("enum", "field"):
        facts["multiple"] = parameter.allowMultiple()
    if kind == "field":
        facts["of"] = parameter.parentLayerParameterName()
    if kind == "source":
        facts["geometries"] = [_GEOMETRIES[int(each)] for each in parameter.dataTypes()]
    return facts


def is_optional(parameter):
    return bool(parameter.flags() & OPTIONAL)


def breaks(old, new):
    """What `new` takes away from `old`, as one sentence each."""
    found = [f"{name} is gone" for name in old if name not in new]
    for name in filter(new.__contains__, old):
        before, after = old[name], new[name]
        for output, kind in before["outputs"].items():
            if after["outputs"].get(output) != kind:
                found.append(f"{name}: the output {output} is gone, or of another type")
        for key, facts in before["parameters"].items():
            changes = _changes(facts, after["parameters"].get(key))
            found += [f"{name}: {key} {change}" for change in changes]
        for key, facts in after["parameters"].items():
            if not (key in before["parameters"] or facts["optional"] or "default" in facts):
                found.append(f"{name}: the new {key} is required, and has no default")
    return found


def _changes(old, new):
    if new is None:
        return ["is gone"]
    options = old.get("options", [])
    widened = {
        "optional": new["optional"],
        "options": new.get("options", [])[: len(options)] == options,
        "minimum": new.get("minimum", -math.inf) <= old.get("minimum", -math.inf),
        "maximum": new.get("maximum", math.inf) >= old.get("maximum", math.inf),
        "geometries": set(new.get("geometries", [])) >= set(old.get("geometries", [])),
    }
    return [
        f"has changed its {fact} from {old.get(fact)} to {new.get(fact)}"
        for fact in {**old, **new}
        if old.get(fact) != new.get(fact) and not widened.get(fact)
    ]


def record_interface():
    """Write the snapshot, with one line per parameter. Gives the breaks that prevent it."""
    interface = current_interface()
    found = breaks(recorded_interface(), interface) if SNAPSHOT.exists() else []
    if not found:
        SNAPSHOT.write_text(_as_json(interface) + "\n", "utf-8")
    return found


def _as_json(value, depth=0):
    if depth == 3 or not value:
        return json.dumps(value, ensure_ascii=False)
    indent = "  " * depth
    lines = [f'{indent}  "{key}": {_as_json(value[key], depth + 1)}' for key in sorted(value)]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
