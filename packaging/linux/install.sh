#!/bin/sh
# Gives this user the menu entry, the .veglia file type and the `veglia` command.
# They point to this folder, so put it where it is to stay first.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
share=${XDG_DATA_HOME:-$HOME/.local/share}

mkdir -p "$share/applications" "$share/mime/packages" "$share/icons/hicolor/scalable/apps" "$HOME/.local/bin"
{
    grep -v '^Exec=' "$here/veglia.desktop"
    printf 'Exec="%s/veglia" %%F\n' "$here"
} > "$share/applications/veglia.desktop"
cp "$here/veglia-study.xml" "$share/mime/packages/"
cp "$here/veglia.svg" "$share/icons/hicolor/scalable/apps/"
ln -sf "$here/veglia" "$HOME/.local/bin/veglia"

if command -v update-mime-database > /dev/null; then update-mime-database "$share/mime"; fi
if command -v update-desktop-database > /dev/null; then update-desktop-database "$share/applications"; fi
echo "Veglia is in the applications menu, and opens .veglia files."
