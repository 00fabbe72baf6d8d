#!/bin/bash
# Each version gets a folder of its own under /opt/facespell/releases. Nothing that the running
# speller uses is touched until the new one is complete, and if that one fails, the old returns.
set -euo pipefail

HERE=$(dirname "$(realpath "$0")")
# shellcheck source=systemd/common.sh
source "$HERE/common.sh"

readonly USAGE="usage: sudo $0 [--usb-keyboard] [--build-brainflow]

Install or upgrade the bedside speller. Settings, model and text are kept, as are these options.

  --usb-keyboard     make this computer a USB keyboard for another (the link usb-keyboard)
  --build-brainflow  compile BrainFlow; on ARM, any board but a Cyton or Daisy needs this"
readonly BRAINFLOW_SOURCE=https://github.com/brainflow-dev/brainflow
readonly PROBATION_S=10

usb_keyboard=false build_brainflow=false needs_reboot=false
release='' scratch=''

main() {
    read_options "$@"
    begin
    check_machine
    trap clean_up EXIT
    mkdir -p "$PREFIX/releases"
    scratch=$(mktemp -d /var/tmp/facespell.XXXXXX) # /tmp may be in memory, and a Pi has little
    release=$(mktemp -d "$PREFIX/releases/$(date +%Y%m%d)-XXXX")
    chmod 755 "$release"

    mapfile -t packages < <(grep -v '^#' "$HERE/packages.txt")
    install_packages "${packages[@]}"
    build_release
    add_user
    add_config
    switch_release
    prepare_boot
    report
}

read_options() {
    for option; do
        case $option in
        --usb-keyboard) usb_keyboard=true ;;
        --build-brainflow) build_brainflow=true ;;
        -h | --help) echo "$USAGE" && exit ;;
        *) fail "There is no option $option; see $0 --help." ;;
        esac
    done
}

check_machine() {
    local release_number
    release_number=$(cut -d. -f1 /etc/debian_version 2>/dev/null || true)
    if [[ -z $release_number || $release_number =~ ^(9|10|11)$ || $(getconf LONG_BIT) != 64 ]]; then
        fail "This needs 64-bit Raspberry Pi OS Lite or Debian, version 12 or later."
    fi
    if [[ -e /etc/systemd/system/display-manager.service && $(systemctl get-default) == graphical.* ]]; then
        fail "A desktop holds the screen; run 'sudo systemctl set-default multi-user.target' and reboot."
    fi
}

install_packages() {
    local states
    if states=$(dpkg-query --show --showformat '${db:Status-Status}\n' "$@" 2>/dev/null) &&
        [[ $(sort -u <<<"$states") == installed ]]; then
        return
    fi
    say "Installing system packages"
    # A daemon that a package starts must not inherit the lock.
    { apt-get -q update &&
        DEBIAN_FRONTEND=noninteractive apt-get -q install --yes --no-install-recommends "$@"; } 9>&- ||
        fail "The packages could not be installed; check the network, the clock and the disk."
}

pip() {
    TMPDIR=$scratch "$release/bin/python" -I -m pip --no-cache-dir --disable-pip-version-check "$@"
}

build_release() {
    say "Building facespell"
    local unchanged="so the installed version stays"
    # From a copy, or pip would leave root's files in the checkout, and reuse them next time.
    mkdir "$scratch/source"
    tar -C "$HERE/.." -c --exclude=__pycache__ --exclude='*.so' --exclude='*.o' \
        pyproject.toml setup.py README.md LICENSE native firmware_bridge display runtime |
        tar -C "$scratch/source" -x --no-same-owner --no-same-permissions
    { make_environment && pip install --quiet "$scratch/source"; } ||
        fail "The build failed, $unchanged; see the messages above."
    add_liblsl || say "LSL is not available; all else works without it."
    if $build_brainflow; then add_brainflow; fi
    cp -r "$HERE" "$release/systemd"
    "$release/bin/facespell" run --help >/dev/null ||
        fail "The new version does not run, $unchanged; see the messages above."
}

# The libraries that have worked so far carry over, as hard links: pip replaces files, and never
# writes into them. A new version of Python starts afresh.
make_environment() {
    local libraries
    libraries=$(python3 -c 'import sys; print("lib/python%d.%d/site-packages" % sys.version_info[:2])')
    if [[ -d $PREFIX/current/$libraries ]]; then
        python3 -m venv --without-pip "$release" &&
            cp -al "$PREFIX/current/$libraries/." "$release/$libraries"
    else
        python3 -m venv "$release"
    fi
}

# pylsl comes without the library on ARM, but mne-lsl's wheel has it.
add_liblsl() {
    "$release/bin/python" -I -c 'import pylsl' 2>/dev/null && return
    local folders=("$release"/lib/python3*/site-packages/pylsl/lib)
    pip install --quiet --no-deps --only-binary=:all: --target "$scratch/lsl" mne-lsl &&
        cp "$scratch"/lsl/mne_lsl/lsl/lib/liblsl.so* "${folders[0]}/liblsl.so" &&
        "$release/bin/python" -I -c 'import pylsl'
}

