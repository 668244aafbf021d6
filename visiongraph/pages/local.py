"""The address and the access check of every page that is served on this machine."""

import os
import secrets
import socket
import sys
import webbrowser
from threading import Thread

from ..errors import InputError

HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; "
    "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
}
REFUSAL = "Open the whole address that visiongraph printed. It changes with each start."


class Gate:
    """A socket on 127.0.0.1. Every path must begin with a token that is new each time."""

    def __init__(self, port: int = 0) -> None:
        try:
            self.socket = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            reason = os.strerror(error.errno or 0)
            raise InputError(f"cannot listen on port {port}: {reason}. Choose another.") from None
        self._port = self.socket.getsockname()[1]
        self.prefix = f"/{secrets.token_urlsafe(24)}"
        self.url = f"http://127.0.0.1:{self._port}{self.prefix}/"

    def admits(self, path: str, host: str | None, origin: str | None) -> bool:
        """Check a request: its token, its Host against DNS rebinding, its Origin against CSRF."""
        token = path[: len(self.prefix) + 1].encode(errors="replace")
        return (
            host in (f"127.0.0.1:{self._port}", f"localhost:{self._port}")
            and origin in (None, f"http://{host}")
            and secrets.compare_digest(token, f"{self.prefix}/".encode())
        )

    def open_in_browser(self) -> None:
        # Without a screen, a text browser would take over the terminal.
        if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
            Thread(target=webbrowser.open, args=(self.url,), daemon=True).start()
