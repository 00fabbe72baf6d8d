"""The virtual machine: QEMU from outside, and a root shell through its guest agent."""

import json
import shlex
import socket
import subprocess
import tempfile
import time
from base64 import b64decode, b64encode
from contextlib import ExitStack, suppress
from pathlib import Path

from PIL import Image

from tests.vm.image import ROOT

CHECKOUT = "/home/carer/facespell"
PYTHON = "/opt/facespell/current/bin/python"
SCREEN = (800, 480)
_KERNEL_OPTIONS = "root=/dev/vda rw console=ttyS1 console=tty1 mitigations=off"
_INSTALL = f"""
mount -o loop "$1" "$2"
mount -t proc proc "$2/proc"
mount -t tmpfs run "$2/run"
hostname speller
mkdir "$2{CHECKOUT}"
tar -C "$2{CHECKOUT}" -xf "$3"
env -i PATH=/usr/sbin:/usr/bin chroot "$2" sh -ec '
    chown -R carer: {CHECKOUT}
    runuser -l carer -c "sudo facespell/systemd/install.sh"
    apt-get install --yes --no-install-recommends bluez-test-tools
'
umount --recursive "$2"
"""


def wait_for(what, probe, limit_s=180):
    """The probe's first true result. Each look costs the guest time, so they grow rarer."""
    start_s = time.monotonic()
    while not (result := probe()):
        waited_s = time.monotonic() - start_s
        assert waited_s < limit_s, f"waited {limit_s} s in vain for {what}"
        time.sleep(min(3, 0.2 + waited_s / 5))
    return result


class Monitor:
    """QEMU's protocol, which its guest agent speaks too."""

    def __init__(self, connection):
        self._lines = connection.makefile("rwb")

    def ask(self, command, **arguments):
        self._lines.write(json.dumps({"execute": command, "arguments": arguments}).encode() + b"\n")
        self._lines.flush()
        for line in self._lines:
            reply = json.loads(line)
            assert "error" not in reply, f"{command}: {reply['error']}"
            if "return" in reply:
                return reply["return"]
        raise AssertionError("QEMU has ended; see qemu.log")


