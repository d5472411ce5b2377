"""Starting QGIS's own programs with the plugin installed in an empty profile."""

import os
import shutil
import sys

# Debian 12's qgis_process is a wrapper that passes a flag which the program rejects.
QGIS_PROCESS = shutil.which("qgis_process.bin") or "qgis_process"
# Keeps the desktop off the network. The news feed's switch has moved between releases.
_OFFLINE = r"""
[qgis]
checkVersion=false
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
[fonts]
downloadMissingFonts=false
[plugin-manager]
automatically-check-for-updates=false
"""


def empty_profile(folder, plugins=()):
    """The environment of a QGIS whose profile and temporary files are in `folder`."""
    settings = folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True)
    enabled = "".join(f"{name}=true\n" for name in ("processing", *plugins))
    settings.write_text(f"[PythonPlugins]\n{enabled}{_OFFLINE}")
    (folder / "temporary").mkdir()
    return {
        **os.environ,
        # QGIS's embedded Python takes the first python3 on the path for its own.
        "PATH": os.pathsep.join([f"{sys.base_prefix}/bin", os.environ["PATH"]]),
        "QGIS_CUSTOM_CONFIG_PATH": str(folder),
        "TMPDIR": str(folder / "temporary"),
    }


def installed_in(folder, site):
    """As `empty_profile`, with the plugin that `site` holds enabled."""
    return {**empty_profile(folder, ["indikrig"]), "QGIS_PLUGINPATH": str(site)}


def process_command(name, **parameters):
    arguments = [f"{key}={value}" for key, value in parameters.items()]
    return [QGIS_PROCESS, "run", f"indikrig:{name}", "--", *arguments]


def script(folder, command):
    """A shell script to give as an interpreter."""
    path = folder / "python"
    path.write_text(f"#!/bin/sh\n{command}\n")
    path.chmod(0o755)
    return str(path)
