#!/bin/sh
# Puts the frozen program in this user's menu, and offers it for EDF and BDF files. `--remove` undoes that.
# The program stays where it is: run this again after moving its folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/ecg-review.desktop
types=$data/mime/packages/ecg-review.xml
icon=$data/icons/hicolor/scalable/apps/ecg-review.svg

case ${1:-} in
--remove)
    rm -f "$entry" "$types" "$icon"
    ;;
"")
    program=$(dirname "$here")/ecg-review-window
    case $program in *[\"\`\$\\%\&\|]*)
        echo "$program: a menu entry cannot hold this path. Move it to a folder with a plainer name." >&2
        exit 2
        ;;
    esac
    mkdir -p "$(dirname "$entry")"
    sed "s|^Exec=[^ ]*|Exec=\"$program\"|" "$here/ecg-review.desktop" >"$entry"
    install -D -m 644 "$here/ecg-review.xml" "$types"
    install -D -m 644 "$here/ecg-review.svg" "$icon"
    ;;
*)
    echo "Usage: $0 [--remove]" >&2
    exit 2
    ;;
esac

refresh() {
    if ! command -v "$1" >/dev/null; then
        echo "$1 is missing, so file managers may not notice the change. Install $3, and run this again." >&2
    elif [ -d "$2" ]; then
        "$1" "$2"
    fi
}
refresh update-mime-database "$data/mime" shared-mime-info
refresh update-desktop-database "$data/applications" desktop-file-utils
