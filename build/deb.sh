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
