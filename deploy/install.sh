#!/bin/bash
# Turns Raspberry Pi OS Lite into a WindGuard box, or upgrades one. See docs/install.md.
set -euo pipefail
umask 022
HERE=$(dirname "$(readlink -f "$0")")
# shellcheck source=deploy/common.sh
. "$HERE/common.sh"
# shellcheck source=deploy/system.sh
. "$HERE/system.sh"

RELEASES=/opt/windguard/releases
CURRENT=/opt/windguard/current
SITE=/etc/windguard/site.toml
USAGE="Usage: sudo bash install.sh [--name NAME] [--hotspot COUNTRY]

  --name NAME        the box answers to NAME.local
  --hotspot COUNTRY  make a Wi-Fi network of its own, under the radio rules of COUNTRY (as NL)

Run it again to upgrade. In a folder made by bundle.sh it needs no internet."

name='' country='' release='' previous='' scratch=''

read_options() {
    while (($#)); do
        case $1 in
        --name)
            name=${2:-} && name=${name,,} && name=${name%.local}
            [[ $name =~ ^[a-z0-9]([a-z0-9-]{0,30}[a-z0-9])?$ ]] ||
                fail "--name takes up to 32 letters, digits and hyphens, as in --name main-stage"
            ;;
        --hotspot)
            country=${2:-} && country=${country^^}
            [[ $country =~ ^[A-Z]{2}$ && $country != UK ]] ||
                fail "--hotspot takes the country's two-letter code, as in --hotspot NL or GB"
            ;;
        -h | --help) say "$USAGE" && exit ;;
        *) fail "there is no option $1; see --help" ;;
        esac
        shift 2
    done
}

is_bundle() { [[ -d $HERE/wheels ]]; }

check_machine() {
    if is_bundle; then
        (cd "$HERE" && sha256sum --check --quiet SHA256SUMS) ||
            fail "$HERE is damaged or incomplete; copy it again"
    fi
    ((EUID == 0)) || fail "this needs root; put sudo in front"
    [[ $(dpkg --print-architecture) =~ ^(arm64|amd64)$ ]] ||
        fail "this needs the 64-bit Raspberry Pi OS, or Debian"
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "this needs Python 3.11 or later, as in Raspberry Pi OS Bookworm or Trixie"
    (($(df --output=avail -m /opt | tail -1) >= 600)) ||
        fail "less than 600 MB is free, and the log needs room too; free some space"
}

