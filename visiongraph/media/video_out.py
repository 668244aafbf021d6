"""Writes H.264 video that plays in a browser."""

from contextlib import closing
from fractions import Fraction
from pathlib import Path

import av
import cv2
from av.video.reformatter import ColorPrimaries, ColorRange, Colorspace, ColorTrc

from ..messages.arrays import Array
from .conversion import open_container
from .mp4 import Mp4File
from .sound import Sound, sounds_of
from .video_in import VideoFile

_TICKS_PER_SECOND = 90_000
# A fixed quantiser spares the encoder its look ahead.
_DRAFT = {"preset": "ultrafast", "qp": "27"}

# These tags describe the old container, and not what it shows.
_CONTAINER_TAGS = {"major_brand", "minor_version", "compatible_brands", "encoder"}


def _tags(video: Path) -> dict[str, str]:
    with open_container(f"file:{video}") as container:
        tags = container.metadata.items()
        return {name: text for name, text in tags if name.lower() not in _CONTAINER_TAGS}


class VideoWriter:
    """Encodes frames to an MP4 file, which appears with the first and plays from then on."""

    def __init__(
        self,
        path: Path,
        fps: float,
        threads: int = 1,
        quality: int = 23,
        sound: VideoFile | None = None,
        live: bool = False,
        draft: bool = False,
        tags_of: Path | None = None,
    ) -> None:
        """`sound` is the video that the frames' times refer to, if its sound is to be kept.

        A `live` video reaches the disk every half second, and any other with every frame. A `draft`
        is only for looking at: it is a little coarser, and takes well under half of the time. The
        file gets no metadata, unless `tags_of` names a video to take it from.
        """
        self._sound_file, self._live, self._draft = sound, live, draft
        self._sounds: list[Sound] = []
        self._tags = _tags(tags_of) if tags_of else {}
        self._path, self._threads, self._quality = path, threads, quality
        self._rate = max(Fraction(fps).limit_denominator(1001), Fraction(1, 1001))
        self._stream: av.VideoStream | None = None
        self._start_time = 0.0
        self._last_tick = -1

    def _open(self, width: int, height: int) -> av.VideoStream:
        self._file = Mp4File(self._path, self._tags, live=self._live)
        options = {"preset": "superfast", "crf": str(self._quality), "bf": "0"}
        if self._draft:
            options = dict(_DRAFT)
        if self._live:
            options["tune"] = "zerolatency"
        stream = self._file.container.add_stream(
            "libx264", min(self._rate, Fraction(1000)), options
        )
        assert isinstance(stream, av.VideoStream)
        codec = stream.codec_context
        # Browsers need 4:2:0, and that needs even sides.
        codec.width, codec.height = width + width % 2, height + height % 2
        codec.pix_fmt = "yuv420p"
        codec.time_base = stream.time_base = Fraction(1, _TICKS_PER_SECOND)
        codec.colorspace, codec.color_range = Colorspace.ITU601, ColorRange.MPEG
        # Left unsaid, these would be guessed from the matrix, as those of analogue television.
        codec.color_primaries, codec.color_trc = ColorPrimaries.BT709, ColorTrc.BT709
        codec.thread_count = self._threads
        self._size = width, height
        return stream

    def write(self, bgr: Array, time: float) -> None:
        height, width = bgr.shape[:2]
        if self._stream is None:
            self._stream, self._start_time = self._open(width, height), time
            if self._sound_file:
                self._sounds = sounds_of(self._sound_file, self._file.container, time)
                self._file.lead = -Fraction(min([0, *(s.next_time for s in self._sounds)]))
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
        frame_end = self._last_tick / _TICKS_PER_SECOND + float(1 / self._rate)
        for sound in self._sounds:
            sound.write_until(frame_end, self._file.mux)

    def _encode(self, stream: av.VideoStream, frame: av.VideoFrame | None) -> None:
        for packet in stream.encode(frame):
            # Without a duration, the last frame would not count towards the video's length.
            packet.duration = max(1, round(_TICKS_PER_SECOND / self._rate))
            self._file.mux(packet)

    def close(self) -> None:
        stream, self._stream = self._stream, None
        for sound in self._sounds:
            sound.close()
        if stream is not None:
            with closing(self._file):
                self._encode(stream, None)
