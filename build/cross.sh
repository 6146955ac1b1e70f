#!/bin/sh
# Builds the tarballs and the Windows app, which need no C compiler: cross.sh VERSION FOLDER GO-WINRES
set -eu
umask 022

version=$1 out=$2 winres=$3
work=$(mktemp -d)
# The linker takes resources only from the package's own folder.
resources=app/assent-desktop/resources_windows_amd64.syso
trap 'rm -rf "$work" "$resources"' EXIT

# compile OS_ARCH ARGUMENTS...
compile() {
	os=${1%_*} arch=${1#*_}
	shift
	CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath "$@"
}

for platform in linux_amd64 linux_arm64 darwin_amd64 darwin_arm64 windows_amd64; do
	name=assent_${version}_$platform
	echo "Building $name.tar.gz"
	compile "$platform" -ldflags "-s -w" -o "$work/$name/" ./app/assent
	[ "${platform%_*}" = windows ] || compile "$platform" -ldflags "-s -w" -o "$work/$name/" ./app/assent-hook
	GOOS=${platform%_*} GOARCH=${platform#*_} build/tailnet.sh go build -ldflags "-s -w" -o "$work/$name/" .
	build/notices.sh "$work/$name"/assent* >"$work/$name/THIRD-PARTY"
	install -m 644 LICENSE "$work/$name"
	tar --owner=0 --group=0 --numeric-owner --sort=name -czf "$out/$name.tar.gz" -C "$work" "$name"
done

app=$out/assent-desktop_${version}_windows_amd64.exe
echo "Building ${app##*/}"
# Wails gives the window the icon whose id is 3.
"$winres" make --in build/winres.json --arch amd64 --no-suffix --out "$resources" \
	--product-version "$version" --file-version "$version"
compile windows_amd64 -tags desktop,production -ldflags "-s -w -H windowsgui" -o "$app" ./app/assent-desktop

build/notices.sh "$app" >"$out/THIRD-PARTY"
install -m 644 LICENSE "$out"
