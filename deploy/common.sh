# shellcheck shell=bash disable=SC2034
# What install.sh and bundle.sh must agree on.

EXTRAS=apprise,fleet,gpio,modbus
PACKAGES=(python3-venv mosquitto avahi-daemon)
HOTSPOT_PACKAGES=(network-manager dnsmasq-base wpasupplicant)
export PIP_DISABLE_PIP_VERSION_CHECK=1

say() { printf '%s\n' "$*"; }

fail() {
    printf 'windguard: %s\n' "$*" >&2
    exit 2
}

python_version() { python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])'; }

# lgpio's own wheels end at Python 3.12; Adafruit builds the same source for later ones.
lgpio_for() {
    case $1 in
    3.11 | 3.12) say lgpio==0.2.2.0 ;;
    *) say adafruit-lgpio==0.2.2.0 ;;
    esac
}
