"""Writes an edited photo in the format of its original."""

import io
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import PIL.Image
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Exif
from PIL.TiffImagePlugin import AppendingTiffWriter

from ..messages import Image
from ..messages.arrays import Array
from ..text import write_bytes
from .pillow import Page, opened, read_with_pillow

_QUALITIES = {"JPEG": 95, "WEBP": 95, "HEIF": 70, "AVIF": 85}
# What describes the shot. Other tags lay out the old pixels, or may hold a preview of them.
_DESCRIPTIONS = {
    *(Exif.ImageDescription, Exif.Make, Exif.Model, Exif.Software),
    *(Exif.DateTime, Exif.Artist, Exif.Copyright),
}
_LONGEST_TAG = 256


def write_photo(path: Path, image: Image, original: Page, *, keep_metadata: bool) -> None:
    """Save with the original's transparency and colour profile. A later page is appended."""
    options: dict[str, Any] = {}
    with opened(original.path) as before:
        if before and original.number:
            before.seek(original.number)
        is_transparent = bool(before and before.has_transparency_data)
        if before and before.mode in ("RGB", "RGBA") and before.info.get("icc_profile"):
            options["icc_profile"] = before.info["icc_profile"]
        if before and keep_metadata:
            options["exif"] = _without_previews(before.getexif()).tobytes()
    suffix = path.suffix.lower()
    pixels = image.to("grey").pixels if suffix == ".pgm" else image.to("bgr").pixels[..., ::-1]
    kind, data = PIL.Image.registered_extensions().get(suffix, "JPEG"), io.BytesIO()
    options |= {"quality": _QUALITIES[kind]} if kind in _QUALITIES else {}
    if is_transparent and kind != "JPEG" and (alpha := read_with_pillow(original)[1]) is not None:
        pixels = np.dstack([pixels, _evened_under_covers(cv2.resize(alpha, image.size), image)])
    picture = PIL.Image.fromarray(pixels)
    if original.number and path.exists():
        with AppendingTiffWriter(path) as pages:
            picture.save(pages, kind, **options)
            pages.newFrame()
        return
    picture.save(data, kind, **options)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_bytes(path, data.getvalue())


def _evened_under_covers(alpha: Array, image: Image) -> Array:
    """Give each redacted region its highest alpha, since the alpha channel could show a face."""
    if image.covered is None:
        return alpha
    is_covered = image.covered.like(image)
    count, labels = cv2.connectedComponents(is_covered.view(np.uint8), connectivity=4)
    regions, highest = np.asarray(labels, np.int32), np.zeros(count, np.uint8)
    np.maximum.at(highest, regions[is_covered], alpha[is_covered])
    return np.where(is_covered, highest[regions], alpha)


def _without_previews(exif: PIL.Image.Exif) -> PIL.Image.Exif:
    """Copy the EXIF data without the thumbnail and maker notes, which show the unedited photo."""
    kept = PIL.Image.Exif()
    kept.update({tag: value for tag, value in exif.items() if tag in _DESCRIPTIONS})
    for group in (IFD.Exif, IFD.GPSInfo):
        if tags := {
            tag: value
            for tag, value in exif.get_ifd(group).items()
            if tag not in (IFD.Interop, Exif.MakerNote)
            and not (isinstance(value, bytes) and len(value) > _LONGEST_TAG)
        }:
            kept[group] = tags
    return kept
