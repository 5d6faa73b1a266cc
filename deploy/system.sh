# shellcheck shell=bash
# The box around the service. Each step can be repeated, and keeps what it finds.

BROKER_PASSWORD=/etc/windguard/mqtt-password
BROKER_USERS=/etc/mosquitto/windguard.passwd
BROKER_CONFIG=/etc/mosquitto/conf.d/windguard.conf
HOTSPOT=/etc/NetworkManager/system-connections/windguard-hotspot.nmconnection

# An image that is prepared in a chroot has no systemd to talk to.
is_booted() { [[ -d /run/systemd/system ]]; }
when_booted() { if is_booted; then "$@"; fi; }

as_service() { setpriv --reuid windguard --regid windguard --init-groups --reset-env "$@"; }

# Without look-alikes, since people type it on a phone.
new_password() {
    python3 -c "import secrets
print(''.join(secrets.choice('abcdefghjkmnpqrstuvwxyz23456789') for _ in range($1)))"
}

# Succeeds only if it changed something.
place() { ! cmp -s "$HERE/files/$1" "$2" && { install -D -m 644 "$HERE/files/$1" "$2" || exit; }; }

make_user() {
    groupadd --system --force gpio
    getent passwd windguard >/dev/null ||
        useradd --system --user-group --home-dir /var/lib/windguard --shell /usr/sbin/nologin windguard
    # A login of that name would have its home hidden from the service, and could use sudo.
    (($(id -u windguard) < 1000)) ||
        fail "the login name windguard is needed for the service; give your own user another name"
    # video is for vcgencmd, which tells of under-voltage.
    usermod --append --groups dialout,gpio,video windguard
    install -d -o windguard -g windguard -m 700 /var/lib/windguard /etc/windguard
    install -d -o windguard -g windguard -m 755 /srv/windguard
    # `windguard card` has no --data, and finds the page's address in the usual data folder.
    [[ -e /srv/windguard/windguard-data ]] ||
        ln -sfT /var/lib/windguard /srv/windguard/windguard-data
    chown -RhP windguard: /etc/windguard
    [[ -e /etc/default/windguard ]] ||
        install -m 600 "$HERE/files/environment" /etc/default/windguard
}

set_up_devices() {
    # After ModemManager's own 77- rules, and before its 80- one.
    if place udev.rules /etc/udev/rules.d/79-windguard.rules && [[ -S /run/udev/control ]]; then
        udevadm control --reload
        udevadm trigger --subsystem-match=tty --subsystem-match=gpio
        systemctl try-restart ModemManager.service 2>/dev/null || true
    fi
}

set_up_watchdog() {
    if place watchdog.conf /etc/systemd/system.conf.d/50-windguard.conf; then
        when_booted systemctl daemon-reexec
    fi
}

set_up_broker() {
    if [[ ! -e $BROKER_CONFIG ]] && grep -qsE '^\s*(listener|port|password_file)\s' \
        /etc/mosquitto/mosquitto.conf /etc/mosquitto/conf.d/*.conf; then
        say "Mosquitto has listeners or passwords of your own, and is left as it is."
        return
    fi
    [[ ! -s $BROKER_PASSWORD || ! -s $BROKER_USERS || ! -e $BROKER_CONFIG ]] || return 0
    [[ -s $BROKER_PASSWORD ]] ||
        new_password 24 | (umask 077 && as_service tee "$BROKER_PASSWORD" >/dev/null)
    # Hashed in a file, since any user can read a command's arguments.
    local login
    login=$(mktemp)
    say "windguard:$(as_service cat "$BROKER_PASSWORD")" >"$login"
    mosquitto_passwd -U "$login"
    grep -sv '^windguard:' "$BROKER_USERS" >>"$login" || true
    install -o mosquitto -g mosquitto -m 600 "$login" "$BROKER_USERS"
    rm "$login"
    [[ -e $BROKER_CONFIG ]] || install -m 644 "$HERE/files/mosquitto.conf" "$BROKER_CONFIG"
    systemctl --quiet enable mosquitto.service
    when_booted systemctl restart mosquitto.service
}

set_up_name() {
    local old new=$1
    old=$(cat /etc/hostname 2>/dev/null || true)
    systemctl --quiet enable avahi-daemon.service
    if [[ -z $new ]]; then
        # A name that someone chose stays.
        [[ $old =~ ^(raspberrypi|localhost|)$ ]] || return 0
        new=windguard
    fi
    [[ $new != "$old" ]] || return 0
    say "$new" >/etc/hostname
    touch /etc/hosts
    sed -i '/^127\.0\.1\.1\s/d' /etc/hosts
    printf '127.0.1.1\t%s\n' "$new" >>/etc/hosts
    if [[ -d /etc/cloud/cloud.cfg.d ]]; then
        say "preserve_hostname: true" >/etc/cloud/cloud.cfg.d/99-windguard.cfg
    fi
    when_booted hostname "$new"
    when_booted systemctl restart avahi-daemon.service ||
        say "$new.local is not announced; see journalctl -u avahi-daemon"
}

hotspot_value() { sed -n "s/^$1=//p" "$HOTSPOT"; }

# It comes up at the next boot: now, it would cut an ssh connection over Wi-Fi.
set_up_hotspot() {
    if command -v raspi-config >/dev/null; then
        raspi-config nonint do_wifi_country "$1" ||
            fail "$1 is not a Wi-Fi country; give a code such as NL, DE or GB"
    else
        say "There is no raspi-config here: set the Wi-Fi country to $1 yourself."
    fi
    [[ ! -s $HOTSPOT ]] || return 0
    local profile
    profile=$(<"$HERE/files/hotspot.nmconnection")
    profile=${profile/@NAME@/$(</etc/hostname)}
    install -D -m 600 /dev/null "$HOTSPOT"
    say "${profile/@PASSWORD@/$(new_password 14)}" >"$HOTSPOT"
}
