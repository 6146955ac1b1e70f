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

# modules_of PROGRAM: prints the path and the folder of each module in it.
modules_of() {
	case ${1##*/} in assent-tailnet*) source=app/assent-tailnet ;; *) source=. ;; esac
	modules=$(go version -m "$1" | awk '$1 == "dep" { print $2 }')
	# shellcheck disable=SC2086 # the list is meant to be split
	[ -z "$modules" ] || go -C "$source" list -m -f '{{.Path}} {{.Dir}}' $modules
}

folders=$(for program; do modules_of "$program" || exit; done)
echo "$folders" | sort -u -k 1,1 | while read -r module folder; do notice "$module" "$folder"; done

folders=$(cd frontend && npm ls --omit=dev --all --parseable)
echo "$folders" | sed 1d | while read -r folder; do notice "${folder##*/node_modules/}" "$folder"; done
