import json
import subprocess
from pathlib import Path

from support.programs import installed_in

SESSION = Path(__file__).parents[1] / "support" / "desktop_session.py"


def test_the_main_job_from_its_dialog_in_the_real_desktop(site, examples, tmp_path):
    environment = installed_in(tmp_path / "qgis", site)
    environment["QT_QPA_PLATFORM"] = "xcb"  # the desktop crashes off screen
    environment["DESKTOP_SAMPLES"] = str(examples / "soil.csv")
    environment["DESKTOP_FINDINGS"] = str(tmp_path / "findings.json")
    command = ["xvfb-run", "-a", "timeout", "180", "qgis", "--nologo", "--code", SESSION]
    subprocess.run(command, env=environment, check=True)
    findings = json.loads((tmp_path / "findings.json").read_text())
    assert "error" not in findings, findings["error"]

    rasters = {name: style for name, style in findings["layers"].items() if name != "soil"}
    assert ["200" in name for name in rasters] == [True, False]  # the probability lies on top
    assert set(rasters.values()) == {"singlebandpseudocolor"}
    [report] = findings["reports"]
    assert findings["viewer_is_open"] and "<img" in Path(report).read_text("utf-8")
    assert findings["settings"] == [
        f"INDIKRIG_{name}" for name in ("PYTHON", "THREADS", "MEMORY_MB", "SCHEDULER")
    ]
    assert findings["left"] == []
