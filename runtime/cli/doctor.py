"""Check the config, display, amplifier, links, kernel, permissions and disk.

While the speller runs it holds the devices, so it is asked about them.
"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from facespell.display.presenter import Timing
from facespell.firmware_bridge.amplifiers.signal import AmplifierStatus
from facespell.firmware_bridge.links.hub import LinkStatus
from facespell.runtime.cli.command import Outcome, add_state
from facespell.runtime.errors import UserError
from facespell.runtime.service import doctor
from facespell.runtime.service.config import SYSTEM_CONFIG, find_config
from facespell.runtime.service.control import NotRunning, ask


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help=f"default: {SYSTEM_CONFIG}")
    add_state(parser)


def run(arguments: Namespace) -> Outcome:
    state, running = arguments.state, True
    finding, config = doctor.check_config(find_config(arguments.config), state)
    try:
        status = ask(state, "status")
        devices = [
            doctor.judge_display(Timing(**status["display"])),
            doctor.judge_amplifier(AmplifierStatus(**status["amplifier"])),
            doctor.judge_links([LinkStatus(**link) for link in status["links"]]),
        ]
    except NotRunning:
        running = False
        devices = [
            doctor.try_display(config),
            doctor.try_amplifier(config),
            doctor.try_links(config),
        ]
    except UserError as error:
        devices = [doctor.Finding("speller", False, str(error))]
    findings = [
        finding,
        *devices,
        doctor.check_kernel(),
        doctor.check_permissions(state, running=running),
        doctor.check_disk(state),
    ]
    lines = [f"{'ok' if each.ok else 'FIX':4}{each.name:12}{each.detail}" for each in findings]
    ok = all(each.ok for each in findings)
    return Outcome("\n".join(lines), {"ok": ok, "checks": list(map(asdict, findings))}, ok)
