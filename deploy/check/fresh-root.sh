#!/bin/bash
# Installs WindGuard in fresh Debian roots and boots them. See docs/install.md.
set -euo pipefail
REPO=$(readlink -f "$(dirname "$0")/../..")
# shellcheck source=deploy/common.sh
. "$REPO/deploy/common.sh"

((EUID == 0)) || fail "this needs root; put sudo in front"
hash debootstrap systemd-nspawn ||
    fail "this needs debootstrap and systemd-container; install them with apt"
work=$(mktemp -d)
container=''

power_off() {
    [[ -n $container ]] || return 0
    kill "$container" || true
    wait "$container" || true
    container=''
}
trap 'power_off; rm -rf --one-file-system "$work"' EXIT

# Its mounts are in a namespace of its own, and end with it.
nspawn=(systemd-nspawn --quiet --register=no --keep-unit --link-journal=no --timezone=off)

online() {
    local name settings=()
    for name in PIP_INDEX_URL http_proxy https_proxy no_proxy; do
        [[ -z ${!name:-} ]] || settings+=("--setenv=$name")
    done
    for name in PIP_CERT APT_CONFIG; do
        [[ -z ${!name:-} ]] || settings+=("--bind-ro=${!name}:/run/$name" "--setenv=$name=/run/$name")
    done
    "${nspawn[@]}" --pipe --as-pid2 --resolv-conf=copy-host "${settings[@]}" -D "$work/first" "$@"
}

# With the real systemd, and no network but loopback.
boot_and_check() {
    local init=''
    "${nspawn[@]}" --boot --private-network --console=pipe -D "$work/$1" &>/dev/null &
    container=$!
    until [[ -n $init && -S /proc/$init/root/run/systemd/private ]]; do
        kill -0 "$container"
        sleep 0.2
        init=$(pgrep --parent "$container" --exact systemd || true)
    done
    nsenter --target "$init" --all env -i PATH=/usr/local/bin:/usr/sbin:/usr/bin LANG=C.UTF-8 \
        bash /source/deploy/check/on-box.sh "$2"
    power_off
}

if [[ -n ${BASE:-} ]]; then
    cp -a "$BASE" "$work/first"
else
    debootstrap --variant=minbase --include=systemd,udev,dbus,sudo,ca-certificates,python3 \
        "${SUITE:-bookworm}" "$work/first" ${MIRROR:+"$MIRROR"} >/dev/null
fi
say raspberrypi >"$work/first/etc/hostname"
mkdir "$work/first/source"
git -C "$REPO" archive HEAD | tar -x -C "$work/first/source"
cp -r "$REPO/deploy" "$work/first/source"
cp -a "$work/first" "$work/second"

online bash /source/deploy/install.sh
online bash /source/deploy/bundle.sh /bundle
cp -a "$work/first/bundle" "$work/second"
boot_and_check first upgrades
boot_and_check second without_internet
boot_and_check second recoveries
say "All checks passed."
