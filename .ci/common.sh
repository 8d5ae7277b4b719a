# shellcheck shell=bash
# What the scripts here share. They run as root on Debian, in the checkout.

PATH=$PWD/.venv/bin:$PATH:/usr/sbin:/sbin
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/peaksift-ci
mkdir -p "$CACHE"
CONTAINER_PACKAGES=(buildah debootstrap bubblewrap)
SLURM_PACKAGES=(slurmd munge iproute2 libreadline8)

step() { echo "== $(basename "$0") at $SECONDS s: $*"; }

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

end() {
    kill "$1" 2>/dev/null || true
    wait "$1" || true
}

await() {
    local _
    for _ in $(seq 1200); do
        "$@" && return
        sleep 0.5
    done
    fail "waited ten minutes for: $*"
}

need_packages() {
    if [ "$(dpkg-query -W -f '${Status}\n' "$@" 2>/dev/null | grep -c 'ok installed')" != $# ]; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            -o DPkg::Lock::Timeout=300 "$@" >/dev/null
    fi
}

same_tables() {
    local table
    [ "$(wc -l <"$1/features.csv")" -gt 100 ] || fail "$1 has next to no features"
    for table in features areas normalized stats/univariate stats/multivariate stats/ordination; do
        cmp "$1/$table.csv" "$2/$table.csv" || fail "$table.csv differs"
    done
}
