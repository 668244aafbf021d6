"""One checked download. The file gets its name only once it is whole and right."""

import logging
import sys
from pathlib import Path

from ..activity import announce
from .catalogue import Published

# To connect, and then between two pieces of the answer.
TIMEOUT_SECONDS = 4, 20
_PIECE_BYTES = 2**16


class DownloadError(Exception):
    """Its text says why, in a few words."""


class _Progress:
    """What pooch expects of a progress bar."""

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
    import pooch
    import requests

    doing = f"downloading {name} ({known.size / 1e6:.1f} MB, {known.licence})"
    if not announce(doing, 0, known.size):
        print(f"visiongraph: {doing}", file=sys.stderr)
    progress = _Progress(doing, known.size)
    downloader = pooch.HTTPDownloader(progress, _PIECE_BYTES, timeout=TIMEOUT_SECONDS)
    chatter = pooch.get_logger()
    level = chatter.level
    chatter.setLevel(logging.ERROR)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        pooch.retrieve(known.address, known.sha256, path.name, path.parent, downloader=downloader)
        # As readable as its folder, which several users may share.
        path.chmod(path.parent.stat().st_mode & 0o666)
    except requests.RequestException as error:
        raise DownloadError(_network_fault(error)) from None
    except ValueError:
        raise DownloadError("what arrived is cut off, or is another file (wrong SHA-256)") from None
    except OSError as error:
        reason = error.strerror or "Permission denied"
        raise DownloadError(f"cannot write to {path.parent} ({reason})") from None
    finally:
        chatter.setLevel(level)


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
