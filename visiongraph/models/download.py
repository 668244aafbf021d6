"""Downloads a model. The file appears only once it is complete and its SHA-256 matches."""

import logging
import sys
from pathlib import Path
from time import sleep

from ..activity import announce
from .catalogue import Published

# The connect timeout and the read timeout.
TIMEOUT_SECONDS = 4, 20
PAUSE_SECONDS = 1.0
_CHUNK_BYTES = 2**16
_REFUSALS = 401, 403, 404, 410


class DownloadError(Exception):
    """A download failed. The message gives the reason in a few words."""


class _AddressError(Exception):
    """One URL failed, and a mirror may still work."""

    def __init__(self, reason: str, *, is_transient: bool) -> None:
        super().__init__(reason)
        self.is_transient = is_transient


class _Progress:
    """Adapts `announce` to pooch's progress bar interface."""

    total = 0

    def __init__(self, doing: str, size: int) -> None:
        self._doing, self._size, self._done = doing, size, 0

    def update(self, count: int) -> None:
        self._done += count
        announce(self._doing, min(self._done, self._size), self._size)

    def reset(self) -> None:
        self._done = 0

    def close(self) -> None:
        pass


def download(name: str, known: Published, path: Path) -> None:
    """Try each URL in turn, then retry after a pause those whose error may be transient."""
    doing = f"downloading {name} ({known.size / 1e6:.1f} MB, {known.licence})"
    if not announce(doing, 0, known.size):
        print(f"visiongraph: {doing}", file=sys.stderr)
    faults: dict[str, _AddressError] = {}
    addresses = [known.address, *known.mirrors]
    for pause in (0, PAUSE_SECONDS):
        sleep(pause if addresses else 0)
        for address in addresses:
            try:
                return _retrieve(address, known.sha256, path, _Progress(doing, known.size))
            except _AddressError as fault:
                faults[address] = fault
        addresses = [address for address in addresses if faults[address].is_transient]
    raise DownloadError("; ".join(dict.fromkeys(map(str, faults.values()))))


def _retrieve(address: str, sha256: str, path: Path, progress: _Progress) -> None:
    import pooch
    import requests

    downloader = pooch.HTTPDownloader(progress, _CHUNK_BYTES, timeout=TIMEOUT_SECONDS)
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        pooch.retrieve(address, sha256, path.name, path.parent, downloader=downloader)
        # As readable as its folder, which several users may share.
        path.chmod(path.parent.stat().st_mode & 0o666)
    except requests.RequestException as error:
        is_refusal = False
        if error.response is not None:
            is_refusal = error.response.status_code in _REFUSALS
            error.response.close()
        raise _AddressError(_network_fault(error), is_transient=not is_refusal) from None
    except ValueError:
        reason = "what arrived is cut off, or is another file (wrong SHA-256)"
        raise _AddressError(reason, is_transient=True) from None
    except OSError as error:
        reason = error.strerror or "Permission denied"
        raise DownloadError(f"cannot write to {path.parent} ({reason})") from None
    finally:
        logger.setLevel(level)


def _network_fault(error: Exception) -> str:
    from requests import exceptions

    if isinstance(error, exceptions.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code} {error.response.reason}"
    faults = {
        exceptions.SSLError: "the server's certificate is not trusted (see REQUESTS_CA_BUNDLE)",
        exceptions.ProxyError: "the proxy cannot be reached, or refuses",
        exceptions.Timeout: "the server does not answer",
        exceptions.ChunkedEncodingError: "the connection broke off",
    }
    named = (text for kind, text in faults.items() if isinstance(error, kind))
    return next(named, "there is no connection to the server")
