"""Has FFmpeg and Requests trust the TLS certificates that Python trusts."""

import os
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

UNTRUSTED = (
    "no secure connection was made. Is its host right, and its certificate trusted? "
    "To trust a certificate of your own, set SSL_CERT_FILE to its file"
)
# OpenSSL reads only those files of its folder that are named by a hash.
_HASHED = "[0-9a-f]" * 8 + ".[0-9]*"


@contextmanager
def trusted_certificates() -> Iterator[str | bool]:
    """Give a file of the trusted certificates, or True for the defaults, or False to accept any.

    Python has a file, a folder or both, and FFmpeg takes only a file.
    """
    paths = ssl.get_default_verify_paths()
    if os.environ.get("VISIONGRAPH_TLS_UNVERIFIED") == "1":
        yield False
    elif not (files := sorted(Path(paths.capath).glob(_HASHED)) if paths.capath else []):
        yield paths.cafile or True
    else:
        with TemporaryDirectory() as folder:
            with (joined := Path(folder, "trusted.pem")).open("wb") as output:
                for file in [Path(paths.cafile), *files] if paths.cafile else files:
                    # A link may outlive its certificate.
                    with suppress(OSError):
                        output.write(file.read_bytes() + b"\n")
            yield str(joined)


def tls_options(trusted: str | bool) -> dict[str, str]:
    """The options that make FFmpeg verify certificates, which by default it does not."""
    options = {"tls_verify": "1" if trusted else "0"}
    return options | {"ca_file": trusted} if isinstance(trusted, str) else options
