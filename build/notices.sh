#!/bin/sh
# Prints the licences of the code that the programs carry, as those licences ask: notices.sh PROGRAM...
set -eu

# notice NAME FOLDER
notice() {
	printf '\n======== %s ========\n\n' "$1"
	find "$2/" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) -exec cat {} +
}

echo "Assent's programs contain the following software."
notice Go "$(go env GOROOT)"

modules=$(go version -m "$@" | awk '$1 == "dep" { print $2 }' | sort -u)
# shellcheck disable=SC2086 # the list is meant to be split
folders=$(go list -m -f '{{.Path}} {{.Dir}}' $modules)
echo "$folders" | while read -r module folder; do notice "$module" "$folder"; done

folders=$(cd frontend && npm ls --omit=dev --all --parseable)
echo "$folders" | sed 1d | while read -r folder; do notice "${folder##*/node_modules/}" "$folder"; done
