# shellcheck shell=sh
# Shared by set-up-broker.sh and add-site.sh.
umask 077
export LC_ALL=C
folder=${WINDGUARD_FLEET:-/etc/mosquitto/fleet}

fail() {
    echo "$(basename "$0"): $1" >&2
    exit 2
}

give_to_broker() {
    if [ "$(id -u)" = 0 ]; then chown mosquitto: "$@"; fi
}

# Gives user $1 a new password, left in $password. It never stands on a command line.
add_login() {
    password=$(openssl rand -hex 24)
    echo "$1:$password" >"$folder/passwords.new"
    mosquitto_passwd -U "$folder/passwords.new"
    if [ -f "$folder/passwords" ]; then
        sed "/^$1:/d" "$folder/passwords" >>"$folder/passwords.new"
    fi
    give_to_broker "$folder/passwords.new"
    mv "$folder/passwords.new" "$folder/passwords"
}
