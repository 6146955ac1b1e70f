#!/bin/sh
# Builds for sudo make install: as-user.sh cli [desktop]
# Root would leave files in the checkout that its owner cannot replace, and sudo's PATH seldom has Go or Node.
set -eu

is_current() {
	[ -x "$1" ] && [ -z "$(find app approver backend internal sdk frontend/src frontend/worker frontend/dist \
		frontend/*.* build/*icon.* go.mod go.sum -type f -newer "$1")" ]
}

for target; do
	case $target in cli) binary=assent ;; *) binary=assent-$target ;; esac
	is_current "build/bin/$binary" && continue
	# A login shell, for the PATH that the user's profile sets.
	sudo -i -u "$SUDO_USER" make -C "$PWD" "$target" || {
		echo "Could not build as $SUDO_USER. Run make $* without sudo, then try again." >&2
		exit 1
	}
done
