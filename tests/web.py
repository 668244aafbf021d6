"""A web server on this machine for the files of the working folder, which can misbehave."""

import re
import threading
from base64 import b64encode
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import av
import numpy as np

_OPTIONS = {".mp4": {"movflags": "faststart"}, ".m3u8": {"hls_time": "1", "hls_list_size": "0"}}


def write_noise(name, frames=60, seed=0):
    """Noise makes every frame large, so that a cut falls inside one."""
    random = np.random.default_rng(seed)
    with av.open(name, "w", container_options=_OPTIONS.get(Path(name).suffix, {})) as container:
        codec = "mpeg4" if name.endswith(".avi") else "libx264"
        stream = container.add_stream(codec, 10, {"g": "10"}, width=96, height=64)
        for _ in range(frames):
            pixels = random.integers(0, 256, (64, 96, 3), np.uint8)
            container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels)))
        container.mux(stream.encode())
    return Path(name).stat().st_size


class WebServer(ThreadingHTTPServer):
    """A context manager. `drops` has for a file's name the offsets at which to hang up."""

    def __init__(self, tls=None, *, ranges=False, lengths=True, login=None, drops=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.folder, self.ranges, self.lengths, self.login = Path.cwd(), ranges, lengths, login
        self.drops, self.before_drop = drops or {}, lambda: None
        self.requests, self.connections = [], 0
        self.host = f"127.0.0.1:{self.server_port}"
        self.url = f"{'https' if tls else 'http'}://{self.host}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def verify_request(self, request, client_address):
        self.connections += 1
        return True

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, name = self.server, self.path.partition("?")[0][1:]
        asked = re.match(r"bytes=(\d+)-", self.headers.get("Range", "")) if server.ranges else None
        start = int(asked[1]) if asked else 0
        server.requests.append((self.path, start))
        login = server.login and f"Basic {b64encode(server.login.encode()).decode()}"
        if login and self.headers.get("Authorization") != login:
            return self._answer(401, {"WWW-Authenticate": 'Basic realm="a"', "Content-Length": 0})
        if not (server.folder / name).is_file():
            return self.send_error(404)
        data = (server.folder / name).read_bytes()
        headers = {"Content-Length": len(data) - start} if server.lengths else {}
        if asked:
            headers["Content-Range"] = f"bytes {start}-{len(data) - 1}/{len(data)}"
        self._answer(206 if asked else 200, headers)
        drops = server.drops.get(name)
        end = drops.pop(0) if drops and drops[0] >= start else None
        with suppress(ConnectionError):
            self.wfile.write(data[start:end])
        return None if end is None else server.before_drop()

    def _answer(self, status, headers):
        self.send_response(status)
        for name, value in (headers | {"Connection": "close"}).items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *arguments):
        pass
