"""A connection to a camera on this machine, through OpenCV."""

from collections.abc import Iterator
from typing import Any

import cv2

from ...messages import Image
from ...text import size_text
from ..reading import Size

# A driver answers a request for a size or a rate with the nearest that it has.
_SIZES = (1920, 1080), (1280, 720), (640, 480)
_FPS, _LEAST_FPS = 30, 15


class CameraConnection:
    is_finite = has_sound = restarts = False
    facts: tuple[int | None, int | None] | None = None

    def __init__(self, device: int | str, size: Size | None) -> None:
        """`device` is a number, or a path such as /dev/video0."""
        # OpenCV would log each backend that it tries.
        logging: Any = getattr(cv2.utils, "logging", cv2)
        level = logging.getLogLevel()
        logging.setLogLevel(0)
        try:
            self._capture = cv2.VideoCapture(device)
        finally:
            logging.setLogLevel(level)
        if not self._capture.isOpened():
            raise ConnectionError("it is not there, is in use, or this user may not use it")
        self.fps = self._rate()
        given = self._request(size) if size else self._choose_size()
        if size and given != tuple(size):
            self.close()
            raise ConnectionError(
                f"it has no size {size_text(size)}. Its nearest is {size_text(given)}"
            )

    def _choose_size(self) -> Size:
        """Set the largest size that gives 15 frames a second, or the camera's default rate."""
        least = min(self.fps or 0, _LEAST_FPS)
        for size in _SIZES:
            given = self._request(size)
            if self.fps is None or self.fps >= least:
                break
        return given

    def _request(self, size: Size) -> Size:
        # USB 2 carries large frames quickly only if they are compressed. A camera that has no
        # MJPEG keeps its format.
        self._capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
        self._capture.set(cv2.CAP_PROP_FRAME_WIDTH, size[0])
        self._capture.set(cv2.CAP_PROP_FRAME_HEIGHT, size[1])
        # OpenCV would keep the low rate of a size that was tried before.
        self._capture.set(cv2.CAP_PROP_FPS, _FPS)
        self.fps = self._rate()
        width = self._capture.get(cv2.CAP_PROP_FRAME_WIDTH)
        return round(width), round(self._capture.get(cv2.CAP_PROP_FRAME_HEIGHT))

    def _rate(self) -> float | None:
        rate = self._capture.get(cv2.CAP_PROP_FPS)
        return rate if 0 < rate <= 1000 else None

    def frames(self) -> Iterator[tuple[float | None, Image]]:
        while (read := self._capture.read())[0]:
            yield None, Image(read[1]).to("bgr")
        raise ConnectionError("it gives no picture")

    def close(self) -> None:
        self._capture.release()
