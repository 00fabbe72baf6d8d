"""The installed speller, as its carer and its surroundings see it."""

import json
from dataclasses import dataclass

from PIL import Image, ImageChops

from facespell.display.scene import Scene
from facespell.display.snapshot import save_snapshot
from tests.emulators.cyton import CytonEmulator
from tests.vm.bedside import Person, received
from tests.vm.machine import CHECKOUT, PYTHON, SCREEN, Machine, wait_for

STATE, CONFIG = "/var/lib/facespell", "/etc/facespell/config.toml"


@dataclass(frozen=True)
class Speller:
    machine: Machine
    person: Person
    cyton: CytonEmulator

    @property
    def status(self):
        """Empty while the daemon does not answer."""
        code, output = self.machine.attempt(f"{PYTHON} -IS {CHECKOUT}/tests/vm/guest/status.py")
        return {} if code or not output else json.loads(output)

    @property
    def serial_text(self):
        return received(self.machine.serial_log)

    def carer(self, words):
        return self.machine.run(f"facespell {words}", user="carer")

    def unit(self, name):
        return self.machine.run(f"systemctl show --value --property {name} facespell")

    def journal(self):
        return self.machine.run("journalctl --unit facespell --output cat")

    def link(self, kind):
        found = (link for link in self.status.get("links", ()) if link["name"].startswith(kind))
        return next(found, {"connected": False})

    def await_mode(self, *modes):
        wait_for(f"the mode {modes[0]}", lambda: self.status.get("mode") in modes, 300)

    def await_restart_after(self, signal):
        process = self.unit("MainPID")
        self.machine.run(f"kill -{signal} {process}")
        wait_for("a restart", lambda: self.unit("MainPID") not in ("0", process))
        wait_for("an answer", lambda: self.status)

    def await_serial(self, text):
        wait_for(f"{text!r} on the serial port", lambda: self.serial_text.endswith(text))

    def await_screen(self, name, **parts):
        """The dump must match a picture of that scene, painted outside the machine."""
        path = self.machine.folder / f"{name}-expected.png"

        def matches():
            status = self.status
            scene = Scene(status["text"], notices=tuple(status["notices"]), **parts)
            save_snapshot(path, scene, size=SCREEN)
            with Image.open(path) as expected:
                difference = ImageChops.difference(
                    expected.convert("RGB"), self.machine.screen(name)
                )
            return difference.convert("L").getextrema()[1] <= 8

        wait_for(f"the screen in {path.name}", matches, 60)
