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
