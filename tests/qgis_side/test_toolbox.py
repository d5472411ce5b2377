"""Every algorithm looks and reads like the others."""

from collections import defaultdict
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.gui import QgsProcessingToolboxProxyModel
from qgis.PyQt.QtCore import QModelIndex

from indikrig.algorithms.parts import Group
from indikrig.algorithms.results.compatibility import ADVANCED

# Names for a role, which each algorithm fills with something of its own.
OWN_LABEL = {"INPUT", "FIELDS", "ADD_LAYOUT", "OUTPUT", "TARGET_CRS", "FIELD"}
# Names for one thing, which algorithms use in different ways.
OWN_HELP = {
    *("INPUT", "OUTPUT", "FIELD"),
    *("CELL_SIZE", "CRS", "CUTOFF", "DRIFT", "FIELDS", "LAG", "LAG_COUNT", "MASK"),
    *("MEAN", "METHOD", "MISSING_VALUE", "MODEL", "OUTPUT_VARIANCE", "RASTER", "SECONDARY"),
    *("BLOCK_SIZE", "COUNT", "KRIGING_TYPE", "SEED", "THRESHOLDS", "TRANSFORM"),
    *("CLASS_COVARIATES", "COVARIATE_FIELDS", "MAX_VALUE", "MIN_VALUE", "REALIZATIONS"),
    *("ADD_LAYOUT", "CUTOFFS", "QUANTILES", "TARGETS", "ZONES"),
}
MOST_IN_VIEW = 9


@pytest.fixture
def algorithms():
    return QgsApplication.processingRegistry().providerById("indikrig").algorithms()


def inputs_of(algorithm):
    return [each for each in algorithm.parameterDefinitions() if not each.isDestination()]


def names_with_several(algorithms, text):
    texts = defaultdict(set)
    for algorithm in algorithms:
        for parameter in algorithm.parameterDefinitions():
            texts[parameter.name()].add(text(parameter))
    return {name for name, found in texts.items() if len(found) > 1}


def test_groups_sort_in_the_order_of_the_work(algorithms):
    labels = [group.label for group in Group]
    assert labels == sorted(labels)
    for algorithm in algorithms:
        assert algorithm.group() == Group(algorithm.groupId()).label


def test_each_algorithm_has_an_icon_of_its_own(algorithms):
    pictures = set()
    for algorithm in algorithms:
        assert Path(algorithm.svgIconPath()).is_file(), algorithm.name()
        image = algorithm.icon().pixmap(16, 16).toImage()
        assert image.pixelColor(8, 8).alpha() == 255, algorithm.name()
        pictures.add(tuple(image.pixel(x, y) for x in range(16) for y in range(16)))
    assert len(pictures) == len(algorithms)


def test_each_algorithm_can_be_found_and_says_what_it_does(algorithms):
    for algorithm in algorithms:
        summary, name = algorithm.shortDescription(), algorithm.name()
        assert summary.endswith(".") and 20 < len(summary) <= 100, name
        assert len(set(algorithm.tags())) == len(algorithm.tags()) > 3, name
        assert 100 < len(algorithm.shortHelpString()) <= 900, name


def found_by(words):
    """What the toolbox shows for a search, by its own model."""
    model = QgsProcessingToolboxProxyModel()
    model.setFilterString(words)

    def below(parent):
        for row in range(model.rowCount(parent)):
            index = model.index(row, 0, parent)
            algorithm = model.toolboxModel().algorithmForIndex(model.mapToSource(index))
            yield from below(index) if algorithm is None else [algorithm.id()]

    return {name.split(":")[1] for name in below(QModelIndex()) if name.startswith("indikrig:")}


@pytest.mark.parametrize(
    "words, expected",
    [
        ("limit", "siteassessment exceedanceareas riskmaps zonalrisk"),
        ("contamination", "siteassessment exceedanceareas riskmaps exploredata"),
        ("soil", "siteassessment automaticmap exceedanceareas samplingdesign exploredata"),
        ("Soil remediation", "siteassessment exceedanceareas tonnagecurves nextsamples"),
        ("contour", "automaticmap exceedanceareas kriging"),
        ("interpolate", "automaticmap kriging inversedistance indicatorkriging"),
        ("gps", "samplingdesign"),
    ],
)
def test_the_search_knows_the_users_words(words, expected):
    found = found_by(words)
    assert set(expected.split()) <= found and "upscalevariogram" not in found


def test_the_first_group_is_short(algorithms):
    first = min(algorithm.group() for algorithm in algorithms)
    names = {algorithm.name() for algorithm in algorithms if algorithm.group() == first}
    assert {"samplingdesign", "exploredata", "automaticmap", "siteassessment"} <= names and len(
        names
    ) <= 5


def test_every_parameter_and_output_has_a_short_label_and_help(algorithms):
    for algorithm in algorithms:
        for parameter in algorithm.parameterDefinitions():
            where = algorithm.name(), parameter.name()
            assert parameter.help().endswith("."), where
            assert 0 < len(parameter.description()) <= 60, where
        labels = [each.description() for each in algorithm.parameterDefinitions()]
        assert len(set(labels)) == len(labels), algorithm.name()
        assert all(output.description() for output in algorithm.outputDefinitions())


def test_no_help_text_is_cut_short_by_being_read_as_html(algorithms):
    for algorithm in algorithms:
        helps = [parameter.help() for parameter in algorithm.parameterDefinitions()]
        assert [text for text in [algorithm.shortHelpString(), *helps] if "<" in text] == []


def test_one_name_has_one_type_one_label_and_one_help(algorithms):
    def label(parameter):  # without its hint in brackets
        return parameter.description().split(" (")[0].removesuffix("s")

    assert names_with_several(algorithms, lambda each: each.type()) == {"INPUT", "OUTPUT", "FIELD"}
    assert names_with_several(algorithms, label) == OWN_LABEL
    own = [each for each in algorithms if not isinstance(each, QgsProcessingModelAlgorithm)]
    assert names_with_several(own, lambda each: each.help()) == OWN_HELP


def test_a_dialog_shows_few_parameters_and_hides_none_that_must_be_given(algorithms):
    for algorithm in algorithms:
        hidden = [each for each in inputs_of(algorithm) if each.flags() & ADVANCED]
        assert len(inputs_of(algorithm)) - len(hidden) <= MOST_IN_VIEW, algorithm.name()
        assert [each.name() for each in hidden if not each.checkValueIsAcceptable(None)] == []