add_brainflow() {
    install_packages ca-certificates cmake g++ git make
    local version source=$scratch/brainflow
    version=$(pip show brainflow | sed -n 's/^Version: //p')
    say "Compiling BrainFlow $version, which takes long"
    # Only the wheel's libraries are replaced, so pip sees no reason to undo this at an upgrade.
    { git clone --quiet --depth 1 --branch "$version" "$BRAINFLOW_SOURCE" "$source" &&
        python3 "$source/tools/build.py" --num-jobs 1 &&
        cp --remove-destination "$source"/python_package/brainflow/lib/*.so \
            "$release"/lib/python3*/site-packages/brainflow/lib; } ||
        fail "BrainFlow did not compile, so the installed version stays; see the messages above."
}

add_user() {
    getent group facespell >/dev/null || groupadd --system facespell
    getent passwd facespell >/dev/null ||
        useradd --system --gid facespell --home-dir "$STATE" --shell /usr/sbin/nologin facespell
    install -d -o facespell -g facespell -m 2770 "$STATE"
    if [[ ${SUDO_USER:-root} != root ]]; then
        # The device groups are for `check`, `latency` and `doctor`.
        usermod --append --groups facespell,dialout,video,render,input,audio "$SUDO_USER"
    fi
}

add_config() {
    install -d -g facespell -m 2750 "$SETTINGS" # phrases are as private as typed text
    [[ -e $SETTINGS/config.toml ]] && return
    local port=/dev/ttyS0
    is_pi && port=/dev/serial0
    replace_file "$SETTINGS/config.toml" "$(sed "/^to = /s|/dev/serial0|$port|" "$HERE/config.toml")"
}

activate() {
    for name in "${!SYSTEM_FILES[@]}"; do
        replace_file "${SYSTEM_FILES[$name]}" "$(<"$1/systemd/$name")" || true
    done
    sync --file-system "$1"
    ln -sfn "$1" "$PREFIX/next"
    mv -T "$PREFIX/next" "$PREFIX/current"
    ln -sfn "$PREFIX/current/bin/facespell" "$COMMAND"
    if is_booted; then
        systemctl daemon-reload
        udevadm control --reload
        udevadm trigger --subsystem-match={tty,usb-serial,hidg}
    fi
}

switch_release() {
    local previous
    previous=$(readlink "$PREFIX/current" || true)
    trap '' HUP INT TERM PIPE # a dropped connection must not end this halfway
    if is_booted && systemctl --quiet is-active facespell; then
        say "Restarting the speller"
        if ! { activate "$release" && stays_up; }; then
            activate "$previous"
            systemctl restart facespell || true
            fail "The new version did not start, so the old one is back; see 'journalctl -u facespell'."
        fi
    else
        activate "$release"
        if is_booted && ! is_tty1_in_use; then
            systemctl try-restart bluetooth || true
            stays_up || true
        fi
    fi
    find "$PREFIX/releases" -mindepth 1 -maxdepth 1 ! -path "$release" -exec rm -rf {} +
}

stays_up() {
    local process
    systemctl restart facespell || return
    process=$(systemctl show --value --property MainPID facespell)
    sleep "$PROBATION_S"
    [[ $process != 0 && $process == $(systemctl show --value --property MainPID facespell) ]]
}

# Starting the speller would end that login, and this script with it.
is_tty1_in_use() { grep -qw tty1 <<<"$(who)"; }

prepare_boot() {
    systemctl --quiet enable facespell bluetooth
    systemctl --quiet mask "${GETTYS[@]}"
    if $usb_keyboard; then
        systemctl --quiet enable facespell-gadget
        if is_booted; then systemctl --no-block start facespell-gadget; fi
    fi
    if is_pi; then
        replace_file "$PI_BOOT/config.txt" "$(pi_settings)" && needs_reboot=true
        replace_file "$PI_BOOT/cmdline.txt" "$(pi_kernel_options)" && needs_reboot=true
    fi
    sync
}

# /dev/serial0 becomes pins 8 and 10 on every model.
pi_settings() {
    printf '%s\n\n# facespell begin\n' "$(boot_config_without_ours)"
    printf '[%s]\nenable_uart=1\n' pi02 pi3 pi4
    printf '%s\n' '[pi5]' dtparam=uart0=on dtparam=uart0_console '[all]'
    if systemctl --quiet is-enabled facespell-gadget; then
        echo dtoverlay=dwc2,dr_mode=peripheral
    fi
    echo '# facespell end'
}

# A console on the serial port would type boot messages and a login prompt into the AAC device.
pi_kernel_options() {
    local options kept=()
    read -ra options <<<"$(tr '\r\n' '  ' <"$PI_BOOT/cmdline.txt")"
    for option in "${options[@]}"; do
        [[ $option =~ ^(console=(serial0|ttyAMA0|ttyS0)|consoleblank=) ]] || kept+=("$option")
    done
    echo "${kept[*]} consoleblank=0"
}

report() {
    say "Installed $("$COMMAND" --version). The settings are in $SETTINGS/config.toml."
    if $needs_reboot || ! is_booted || ! systemctl --quiet is-active facespell; then
        say "Connect the screen and reboot. Then run: facespell doctor"
    else
        say "The speller is running. Log in again, then run: facespell doctor"
    fi
}

clean_up() {
    rm -rf "$scratch"
    [[ $(readlink "$PREFIX/current") == "$release" ]] || rm -rf "$release"
}

main "$@"
