# Sets ROOT, the checkout, and WORK, the folder outside it in which the scripts keep what they build.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
checkout_key=$(printf %s "$ROOT" | sha256sum | cut -c 1-8)
WORK=${INDIKRIG_WORK:-${XDG_CACHE_HOME:-$HOME/.cache}/indikrig/checkout-$checkout_key}
mkdir -p "$WORK"
WORK=$(cd "$WORK" && pwd)

as_root() {
    if [ "$(id -u)" = 0 ]; then env "$@"; else sudo env "$@"; fi
}

apt_install() {
    if ! command -v apt-get >/dev/null; then
        echo "This system has no apt-get. Install its counterparts of these first: $*" >&2
        exit 1
    fi
    echo "Installing with apt: $*"
    as_root apt-get update -q
    as_root DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "$@"
}

# Sets qgis_tests_python: QGIS's Python with pytest, in an environment that sees its packages too.
prepare_qgis_tests() {
    { hash git openssl pdftotext && /usr/bin/python3 -c 'import scipy'; } &>/dev/null ||
        apt_install git openssl poppler-utils python3-scipy
    qgis_tests_python=$WORK/qgis-tests/bin/python
    if ! "$qgis_tests_python" -c 'import pytest, qgis' 2>/dev/null; then
        /usr/bin/python3 -m venv --clear --system-site-packages "$WORK/qgis-tests"
        "$qgis_tests_python" -m pip install -q 'pytest>=8.1'
    fi
}

prepare_wine() {
    [ -x /usr/lib/wine/wine64 ] || apt_install wine wine64
}

# from_conda_forge FOLDER ARGUMENTS makes that environment, unless it is there.
from_conda_forge() {
    [ ! -f "$1/complete" ] || return 0
    if ! command -v micromamba >/dev/null; then
        echo "Install micromamba first. It fetches from conda-forge: ${*:2}" >&2
        exit 1
    fi
    rm -rf "$1"
    micromamba create -qy -p "$1" -c conda-forge "${@:2}"
    touch "$1/complete"
}
