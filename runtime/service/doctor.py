"""Checks of the whole installation, each with its remedy."""

import grp
import os
import shutil
import stat
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from facespell.display.presenter import Presenter, Timing
from facespell.display.scene import DisplayError, Scene
from facespell.display.window import open_panel
from facespell.firmware_bridge.amplifiers.signal import AmplifierError, AmplifierStatus
from facespell.firmware_bridge.links.entries import LinkError
from facespell.firmware_bridge.links.hub import Hub, LinkStatus
from facespell.firmware_bridge.links.outbox import Outbox
from facespell.native import UV_PER_COUNT, Filter, backend, design_filter
from facespell.runtime.errors import PLAIN_ERRORS, UserError, describe
from facespell.runtime.recordings.recorder import RESERVE_BYTES
from facespell.runtime.service.config import Config
from facespell.runtime.service.daemon import make_amplifier, require_photo
from facespell.runtime.service.setup import make_setup, read_setup
from facespell.runtime.storage.state import StateFolder

_DISPLAY_S = 1.5
_AMPLIFIER_S = 8.0
_LINKS_S = 2.0
_MOST_DROPPED = 0.02
_DEVICES = ("dri/card*", "dri/renderD*", "ttyUSB*", "ttyACM*", "ttyAMA*", "hidg*", "snd/pcm*p")


@dataclass(frozen=True)
class Finding:
    name: str
    ok: bool
    detail: str  # with the remedy, when not ok


def check_config(path: Path | None, state: StateFolder) -> tuple[Finding, Config]:
    """Also gives the config that the other checks go by: the defaults, if this one is broken."""
    try:
        setup = read_setup(path) if path else make_setup(Config())
        require_photo(setup.preset, state)
    except PLAIN_ERRORS as error:
        return Finding("config", False, describe(error)), Config()
    return Finding(
        "config", True, f"{path or 'No file'}: preset {setup.preset.name}."
    ), setup.config


def judge_display(timing: Timing) -> Finding:
    if not timing.locked:
        remedy = "Stop the desktop and run full screen; on a Pi, enable dtoverlay=vc4-kms-v3d."
    elif timing.dropped > _MOST_DROPPED * timing.frames:
        remedy = "Stop other programs, or lower the screen's resolution."
    else:
        return Finding("display", True, f"{timing}.")
    return Finding("display", False, f"{timing}. {remedy}")


def try_display(config: Config) -> Finding:
    try:
        with closing(open_panel(config.display)) as panel:
            presenter = Presenter(panel)
            presenter.show(Scene(banner="Checking the screen"))
            until_s = panel.now() + _DISPLAY_S
            while panel.now() < until_s:
                presenter.step()
            return judge_display(presenter.timing)
    except DisplayError as error:
        return Finding("display", False, str(error))


def judge_amplifier(status: AmplifierStatus) -> Finding:
    detail = status.problem or f"Connected through {status.driver}; {status.lost} samples lost."
    return Finding("amplifier", status.connected, detail)


def try_amplifier(config: Config) -> Finding:
    try:
        amplifier = make_amplifier(config)
    except (AmplifierError, UserError) as error:
        return Finding("amplifier", False, str(error))
    untried = amplifier.status
    with amplifier:
        _wait(lambda: amplifier.status != untried, _AMPLIFIER_S)
        return judge_amplifier(amplifier.status)


def judge_links(links: list[LinkStatus]) -> Finding:
    if not links:
        return Finding(
            "links", False, "Text goes only to the screen; add a [[link]] to the config."
        )
    states = [
        f"{link.name}: {'connected.' if link.connected else link.problem or 'not connected.'}"
        for link in links
    ]
    return Finding("links", all(link.connected for link in links), " ".join(states))


def try_links(config: Config) -> Finding:
    """With an empty outbox, so that no text is sent."""
    try:
        with (
            tempfile.TemporaryDirectory() as folder,
            Outbox(Path(folder)) as outbox,
            Hub(outbox, config.link) as hub,
        ):
            _wait(lambda: all(link.connected or link.problem for link in hub.status), _LINKS_S)
            return judge_links(list(hub.status))
    except LinkError as error:
        return Finding("links", False, str(error))


def check_kernel() -> Finding:
    """A 10 Hz wave on a large offset must come out of the filter alone, and at its own size."""
    wave_uv = 50 * np.sin(2 * np.pi * 10 * np.arange(2500) / 250)
    eeg_uv = np.tile(100_000 + wave_uv[:, None], (1, 8))
    filtered_uv = Filter(design_filter(250, 1, 30), 8).process(eeg_uv)[-250:] * UV_PER_COUNT
    if np.allclose(np.sqrt(np.mean(filtered_uv**2, axis=0)), wave_uv.std(), rtol=0.01):
        return Finding("kernel", True, f"The {backend()} path filters correctly.")
    return Finding("kernel", False, f"The {backend()} path is wrong; install facespell again.")


def check_permissions(state: StateFolder, *, running: bool, dev: Path = Path("/dev")) -> Finding:
    """A running daemon holds the devices itself, so then this user needs none of them."""
    problems = []
    folder = _nearest(state.root)
    if not os.access(folder, os.R_OK | os.W_OK | os.X_OK):
        problems.append(f"You cannot write to {folder}; {_join_group(folder)}")
    if folder == state.root and folder.stat().st_mode & stat.S_IRWXO:
        problems.append(f"Other users can open {folder}; run `sudo chmod o= {folder}`.")
    devices = [] if running else [path for pattern in _DEVICES for path in dev.glob(pattern)]
    barred = {_join_group(path): path for path in devices if not os.access(path, os.R_OK | os.W_OK)}
    problems += [f"You cannot use {path}; {remedy}" for remedy, path in barred.items()]
    return Finding("permissions", not problems, " ".join(problems) or f"{state} is in order.")


def check_disk(state: StateFolder) -> Finding:
    folder = _nearest(state.root)
    if os.statvfs(folder).f_flag & os.ST_RDONLY:
        return Finding("disk", False, f"{folder} is read-only; restart, or replace the card.")
    free_bytes = shutil.disk_usage(folder).free
    detail = f"{free_bytes / 1e6:,.0f} MB free"
    if free_bytes < RESERVE_BYTES:
        return Finding("disk", False, f"{detail}, too little to record; delete or move some files.")
    return Finding("disk", True, f"{detail}.")


def _nearest(folder: Path) -> Path:
    return next(each for each in (folder, *folder.absolute().parents) if os.access(each, os.F_OK))


def _join_group(path: Path) -> str:
    try:
        group = grp.getgrgid(path.stat().st_gid).gr_name
    except KeyError:
        group = "root"
    if group == "root":
        return "use sudo."
    return f"run `sudo adduser $USER {group}` and log in again."


def _wait(until: Callable[[], bool], limit_s: float) -> None:
    deadline_s = time.monotonic() + limit_s
    while not until() and time.monotonic() < deadline_s:
        time.sleep(0.05)
