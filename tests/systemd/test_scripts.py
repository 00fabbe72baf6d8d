"""The scripts change the system, so they are only read here. `make vm-test` runs them."""

import os
import re
import subprocess

from facespell.firmware_bridge.amplifiers import ports
from facespell.runtime.service.config import SYSTEM_CONFIG
from facespell.runtime.storage.state import SYSTEM_STATE
from tests.support import ROOT, require

FOLDER = ROOT / "systemd"
COMMON = (FOLDER / "common.sh").read_text()
RULES = (FOLDER / "70-facespell.rules").read_text()
RULE_PART = r'([A-Z]+)(?:\{\w+\})?(==|\+=|=)"[^"]*"'
MATCHES = {"ACTION", "SUBSYSTEM", "DRIVER", "ATTRS"}
ASSIGNMENTS = {"SYMLINK", "ENV", "ATTR", "GROUP", "MODE", "GOTO", "LABEL"}


def test_shellcheck_finds_nothing():
    require("shellcheck")
    command = ["shellcheck", "--external-sources", *FOLDER.glob("*.sh")]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_scripts_are_executable():
    assert all(os.access(FOLDER / name, os.X_OK) for name in ("install.sh", "uninstall.sh"))


def test_every_unit_rule_and_drop_in_is_installed():
    shipped = {
        path.name for path in FOLDER.iterdir() if path.suffix not in (".sh", ".txt", ".toml")
    }
    assert set(re.findall(r"\[(\S+)\]=/etc/", COMMON)) == shipped


def test_the_installer_and_the_program_agree_on_paths():
    assert f"STATE={SYSTEM_STATE} SETTINGS={SYSTEM_CONFIG.parent}\n" in COMMON


def test_each_udev_rule_compares_and_assigns_where_it_should():
    for rule in re.findall(r"^[^#\n].*", RULES, re.MULTILINE):
        for part in rule.split(", "):
            key, operator = re.fullmatch(RULE_PART, part).groups()
            assert key in (MATCHES if operator == "==" else ASSIGNMENTS), rule


def test_udev_names_the_dongle_that_the_program_looks_for():
    (rule,) = (rule for rule in RULES.splitlines() if f'+="{ports.UDEV_NAME.name}"' in rule)
    assert (
        '{{idVendor}}=="{:04x}", ATTRS{{idProduct}}=="{:04x}"'.format(*ports.CYTON_DONGLE) in rule
    )
