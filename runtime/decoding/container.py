"""The model file: a line that names the format, a CRC-32, and a dataclass in MessagePack."""

import re
import zlib
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np
from numpy.typing import NDArray

from facespell.runtime.errors import UserError
from facespell.runtime.storage.text import MIB, check_file

T = TypeVar("T")

FORMAT = 1
LIMIT_BYTES = 8 * MIB
_HEADER = re.compile(rb"facespell model (\d{1,9})\n")
_ARRAY_TYPES = {"f": "<f8", "b": "|b1"}


def pack(content: object) -> bytes:
    body = msgspec.msgpack.encode(content, enc_hook=_pack_array)
    return b"facespell model %d\n" % FORMAT + _checksum(body) + body


def read_container(path: Path, kind: type[T]) -> T:
    check_file(path, LIMIT_BYTES)
    content = path.read_bytes()
    if not (header := _HEADER.match(content)):
        raise UserError(f"{path} is not a facespell model; make one with `facespell train`.")
    if (version := int(header[1])) > FORMAT:
        raise UserError(f"{path} is a model of format {version}, too new; upgrade facespell.")
    damaged = UserError(f"{path} is damaged or cut short; copy it again, or train a new model.")
    checksum, body = content[header.end() :][:4], content[header.end() + 4 :]
    if checksum != _checksum(body):
        raise damaged
    try:
        return msgspec.msgpack.decode(body, type=kind, dec_hook=_unpack_array)
    except msgspec.DecodeError:
        raise damaged from None


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(4, "big")


def _pack_array(array: NDArray[Any]) -> tuple[str, tuple[int, ...], bytes]:
    dtype = _ARRAY_TYPES[array.dtype.kind]
    return dtype, array.shape, array.astype(dtype).tobytes()


def _unpack_array(_kind: type, packed: tuple[str, list[int], bytes]) -> NDArray[Any]:
    dtype, shape, data = packed
    return np.frombuffer(data, dtype).reshape(shape).copy()
