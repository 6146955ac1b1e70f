#!/bin/sh
# Packs the programs in build/bin for this machine's architecture: deb.sh VERSION FOLDER
set -eu
umask 022

version=$1 out=$2 architecture=$(dpkg --print-architecture)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/assent

DESTDIR=$root PREFIX=/usr build/install.sh add cli desktop >/dev/null
mv "$root/usr/share/zsh/site-functions" "$root/usr/share/zsh/vendor-completions" # where Debian's zsh looks
build/notices.sh "$root"/usr/bin/* >"$root/usr/share/doc/assent/THIRD-PARTY"
install -D -m 644 build/deb/lintian-overrides "$root/usr/share/lintian/overrides/assent"

# The last commit dates the package, so that one commit always gives the same files.
changed=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
sed -e "s/@VERSION@/$version/" -e "s/@MAINTAINER@/$(sed -n 's/^Maintainer: //p' build/deb/control)/" \
	-e "s/@DATE@/$(date -Ru -d "@$changed")/" build/deb/changelog >"$root/usr/share/doc/assent/changelog"
manual=$root/usr/share/man/man1
install -D -m 644 -t "$manual" build/man/*.1
ASSENT_KEYRING='' CGO_ENABLED=0 go run -trimpath ./app/manpages "$manual" "$(date -u -d "@$changed" +%F)"
gzip -9n "$manual"/*.1 "$root/usr/share/doc/assent/changelog"
size=$(du -sk --apparent-size "$root" | cut -f1)

mkdir "$root/DEBIAN"
install -m 755 build/deb/postinst build/deb/prerm build/deb/postrm "$root/DEBIAN"
(cd "$root" && find usr -type f -exec md5sum {} + >DEBIAN/md5sums)
# dpkg-shlibdeps runs only in what looks like a source package.
touch "$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps -O "$root/usr/bin/assent-desktop")
sed -e "s/@VERSION@/$version/" -e "s/@ARCHITECTURE@/$architecture/" -e "s/@SIZE@/$size/" \
	-e "s/@LIBRARIES@/${libraries#*=}/" build/deb/control >"$root/DEBIAN/control"

mkdir -p "$out"
# xz takes ten times as long, and the tests pack this too.
dpkg-deb --root-owner-group -Zgzip -z6 --build "$root" "$out/assent_${version}_$architecture.deb"
