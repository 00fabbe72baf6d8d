#!/bin/bash
set -euo pipefail

# shellcheck source=systemd/common.sh
source "$(dirname "$(realpath "$0")")/common.sh"

readonly USAGE="usage: sudo $0 [--erase-data]

Remove the speller. The settings and the person's model, text, words and recordings are kept.

  --erase-data  erase those too, for good"

erase=false
for option; do
    case $option in
    --erase-data) erase=true ;;
    -h | --help) echo "$USAGE" && exit ;;
    *) fail "There is no option $option; see $0 --help." ;;
    esac
done
begin

for unit in facespell.service facespell-gadget.service; do
    if [[ -e ${SYSTEM_FILES[$unit]} ]]; then
        systemctl --quiet disable "$unit"
        if is_booted; then systemctl stop "$unit"; fi
    fi
done
rm -rf "${SYSTEM_FILES[@]}" "$COMMAND" "$PREFIX" /var/cache/facespell
systemctl --quiet unmask "${GETTYS[@]}"
if is_pi; then
    replace_file "$PI_BOOT/config.txt" "$(boot_config_without_ours)" || true
fi
if is_booted; then
    systemctl daemon-reload
    udevadm control --reload
    systemctl start "${GETTYS[0]}"
fi

if $erase; then
    rm -rf "$STATE" "$SETTINGS"
    if getent passwd facespell >/dev/null; then userdel facespell; fi
    if getent group facespell >/dev/null; then groupdel facespell; fi
    say "Removed facespell and all its data."
else
    # The user stays too, or the next one to be created would inherit the files.
    say "Removed facespell. $STATE and $SETTINGS are kept; --erase-data erases them."
fi
