"""Whether any detector still finds a face in what `redact` wrote, in all four directions."""

from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

import visiongraph
from visiongraph import Mask, geometry
from visiongraph.media.footage import open_footage
from visiongraph.messages.arrays import Array
from visiongraph_nodes.detect.neural.yunet_network import Network

from ..support.common import Table
from .ordinary import CLIPS, EMPTY, FOLDER

SHEETS = Path("build/bare-faces")
_LEAST_SCORE, _ZOOMS, _ANGLES = 0.8, (0.5, 1, 2), (0, 30, -30, 90, 180, 270)
_CROP, _COLUMNS = 96, 16


def _found_by_yunet(network: Network, picture: Array) -> Iterator[Array]:
    """At each scale, and at each angle unless it is enlarged."""
    for zoom in _ZOOMS:
        for angle in _ANGLES if zoom <= 1 else (0,):
            height, width = picture.shape[:2]
            matrix = cv2.getRotationMatrix2D((0, 0), angle, zoom)
            corners = np.array([[0, 0], [width, 0], [0, height], [width, height]]) @ matrix[:, :2].T
            matrix[:, 2] = -corners.min(axis=0)
            size = np.ptp(corners, axis=0).round().astype(int).tolist()
            boxes, _ = network.boxes(cv2.warpAffine(picture, matrix, size))
            back, states = cv2.invertAffineTransform(matrix), geometry.to_cxcywh(boxes)
            middles = states[:, :2] @ back[:, :2].T + back[:, 2]
            yield geometry.from_cxcywh(np.hstack([middles, states[:, 2:] / zoom]))


def _bare_crops(picture: Array, boxes: Array) -> list[Array]:
    """One for each place whose middle is not covered."""
    covered = Mask(picture.max(axis=2) == 0)
    boxes = boxes[geometry.mask_coverage(covered, geometry.scaled(boxes, 0.6)) < 0.5]
    boxes = boxes[~np.tril(geometry.iou(boxes, boxes) > 0.3, -1).any(axis=1)]
    return [
        cv2.resize(cv2.getRectSubPix(picture, (round(2 * height),) * 2, (x, y)), (_CROP, _CROP))
        for x, y, _, height in geometry.to_cxcywh(boxes).tolist()
    ]


def _save_sheet(name: str, crops: list[Array]) -> None:
    crops = crops + [np.zeros_like(crops[0])] * (-len(crops) % _COLUMNS)
    rows = [np.hstack(crops[start : start + _COLUMNS]) for start in range(0, len(crops), _COLUMNS)]
    SHEETS.mkdir(parents=True, exist_ok=True)
    cv2.imwrite(str(SHEETS / f"{name}.jpg"), np.vstack(rows))


def _judged(clip: str, turns: int, network: Network) -> tuple[float, int, int]:
    """The share of the picture that is covered, and the bare finds of `verma` and of YuNet."""
    source = open_footage(str(FOLDER / clip / "video.mp4"))
    # Nothing in the footage is then pure black but the covers.
    samples = source.samples(range(source.count()))
    turned = (np.maximum(np.rot90(sample.value.pixels, turns), 1) for sample in samples)
    run = visiongraph.load("redact", {"style": "black"}).run(turned, fps=source.fps)
    pictures = [np.ascontiguousarray(np.rot90(result["video"].pixels, -turns)) for result in run]
    by_verma, by_yunet = list[Array](), list[Array]()
    tracked = visiongraph.load("verma").run(pictures, fps=source.fps)
    for index, (picture, result) in enumerate(zip(pictures, tracked, strict=True)):
        by_verma += _bare_crops(picture, result["tracks"].boxes[result["tracks"].seen])
        # It is slow, so the three turned directions share the frames between them.
        if not turns or index % 3 == turns - 1:
            by_yunet += _bare_crops(picture, np.vstack(list(_found_by_yunet(network, picture))))
    if by_verma or by_yunet:
        _save_sheet(f"{clip}-{90 * turns}", by_verma + by_yunet)
    share = np.mean([(picture.max(axis=2) == 0).mean() for picture in pictures])
    return float(share), len(by_verma), len(by_yunet)


def table() -> Table:
    network = Network("yunet", _LEAST_SCORE, 0.3)
    rows: Table = [("Turned by 0 / 90 / 180 / 270°", "Picture covered, %", "`verma`", "YuNet")]
    for clip in sorted({*CLIPS} - {*EMPTY}):
        shares, *counts = zip(*(_judged(clip, turns, network) for turns in range(4)), strict=True)
        covered = " / ".join(f"{100 * share:.1f}" for share in shares)
        rows.append((clip, covered, *(" / ".join(map(str, finds)) for finds in counts)))
    return rows
