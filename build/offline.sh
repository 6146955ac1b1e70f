#!/bin/sh
# Runs a command in a network namespace that has nothing but loopback, or not at all: offline.sh COMMAND...
set -eu

PATH=$PATH:/usr/sbin:/sbin
exec unshare --user --map-root-user --net sh -ec 'ip link set lo up; exec "$@"' sh "$@"