class Machine:
    """It has a screen, a keyboard, sound, a USB socket, serial ports and no network device."""

    def __init__(self, image, folder):
        self.folder = folder
        self.serial_log = folder / "aac-serial.log"
        self.second_log = folder / "aac-second-serial.log"
        self.sound = folder / "sound.wav"
        self._image = image
        self._disk, self._checkout = folder / "disk.raw", folder / "checkout.tar"
        self._running = ExitStack()
        subprocess.run(["cp", "--sparse=always", image.disk, self._disk], check=True)
        junk = [f"--exclude={name}" for name in ("./build", "./dist", "./.*", "__pycache__")]
        subprocess.run(["tar", "-C", ROOT, "-cf", self._checkout, *junk, "."], check=False)

    def install_in_chroot(self):
        """As for an SD card's image: at full speed, but with no network, and without systemd."""
        apart = ["unshare", "--mount", "--net", "--uts", "--ipc", "--pid", "--fork", "--kill-child"]
        with tempfile.TemporaryDirectory() as root, (self.folder / "install.log").open("w") as log:
            command = [*apart, "sh", "-ec", _INSTALL, "sh", self._disk, root, self._checkout]
            done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        assert done.returncode == 0, "the installer failed; see install.log"

    def boot(self, *, screen=SCREEN, second_port=False):
        sockets = Path(self._running.enter_context(tempfile.TemporaryDirectory()))
        log = self._running.enter_context((self.folder / "qemu.log").open("a"))
        command = self._command(sockets, screen)
        if second_port:
            command += ["-serial", f"file:{self.second_log}"]
        self._process = qemu = subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=log)
        self._running.enter_context(qemu)
        self._running.callback(qemu.kill)
        self.qemu = Monitor(self._connect(sockets / "qemu"))
        self.qemu.ask("qmp_capabilities")
        self.markers = self._connect(sockets / "markers")
        self._agent = Monitor(self._connect(sockets / "agent"))
        self._agent.ask("guest-ping")

    def shut_down(self):
        self.run("systemd-run --on-active=1 systemctl poweroff")
        self._process.wait(300)
        self.cut_power()

    def cut_power(self):
        """Whatever the guest has not written to its disk is lost."""
        self._running.close()

    def attempt(self, command, *, user="root", feed=b"", limit_s=300):
        """The exit code, and all that it printed."""
        words = ["/bin/bash", "-ec", f"exec 2>&1; {command}"]
        if user != "root":
            words = ["/usr/sbin/runuser", "--login", user, "--command", words[-1]]
        options = {"capture-output": True, "input-data": b64encode(feed).decode()}
        job = self._agent.ask("guest-exec", path=words[0], arg=words[1:], **options)

        def ended():
            status = self._agent.ask("guest-exec-status", **job)
            return status["exited"] and status

        status = wait_for(command, ended, limit_s)
        output = b64decode(status.get("out-data", "")).decode(errors="replace").strip()
        with (self.folder / "commands.log").open("a") as log:
            print(f"{time.strftime('%T')} {user}$ {command}\n{output}", file=log)
        return status.get("exitcode", -1), output

    def run(self, command, **options):
        code, output = self.attempt(command, **options)
        assert code == 0, f"`{command}` ended with {code}:\n{output[-2000:]}"
        return output

    def write(self, path, content):
        content = content.encode() if isinstance(content, str) else content
        self.run(f"mkdir -p {Path(path).parent}; cat > {path}", feed=content)

    def start(self, name, module, *words):
        """Run a module of tests.vm.guest in the background, printing to /run/NAME.out."""
        self.run(
            f"systemctl stop {name} 2>/dev/null || true; rm -f /run/{name}.out; "
            f"systemd-run --collect --unit {name} --working-directory {CHECKOUT} "
            f"-p StandardOutput=truncate:/run/{name}.out -p StandardError=journal "
            f"{PYTHON} -um tests.vm.guest.{module} {shlex.join(words)}"
        )

    def output(self, name):
        return self.attempt(f"cat /run/{name}.out 2>/dev/null")[1]

    def screen(self, name):
        dump = self.folder / "screen.ppm"
        self.qemu.ask("screendump", filename=str(dump))
        with Image.open(dump) as picture:
            picture.save(self.folder / f"{name}.png")
            return picture.convert("RGB")

    def plug_in_dongle(self, terminal):
        """QEMU's FTDI chip, so that the kernel's own driver reads the emulated Cyton."""
        backend = {"type": "serial", "data": {"device": terminal}}
        self.qemu.ask("chardev-add", id="cyton", backend=backend)
        self.qemu.ask("device_add", driver="usb-serial", chardev="cyton")

    def press_key(self):
        self.qemu.ask("send-key", keys=[{"type": "qcode", "data": "spc"}])

    def _connect(self, path):
        connection = self._running.enter_context(socket.socket(socket.AF_UNIX))

        def connected():
            with suppress(FileNotFoundError, ConnectionRefusedError):
                connection.connect(str(path))
                return True

        wait_for("QEMU to start; see qemu.log", connected, 30)
        connection.settimeout(600)
        return connection

    def _command(self, sockets, screen):
        words = f"""
            qemu-system-x86_64 -nodefaults -nic none -display none -machine q35 -m 1024 -smp 2
            -accel tcg -cpu Nehalem
            -device VGA,xres={screen[0]},yres={screen[1]} -device qemu-xhci
            -device intel-hda -device hda-output,audiodev=sound
            -serial chardev:aac -serial chardev:kernel -device virtio-serial -device virtio-rng
            -device virtserialport,chardev=agent,name=org.qemu.guest_agent.0
            -device virtserialport,chardev=markers,name=markers
        """.split()
        return [
            *words,
            *("-kernel", self._image.kernel, "-initrd", self._image.initrd),
            *("-append", _KERNEL_OPTIONS),
            *("-drive", f"file={self._disk},if=virtio,format=raw,cache=unsafe"),
            *("-audiodev", f"wav,id=sound,path={self.sound}"),
            *("-chardev", f"file,id=aac,append=on,path={self.serial_log}"),
            *("-chardev", f"file,id=kernel,append=on,path={self.folder / 'kernel.log'}"),
            *("-chardev", f"socket,id=agent,server=on,wait=off,path={sockets / 'agent'}"),
            *("-chardev", f"socket,id=markers,server=on,wait=off,path={sockets / 'markers'}"),
            *("-qmp", f"unix:{sockets / 'qemu'},server=on,wait=off"),
        ]
