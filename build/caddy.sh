#!/bin/sh
# Puts Caddy where the tests look for it: caddy.sh PATH
# Debian's package is unpacked and not installed, since installing it starts a web server.
set -eu

target=$1
mkdir -p "${target%/*}"
if installed=$(command -v caddy); then
	ln -sf "$installed" "$target"
	exit
fi
if ! command -v apt-get >/dev/null; then
	echo "Install Caddy, then try again." >&2
	exit 1
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Package lists of its own need no root, and serve a machine whose lists are missing or old.
mkdir "$work/lists" "$work/cache"
apt() { apt-get -qq -o Dir::State::Lists="$work/lists" -o Dir::Cache="$work/cache" -o APT::Sandbox::User="$(id -un)" "$@"; }
(cd "$work" && apt update && apt download caddy && dpkg-deb -x caddy_*.deb unpacked)
mv "$work/unpacked/usr/bin/caddy" "$target"
