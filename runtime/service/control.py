"""The carer's commands reach the daemon over a Unix socket: one JSON line each way."""

import json
import logging
import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from facespell.runtime.errors import PLAIN_ERRORS, UserError, describe
from facespell.runtime.storage.state import StateFolder
from facespell.runtime.storage.text import KIB, MIB

Handler = Callable[[dict[str, Any]], dict[str, Any]]

_REQUEST_LIMIT_BYTES = 256 * KIB
_REQUEST_TIMEOUT_S = 2
_REPLY_TIMEOUT_S = 30
_log = logging.getLogger(__name__)


class NotRunning(UserError):  # noqa: N818
    """No daemon listens on this state folder."""


def ask(state: StateFolder, command: str, **arguments: object) -> dict[str, Any]:
    with socket.socket(socket.AF_UNIX) as client:
        client.settimeout(_REPLY_TIMEOUT_S)
        try:
            with _short_path(state.socket) as address:
                client.connect(address)
            client.sendall(json.dumps({"command": command, **arguments}).encode() + b"\n")
            reply = _read_object(client, MIB)
        except (FileNotFoundError, NotADirectoryError, ConnectionRefusedError):
            raise NotRunning(
                f"No speller is running on {state}; start it with `facespell run`, or name its "
                "folder with --state."
            ) from None
        except PermissionError:
            raise UserError(
                f"You may not use {state.socket}; run `sudo adduser $USER facespell` and log in "
                "again."
            ) from None
        except (OSError, ValueError):
            raise UserError("The speller did not answer; try again, or restart it.") from None
    if "error" in reply:
        raise UserError(reply["error"])
    return reply


@contextmanager
def serve(state: StateFolder, handle: Handler) -> Iterator[None]:
    """Answer requests on a thread. The caller holds the state folder's lock."""
    with socket.socket(socket.AF_UNIX) as server:
        state.socket.unlink(missing_ok=True)
        with _short_path(state.socket) as address:
            server.bind(address)
        state.socket.chmod(0o660)
        server.listen()
        thread = threading.Thread(target=_accept, args=(server, handle), name="control")
        thread.start()
        try:
            yield
        finally:
            server.shutdown(socket.SHUT_RDWR)
            thread.join()
            with suppress(OSError):
                state.socket.unlink()


def _accept(server: socket.socket, handle: Handler) -> None:
    while True:
        try:
            client, _ = server.accept()
        except OSError:
            return
        threading.Thread(target=_answer, args=(client, handle), daemon=True).start()


def _answer(client: socket.socket, handle: Handler) -> None:
    with client:
        client.settimeout(_REQUEST_TIMEOUT_S)
        try:
            try:
                reply = handle(_read_object(client, _REQUEST_LIMIT_BYTES))
            except PLAIN_ERRORS as error:
                reply = {"error": describe(error)}
            except (ValueError, RecursionError):
                reply = {"error": "The request is not one line of JSON within the size limit."}
            client.sendall(json.dumps(reply).encode() + b"\n")
        except OSError as error:
            _log.info("A command was dropped: %s", error)


def _read_object(connection: socket.socket, limit_bytes: int) -> dict[str, Any]:
    with connection.makefile("rb") as stream:
        message = json.loads(stream.readline(limit_bytes))
    if not isinstance(message, dict):
        raise ValueError("not an object")
    return message


@contextmanager
def _short_path(path: Path) -> Iterator[str]:
    """A socket's address holds 107 bytes, so a deep folder is named by a descriptor."""
    if len(os.fsencode(path)) < 100:
        yield str(path)
        return
    folder = os.open(path.parent, os.O_PATH)
    try:
        yield f"/proc/self/fd/{folder}/{path.name}"
    finally:
        os.close(folder)
