import runpy

from qgis.core import QgsApplication


def test_the_reference_is_up_to_date(examples):
    script = runpy.run_path(str(examples.parent / "scripts" / "write_reference.py"))
    written = script["PAGE"].read_text("utf-8")
    assert written == script["reference_text"](), "run scripts/reference"


def test_no_help_text_is_cut_short_by_being_read_as_html():
    provider = QgsApplication.processingRegistry().providerById("indikrig")
    for algorithm in provider.algorithms():
        helps = [parameter.help() for parameter in algorithm.parameterDefinitions()]
        assert [text for text in [algorithm.shortHelpString(), *helps] if "<" in text] == []
