"""Learns the shapes of body parts from masks of people, by PCA (Wu and Nevatia 2007, Fig. 16)."""

from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from visiongraph import InputError, geometry
from visiongraph.toolkit import Array, read_picture

from ...people.body import ASPECT, PARTS, part_boxes
from ...people.silhouettes import GRID, Silhouettes
from ..boosting.people import FEWEST_PEOPLE
from ..pictures import HELD_OUT_EVERY, pictures_in

_COMPONENTS = 8
_LEAST_HEIGHT = 32


def learn_silhouettes(folder: Path) -> tuple[Silhouettes, int, dict[str, float]]:
    """Return the model, the number of people, and each part's IoU on held-out masks, in percent."""
    files = [file for file in pictures_in(folder, 0) if file.stem.lower().endswith("_mask")]
    masks = np.array([parts for file in files for parts in _part_masks(file)], np.float32)
    if len(masks) < FEWEST_PEOPLE:
        raise InputError(
            f"{folder} has {len(files)} picture(s) named *_mask.png, with {len(masks)} people of "
            f"{_LEAST_HEIGHT} rows or more. Training needs at least {FEWEST_PEOPLE} people."
        )
    held_out = masks[::HELD_OUT_EVERY]
    training = np.delete(masks, np.s_[::HELD_OUT_EVERY], axis=0)
    training = np.concatenate([training, training[..., ::-1]])
    means = training.mean(axis=0)
    rows = (training - means).swapaxes(0, 1).reshape(len(PARTS), len(training), -1)
    components = np.linalg.svd(rows, full_matrices=False)[2][:, :_COMPONENTS]
    model = Silhouettes(means.clip(0, 1), components.reshape(len(PARTS), -1, *GRID))
    overlaps = {}
    for part, name in enumerate(PARTS):
        true = held_out[:, part] > 0.5
        drawn = model.reconstructed(held_out[:, part], np.full(len(true), part)) > 0.5
        shared, either = int((true & drawn).sum()), int((true | drawn).sum())
        overlaps[name] = round(100 * shared / max(either, 1), 1)
    return model, len(masks), overlaps


def _part_masks(file: Path) -> Iterator[list[Array]]:
    """Yield each person's masks of the parts, cut from the boxes that a detector would give."""
    values = read_picture(file).pixels.astype(np.int32) @ (1, 256, 65536)
    for value in np.unique(values[values > 0]):
        person = values == value
        rows, columns = np.nonzero(person)
        top, height = rows.min(), np.ptp(rows) + 1
        if height < _LEAST_HEIGHT:
            continue
        body = [[columns.mean() + 0.5, top + height / 2, ASPECT * height, height]]
        margin = int(height)
        padded = np.pad(person.astype(np.float32), ((0, 0), (margin, margin)))
        boxes = np.rint(part_boxes(geometry.from_cxcywh(np.array(body)))[0]).astype(int)
        crops = (padded[y1:y2, margin + x1 : margin + x2] for x1, y1, x2, y2 in boxes.tolist())
        yield [cv2.resize(crop, GRID[::-1], interpolation=cv2.INTER_AREA) for crop in crops]
