"""Check each electrode, live or in a recording, and say what to do about the poor ones.

While the speller runs, it is asked for its own view. Poor electrodes are a finding, not an error.
"""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from facespell.firmware_bridge.amplifiers.acquisition import Acquisition
from facespell.firmware_bridge.amplifiers.impedance import measure_impedances
from facespell.runtime.cli import amplifier
from facespell.runtime.cli.command import Outcome, tell
from facespell.runtime.errors import UserError
from facespell.runtime.quality.monitor import FIRST_VERDICT_S, SignalMonitor, survey
from facespell.runtime.recordings.read import read_signal
from facespell.runtime.service.config import Config

LISTEN_S = 6
HIGHEST_OHM = 30_000  # for electrodes with gel

Channel = dict[str, Any]  # at least name, ok and advice


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("recording", nargs="?", type=Path, metavar="REC", help="a file to check")
    parser.add_argument("--impedance", action="store_true", help="measure it, on a Cyton")
    amplifier.add_amplifier(parser)


def run(arguments: Namespace) -> Outcome:
    if arguments.recording:
        if arguments.impedance or arguments.source:
            raise UserError("--impedance and --source are for an amplifier; leave out the file.")
        return _outcome(_of_recording(arguments.recording))
    if arguments.impedance:
        amplifier.require_no_speller(arguments.state)
        return _outcome(_of_impedance(amplifier.chosen_config(arguments)))
    if arguments.source:
        amplifier.require_no_speller(arguments.state)
    elif (status := amplifier.speller_status(arguments.state)) is not None:
        return _outcome(_of_speller(status))
    return _outcome(_of_amplifier(amplifier.chosen_config(arguments)))


def _of_recording(path: Path) -> list[Channel]:
    if not (channels := survey(*read_signal(path))):
        raise UserError(f"{path} is too short to judge; record at least {FIRST_VERDICT_S} seconds.")
    return [asdict(channel) for channel in channels]


def _of_speller(status: dict[str, Any]) -> list[Channel]:
    tell("Asking the running speller.")
    if problem := status.get("amplifier", {}).get("problem"):
        raise UserError(problem)
    if not status["channels"]:
        raise UserError("The speller has too little signal to judge; try again in a few seconds.")
    return list(status["channels"])


def _of_amplifier(config: Config) -> list[Channel]:
    avoid = config.link_ports
    with Acquisition(config.amplifier, open_replay=read_signal, avoid=avoid) as acquisition:
        amplifier.await_signal(acquisition)
        tell(f"Listening for {LISTEN_S} seconds; driver: {acquisition.status.driver}.")
        monitor, heard_s = None, 0.0
        deadline_s = time.monotonic() + 3 * LISTEN_S
        while heard_s < LISTEN_S and time.monotonic() < deadline_s:
            time.sleep(0.05)
            amplifier.require_signal(acquisition)
            for block in acquisition.drain():
                monitor = monitor or SignalMonitor(block.montage)
                if block.after_gap:
                    monitor.restart()
                monitor.push(block.eeg_uv)
                heard_s += len(block.eeg_uv) / block.montage.rate_hz
    if not (monitor and monitor.channels):
        raise UserError("The signal keeps breaking up; move the amplifier nearer to its receiver.")
    return [asdict(channel) for channel in monitor.channels]


def _of_impedance(config: Config) -> list[Channel]:
    channels = []
    for name, ohms in measure_impedances(config.amplifier, config.link_ports):
        tell(f"Measured {name}.")
        ok = ohms is not None and ohms <= HIGHEST_OHM
        advice = "" if ok else "High impedance: part the hair, clean the skin and add gel."
        kohms = None if ohms is None else round(ohms / 1000, 1)
        channels.append({"name": name, "ok": ok, "advice": advice, "impedance_kohm": kohms})
    return channels


def _outcome(channels: Sequence[Channel]) -> Outcome:
    width = max(len(channel["name"]) for channel in channels)
    lines = [
        f"{channel['name']:{width}}  {_impedance(channel)}{channel['advice'] or 'good'}"
        for channel in channels
    ]
    good = sum(channel["ok"] for channel in channels)
    lines.append(f"\n{good} of {len(channels)} electrodes are good.")
    return Outcome("\n".join(lines), {"ok": good == len(channels), "channels": channels})


def _impedance(channel: Channel) -> str:
    if "impedance_kohm" not in channel:
        return ""
    kohms = channel["impedance_kohm"]
    return " off scale  " if kohms is None else f"{kohms:7.1f} kΩ  "
