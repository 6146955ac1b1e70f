#!/bin/sh
# Runs a command in the module of assent-tailnet, with the settings that it is built with: tailnet.sh COMMAND...
set -eu

cd "$(dirname "$0")/../app/assent-tailnet"
GOFLAGS="$(go env GOFLAGS) -trimpath -tags=$(paste -sd, tags.txt)"
export GOFLAGS CGO_ENABLED=0
exec "$@"
