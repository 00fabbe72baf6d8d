"""An LSL outlet shaped like g.tec's connector, and the private network that LSL is tested in.

LSL discovers by multicast, so nothing here may run outside a namespace with only loopback in it.
"""

import functools
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from tests.support import ROOT, require

CONFIG = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {127.0.0.1}
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
SessionID = speller-test
"""
RATE_HZ, BLOCK = 512, 16
LABELS = ("Fz", "Cz", "Pz", "Oz")
STEADY_UV = 25.0
CLOCK_CYCLE_S = 100


def run_privately(function, *arguments):
    """Call a module-level function in a process with a network of its own. Returns its output."""
    require("unshare", "ip")
    if subprocess.run(["unshare", "-rn", "true"], capture_output=True).returncode:
        pytest.skip("this user may not make a network namespace")
    call = (
        f"import inspect, {function.__module__} as module; "
        f"inspect.unwrap(module.{function.__name__})(*{arguments!r})"
    )
    shell = 'ip link set lo up && exec "$0" -c "$1"'
    with tempfile.TemporaryDirectory() as folder:
        (config := Path(folder) / "lsl_api.cfg").write_text(CONFIG)
        done = subprocess.run(
            ["unshare", "-rn", "sh", "-c", shell, sys.executable, call],
            cwd=ROOT,
            env=os.environ | {"LSLAPICFG": str(config)},
            capture_output=True,
            text=True,
            timeout=900,
        )
    assert done.returncode == 0, done.stderr[-4000:]
    return done.stdout


def private_network(test):
    @functools.wraps(test)
    def run():
        assert run_privately(test) == ""

    return run


@contextmanager
def sender(*, clock_ahead_s=0, **options):
    """The connector, as a process whose monotonic clock may differ, like another computer's."""
    _require_private_network()
    own_clock = ["unshare", "--time", f"--monotonic={clock_ahead_s}"] if clock_ahead_s else []
    arguments = json.dumps({"clock_ahead_s": clock_ahead_s, **options})
    command = [*own_clock, sys.executable, "-m", __name__, arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            yield process
        finally:
            process.kill()


def _require_private_network():
    assert "LSLAPICFG" in os.environ
    assert [name for _, name in socket.if_nameindex()] == ["lo"]


def _outlet(name, unit, counter, described):
    import pylsl

    channels = [(label, "EEG", unit) for label in LABELS]
    channels += [("Counter", "EEG", unit)] if counter else []
    channels += [("DigitalIOs", "Trigger", "")]
    info = pylsl.StreamInfo(name, "EEG", len(channels), RATE_HZ, "float32", f"{name}-UB-2016")
    listing = info.desc().append_child("channels")
    for channel in channels if described else ():
        node = listing.append_child("channel")
        for field, value in zip(("label", "type", "unit"), channel, strict=True):
            node.append_child_value(field, value)
    return pylsl.StreamOutlet(info, BLOCK), len(channels)


def _send(
    clock_ahead_s,
    name="g.USBamp-1",
    unit="microvolts",
    uv_per_unit=1,
    counter=True,
    described=True,
    exact_stamps=False,
    drop_every=0,
):
    """Fz holds each sample's true time in ms, on the receiver's clock. The others are steady."""
    _require_private_network()
    outlet, width = _outlet(name, unit, counter, described)
    print("ready", flush=True)
    start_s, parent = time.monotonic(), os.getppid()
    block = 0
    while os.getppid() == parent:
        numbers = BLOCK * block + np.arange(BLOCK)
        times_s = start_s + numbers / RATE_HZ
        time.sleep(max(0, times_s[-1] - time.monotonic()))
        rows = np.full((BLOCK, width), STEADY_UV / uv_per_unit, np.float32)
        rows[:, 0] = (times_s - clock_ahead_s) % CLOCK_CYCLE_S * 1000 / uv_per_unit
        rows[:, len(LABELS)] = numbers % 1_000_000
        block += 1
        if not drop_every or block % drop_every:
            outlet.push_chunk(rows, times_s[-1] if exact_stamps else 0.0)


if __name__ == "__main__":
    _send(**json.loads(sys.argv[1]))
