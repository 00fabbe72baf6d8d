"""Install the speller on a fresh Debian, boot it in QEMU, and put it through its paces.

Run `make vm-test` as root. docs/hardware.md says what this shows, and what it cannot.
"""

import os
import shutil
import subprocess
import sys
import time
import traceback
from contextlib import suppress

os.environ["PYGAME_HIDE_SUPPORT_PROMPT"] = "1"

from tests.emulators.cyton import CytonEmulator
from tests.vm import appliance, links, spelling
from tests.vm.bedside import Person
from tests.vm.image import ROOT, cached_image
from tests.vm.machine import Machine
from tests.vm.speller import Speller

CACHE = ROOT / "build/vm"
PACKAGES = {
    "qemu-system-x86_64": "qemu-system-x86",
    "mmdebstrap": "mmdebstrap",
    "apt-ftparchive": "apt-utils",
    "mke2fs": "e2fsprogs",
}
# Each builds on those before it.
STEPS = (
    appliance.installs,
    appliance.starts_at_boot,
    appliance.is_confined,
    appliance.obeys_the_switch,
    appliance.shares_its_files,
    appliance.names_the_dongle,
    links.types_over_usb,
    links.speaks,
    links.sends_over_spp,
    links.refuses_a_stranger,
    links.types_over_ble,
    links.reconnects_over_ble,
    spelling.reads_the_cyton,
    spelling.types_by_eeg,
    spelling.trains,
    spelling.survives_a_power_cut,
    spelling.restarts_when_frozen,
    appliance.upgrades,
    appliance.survives_a_bad_upgrade,
    spelling.logs_no_text,
    appliance.uninstalls,
)


def main():
    if os.geteuid() != 0:
        sys.exit("Building and mounting the image takes root; run this with sudo.")
    if missing := [package for program, package in PACKAGES.items() if not shutil.which(program)]:
        sys.exit(f"First run: apt-get install --no-install-recommends {' '.join(missing)}")
    folder = CACHE / "run"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    print(f"Logs and screen dumps go to {folder}", flush=True)
    try:
        machine = Machine(cached_image(CACHE, folder / "image.log"), folder)
    except subprocess.CalledProcessError:
        sys.exit("The image could not be built; see image.log.")
    person = Person(machine.serial_log)
    with CytonEmulator(person.brain.eeg_uv) as cyton:
        speller = Speller(machine, person, cyton)
        try:
            passed = all(take(step, speller) for step in STEPS)
        finally:
            machine.cut_power()
    sys.exit(0 if passed else 1)


def take(step, speller):
    start_s, failure = time.monotonic(), ""
    try:
        step(speller)
    except (AssertionError, OSError):
        failure = traceback.format_exc()
        with suppress(AssertionError, AttributeError, OSError):  # it may not be running
            speller.machine.screen("failure")
            speller.machine.run("journalctl --boot | grep -v qemu-ga")
    verdict = "FAIL" if failure else "ok"
    print(f"{verdict:4} {time.monotonic() - start_s:4.0f} s  {step.__doc__}", flush=True)
    print(failure, end="", file=sys.stderr)
    return not failure


if __name__ == "__main__":
    main()
