# Sourced by scripts/test and scripts/demo. Installs QGIS if it is missing, and builds the engine in
# a QGIS profile of this checkout's own, so that the user's profile is never touched.
# Sets ROOT, WORK, QGIS_PYTHON, INDIKRIG_PYTHON and INDIKRIG_CACHE, and defines `process`.

source "$(dirname "${BASH_SOURCE[0]}")/work.sh"
QGIS_PYTHON=/usr/bin/python3

has_qgis() {
    command -v qgis_process >/dev/null && command -v xvfb-run >/dev/null &&
        "$QGIS_PYTHON" -c 'import ensurepip, numpy, osgeo, qgis.core' 2>/dev/null
}

# Debian 12's qgis_process is a wrapper that passes a flag which the program rejects.
process() {
    "$(command -v qgis_process.bin || command -v qgis_process)" "$@"
}

has_qgis || apt_install ca-certificates fonts-dejavu-core python3-gdal python3-numpy python3-qgis \
    python3-venv qgis xauth xvfb

mkdir -p "$WORK/plugins"
ln -sfn "$ROOT" "$WORK/plugins/indikrig"
# QGIS's embedded Python takes the first python3 on the path for its own.
export PATH=/usr/bin:$PATH
export QT_QPA_PLATFORM=offscreen QGIS_CUSTOM_CONFIG_PATH=$WORK QGIS_PLUGINPATH=$WORK/plugins
export INDIKRIG_CACHE=$WORK/kernels
unset INDIKRIG_PYTHON

process plugins enable indikrig >/dev/null 2>&1 || true # it fails where it is enabled already
process run indikrig:setupengine 2>&1 | tee "$WORK/setup.log"
INDIKRIG_PYTHON=$(sed -n 's/^INTERPRETER:[[:space:]]*//p' "$WORK/setup.log")
export INDIKRIG_PYTHON=${INDIKRIG_PYTHON:?the engine was not set up}
