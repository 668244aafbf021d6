"""HEIC and AVIF photos. FFmpeg would take their tiles for streams, and OpenCV reads no HEIC."""

from functools import cache
from pathlib import Path

import numpy as np
import PIL.Image
import PIL.ImageOps

from ..errors import InputError
from ..limits import FRAME_LIMIT, check_frame_size
from ..messages.arrays import Array


@cache
def teach_pillow() -> None:
    import pillow_heif

    pillow_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)


def read_heif(path: Path) -> Array:
    """The main picture as BGR, upright."""
    teach_pillow()
    try:
        with PIL.Image.open(path) as picture:
            check_frame_size(str(path), picture.size)
            upright = PIL.ImageOps.exif_transpose(picture) or picture
            if upright.mode.startswith("I"):
                grey = (np.asarray(upright) >> 8).astype(np.uint8)
                return np.dstack([grey] * 3)
            return np.asarray(upright.convert("RGB"))[..., ::-1].copy()
    except (PIL.Image.DecompressionBombError, PIL.Image.DecompressionBombWarning):
        raise InputError(f"{path} is too large: a frame may have {FRAME_LIMIT}.") from None
    except (OSError, ValueError, RuntimeError, EOFError, SyntaxError):
        raise InputError(f"{path} cannot be read as a picture. Is it damaged?") from None
