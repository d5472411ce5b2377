"""Starting QGIS's own programs with the plugin installed in an empty profile."""

import os
import shutil
import sys

# Debian 12's qgis_process is a wrapper that passes a flag which the program rejects.
QGIS_PROCESS = shutil.which("qgis_process.bin") or "qgis_process"


def installed_in(folder, site):
    """The environment of a QGIS whose profile and temporary files are in `folder`."""
    settings = folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text(
        "[PythonPlugins]\nindikrig=true\nprocessing=true\n"
        # Keeps the desktop off the network.
        "[qgis]\ncheckVersion=false\n"
        "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
    )
    (folder / "temporary").mkdir()
    return {
        **os.environ,
        # QGIS's embedded Python takes the first python3 on the path for its own.
        "PATH": os.pathsep.join([f"{sys.base_prefix}/bin", os.environ["PATH"]]),
        "QGIS_CUSTOM_CONFIG_PATH": str(folder),
        "QGIS_PLUGINPATH": str(site),
        "TMPDIR": str(folder / "temporary"),
    }


def process_command(name, **parameters):
    arguments = [f"{key}={value}" for key, value in parameters.items()]
    return [QGIS_PROCESS, "run", f"indikrig:{name}", "--", *arguments]


def script(folder, command):
    """A shell script to give as an interpreter."""
    path = folder / "python"
    path.write_text(f"#!/bin/sh\n{command}\n")
    path.chmod(0o755)
    return str(path)
