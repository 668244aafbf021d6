"""`--show`: the newest overlay frame in a browser, which needs no windows from OpenCV."""

import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from ..media.pictures import encoded
from ..messages.arrays import Array
from .html import document, tag
from .local import HEADERS, REFUSAL, Gate

_CHECKED = "Host", "Origin"
_NOTE = "Without a moving picture, the run is starting, reconnecting or over. See its terminal."


class Preview:
    """Serves the overlay as MJPEG. A slow viewer misses frames, and never holds up the run."""

    def __init__(self, title: str) -> None:
        self.gate = Gate()
        picture = tag("img", id="preview", src="stream", alt="")
        self._page = document(title, picture, tag("p", _NOTE)).encode()
        self._newest: Array | None = None
        self._ended, self._changed = False, threading.Condition()
        self._server = ThreadingHTTPServer(("", 0), self._handler(), bind_and_activate=False)
        self._server.socket.close()
        self._server.socket = self.gate.socket
        threading.Thread(target=self._server.serve_forever, args=(0.1,), daemon=True).start()

    def show(self, bgr: Array) -> None:
        with self._changed:
            self._newest = bgr
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._ended = True
            self._changed.notify_all()
        self._server.shutdown()
        self._server.server_close()

    def _after(self, shown: Array | None) -> Array | None:
        with self._changed:
            self._changed.wait_for(lambda: self._newest is not shown or self._ended)
            return None if self._newest is shown else self._newest

    def _handler(self) -> type[BaseHTTPRequestHandler]:
        preview = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                with suppress(OSError):
                    if not preview.gate.admits(self.path, *map(self.headers.get, _CHECKED)):
                        self._answer(403, "text/plain", REFUSAL.encode())
                    elif self.path.endswith("/stream"):
                        self._answer(200, "multipart/x-mixed-replace; boundary=frame", b"--frame")
                        self._stream()
                    else:
                        self._answer(200, "text/html; charset=utf-8", preview._page)

            def _answer(self, status: int, kind: str, body: bytes) -> None:
                self.send_response(status)
                for name, value in (HEADERS | {"Content-Type": kind}).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

            def _stream(self) -> None:
                picture = None
                while (picture := preview._after(picture)) is not None:
                    data = encoded(picture, ".jpg")
                    head = b"\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n" % len(data)
                    self.wfile.write(head + data + b"\r\n--frame")

            def log_message(self, format: str, *args: Any) -> None:
                """Log nothing, because the path holds the token."""

        return Handler
