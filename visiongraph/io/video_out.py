"""Writes H.264 video that plays in a browser."""

from fractions import Fraction
from pathlib import Path

import av
import cv2
from av.video.reformatter import ColorRange, Colorspace

from ..messages.arrays import Array
from .sound import Sound

_TICKS_PER_SECOND = 90_000
# A browser can play it while it loads.
_INDEX_FIRST = {"movflags": "+faststart"}
# Closing makes it an ordinary file.
_IN_FRAGMENTS = {"movflags": "+hybrid_fragmented", "frag_duration": "500000", "flush_packets": "1"}
# A fixed quantiser spares the encoder its look ahead.
_DRAFT = {"preset": "ultrafast", "qp": "27"}


class VideoWriter:
    """The file appears with the first frame, and is playable once closed."""

    def __init__(
        self,
        path: Path,
        fps: float,
        threads: int = 1,
        quality: int = 23,
        sound: Path | None = None,
        live: bool = False,
        draft: bool = False,
    ) -> None:
        """`sound` is the video that the frames' times refer to, if its sound is to be kept.

        A `live` one is playable at any moment, up to its last half second. A `draft` is only for
        looking at: it is a little coarser, and takes well under half of the time.
        """
        self._sound_file, self._live, self._draft = sound, live, draft
        self._sound: Sound | None = None
        self._path, self._threads, self._quality = path, threads, quality
        self._rate = max(Fraction(fps).limit_denominator(1001), Fraction(1, 1001))
        self._stream: av.VideoStream | None = None
        self._start_time = 0.0
        self._last_tick = -1

    def _open(self, width: int, height: int) -> av.VideoStream:
        layout = _IN_FRAGMENTS if self._live else _INDEX_FIRST
        self._container = av.open(f"file:{self._path}", "w", "mp4", container_options=layout)
        options = {"preset": "superfast", "crf": str(self._quality), "bf": "0"}
        if self._draft:
            options = dict(_DRAFT)
        if self._live:
            options["tune"] = "zerolatency"
        stream = self._container.add_stream("libx264", min(self._rate, Fraction(1000)), options)
        assert isinstance(stream, av.VideoStream)
        codec = stream.codec_context
        # Browsers need 4:2:0, and that needs even sides.
        codec.width, codec.height = width + width % 2, height + height % 2
        codec.pix_fmt = "yuv420p"
        codec.time_base = stream.time_base = Fraction(1, _TICKS_PER_SECOND)
        codec.colorspace, codec.color_range = Colorspace.ITU601, ColorRange.MPEG
        codec.thread_count = self._threads
        self._size = width, height
        return stream

    def write(self, bgr: Array, time: float) -> None:
        height, width = bgr.shape[:2]
        if self._stream is None:
            self._stream, self._start_time = self._open(width, height), time
            if self._sound_file:
                self._sound = Sound(self._sound_file, self._container, time)
        if (width, height) != self._size:
            bgr = cv2.resize(bgr, self._size, interpolation=cv2.INTER_AREA)
        right, below = self._size[0] % 2, self._size[1] % 2
        if right or below:
            bgr = cv2.copyMakeBorder(bgr, 0, below, 0, right, cv2.BORDER_REPLICATE)
        planes: Array = cv2.cvtColor(bgr, cv2.COLOR_BGR2YUV_I420)
        frame = av.VideoFrame.from_numpy_buffer(planes, "yuv420p")
        tick = round((time - self._start_time) * _TICKS_PER_SECOND)
        frame.pts = self._last_tick = max(tick, self._last_tick + 1)
        frame.time_base = Fraction(1, _TICKS_PER_SECOND)
        self._encode(self._stream, frame)
        if self._sound:
            self._sound.write_until(self._last_tick / _TICKS_PER_SECOND + float(1 / self._rate))

    def _encode(self, stream: av.VideoStream, frame: av.VideoFrame | None) -> None:
        for packet in stream.encode(frame):
            # Without a duration, the last frame would not count towards the video's length.
            packet.duration = max(1, round(_TICKS_PER_SECOND / self._rate))
            self._container.mux(packet)

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if self._sound:
            self._sound.close()
        if stream is not None:
            with self._container:
                self._encode(stream, None)
