# shellcheck shell=bash disable=SC2034
# What the installer and the uninstaller both know.

readonly PREFIX=/opt/facespell STATE=/var/lib/facespell SETTINGS=/etc/facespell
readonly COMMAND=/usr/local/bin/facespell
readonly PI_BOOT=/boot/firmware
readonly GETTYS=(getty@tty1.service autovt@tty1.service)
declare -rA SYSTEM_FILES=(
    [facespell.service]=/etc/systemd/system/facespell.service
    [facespell-gadget.service]=/etc/systemd/system/facespell-gadget.service
    [bluetooth.conf]=/etc/systemd/system/bluetooth.service.d/facespell.conf
    [watchdog.conf]=/etc/systemd/system.conf.d/facespell.conf
    [70-facespell.rules]=/etc/udev/rules.d/70-facespell.rules
)

say() { printf '==> %s\n' "$*"; }

fail() {
    printf 'facespell: %s\n' "$*" >&2
    exit 1
}

begin() {
    ((EUID == 0)) || fail "This changes the system; run it with sudo."
    umask 022
    export PATH=/usr/sbin:/usr/bin:/sbin:/bin
    exec 9>/run/facespell-install.lock
    flock --nonblock 9 || fail "Another installation is under way; wait for it to end."
}

# False in the chroot of an image.
is_booted() { [[ -d /run/systemd/system ]] && ! systemd-detect-virt --quiet --chroot; }

is_pi() { [[ -f $PI_BOOT/config.txt && -f $PI_BOOT/cmdline.txt ]]; }

# A power cut leaves the old file or the new. False if there was nothing to change.
replace_file() {
    local path=$1 content=$2
    [[ ! -f $path || $(<"$path") != "$content" ]] || return 1
    { mkdir -p "${path%/*}" && printf '%s\n' "$content" >"$path.new" && sync "$path.new" &&
        mv "$path.new" "$path"; } || fail "Cannot write $path; check the disk."
}

boot_config_without_ours() { sed '/^# facespell begin/,/^# facespell end/d' "$PI_BOOT/config.txt"; }
