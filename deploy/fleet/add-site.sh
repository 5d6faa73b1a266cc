#!/bin/sh
# Gives a site its login at the firm's broker, and writes the two files for its Pi into ./ID.
set -eu
here=$(dirname "$0")
. "$here/common.sh"

id=$(printf %s "${1:-}" | tr '[:upper:]' '[:lower:]')
case $id in
collector) fail "that is the collector's own name; choose another id." ;;
'' | [_-]* | *[!a-z0-9_-]*) fail "give the site an id of a-z, 0-9, - and _, as in box-12." ;;
esac
[ ${#id} -le 64 ] || fail "that id is too long; keep it to 64 characters."
[ -r "$folder/host" ] || fail "cannot read $folder; run set-up-broker.sh first, and use sudo."
if grep -q "^$id:" "$folder/passwords"; then
    fail "$id has a login already. To replace it, first: mosquitto_passwd -D $folder/passwords $id"
fi
mkdir -p "$id" || fail "cannot write here; change to a folder of your own."

add_login "$id"
sed -f - "$here/bridge.conf" >"$id/windguard-bridge.conf" <<END
s/@HOST@/$(cat "$folder/host")/
s/@ID@/$id/
s/@PASSWORD@/$password/
END
cp "$folder/windguard-fleet.crt" "$id/"
if [ -n "${SUDO_USER:-}" ]; then chown -R "$SUDO_USER" "$id"; fi

cat <<END
Added $id. Here: sudo systemctl reload mosquitto
Copy the folder $id, which holds its password, to the Pi. In it, there:
  sudo install -m 644 windguard-fleet.crt /etc/mosquitto/ca_certificates/
  sudo install -m 640 -g mosquitto windguard-bridge.conf /etc/mosquitto/conf.d/
  sudo systemctl restart mosquitto
Then give its site file a [fleet] table with id = "$id"; see docs/fleet.md.
END
