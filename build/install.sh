#!/bin/sh
# Puts what make has built under $DESTDIR$PREFIX, or takes it away: install.sh add|remove cli [desktop]
# The .deb is laid out by this too, so there is one list of files.
set -eu
umask 022

action=$1
shift

# Not every shell expands the tilde in PREFIX=~/.local.
case $PREFIX in \~ | \~/*) PREFIX=$HOME${PREFIX#\~} ;; esac
case $PREFIX in
[!/]* | *[\"\\\`\$%\'\|\&]*)
	echo "PREFIX must be an absolute path, without quotes or any of \\ \$ % | &" >&2
	exit 1
	;;
esac
PREFIX=${PREFIX%/}
root=${DESTDIR:-}$PREFIX

# add MODE PATH COMMAND...: installs what the command prints. The rename leaves a running program undisturbed.
add() {
	mode=$1 target=$root/$2
	shift 2
	mkdir -p "${target%/*}"
	trap 'rm -f "$target.new"' EXIT
	"$@" >"$target.new"
	chmod "$mode" "$target.new"
	mv -f "$target.new" "$target"
}

remove() { rm -f "$root/$2"; }

# naming PROGRAM TEMPLATE: prints the template with the installed program's path.
naming() {
	program=$PREFIX/bin/$1
	case $program in *[!A-Za-z0-9/._-]*) program="\"$program\"" ;; esac
	sed "s|@PROGRAM@|$program|" "$2"
}

cli() {
	$action 755 bin/assent cat build/bin/assent
	$action 755 bin/assent-hook cat build/bin/assent-hook
	$action 755 bin/assent-tailnet cat build/bin/assent-tailnet
	$action 644 share/bash-completion/completions/assent build/bin/assent completion bash
	$action 644 share/zsh/site-functions/_assent build/bin/assent completion zsh
	$action 644 share/fish/vendor_completions.d/assent.fish build/bin/assent completion fish
	$action 644 share/doc/assent/copyright cat LICENSE
	[ "$(uname)" = Linux ] || return 0
	$action 644 lib/systemd/system/assent.service naming assent build/linux/assent.service
	$action 644 lib/sysusers.d/assent.conf cat build/linux/assent.sysusers
}

# On macOS, bin/assent-desktop is a script that starts the program in this bundle.
bundle() {
	for file in Info.plist Resources/assent.png _CodeSignature/CodeResources; do
		$action 644 "bin/Assent.app/Contents/$file" cat "build/bin/Assent.app/Contents/$file"
	done
	$action 755 bin/Assent.app/Contents/MacOS/assent-desktop cat build/bin/Assent.app/Contents/MacOS/assent-desktop
	[ "$action" = add ] || rm -rf "$root/bin/Assent.app"
}

desktop() {
	$action 755 bin/assent-desktop cat build/bin/assent-desktop
	[ "$(uname)" != Darwin ] || bundle
	[ "$(uname)" = Linux ] || return 0
	$action 644 share/applications/assent-desktop.desktop naming assent-desktop build/linux/assent-desktop.desktop
	$action 644 share/icons/hicolor/scalable/apps/assent.svg cat build/icon.svg
	$action 644 share/icons/hicolor/512x512/apps/assent.png cat build/appicon.png
}

for part; do "$part"; done
# Desktops trust their icon cache until this folder is newer.
touch -c "$root/share/icons/hicolor"
[ "$action" = remove ] || echo "Installed in $root: $*"
