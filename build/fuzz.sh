#!/bin/sh
# Runs each fuzz target for a time: build/fuzz.sh [TIME [PACKAGE...]]
# Go keeps an input that fails in the package's testdata/fuzz. Commit it with its fix.
set -eu
cd "$(dirname "$0")/.."

time=${1:-10s}
[ $# -eq 0 ] || shift
[ $# -gt 0 ] || set -- ./...

# go test -list would have to build every package, the desktop app included.
files=$(go list -f '{{range .TestGoFiles}}{{$.ImportPath}} {{$.Dir}}/{{.}}
{{end}}{{range .XTestGoFiles}}{{$.ImportPath}} {{$.Dir}}/{{.}}
{{end}}' "$@")

failed=
while read -r package file; do
	[ -n "$file" ] || continue
	for target in $(sed -n 's/^func \(Fuzz[A-Za-z0-9_]*\)(.*/\1/p' "$file"); do
		echo "== $package $target"
		# By default, shrinking one new input may take a minute of the run.
		go test "$package" -run '^$' -fuzz "^$target\$" -fuzztime "$time" -fuzzminimizetime 20x </dev/null ||
			failed="$failed $package.$target"
	done
done <<END
$files
END

if [ -n "$failed" ]; then
	echo "Failed:$failed" >&2
	exit 1
fi