install_packages() {
    local package wanted=("${PACKAGES[@]}") missing=() sources=()
    [[ -z $country ]] || wanted+=("${HOTSPOT_PACKAGES[@]}")
    for package in "${wanted[@]}"; do
        [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "Installing ${missing[*]}"
    if is_bundle; then
        [[ -d $HERE/debs ]] ||
            fail "this folder lacks ${missing[*]}; make it with bundle.sh on a Pi, without --pi"
        # As a package source of its own, so that apt takes only what is missing.
        mkdir -p "$scratch/lists/partial"
        ln -s "$HERE/debs" "$scratch/debs"
        say "deb [trusted=yes] file:$scratch/debs ./" >"$scratch/sources.list"
        sources=(-o "Dir::Etc::SourceList=$scratch/sources.list" -o Dir::Etc::SourceParts=-
            -o "Dir::State::Lists=$scratch/lists" -o APT::Sandbox::User=root)
    fi
    { apt-get -qq "${sources[@]}" update &&
        DEBIAN_FRONTEND=noninteractive apt-get -qq "${sources[@]}" -o DPkg::Lock::Timeout=120 \
            install --no-install-recommends --no-remove "${missing[@]}"; } ||
        fail "apt could not install ${missing[*]}; check the internet, or use a bundle for this OS"
}

# Beside the running version, which is not touched.
build_release() {
    local from=(--constraint "$HERE/../constraints.txt" "$HERE/..[$EXTRAS]")
    if is_bundle; then
        from=(--no-index --find-links "$HERE/wheels" "windguard[$EXTRAS]")
    fi
    say "Installing WindGuard; on a Pi this takes some minutes"
    mkdir -p "$RELEASES"
    release=$(mktemp -d "$RELEASES/$(date -u +%Y%m%d)-XXXX")
    chmod 755 "$release"
    { nice python3 -m venv "$release" &&
        nice "$release/bin/pip" install --quiet --no-cache-dir --only-binary :all: \
            "${from[@]}" "$(lgpio_for "$(python_version)")"; } ||
        fail "the new version could not be installed, so WindGuard stays as it was;" \
            "check the internet, or use a bundle for Python $(python_version)"
}

try_release() {
    as_service "$release/bin/windguard" run --help >/dev/null ||
        fail "the new version does not start, so WindGuard stays as it was"
    [[ ! -e $SITE ]] || as_service "$release/bin/windguard" limits "$SITE" >/dev/null ||
        fail "the new version refuses the site file, so WindGuard stays as it was;" \
            "mend $SITE and run this again"
}

# A release keeps its own unit and wrapper, so that going back restores them too.
activate() {
    install -m 644 "$1/deploy/windguard.service" "$1/deploy/windguard.path" /etc/systemd/system/
    install -m 755 "$1/deploy/windguard" /usr/local/bin/
    ln -sfn "$1" "$CURRENT.new"
    sync --file-system "$1"
    mv -T "$CURRENT.new" "$CURRENT"
    sync --file-system "$1"
    systemctl --quiet enable windguard.service windguard.path
    when_booted systemctl daemon-reload
    when_booted systemctl restart windguard.path
}

stays_up() {
    local process
    systemctl restart windguard.service || return
    process=$(systemctl show --value -p MainPID windguard.service)
    sleep 5
    [[ $process != 0 && $(systemctl show --value -p MainPID windguard.service) == "$process" ]]
}

switch_over() {
    cp -r "$HERE/files" "$release/deploy"
    # A dropped ssh connection must not leave the switch half done.
    trap '' HUP INT PIPE
    activate "$release"
    if is_booted && [[ -e $SITE ]] && ! stays_up; then
        [[ -n $previous ]] || fail "WindGuard did not start; see journalctl -u windguard"
        activate "$previous"
        stays_up || fail "NEITHER VERSION STARTS: the wind is not watched; see journalctl -u windguard"
        fail "the new version did not stay up, so the old one runs again; see journalctl -u windguard"
    fi
    find "$RELEASES" -mindepth 1 -maxdepth 1 ! -path "$release" ! -path "${previous:-$release}" \
        -exec rm -rf {} +
}

clean_up() {
    rm -rf "$scratch"
    [[ -z $release || $(readlink "$CURRENT") == "$release" ]] || rm -rf "$release"
}

say_what_next() {
    local page=''
    # A service that has just started knows its port, and the site's own `url`.
    if is_booted && [[ -e $SITE ]]; then
        page=$(as_service cat /var/lib/windguard/address 2>/dev/null || true)
    fi
    say "" && say "WindGuard is installed. Its page: ${page:-http://$(</etc/hostname).local:8080/}"
    if [[ -n $country ]]; then
        say "After a reboot, join the Wi-Fi $(hotspot_value ssid), password $(hotspot_value psk)"
    fi
    if [[ ! -e $SITE ]]; then
        say "It does not watch the wind yet. Next: sudo windguard init"
    elif is_booted; then
        say "It is running. Check it with: sudo windguard doctor"
    else
        say "It starts at the next boot."
    fi
}

read_options "$@"
check_machine
exec 9>/run/windguard-install.lock
flock --nonblock 9 || fail "another install is running; wait for it to end"
cd /
scratch=$(mktemp -d)
trap clean_up EXIT
previous=$(readlink "$CURRENT" || true)

install_packages
make_user
build_release
try_release
set_up_devices
set_up_watchdog
set_up_broker
set_up_name "$name"
[[ -z $country ]] || set_up_hotspot "$country"
switch_over
say_what_next
