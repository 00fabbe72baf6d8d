"""The steps that install, start, upgrade and remove the speller."""

import io

from tests.display.portraits import portrait
from tests.vm.machine import CHECKOUT, PYTHON, wait_for
from tests.vm.speller import CONFIG, STATE

INSTALL = "sudo facespell/systemd/install.sh"
INSTALL_LIMIT_S = 1800
PI_CONFIG = "dtoverlay=vc4-kms-v3d\n\n[cm4]\notg_mode=1"
PI_OPTIONS = "console=tty1 root=PARTUUID=1-02 rootwait"
_DIGEST = f"cd {STATE}; sha256sum {CONFIG} models/*/* faces/*.png words/*"
# The command itself needs a photodiode that sees the screen.
_SAVE_LATENCY = (
    "from facespell.runtime.quality.latency import *; "
    f'save_latency(Path("{STATE}/latency.json"), Latency(0.001, 0.001, 40))'
)


def installs(speller):
    """The installer turns a fresh Debian image into the appliance"""
    speller.machine.install_in_chroot()


def starts_at_boot(speller):
    """It starts at boot with no amplifier, and draws the expected screen through KMSDRM"""
    speller.machine.boot()
    speller.await_mode("waiting")
    assert speller.status["display"]["driver"] == "KMSDRM"
    speller.await_screen("waiting", banner="Waiting for the amplifier")
    assert speller.unit("NRestarts") == "0"


def is_confined(speller):
    """It runs sandboxed as its own user, and no port listens"""
    run, process = speller.machine.run, speller.unit("MainPID")
    assert run(f"stat --format %U /proc/{process}") == "facespell"
    facts = run(f"cat /proc/{process}/status").splitlines()
    assert {"NoNewPrivs:\t1", "Seccomp:\t2", f"CapBnd:\t{0:016}"} <= set(facts)
    assert run(f"findmnt --task {process} --noheadings --output OPTIONS /").startswith("ro")
    assert run("ss --listening --tcp --udp --no-header") == ""
    code, answer = speller.machine.attempt("runuser -u nobody facespell status")
    assert code
    assert "adduser" in answer


def obeys_the_switch(speller):
    """A key on the keyboard pauses and resumes it"""
    speller.machine.press_key()
    speller.await_mode("paused")
    speller.await_screen("paused", banner="Paused. Press the switch to go on.")
    speller.machine.press_key()
    speller.await_mode("waiting")


def shares_its_files(speller):
    """What the carer's commands leave, with or without sudo, serves the service and nobody else"""
    machine, photo = speller.machine, io.BytesIO()
    portrait(size=(240, 320)).save(photo, "png")
    machine.write("/home/carer/me.png", photo.getvalue())
    machine.write("/home/carer/diary.txt", "Marmalade for Grizelda.\n")
    machine.run("systemctl stop facespell")
    for sudo, which in (("", "self"), ("sudo", "famous")):
        for words in ("learn diary.txt", f"face me.png --as {which} --no-window", f"say {which}"):
            machine.run(f"{sudo} facespell {words}", user="carer")
        machine.run(f"{sudo} {PYTHON} -c '{_SAVE_LATENCY}'", user="carer")
    speller.carer("say again")
    machine.run("systemctl start facespell")
    assert machine.run(f"runuser -u facespell -- find {STATE} ! -readable -o ! -writable") == ""
    assert machine.run(f"find {STATE} -perm /o+rwx") == ""
    speller.carer("learn diary.txt")
    speller.carer("say running")
    speller.await_serial("self\r\nfamous\r\nagain\r\nrunning\r\n")
    assert "3 grizelda" in machine.run("runuser -u facespell -- facespell learn --list")
    _, findings = machine.attempt("facespell doctor", user="carer")
    assert "ok  permissions" in findings, findings


def names_the_dongle(speller):
    """udev names a device with the dongle's identity /dev/openbci, and lowers FTDI's latency"""
    machine = speller.machine
    ft231x = "idVendor=0x0403 idProduct=0x6015 bcdDevice=0x1000"
    machine.run(f"modprobe dummy_hcd; modprobe g_serial use_acm=0 {ft231x}")
    wait_for("/dev/openbci", lambda: machine.attempt("readlink /dev/openbci")[1] == "ttyUSB0")
    machine.run("rmmod g_serial")
    wait_for("it to go", lambda: machine.attempt("ls /sys/bus/usb-serial/devices")[1] == "")
    machine.qemu.ask("chardev-add", id="idle", backend={"type": "ringbuf", "data": {}})
    machine.qemu.ask("device_add", driver="usb-serial", chardev="idle", **{"always-plugged": True})
    timer = "cat /sys/bus/usb-serial/devices/*/latency_timer"
    wait_for("a latency of 1 ms", lambda: machine.attempt(timer)[1] == "1", 60)


def upgrades(speller):
    """Installing again keeps the config, the model and the text, and prepares a Pi's boot files"""
    machine = speller.machine
    machine.write("/boot/firmware/config.txt", f"{PI_CONFIG}\n")
    machine.write("/boot/firmware/cmdline.txt", f"console=serial0,115200 {PI_OPTIONS}\n")
    before, files, process = speller.status, machine.run(_DIGEST), speller.unit("MainPID")
    assert before["text"]
    machine.run(f"{INSTALL} --usb-keyboard", user="carer", limit_s=INSTALL_LIMIT_S)
    after = speller.status
    assert speller.unit("MainPID") != process
    assert (after["text"], after["model"]) == (before["text"], before["model"])
    assert machine.run(_DIGEST) == files
    assert machine.run("cat /boot/firmware/cmdline.txt") == f"{PI_OPTIONS} consoleblank=0"
    boot_config = machine.run("cat /boot/firmware/config.txt")
    assert boot_config.startswith(PI_CONFIG)
    assert "[all]\ndtoverlay=dwc2" in boot_config
    assert len(machine.run("ls /opt/facespell/releases").split()) == 1
    assert machine.run(f"find {CHECKOUT} -user root ! -path '*__pycache__*'") == ""


def survives_a_bad_upgrade(speller):
    """A new version that does not start leaves the old one running"""
    machine = speller.machine
    files = "ls /opt/facespell/releases; cat /etc/systemd/system/facespell.service"
    before, text = machine.run(files), speller.status["text"]
    machine.run(f"cd {CHECKOUT}; sed -i 's/facespell run$/& --broken/' systemd/facespell.service")
    code, output = machine.attempt(INSTALL, user="carer", limit_s=INSTALL_LIMIT_S)
    assert code
    assert "the old one is back" in output, output
    assert machine.run(files) == before
    assert wait_for("the old version", lambda: speller.status)["text"] == text


def uninstalls(speller):
    """Uninstalling keeps the data, and erases it when asked"""
    machine, uninstall = speller.machine, "sudo facespell/systemd/uninstall.sh"
    traces = "find /etc /opt /usr/local /var/lib /var/cache -name '*facespell*' -prune | sort"
    files = machine.run(_DIGEST)
    machine.run(uninstall, user="carer")
    assert machine.run(traces).split() == ["/etc/facespell", STATE]
    assert machine.run(_DIGEST) == files
    assert machine.run("cat /boot/firmware/config.txt") == PI_CONFIG
    machine.run("systemctl is-active getty@tty1")
    machine.run(f"{uninstall} --erase-data", user="carer")
    assert machine.run(f"{traces}; grep facespell /etc/passwd /etc/group || true") == ""
