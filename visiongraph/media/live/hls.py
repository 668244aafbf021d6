"""Fetches an HLS stream's playlists and segments for FFmpeg.

FFmpeg passes its TLS options on to neither, so it would take them from a server of any name.
"""

import io
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urljoin

import requests

from ...errors import log
from ..conversion import open_container
from .certificates import UNTRUSTED

_PLAYLIST, _ENCRYPTED = b"#EXTM3U", re.compile(r"crypto[+:]")
_MOST_BYTES, _CHUNK = 500 * 10**6, 2**16
_GONE = 404, 410


class Fetcher:
    """A callback for PyAV's `io_open`. `verify` is a certificate file, or whether to check."""

    def __init__(self, name: str, verify: str | bool, timeout: float) -> None:
        self._name, self._verify, self._timeout = name, verify, timeout
        self._session = requests.Session()
        self._has_warned = False

    def __call__(self, address: str, flags: int, options: Mapping[str, str]) -> io.BytesIO:
        plain = _ENCRYPTED.sub("", address, count=1) if _ENCRYPTED.match(address) else address
        start, end = int(options.get("offset", 0)), int(options.get("end_offset", 0))
        try:
            data, found_at = self._fetched(plain, start, end)
        except ConnectionResetError:
            data, found_at = self._fetched(plain, start, end)
        if plain != address and data:
            data = _decrypted(data, options["key"], options["iv"])
        elif data.startswith(_PLAYLIST) and found_at != plain:
            data = _with_absolute_urls(data, found_at)
        return _Piece(data, start)

    def close(self) -> None:
        self._session.close()

    def _fetched(self, address: str, start: int, end: int) -> tuple[bytes, str]:
        if not re.match(r"https?://", address):
            raise ConnectionError("its playlist names something that is not on the web")
        headers = {"Range": f"bytes={start}-{end - 1 if end else ''}"} if start or end else {}
        try:
            with warnings.catch_warnings():
                # Only the user can turn verification off.
                warnings.filterwarnings("ignore", "Unverified HTTPS")
                reply = self._session.get(
                    address,
                    headers=headers,
                    timeout=self._timeout,
                    verify=self._verify,
                    stream=True,
                )
            with reply:
                data = bytearray()
                for chunk in reply.iter_content(_CHUNK) if reply.ok else ():
                    data += chunk
                    if len(data) > _MOST_BYTES:
                        raise ConnectionError("one of its segments has no end")
        except requests.exceptions.SSLError:
            raise ConnectionError(UNTRUSTED) from None
        except requests.Timeout:
            raise ConnectionError(f"no answer for {self._timeout:g} s") from None
        except requests.RequestException:
            # Requests' message repeats the address, with any token in it.
            raise ConnectionResetError("the connection failed") from None
        if reply.status_code in _GONE and not re.search(r"\.m3u8?\b", address):
            if not self._has_warned:
                log.warning("%s lacks a segment, which is left out.", self._name)
            self._has_warned = True
        elif not reply.ok:
            raise ConnectionError(f"the server answered {reply.status_code} {reply.reason}")
        ignores_range = headers and reply.status_code == 200
        return bytes(data[start : end or None] if ignores_range else data), reply.url


class _Piece(io.BytesIO):
    """A range of a file's bytes. FFmpeg seeks to its start by the place in the whole file."""

    def __init__(self, data: bytes, start: int) -> None:
        super().__init__(data)
        self._start = start

    def seek(self, offset: int, whence: int = 0) -> int:
        local = max(offset - self._start, 0) if whence == io.SEEK_SET else offset
        return super().seek(local, whence) + self._start

    def tell(self) -> int:
        return super().tell() + self._start


def _with_absolute_urls(playlist: bytes, base: str) -> bytes:
    """Make a playlist's URLs absolute after a redirect, of which FFmpeg knows nothing."""
    text = playlist.decode(errors="replace")
    named = r'(?m)^[^#\s][^\r\n]*|(?<=URI=")[^"\r\n]*'
    return re.sub(named, lambda address: urljoin(base, address[0].strip()), text).encode()


def _decrypted(data: bytes, key: str, iv: str) -> bytes:
    """Decrypt a segment with FFmpeg's AES, which reads only from a file."""
    with TemporaryDirectory() as folder:
        Path(folder, "segment").write_bytes(data)
        address, options = f"crypto:file:{Path(folder, 'segment')}", {"key": key, "iv": iv}
        with open_container(address, format="data", options=options) as container:
            return b"".join(map(bytes, container.demux()))
