#!/bin/sh
# Wraps the macOS app in a bundle, without which macOS shows none of its notifications: bundle.sh VERSION FOLDER
# It moves FOLDER/assent-desktop into FOLDER/Assent.app, and leaves a script in its place that starts it there.
set -eu
umask 022

version=$1 folder=$2
contents=$folder/Assent.app/Contents
rm -rf "$folder/Assent.app"
mkdir -p "$contents/MacOS" "$contents/Resources"
mv "$folder/assent-desktop" "$contents/MacOS"
cp build/appicon.png "$contents/Resources/assent.png"
sed "s/@VERSION@/$version/" build/darwin/Info.plist >"$contents/Info.plist"
# An ad hoc signature binds the identifier to the program.
[ "$(uname)" != Darwin ] || codesign --force --sign - "$folder/Assent.app"

cat >"$folder/assent-desktop" <<'SCRIPT'
#!/bin/sh
exec "$(dirname "$0")/Assent.app/Contents/MacOS/assent-desktop" "$@"
SCRIPT
chmod 755 "$folder/assent-desktop"
