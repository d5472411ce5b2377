"""Writes docs/reference.md from the algorithms themselves. `scripts/reference` runs it."""

import os
import sys
from collections import Counter
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingParameterDefinition

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference.md"
# A parameter that reads the same in this many algorithms is described once.
SHARED_FROM = 4
HEADER = "| Name | Type | Default | Meaning |\n|---|---|---|---|"
INTRODUCTION = """# Algorithm reference

`scripts/reference` writes this page from the algorithms. In scripts, an id has the prefix
`indikrig:`, and an option is given by its number. A script that names no output gets those of the
dialog, as temporary files; one that names any gets only those."""


def row(parameter):
    meaning = f"{parameter.description()}. {parameter.help()}"
    kind, default = parameter.type(), parameter.defaultValue()
    if kind == "enum":
        options = (f"{number} {label}" for number, label in enumerate(parameter.options()))
        meaning += " Options: " + "; ".join(options) + "."
    if parameter.isDestination():
        kind, default = "output", "written" if parameter.createByDefault() else "skipped"
    elif default is None:
        optional = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
        default = "" if optional else "required"
    cells = [f"`{parameter.name()}`", kind, str(default), meaning]
    return "| " + " | ".join(cell.replace("|", "\\|").replace("<", "\\<") for cell in cells) + " |"


def entry(algorithm, shared):
    parameters = algorithm.parameterDefinitions()
    names = {parameter.name() for parameter in parameters}
    own = [row(parameter) for parameter in parameters if row(parameter) not in shared]
    common = [f"`{parameter.name()}`" for parameter in parameters if row(parameter) in shared]
    results = [
        f"`{output.name()}` ({output.description()})"
        for output in algorithm.outputDefinitions()
        if output.name() not in names
    ]
    paragraphs = [
        f"### {algorithm.displayName()}: `{algorithm.name()}`",
        algorithm.shortHelpString(),
        own and "\n".join([HEADER, *own]),
        common and "[Shared](#shared-parameters): " + ", ".join(common) + ".",
        results and "It also returns " + ", ".join(results) + ".",
    ]
    return "\n\n".join(filter(None, paragraphs))


def reference_text():
    provider = QgsApplication.processingRegistry().providerById("indikrig")
    algorithms = sorted(provider.algorithms(), key=lambda each: (each.group(), each.name()))
    uses = Counter(row(p) for algorithm in algorithms for p in algorithm.parameterDefinitions())
    shared = {}
    for text, count in uses.most_common():
        if count >= SHARED_FROM:
            shared.setdefault(text.split("`")[1], text)
    sections, group = [INTRODUCTION], None
    for algorithm in algorithms:
        if algorithm.group() != group:
            group = algorithm.group()
            sections.append(f"## {group}")
        sections.append(entry(algorithm, set(shared.values())))
    sections += ["## Shared parameters", "\n".join([HEADER, *sorted(shared.values())])]
    return "\n\n".join(sections) + "\n"


if __name__ == "__main__":
    import indikrig

    application = QgsApplication([], False)
    application.initQgis()
    sys.path.append(os.path.join(QgsApplication.pkgDataPath(), "python", "plugins"))
    plugin = indikrig.classFactory(None)
    plugin.initProcessing()
    PAGE.write_text(reference_text(), "utf-8")
    plugin.unload()
    application.exitQgis()
