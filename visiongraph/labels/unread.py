"""Formats that we know but do not read, so that the error can name them."""

import re
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import InputError

_READ = "MOTChallenge, CSV, YOLO, COCO, CVAT's XML, Label Studio's video export and our JSON Lines"
_ARCHIVES = ".zip", ".gz", ".tar", ".tgz", ".7z"
_BY_SUFFIX = {
    **dict.fromkeys([".xlsx", ".xls", ".ods"], ("a spreadsheet", "Save it as CSV.")),
    **dict.fromkeys(_ARCHIVES, ("an archive", "Unpack it, and name the labels in it.")),
    **dict.fromkeys([".parquet", ".feather"], ("a binary table", "Save it as CSV.")),
    **dict.fromkeys([".npy", ".npz"], ("a NumPy file", "Save it as CSV.")),
    **dict.fromkeys([".pkl", ".pickle", ".pt"], ("a pickle", "Save it as CSV.")),
    ".mat": ("a MATLAB file", "Save it as CSV."),
    ".tfrecord": ("a TFRecord", ""),
}
_BY_CONTENTS = {"**/*.xml": "Pascal VOC", "**/*.json": "a JSON file for each picture"}
_BY_ROOT = {"annotation": "Pascal VOC", "sequence": "UA-DETRAC", "viper": "ViPER"}
# Keys that all stand in the top object, or in the first of a list.
_BY_KEYS = {
    "LabelMe": {"shapes", "imagePath"},
    "VGG Image Annotator": {"_via_img_metadata"},
    "Supervisely": {"objects", "size"},
    "Datumaro": {"items", "categories"},
    "OpenLABEL": {"openlabel"},
    "Create ML": {"image", "annotations"},
    "BDD100K (Scalabel)": {"name", "labels"},
    "Label Studio for images, or for video without rectangles": {"data", "annotations"},
    "a tap or another output that holds no boxes": {"index", "value"},
}
_BY_ROW = {
    "KITTI's tracking labels": r"\d+ -?\d+ [A-Za-z_]+( -?[\d.e-]+){14,15}",
    "KITTI's object labels": r"[A-Za-z_]+( -?[\d.e-]+){14,15}",
    "MOTS, with masks": r"(\d+ ){5}[0-o]*[:-o][0-o]*",
}
_ONE_YOLO_ROW = r"\d+( [01]?\.\d+(e-\d+)?){4}( [\d.e-]+){0,2}"


def not_read(path: Path, kind: str, advice: str = "") -> InputError:
    advice = advice or f"Use one of {_READ}."
    return InputError(f"{path} looks like {kind}, which is not read. {advice}")


def refuse_by_suffix(path: Path) -> None:
    if known := _BY_SUFFIX.get(path.suffix.lower()):
        raise not_read(path, *known)


def refuse_by_row(text: str, path: Path) -> None:
    first = " ".join(text.lstrip()[:2000].partition("\n")[0].split())
    for kind, pattern in _BY_ROW.items():
        if re.fullmatch(pattern, first) and not re.fullmatch(r"[-\d.e ]+", first):
            raise not_read(path, kind)
    if re.fullmatch(_ONE_YOLO_ROW, first):
        raise InputError(f"{path} looks like the YOLO labels of one frame. Name their folder.")


def unknown_xml(root: str, path: Path) -> InputError:
    return not_read(path, _BY_ROOT.get(root, f"XML of some other kind, starting with <{root}>"))


def unknown_json(content: Any, path: Path) -> InputError:
    first = content[0] if isinstance(content, list) else content
    keys = set(first) if isinstance(first, dict) else set()
    kinds = (kind for kind, required in _BY_KEYS.items() if required <= keys)
    return not_read(path, next(kinds, "JSON of some other kind"))


def unknown_folder(folder: Path) -> InputError:
    for pattern, kind in _BY_CONTENTS.items():
        files = list(islice(folder.glob(pattern), 4))
        if len(files) > 3:
            return not_read(folder, kind)
        if files:
            return InputError(
                f"{folder} is a folder. Name the label file in it, such as {files[0]}."
            )
    return InputError(
        f"cannot read the folder {folder}: it has no labels that we know of. Name the label file."
    )
