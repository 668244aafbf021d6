"""The file of a recording and of a cache entry: a line with its version, then checked records.

A record is four 32-bit numbers (the lengths of its JSON and of its data, whether the data is
deflated, and the CRC of both), then those two. The first record says what the file holds, and the
last, {"end": ...}, that it is whole.
"""

import json
import struct
import zlib
from collections.abc import Iterator
from typing import IO, Any

from ..errors import InputError

FORMAT_VERSION = 1
_MAGIC = b"visiongraph records "
_HEAD = struct.Struct("<4I")
_SAMPLE, _MOST_BYTES = 2048, 2**30


class DamagedError(Exception):
    pass


class CutOffError(DamagedError):
    """The file ends early, but the records so far are whole."""


def begin(stream: IO[bytes], about: dict[str, Any]) -> None:
    stream.write(b"%s%d\n" % (_MAGIC, FORMAT_VERSION))
    write(stream, about)


def write(stream: IO[bytes], plain: Any, data: bytes = b"") -> None:
    write_raw(stream, text_of(plain), data)


def text_of(plain: Any) -> bytes:
    return json.dumps(plain, separators=(",", ":")).encode()


def write_raw(stream: IO[bytes], text: bytes, data: bytes) -> None:
    deflated = _shrinks_well(data)
    data = zlib.compress(data, 1) if deflated else data
    check = zlib.crc32(data, zlib.crc32(text, deflated))
    stream.write(_HEAD.pack(len(text), len(data), deflated, check) + text + data)


def _shrinks_well(data: bytes) -> bool:
    """Whether deflating pays, as for masks. Floats take longer to inflate than to track with."""
    sample = data[len(data) // 2 :][:_SAMPLE] if len(data) > 2 * _SAMPLE else b""
    return bool(sample) and len(zlib.compress(sample, 1)) < _SAMPLE / 8


def raw_records(stream: IO[bytes], name: str) -> Iterator[tuple[bytes, bytes, int]]:
    """Each record's JSON, its data, and whether that is deflated, from the start of the file."""
    stream.seek(0)
    version = stream.readline(len(_MAGIC) + 9).removeprefix(_MAGIC).strip()
    if not version.isdigit():
        raise DamagedError("it does not begin as one does")
    if int(version) > FORMAT_VERSION:
        raise InputError(
            f"{name} has format version {int(version)}. Upgrade visiongraph to read it."
        )
    while len(head := stream.read(_HEAD.size)) == _HEAD.size:
        text_length, data_length, deflated, check = _HEAD.unpack(head)
        if text_length + data_length > _MOST_BYTES:
            break
        text, data = stream.read(text_length), stream.read(data_length)
        if len(text) + len(data) < text_length + data_length:
            break
        if zlib.crc32(data, zlib.crc32(text, deflated)) != check:
            raise DamagedError("a record fails its check")
        yield text, data, deflated
        if text.startswith(b'{"end":'):
            return
    raise CutOffError("it is cut off")


def records(stream: IO[bytes], name: str) -> Iterator[tuple[Any, bytes]]:
    for text, data, deflated in raw_records(stream, name):
        raw = zlib.decompressobj().decompress(data, _MOST_BYTES) if deflated else data
        yield json.loads(text), raw
