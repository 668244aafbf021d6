"""Finds and reads OpenCV's cascade files, in both of their XML layouts."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import cv2
import numpy as np

from visiongraph import InputError
from visiongraph.toolkit import read_text, suggest

from .model import MOST_PIXELS, RECTANGLES, HaarCascade

_PREFIX = "haarcascade_"
_MOST_BYTES = 50_000_000
# OpenCV lowers every stage's threshold by this, so that the training sample that set it passes.
_THRESHOLD_SLACK = np.float32(1e-5)


def stock_file(name: str) -> Path:
    """The file of a cascade that comes with OpenCV, such as "frontalface_alt2"."""
    folder = getattr(getattr(cv2, "data", None), "haarcascades", None)
    files = sorted(Path(folder).glob(f"{_PREFIX}*.xml")) if folder else []
    by_name = {file.stem.removeprefix(_PREFIX): file for file in files}
    name = name.removeprefix(_PREFIX)
    if not by_name:
        raise InputError(
            f"this build of OpenCV ({cv2.__version__}) comes without cascade files. Install one "
            "that has them: pip install --force-reinstall opencv-contrib-python-headless. Or take "
            f"{_PREFIX}{name}.xml from data/haarcascades in OpenCV 4's source, and give its path."
        )
    if name not in by_name:
        alike = [known for known in by_name if name in known]
        hint = f"Choose from: {', '.join(alike)}." if alike else suggest(name, by_name)
        raise InputError(
            f"OpenCV has no cascade '{name}'. {hint} A file of your own must end in .xml or .npz."
        )
    return by_name[name]


class _Split(NamedTuple):
    feature: Element
    threshold: float
    leaves: list[float]
    children: list[int]


_Tree = list[_Split]
_Stages = Iterator[tuple[float, list[_Tree]]]


def read_cascade(path: Path) -> HaarCascade:
    # The text is decoded already, whatever its declaration says. Comments go too, since those of
    # some published files hold "--", which XML forbids.
    text = read_text(path, _MOST_BYTES)
    text = re.sub(r"<\?xml[^<>]*>|<!--.*?(?:-->|\Z)", "", text, flags=re.DOTALL)
    try:
        if "<!ENTITY" in text:
            raise ValueError("XML entities are not allowed")
        root = ElementTree.fromstring(text.strip()).find("*[stages]")
        if root is None:
            raise ValueError("it has no <stages>")
        if (kind := root.findtext("featureType", "HAAR").strip()) != "HAAR":
            raise ValueError(f"its features are {kind}")
        if root.find("size") is None:
            sides = _numbers(root, "width", 1) + _numbers(root, "height", 1)
            return _assembled(sides, _stages(root))
        return _assembled(_numbers(root, "size", 2), _stages_of_opencv_1(root))
    except ElementTree.ParseError as error:
        reason = f"it is not well-formed XML ({str(error).partition(':')[0]})"
    except (ValueError, OverflowError) as error:
        reason = str(error)
    raise InputError(f"{path} is not a Haar cascade of OpenCV: {reason}.")


def _numbers(parent: Element, tag: str, count: int | None = None) -> list[float]:
    text = parent.findtext(tag)
    if text is None:
        raise ValueError(f"a <{tag}> is missing")
    try:
        numbers = [float(word) for word in text.split()]
    except ValueError:
        numbers = []
    if not numbers or count not in (None, len(numbers)) or not all(abs(n) < 1e30 for n in numbers):
        raise ValueError(f"'{' '.join(text.split())[:60]}' is not {count or 'a list of'} number(s)")
    return numbers


def _stages(root: Element) -> _Stages:
    features = root.findall("features/_")
    for stage in root.iterfind("stages/_"):
        trees = [_tree(tree, features) for tree in stage.iterfind("weakClassifiers/_")]
        yield _numbers(stage, "stageThreshold", 1)[0], trees


def _tree(tree: Element, features: list[Element]) -> _Tree:
    numbers, leaves = _numbers(tree, "internalNodes"), _numbers(tree, "leafValues")
    if len(numbers) % 4:
        raise ValueError("an <internalNodes> does not hold four numbers for each split")
    splits = []
    for at in range(0, len(numbers), 4):
        # A positive branch is another split, and any other is minus the number of a leaf.
        *branches, feature = map(int, numbers[at : at + 3])
        if not 0 <= feature < len(features) or -min(branches) >= len(leaves):
            raise ValueError("a tree names a feature or a leaf that is not there")
        values = [0.0 if branch > 0 else leaves[-branch] for branch in branches]
        children = [max(branch, 0) for branch in branches]
        splits.append(_Split(features[feature], numbers[at + 3], values, children))
    return splits


def _stages_of_opencv_1(root: Element) -> _Stages:
    for stage in root.iterfind("stages/_"):
        if stage.findtext("next", "-1").strip() != "-1":
            raise ValueError("its stages branch, and only a chain of stages can be read")
        trees = [list(map(_split_of_opencv_1, tree)) for tree in stage.iterfind("trees/_")]
        yield _numbers(stage, "stage_threshold", 1)[0], trees


def _split_of_opencv_1(split: Element) -> _Split:
    leaves, children = [], []
    for side in ("left", "right"):
        is_leaf = split.find(f"{side}_node") is None
        leaves.append(_numbers(split, f"{side}_val", 1)[0] if is_leaf else 0.0)
        children.append(0 if is_leaf else int(_numbers(split, f"{side}_node", 1)[0]))
    feature = split.find("feature")
    if feature is None:
        raise ValueError("a <feature> is missing")
    return _Split(feature, _numbers(split, "threshold", 1)[0], leaves, children)


def _rectangles(feature: Element) -> list[list[float]]:
    rows = [_numbers(rectangle, ".", 5) for rectangle in feature.iterfind("rects/_")]
    if not 1 <= len(rows) <= RECTANGLES:
        raise ValueError(f"a feature has {len(rows)} rectangles")
    return rows + [[*rows[0][:4], 0.0]] * (RECTANGLES - len(rows))


def _assembled(sides: list[float], stages: _Stages) -> HaarCascade:
    width, height = map(int, sides)
    splits: list[_Split] = []
    places, ends, thresholds = [], [], []
    for threshold, trees in stages:
        for tree in trees:
            for place, split in reversed(list(enumerate(tree))):
                if any(child and not place < child < len(tree) for child in split.children):
                    raise ValueError("a branch of a tree does not lead to a later split")
                splits.append(split)
                places.append(place)
        ends.append(len(splits))
        thresholds.append(threshold)
    if not splits:
        raise ValueError("it has no trees")
    rectangles = np.array([_rectangles(split.feature) for split in splits])
    cascade = HaarCascade(
        (width, height),
        rectangles[..., :4].clip(-MOST_PIXELS, MOST_PIXELS).astype(np.int64),
        rectangles[..., 4].astype(np.float32),
        np.array([split.feature.findtext("tilted", "0").strip() != "0" for split in splits]),
        np.array([split.threshold for split in splits], np.float32),
        np.array([split.leaves for split in splits], np.float32),
        np.array([split.children for split in splits], np.int32),
        np.array(places, np.int32),
        np.array(ends, np.int32),
        np.array(thresholds, np.float32) - _THRESHOLD_SLACK,
    )
    cascade.check()
    return cascade
