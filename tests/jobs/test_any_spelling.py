"""One synthetic survey in random spellings, layouts and formats gives one map."""

import csv

import numpy as np
import pytest

from indikrig import core
from indikrig.jobs.arguments import SentField, SentLayer
from indikrig.jobs.arguments.roles import role_beside
from indikrig.jobs.inputs import read_samples
from indikrig.jobs.inputs.tables.importing import Reading, import_points
from support.messages import heard
from support.workbooks import write_workbook

SURVEY = np.random.default_rng(5)
SECONDS = SURVEY.permutation(600)[:60].reshape(30, 2) + (70 * 3600, 33 * 3600)  # west and south
LEAD = SURVEY.lognormal(1.5, 1, 30).round(1)
LIMIT = 2.5
NAMES = [f"MW-{number}" for number in range(1, 31)]


def surface(coordinates, values):
    west, south = coordinates.min(axis=0)
    grid = core.Grid(west, south + 20_000, 2000, 2000, 10, 10)
    return core.krige(
        core.Samples(coordinates, values), grid, core.Model.parse("1 exp(9000)")
    ).estimate


def map_of(coordinates, columns):
    beside = [SentField(name, cells) for name, cells in columns.items() if role_beside("Pb", name)]
    field = SentField("Pb", columns["Pb"], companions=beside)
    layer = SentLayer("s", "EPSG:4326", {"field": [field]}, coordinates, unit="mg/kg")
    samples = read_samples(layer).samples
    return surface(samples.coordinates, samples.values)


class Writer:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.ending = [".xlsx", ".xls", ".ods", ".csv"][seed % 4]
        self.mark = self.one_of(".", ",")

    def one_of(self, *choices):
        return choices[self.random.integers(len(choices))]

    def text(self, number):
        return f"{number:.12g}".replace(".", self.mark)

    def number(self, number):
        return self.text(number) if self.ending == ".csv" else self.one_of(float, self.text)(number)

    def places(self):
        form = self.one_of(
            "{d}°{m}'{s}\"{side}", "{side} {d} {m} {s}", "-{d}:{m}:{s}", "plain", "wkt"
        )
        if form == "wkt":
            return ["WKT"], [[f"POINT ({x!r} {y!r})"] for x, y in (-SECONDS / 3600).tolist()]

        def angle(seconds, side):
            parts = {"d": seconds // 3600, "m": seconds // 60 % 60, "s": seconds % 60}
            return (
                self.number(-seconds / 3600) if form == "plain" else form.format(**parts, side=side)
            )

        names = self.one_of(["Lat", "Lon"], ["Latitud", "Longitud"], ["Breite", "Länge"])
        return names, [[angle(y, "S"), angle(x, "W")] for x, y in SECONDS.tolist()]

    def in_one_cell(self, value):
        size, unit = self.one_of((1, ""), (1, " mg/kg"), (1, " ppm"), (1000, " µg/kg"))
        if value < LIMIT:
            form = self.one_of("<#", "ND<#", "# U", "≤ #", "n.d. (#)", "BDL", "<LOD", "U #")
            return [form.replace("#", self.text(LIMIT * size) + unit)]
        form = self.one_of("#", "# J", "E #", "#*")
        return [form.replace("#", self.text(value * size) + unit)]

    def in_columns(self, value):
        size, unit = self.one_of((1, "mg/kg"), (1, "µg/g"), (1e-4, "%"))
        limit = self.number(round(LIMIT * size, 9))
        if value < LIMIT:
            return [self.one_of(None, limit, "ND"), self.one_of("U", "<", "UJ"), limit, unit]
        return [self.number(round(value * size, 9)), self.one_of(None, "J"), limit, unit]

    def results(self):
        """Names, units, and for each sample its rows."""
        layout = self.one_of("cells", "columns", "long")
        if layout == "cells":
            return ["Pb"], ["mg/kg"], [[self.in_one_cell(value)] for value in LEAD]
        if layout == "columns":
            names = ["Pb", "Pb_flag", "Pb RL", "Pb unit"]
            return names, [], [[self.in_columns(value)] for value in LEAD]
        names = ["Parameter", "Result", "Qualifier", "Reporting limit", "Units"]
        rows = [[["Zn", *self.in_columns(9 * v)], ["Pb", *self.in_columns(v)]] for v in LEAD]
        return names, [], rows

    def write(self, folder):
        (axes, places), (names, units, results) = self.places(), self.results()
        apart = self.one_of(True, False)
        own = [[] if apart else place for place in places]
        rows = [[n, *p, *row] for n, p, some in zip(NAMES, own, results) for row in some]
        head = self.one_of([], [["Report 17"], []], [["Job", 4711, "Page", 1]])
        head += [["Sample", *([] if apart else axes), *names]]
        head += [[None] * (1 + len(own[0])) + units] if units else []
        sheets = {"Results": head + [rows[k] for k in self.random.permutation(len(rows))]}
        if apart:
            sheets["Wells"] = [["Well", *axes], *([n, *p] for n, p in zip(NAMES, places))]
        if self.ending != ".csv":
            return write_workbook(folder / f"b{self.ending}", sheets), None
        for name, table in sheets.items():
            with open(
                folder / name, "w", encoding=self.one_of("utf-8", "utf-16"), newline=""
            ) as file:
                csv.writer(file, delimiter=self.one_of(*";,\t")).writerows(table)
        return folder / "Results", str(folder / "Wells") if apart else None


@pytest.mark.parametrize("seed", range(48))
def test_the_map_is_that_of_the_clean_data(tmp_path, seed):
    path, locations = Writer(seed).write(tmp_path)
    with heard():
        clean = map_of(-SECONDS / 3600, {"Pb": np.where(LEAD < LIMIT, LIMIT / 2, LEAD)})
        points = import_points(path, Reading(locations=locations, spread="always"))
        np.testing.assert_allclose(map_of(points.coordinates, points.columns), clean, 1e-6)
