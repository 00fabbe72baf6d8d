import re
import shutil
import subprocess

import pytest

from tests.support import ROOT, require

FOLDER = ROOT / "systemd"
UNITS = ["facespell.service", "facespell-gadget.service"]


def settings(unit):
    found = {}
    for key, value in re.findall(r"^(\w+)=(.*)$", (FOLDER / unit).read_text(), re.MULTILINE):
        found.setdefault(key, []).extend(value.split())
    return found


def analyze(*words):
    require("systemd-analyze")
    command = ["systemd-analyze", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def verify(root, name, text):
    """In a root of its own, where the programs that the unit names exist."""
    for program in re.findall(r"^Exec\w+=[-+]*/(\S+)", text, re.MULTILINE):
        (root / program).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy("/bin/true", root / program)
    unit = root / "etc/systemd/system" / name
    unit.parent.mkdir(parents=True)
    unit.write_text(text)
    return analyze("verify", "--recursive-errors=no", f"--root={root}", unit)


@pytest.mark.parametrize("unit", UNITS)
def test_systemd_accepts_the_unit(tmp_path, unit):
    done = verify(tmp_path, unit, (FOLDER / unit).read_text())
    assert (done.returncode, done.stderr) == (0, "")


def test_systemd_accepts_the_change_to_bluetoothd(tmp_path):
    debians = "[Service]\nExecStart=/usr/libexec/bluetooth/bluetoothd\n"
    done = verify(tmp_path, "bluetooth.service", debians + (FOLDER / "bluetooth.conf").read_text())
    assert (done.returncode, done.stderr) == (0, "")


def test_a_misspelt_key_would_be_noticed(tmp_path):
    text = (FOLDER / UNITS[0]).read_text().replace("WatchdogSec", "WatchdogSecs")
    assert verify(tmp_path, UNITS[0], text).returncode != 0


def test_the_exposure_is_3_or_less():
    done = analyze("security", "--offline=true", "--threshold=30", FOLDER / UNITS[0])
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_service_is_watched_unprivileged_and_never_given_up():
    unit = settings(UNITS[0])
    assert (unit["Type"], unit["User"]) == (["notify"], ["facespell"])
    assert (unit["Restart"], unit["StartLimitIntervalSec"]) == (["always"], ["0"])
    assert int(unit["WatchdogSec"][0]) > 0
    assert not {"Requires", "BindsTo", "Requisite"} & unit.keys()


def test_the_sandbox_admits_late_devices_and_lsl():
    unit = settings(UNITS[0])
    assert not {"DeviceAllow", "DevicePolicy", "ProtectClock", "PrivateDevices"} & unit.keys()
    assert not {"PrivateNetwork", "IPAddressDeny"} & unit.keys()
    assert {"AF_INET", "AF_NETLINK"} <= set(unit["RestrictAddressFamilies"])
