#!/bin/sh
# Keeps the Go API, which is sdk/... and app/assenttest, compatible with the last release.
#
#   build/apidiff.sh check APIDIFF   fails on an incompatible change; `make lint` runs it
#   build/apidiff.sh renew APIDIFF   records today's API; run `make api-baseline` at a release
#
# The release's API is checked in, as one file of apidiff's export data for each
# package in build/api, so the check needs no git history.
set -eu
cd "$(dirname "$0")/.."

baseline=build/api
# Without -trimpath, export data names the folders of the machine that wrote it.
export CGO_ENABLED=0 GOFLAGS="${GOFLAGS:-} -trimpath"

check() {
	files=$(find "$baseline" -name '*.export' | sort)
	if [ -z "$files" ]; then
		echo "There is no baseline in $baseline. Restore it from git." >&2
		exit 1
	fi
	broken=
	for file in $files; do
		package=$(head -n 1 "$file")
		# apidiff exits with 0 whatever it finds. It fails only if it cannot load a package, such as a removed one.
		changes=$("$apidiff" -incompatible "$file" "$package")
		if [ -n "$changes" ]; then
			printf '%s\n%s\n' "$package" "$changes" >&2
			broken=yes
		fi
	done
	if [ -n "$broken" ]; then
		echo "These changes break programs written for the last release. Keep an old name as a deprecated alias." >&2
		exit 1
	fi
}

renew() {
	module=$(go list -m)
	packages=$(go list ./sdk/... ./app/assenttest)
	rm -rf "$baseline"
	for package in $packages; do
		case $package in */internal/*) continue ;; esac
		file=$baseline/${package#"$module"/}.export
		mkdir -p "$(dirname "$file")"
		"$apidiff" -w "$file" "$package"
	done
}

apidiff=${2:-}
case $#:${1:-} in
2:check) check ;;
2:renew) renew ;;
*)
	echo "usage: build/apidiff.sh check|renew APIDIFF" >&2
	exit 2
	;;
esac
