"""Readiness and the watchdog, as sd_notify(3) defines them. Outside systemd they do nothing."""

import logging
import os
import socket

_log = logging.getLogger(__name__)


def notify(message: str) -> None:
    address = os.environ.get("NOTIFY_SOCKET", "")
    if not address.startswith(("/", "@")):
        return
    if address.startswith("@"):
        address = "\0" + address[1:]
    try:
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.sendto(message.encode(), socket.MSG_DONTWAIT, address)
    except OSError as error:
        _log.warning("Could not notify systemd: %s", error)


class Watchdog:
    """Fed from one loop, and only if the other has moved on since: either one stuck starves it."""

    def __init__(self) -> None:
        timeout_s = int(os.environ.get("WATCHDOG_USEC", "0")) / 1e6
        self._interval_s = min(timeout_s / 4 or 2.0, 2.0)
        self._due_s = 0.0
        self._others_steps = 0

    def feed(self, now_s: float, others_steps: int) -> None:
        if now_s >= self._due_s and others_steps != self._others_steps:
            notify("WATCHDOG=1")
            self._due_s = now_s + self._interval_s
            self._others_steps = others_steps
