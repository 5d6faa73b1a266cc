#!/bin/bash
# Runs inside a root that fresh-root.sh has booted.
set -Eeuo pipefail
[[ -d /source && -d /bundle && $(systemd-detect-virt) == systemd-nspawn ]] ||
    { echo "This is for fresh-root.sh alone: it would overwrite a real site." >&2 && exit 2; }
trap '((BASH_SUBSHELL)) || { echo "FAILED at line $LINENO"; journalctl -n 30 -u windguard | cat; }' ERR
SITE=/etc/windguard/site.toml

step() { echo "== $*"; }
process() { systemctl show --value -p MainPID windguard; }
kept() { sha256sum "$SITE" /etc/windguard/mqtt-password /etc/mosquitto/windguard.passwd; }
ask() { /opt/windguard/current/bin/python /source/deploy/check/ask.py "$@"; }

eventually() {
    for _ in {1..90}; do
        "$@" 2>/dev/null && return
        sleep 1
    done
    "$@"
}

# The install must fail with these words, and leave the same release in place.
refused() {
    local words=$1 before status=0
    before=$(ls /opt/windguard/releases && readlink /opt/windguard/current)
    bash "$2/install.sh" >/tmp/said 2>&1 || status=$?
    tail -n 2 /tmp/said
    [[ $status == 2 ]]
    grep -q "$words" /tmp/said
    [[ $(ls /opt/windguard/releases && readlink /opt/windguard/current) == "$before" ]]
}

spoilt_bundle() {
    rm -rf /spoilt
    cp -a /bundle /spoilt
    (cd /spoilt && "$@" && sha256sum wheels/* files/* >SHA256SUMS)
}

first_start() {
    step "Without a site file it waits, and starts when there is one"
    systemctl is-system-running --wait || systemctl --failed --no-legend
    [[ $(systemctl is-active windguard) == inactive ]]
    [[ $(windguard doctor 2>&1) == *"sudo windguard init"* ]]
    echo "WINDGUARD_OPTIONS='--host 0.0.0.0 --port 80'" >>/etc/default/windguard
    install -m 600 /source/deploy/check/site.toml /etc/windguard/new
    mv /etc/windguard/new "$SITE"
    eventually ask status
    [[ $(stat -c %U "/proc/$(process)") == windguard ]]
    systemctl is-active mosquitto avahi-daemon
    windguard user add Ann --role admin | tail -n 1 >/root/token
    step "Wind through the broker, with its password only"
    eventually ask storm
    ask anonymous
}

upgrades() {
    local old
    first_start
    step "The units"
    systemd-analyze verify /etc/systemd/system/windguard.{service,path} 2>&1 | diff /dev/null -
    systemd-analyze security --offline=true --threshold=25 /etc/systemd/system/windguard.service | tail -n 1
    [[ $(systemctl show --value -p RuntimeWatchdogUSec) == 14s && $(hostname) == windguard ]]
    step "Under the hardening: the report, editing the site, devices, interfaces, lgpio"
    ask report
    ask rename
    grep -q Renamed "$SITE"
    mkdir /run/systemd/system/devices.service.d
    sed -E '/^(Type|Restart|WatchdogSec|ExecStart)=/d' /etc/systemd/system/windguard.service \
        >/run/systemd/system/devices.service
    printf '[Service]\nType=oneshot\nExecStart=%s\n' \
        "/opt/windguard/current/bin/python /source/deploy/check/ask.py hardened" \
        >/run/systemd/system/devices.service.d/run.conf
    systemctl daemon-reload
    systemctl start devices || { journalctl --no-pager -u devices && false; }
    step "The wrapper"
    sudo windguard user invite Bob --role officer | tail -n 1 | grep '^http://windguard.local:80/'
    sudo windguard card 2>&1 | grep 'opens http://windguard.local:80/'
    ls /srv/windguard/*.pdf
    sudo windguard report --output report.pdf
    [[ -s /srv/windguard/report.pdf ]]
    sudo windguard doctor || [[ $? == 1 ]]
    [[ $(sudo windguard init <<<quit) == *"Changing $SITE"* ]]
    [[ -z $(find /var/lib/windguard /etc/windguard ! -user windguard) ]]

    step "An upgrade from wheels keeps everything"
    kept >/root/kept
    old=$(readlink /opt/windguard/current)
    bash /bundle/install.sh | grep 'Its page: http://windguard.local:80/'
    [[ $(readlink /opt/windguard/current) != "$old" ]]
    all_is_kept
    step "A backup is made while it runs, and restored"
    sudo windguard backup monday
    systemctl stop windguard
    mv /var/lib/windguard /var/lib/windguard.old
    cp -a /srv/windguard/monday /var/lib/windguard
    systemctl start windguard
    all_is_kept
    step "A missing wheel or a refused site file leaves the same process running"
    old=$(process)
    spoilt_bundle find wheels -name 'fastapi-*' -delete
    refused "could not be installed" /spoilt
    cp "$SITE" /root/site.toml
    echo 'gust_limt = "20 mph"' >>"$SITE"
    refused "refuses the site file" /bundle
    cat /root/site.toml >"$SITE"
    [[ $(process) == "$old" ]]
}

recoveries() {
    local old
    kept >/root/kept
    step "After a reboot"
    all_is_kept
    step "A version that does not start is taken back"
    spoilt_bundle sed -i 's/--data /--no-such-option /' files/windguard.service
    refused "the old one runs again" /spoilt
    all_is_kept
    step "A killed process and a frozen one are replaced"
    for signal in KILL STOP; do
        old=$(process)
        kill -s "$signal" "$old"
        eventually test ! -e "/proc/$old"
        all_is_kept
    done
    journalctl -u windguard | grep 'Watchdog timeout'
}

all_is_kept() {
    eventually ask status
    ask latched
    sha256sum --check --quiet /root/kept
    windguard log verify >/dev/null
}

without_internet() {
    local profile=/etc/NetworkManager/system-connections/windguard-hotspot.nmconnection
    step "A first install with no network, with the hotspot"
    systemctl is-system-running --wait || true
    bash /bundle/install.sh --name Main-Stage --hotspot nl | tail -n 5
    [[ $(hostname) == main-stage && $(stat -c %a "$profile") == 600 ]]
    nmcli --offline connection modify connection.autoconnect yes <"$profile" | grep -x mode=ap
    first_start
}

"$1"
