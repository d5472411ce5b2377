"""qgis_process in each language, which it takes from QGIS's own setting."""

import gettext
import html
import os
import subprocess
from pathlib import Path

import pytest

from support.layers import read_raster
from support.programs import QGIS_PROCESS, installed_in, process_command

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module", autouse=True)
def compiled():
    script = ROOT / "scripts" / "translations.py"
    subprocess.run([os.environ["INDIKRIG_PYTHON"], script, "compile"], check=True)


@pytest.mark.parametrize("language", ["es", "fr", "pt_BR"])
def test_a_model_its_log_its_report_and_an_error(language, site, examples, tmp_path):
    with (ROOT / "i18n" / f"{language}.mo").open("rb") as file:
        translated = gettext.GNUTranslations(file).gettext
    environment = installed_in(tmp_path / "qgis", site)
    environment.pop("INDIKRIG_LANGUAGE", None)
    with (tmp_path / "qgis" / "profiles" / "default" / "QGIS" / "QGIS3.ini").open("a") as settings:
        settings.write(f"[locale]\noverrideFlag=true\nuserLocale={language}\n")

    def says(command):
        ended = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
        return ended.stdout + ended.stderr

    def in_both(text):
        assert translated(text) != text
        return text, translated(text)

    samples = f"delimitedtext://{(examples / 'soil.csv').as_uri()}?xField=x&yField=y&crs=EPSG:32631"
    files = {"variogram:OUTPUT_MODEL": "m.json", "krige:OUTPUT": "k.tif"}
    files["validate:OUTPUT_HTML"] = "report.html"
    outputs = {name: tmp_path / file for name, file in files.items()}
    given = {"INPUT": samples, "FIELD": "lead", "CELL_SIZE": 200}
    log = says(process_command("krigewithvalidation", **given, **outputs))
    assert "200 " + translated("Samples").lower() in log and "samples" not in log
    page = html.unescape((tmp_path / "report.html").read_text("utf-8"))
    assert f'lang="{language.replace("_", "-")}"' in page
    for text in ["Cross-validation", "Bias"]:
        english, own = in_both(text)
        assert own in page and english not in page
    band = translated("{field}: estimate").format(field="lead")
    assert read_raster(tmp_path / "k.tif").band_names == [band] != ["lead: estimate"]

    english, own = in_both("Krige with validation")
    assert f"indikrig:krigewithvalidation\t{own}" in says([QGIS_PROCESS, "list"])
    refusal = says(process_command("kriging", **given, MODEL="1 sph(", OUTPUT=tmp_path / "x.tif"))
    english, own = in_both("Expected a number.")
    assert own in refusal and english not in refusal
