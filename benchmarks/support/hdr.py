"""Ordinary footage as HDR, with its white at 203 nits (ITU-R BT.2100, BT.2087 and BT.2408)."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import av
import numpy as np

from visiongraph.messages.arrays import Array

TRANSFERS = {"HLG": 18, "PQ": 16}
_BT_2020 = 9
_WIDER = np.array([[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]])
_LUMINANCE = np.array([0.2627, 0.6780, 0.0593])


def signal_of(bgr: Array, transfer: str) -> Array:
    """R'G'B' from 0 to 1."""
    nits = 203 * (bgr[..., ::-1] / 255) ** 2.4 @ _WIDER.T
    if transfer == "PQ":
        power = (nits / 10_000) ** (2610 / 16384)
        return np.asarray(((107 + 2413 * power) / (128 + 2392 * power)) ** (2523 / 32))
    shown = nits / 1000
    scene = shown * (shown @ _LUMINANCE).clip(1e-9)[..., None] ** (-0.2 / 1.2)
    bright = 0.17883277 * np.log((12 * scene - 0.28466892).clip(1e-9)) + 0.55991073
    return np.asarray(np.where(scene <= 1 / 12, np.sqrt(3 * scene), bright))


def write_hdr(
    path: Path, pictures: Iterable[Array], fps: float, transfer: str, *, tagged: bool = True
) -> Path:
    """Without loss. A file that is not `tagged` does not say that it is HDR."""
    with av.open(f"file:{path}", "w") as container:
        stream = container.add_stream("ffv1", Fraction(fps).limit_denominator(1001))
        assert isinstance(stream, av.VideoStream)
        codec = stream.codec_context
        codec.pix_fmt, codec.colorspace, codec.color_range = "yuv444p10le", _BT_2020, 1
        if tagged:
            codec.color_trc, codec.color_primaries = TRANSFERS[transfer], _BT_2020
        for number, bgr in enumerate(pictures):
            if not number:
                codec.height, codec.width = bgr.shape[:2]
            signal = (65535 * signal_of(bgr, transfer)).round().astype(np.uint16)
            frame = av.VideoFrame.from_ndarray(signal, "rgb48le")
            frame = frame.reformat(format=codec.pix_fmt, dst_colorspace=_BT_2020, dst_color_range=1)
            frame.pts = number
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path
