"""A network camera on 127.0.0.1, whose frames show their own numbers."""

import threading
from base64 import b64decode
from contextlib import suppress
from fractions import Fraction
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from time import monotonic, sleep
from typing import Any

import av
import numpy as np

from visiongraph.messages.arrays import Array

_BITS, _CELL = 12, 16
_CODECS = {"mpjpeg": ("mjpeg", "yuvj420p"), "mpegts": ("libx264", "yuv420p")}


def numbered(number: int) -> Array:
    bits = (number >> np.arange(_BITS)) & 1
    return np.tile((255 * bits).astype(np.uint8).repeat(_CELL)[None, :, None], (96, 1, 3))


def number_in(pixels: Array) -> int:
    return int((pixels[48, _CELL // 2 :: _CELL, 1] > 127) @ (1 << np.arange(_BITS)))


class Camera:
    """Its `state` is "on", "off" (it hangs up) or "silent" (it stays connected)."""

    def __init__(self, container: str = "mpjpeg", fps: int = 25, password: str = "") -> None:
        self.container, self.fps, self.password, self.state = container, fps, password, "on"
        self.calls: list[float] = []
        """When it was connected to."""
        self.began, camera = monotonic(), self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                camera.calls.append(monotonic())
                camera._answer(self)

            def log_message(self, format: str, *args: Any) -> None:
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}/video"
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def age_of(self, pixels: Array) -> float:
        """Seconds since this frame was taken."""
        return monotonic() - self.began - number_in(pixels) / self.fps

    def send(self, output: av.container.OutputContainer) -> None:
        codec, colours = _CODECS[self.container]
        options = {"tune": "zerolatency", "g": "10"} if codec == "libx264" else {}
        stream: Any = output.add_stream(codec, self.fps, options)
        encoder = stream.codec_context
        encoder.width, encoder.height, encoder.pix_fmt = _BITS * _CELL, 96, colours
        while self.state != "off":
            number = int((monotonic() - self.began) * self.fps) + 1
            sleep(max(self.began + number / self.fps - monotonic(), 0))
            if self.state == "on":
                frame = av.VideoFrame.from_ndarray(numbered(number), "bgr24")
                frame.pts, frame.time_base = number, Fraction(1, self.fps)
                output.mux(stream.encode(frame))

    def close(self) -> None:
        self.state = "off"
        self._server.shutdown()
        self._server.server_close()

    def _answer(self, request: BaseHTTPRequestHandler) -> None:
        given = b64decode(request.headers.get("Authorization", " ").split(" ")[1]).decode()
        refused = given.partition(":")[2] != self.password
        request.send_response(401 if refused else 503 if self.state == "off" else 200)
        request.send_header("WWW-Authenticate", 'Basic realm="camera"')
        if self.container == "mpjpeg":
            request.send_header("Content-Type", "multipart/x-mixed-replace;boundary=ffmpeg")
        request.end_headers()
        flushed = {"flush_packets": "1"}
        with suppress(OSError, av.FFmpegError):
            if not refused:
                with av.open(request.wfile, "w", self.container, container_options=flushed) as out:
                    self.send(out)
