#!/bin/sh
# Makes sure that the machine has what a make target needs: deps.sh [--check] build|desktop|deb|test|offline|agents|wine ...
# On Debian and Ubuntu it installs what is missing. Elsewhere it names it, and fails. With --check it only fails.
set -eu

check=""
[ "$1" != --check ] || { check=yes && shift; }
packages=""
wanted=""

# need PACKAGE DESCRIPTION CHECK...: notes the package unless the check succeeds.
need() {
	package=$1 description=$2
	shift 2
	if ! "$@" >/dev/null 2>&1; then
		packages="$packages $package"
		wanted="$wanted
  - $description"
	fi
}

has() { command -v "$1"; }

has_chromium() {
	[ -n "${CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome ||
		[ -d "/Applications/Google Chrome.app" ]
}

has_font() { [ -n "$(fc-list)" ]; }

fail() {
	echo "$1" >&2
	exit 1
}

need_build() {
	has go >/dev/null || fail "Go 1.26 or later is needed: https://go.dev/dl/"
	if ! has npm >/dev/null || ! node -e 'const [a, b] = process.versions.node.split(".").map(Number)
		process.exit(a > 22 || (a === 22 && b >= 12) || (a === 20 && b >= 19) ? 0 : 1)'; then
		fail "Node.js 20.19, or 22.12 or later, is needed, with npm: https://nodejs.org/"
	fi
}

need_desktop() {
	case $(uname) in
	Darwin) need - "the Xcode command line tools (xcode-select --install)" has cc ;;
	Linux)
		need build-essential "a C compiler" has gcc
		need pkg-config "pkg-config" has pkg-config
		need libgtk-3-dev "the GTK 3 development files" pkg-config --exists gtk+-3.0
		need libwebkit2gtk-4.1-dev "the WebKitGTK 4.1 development files" pkg-config --exists webkit2gtk-4.1
		need xdg-utils "xdg-open" has xdg-open
		;;
	esac
}

need_deb() {
	need dpkg-dev "dpkg-deb and dpkg-shlibdeps, on Debian or Ubuntu" has dpkg-shlibdeps
}

need_test() {
	need chromium "Chromium or Chrome, on PATH or named by \$CHROMIUM" has_chromium
	need openssl "openssl" has openssl
	need xvfb "Xvfb" has Xvfb
	need openbox "the Openbox window manager" has openbox
	need xdotool "xdotool" has xdotool
	need dbus "dbus-daemon and dbus-send" has dbus-daemon
	need dunst "the dunst notification daemon" has dunst
	need gnome-keyring "gnome-keyring" has gnome-keyring-daemon
	need xfce4-panel "the Xfce panel" has xfce4-panel
	need x11-utils "xev and xprop" has xev
	need imagemagick "ImageMagick's import" has import
	need "fontconfig fonts-dejavu-core" "fontconfig and a font" has_font
	need python3 "Python 3.9 or later" has python3
	need desktop-file-utils "desktop-file-validate" has desktop-file-validate
	need curl "curl" has curl
	need git "git" has git
	need openssh-client "OpenSSH 8.9 or later: ssh, ssh-add and ssh-keygen" has ssh-add
	need gh "GitHub's gh" has gh
	need python3-requests "the Python package requests" python3 -c "import requests"
	need lintian "Debian's lintian" has lintian
}

need_offline() {
	[ "$(uname)" = Linux ] || fail "Tailscale and Caddy are tested only on Linux, where they can be kept off the network."
	need util-linux "unshare" has unshare
	need iproute2 "ip" env PATH="$PATH:/usr/sbin:/sbin" ip -V
}

need_agents() {
	[ "$(uname)" = Linux ] || fail "The coding agents are tested only on Linux, where they can be kept off the network."
	need tmux "tmux" has tmux
	need git "git" has git
}

need_wine() {
	[ "$(uname -sm)" = "Linux x86_64" ] || fail "The Windows CLI is tested only under Wine on Linux, on amd64."
	need "wine wine64" "Wine 8 or later" has wine
	need gcc-mingw-w64-x86-64-win32 "the MinGW-w64 C compiler" has x86_64-w64-mingw32-gcc
}

for group; do "need_$group"; done
[ -n "$packages" ] || exit 0
[ -z "$check" ] || exit 1

has apt-get >/dev/null || fail "Install these, then try again:$wanted"
sudo=""
if [ "$(id -u)" != 0 ]; then
	has sudo >/dev/null || fail "As root, run this, then try again: apt-get install$packages"
	sudo=sudo
fi
echo "Installing:$wanted"
$sudo apt-get update -qq
# shellcheck disable=SC2086 # the list is meant to be split
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages
