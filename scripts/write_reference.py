"""Writes docs/reference.md and the interface's snapshot. `scripts/reference` runs it."""

import os
import re
import sys
from collections import Counter, defaultdict
from itertools import groupby
from pathlib import Path

from interface import is_optional, record_interface
from qgis.core import QgsApplication

import indikrig
from indikrig.algorithms.parts.order import in_dialog_order

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference.md"
# A parameter that reads the same in this many algorithms is described once.
SHARED_FROM = 4
INTRODUCTION = """# Algorithm reference

`scripts/reference` writes this page from the algorithms. In scripts, an id has the prefix
`indikrig:`, and an option is given by its number. A script that names no output gets those marked
"written", as temporary files; one that names any gets only those. Parameters that read the same in
many algorithms are described once, [at the end](#shared-parameters)."""
KINDS = {
    "boolean": "yes or no",
    "crs": "CRS",
    "enum": "option",
    "fileDestination": "new file",
    "folderDestination": "new folder",
    "multilayer": "rasters",
    "rasterDestination": "new raster",
    "sink": "new layer",
    "string": "text",
}
GEOMETRIES = {(0,): "points", (2,): "polygons"}


def table(header, rows):
    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)])


def line(cells):
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def kind_of(parameter):
    kind = parameter.type()
    if kind == "number" and parameter.dataType() == parameter.Type.Integer:
        return "integer"
    if kind == "source":
        return GEOMETRIES.get(tuple(map(int, parameter.dataTypes())), "vector layer")
    several = kind in ("enum", "field") and parameter.allowMultiple()
    return KINDS.get(kind, kind) + "s" * several


def default_of(parameter):
    default = parameter.defaultValue()
    if parameter.isDestination():
        return "written" if parameter.createByDefault() else "skipped"
    if default is None:
        return "" if is_optional(parameter) else "required"
    if isinstance(default, bool):
        return "yes" if default else "no"
    if isinstance(default, list):
        return ", ".join(map(str, default))
    return default if isinstance(default, str) else f"{default:g}"


def row(parameter):
    meaning = f"**{parameter.description()}.** {parameter.help()}"
    if parameter.type() == "enum":
        options = (f"`{number}` {label}" for number, label in enumerate(parameter.options()))
        meaning += " Options: " + "; ".join(options) + "."
    return f"`{parameter.name()}`", kind_of(parameter), default_of(parameter), meaning


def parameter_table(rows):
    return table(["Name", "Type", "Default", "Meaning"], rows)


def entry(algorithm, shared):
    rows = [row(parameter) for parameter in algorithm.parameterDefinitions()]
    own = [each for each in rows if each not in shared]
    common = [each[0] for each in rows if each in shared]
    destinations = {parameter.name() for parameter in algorithm.destinationParameterDefinitions()}
    results = [
        (f"`{output.name()}`", output.description())
        for output in algorithm.outputDefinitions()
        if output.name() not in destinations
    ]
    paragraphs = [
        f"### {algorithm.displayName()}",
        f"`indikrig:{algorithm.name()}`",
        *algorithm.shortHelpString().split("\n"),
        own and parameter_table(own),
        common and "It also takes the [shared](#shared-parameters) " + ", ".join(common) + ".",
        results and table(["Returned value", "Meaning"], results),
    ]
    return "\n\n".join(filter(None, paragraphs))


def contents(algorithms):
    rows = []
    for algorithm in algorithms:
        title = algorithm.displayName()
        anchor = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
        link = f"[{title}](#{anchor})"
        rows.append(
            (algorithm.group(), link, f"`{algorithm.name()}`", algorithm.shortDescription())
        )
    return table(["Group", "Algorithm", "Id", "Purpose"], rows)


def shared_rows(algorithms):
    """For each name, its commonest description, in the order of the dialogs."""
    parameters = [p for algorithm in algorithms for p in algorithm.parameterDefinitions()]
    uses = defaultdict(Counter)
    for parameter in parameters:
        uses[parameter.name()][row(parameter)] += 1
    commonest = (counts.most_common(1)[0] for counts in uses.values())
    shared = {text for text, count in commonest if count >= SHARED_FROM}
    ordered = dict.fromkeys(map(row, in_dialog_order(parameters)))
    return [text for text in ordered if text in shared]


def reference_text():
    provider = QgsApplication.processingRegistry().providerById("indikrig")
    algorithms = sorted(provider.algorithms(), key=lambda each: (each.group(), each.displayName()))
    shared = shared_rows(algorithms)
    sections = [INTRODUCTION, contents(algorithms)]
    for group, members in groupby(algorithms, key=lambda each: each.group()):
        sections += [f"## {group}", *(entry(algorithm, shared) for algorithm in members)]
    return "\n\n".join([*sections, "## Shared parameters", parameter_table(shared)]) + "\n"


if __name__ == "__main__":
    os.environ["INDIKRIG_LANGUAGE"] = "en"
    application = QgsApplication([], False)
    application.initQgis()
    sys.path.append(os.path.join(QgsApplication.pkgDataPath(), "python", "plugins"))
    plugin = indikrig.classFactory(None)
    plugin.initProcessing()
    PAGE.write_text(reference_text(), "utf-8")
    broken = record_interface()
    plugin.unload()
    application.exitQgis()
    if broken:
        sys.exit("\n".join(["This would break saved models and scripts:", *broken]))
