#!/bin/bash
# Makes a folder from which install.sh needs no internet. See docs/install.md.
set -euo pipefail
HERE=$(dirname "$(readlink -f "$0")")
# shellcheck source=deploy/common.sh
. "$HERE/common.sh"

USAGE="Usage: bash bundle.sh FOLDER [--pi PYTHON]

Without --pi: wheels and Debian packages, for machines with the same OS as this one.
With --pi 3.11 (Bookworm) or --pi 3.13 (Trixie): a Pi's wheels alone, enough for an upgrade."

case "$#:${1:-}:${2:-}:${3:-}" in
1:-h:: | 1:--help::) say "$USAGE" && exit ;;
1:[!-]*) python=$(python_version) ;;
3:[!-]*:--pi:3.1[1-9]) python=$3 ;;
*) fail "$USAGE" ;;
esac
target=$1 for_pi=${2:-}
[[ ! -e $target ]] || fail "$target exists; name a new folder"
[[ -w $(dirname "$target") ]] || fail "$target cannot be made; name a folder in one you can write to"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
folder=$scratch/bundle

fetch_wheels() {
    local pip=$scratch/venv/bin/pip platform=() glibc wheel
    if [[ -n $for_pi ]]; then
        platform=(--python-version "$python" --platform manylinux2014_aarch64)
        # Up to Bookworm's C library.
        for glibc in {17..36}; do platform+=(--platform "manylinux_2_${glibc}_aarch64"); done
    fi
    python3 -m venv "$scratch/venv" &&
        "$pip" wheel --quiet --no-deps --wheel-dir "$scratch" "$HERE/.." &&
        wheel=$(echo "$scratch"/windguard-*.whl) &&
        "$pip" download --quiet --only-binary :all: "${platform[@]}" --dest "$folder/wheels" \
            --constraint "$HERE/../constraints.txt" "${wheel}[$EXTRAS]" "$(lgpio_for "$python")"
}

fetch_debs() {
    local deb
    # With an empty list of what is installed, apt fetches every dependency.
    local own=(-qq -o "Dir::State::status=$scratch/status" -o "Dir::State::Lists=$scratch/lists"
        -o "Dir::Cache=$scratch/cache" -o Debug::NoLocking=1 -o APT::Sandbox::User=root)
    mkdir -p "$scratch/lists/partial" "$scratch/cache/archives/partial" "$folder/debs"
    touch "$scratch/status"
    apt-get "${own[@]}" update || return
    apt-get "${own[@]}" install --download-only --no-install-recommends \
        "${PACKAGES[@]}" "${HOTSPOT_PACKAGES[@]}" || return
    for deb in "$scratch"/cache/archives/*.deb; do
        local file=${deb##*/}
        file=${file//%/_}
        dpkg-deb --field "$deb"
        printf 'Filename: ./%s\nSize: %s\nSHA256: %s\n\n' \
            "$file" "$(stat -c %s "$deb")" "$(sha256sum <"$deb" | cut -d' ' -f1)"
        mv "$deb" "$folder/debs/$file"
    done >"$folder/debs/Packages"
}

mkdir "$folder"
cp -r "$HERE"/{install.sh,common.sh,system.sh,files} "$folder"
fetch_wheels || fail "the wheels could not be fetched; this needs internet and python3-venv"
[[ -n $for_pi ]] || fetch_debs || fail "the Debian packages could not be fetched; check the internet"
(cd "$folder" && find . -type f -exec sha256sum {} +) >"$scratch/SHA256SUMS"
mv "$scratch/SHA256SUMS" "$folder"
cp -r "$folder" "$target"
say "Copy $target to the Pi, and run there: sudo bash $(basename "$target")/install.sh"
