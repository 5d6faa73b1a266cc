#!/bin/sh
# Makes the certificate, rights and configuration of the firm's broker. Safe to run again.
set -eu
here=$(dirname "$0")
. "$here/common.sh"

host=${1:-}
case $host in
'' | *[!A-Za-z0-9.-]*) fail "give the name or IPv4 address at which the sites reach this machine." ;;
*[!0-9.]*) kind=DNS ;;
*) kind=IP ;;
esac
command -v mosquitto_passwd >/dev/null || fail "Mosquitto is missing; apt install mosquitto."
mkdir -p "$folder" 2>/dev/null && [ -w "$folder" ] || fail "cannot write $folder; use sudo."
chmod 755 "$folder"

if [ ! -f "$folder/host" ]; then
    openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 7300 \
        -subj "/CN=WindGuard fleet" -addext "subjectAltName=$kind:$host" \
        -keyout "$folder/broker.key" -out "$folder/windguard-fleet.crt" 2>/dev/null ||
        fail "openssl could not make a certificate for $host; check the name."
    add_login collector
    {
        echo "WINDGUARD_DATABASE=postgresql:///windguard"
        echo "WINDGUARD_BROKER_PASSWORD=$password"
        echo "WINDGUARD_OVERVIEW_PASSWORD=$(openssl rand -hex 12)"
    } >"$folder/collector.env"
    echo "$host" >"$folder/host"
elif [ "$(cat "$folder/host")" != "$host" ]; then
    fail "the sites know this broker as $(cat "$folder/host"); give that name."
fi
cp "$here/rights" "$folder/rights"
sed "s|@FOLDER@|$folder|" "$here/broker.conf" >"$folder/broker.conf"
chmod 644 "$folder/broker.conf" "$folder/windguard-fleet.crt"
give_to_broker "$folder/broker.key" "$folder/rights"

cat <<END
The broker's files are in $folder; the overview's password is in collector.env there. Now:
  sudo ln -sf $folder/broker.conf /etc/mosquitto/conf.d/windguard-fleet.conf
  sudo systemctl restart mosquitto
END
