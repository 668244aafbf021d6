"""Which rows count, and which may match each other, where classes have names."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..errors import InputError, log, suggest
from ..labels.rows import NO_CLASS_NAME
from ..messages import Tracks
from ..text import abridged
from .pairing import DISTRACTOR, PEDESTRIAN, Paired, has_mot17_classes, merged, pair_up

ByFrame = Mapping[int, Tracks]
_PERSON = "person"
_PEOPLE = {"persons", "people", "pedestrian", "pedestrians", "human"}
# MOT17's distractors, as a `labels.txt` beside its labels names them.
_LIKE_PEOPLE = {"person on vehicle", "static person", "distractor", "reflection"}
_MOST_NAMED = 6


@dataclass(frozen=True)
class ClassChoice:
    """What the user said about classes."""

    wanted: Collection[str | int] = ()
    all_classes: bool = False
    agnostic: bool = False


@dataclass(frozen=True)
class ClassRule:
    """How the classes of one sequence are scored."""

    scored: Collection[str] = ()
    """The names of the classes to score. Empty means all."""
    by_class: bool = False
    mot17: bool = False

    def pair_up(self, true: ByFrame, found: ByFrame) -> Paired:
        if self.by_class:
            return self._pair_each_class(true, found)
        if not self.scored:
            return pair_up(true, found, self.mot17)
        # A result may call the same things by other names.
        if names_in(found) & {*self.scored}:
            found = _only(self.scored, found)
        return pair_up(_others_as_distractors(self.scored, true), found, mot17=True)

    def _pair_each_class(self, true: ByFrame, found: ByFrame) -> Paired:
        true_classes, found_classes = _frames_of_each_class(true), _frames_of_each_class(found)
        names = sorted(self.scored or true_classes.keys() | found_classes.keys())
        distractors = (_LIKE_PEOPLE & true_classes.keys()) - {*names}

        def paired(name: str) -> Paired:
            boxes = _only({name}, {index: found[index] for index in found_classes[name]})
            if name == _PERSON and distractors:
                people = _only({name, *distractors}, true)
                return pair_up(_others_as_distractors({name}, people), boxes, mot17=True)
            labels = _only({name}, {index: true[index] for index in true_classes[name]})
            return pair_up(labels, boxes, mot17=False)

        return merged(map(paired, names))


def class_rule(true: ByFrame, found: ByFrame, choice: ClassChoice, name: str) -> ClassRule:
    """Decide how a sequence's classes are scored. Messages call the ground truth `name`."""
    true_classes, found_classes = names_in(true), names_in(found)
    if not true_classes:
        true_classes = _numbers_among(found_classes, true)
    elif not found_classes:
        found_classes = _numbers_among(true_classes, found)
    scored = {_normalised(str(wanted)) for wanted in choice.wanted}
    if scored:
        known = {kind for tracks in true.values() for kind in _classes(tracks)}
        for unknown in scored - known:
            raise InputError(f"{name} has no class '{unknown}'. {suggest(unknown, known)}")
    elif not true_classes:
        return ClassRule(mot17=not choice.all_classes and has_mot17_classes(true, name))
    elif not choice.all_classes and found_classes <= {_PERSON} < true_classes:
        scored = {_PERSON}
        log.warning(
            "%s has several classes and the result does not, so only person is scored, and not %s. "
            "See --classes and --all-classes.",
            *(name, _listed(true_classes - scored)),
        )
    by_class = bool(true_classes and found_classes) and not choice.agnostic
    lacking = {*(scored or true_classes)} - found_classes
    if by_class and lacking and found_classes - true_classes:
        log.warning(
            "%s has %s and the result has %s, and a box only matches one of its own class. If "
            "those are names for the same things, give --class-agnostic.",
            *(name, _listed(lacking), _listed(found_classes - true_classes)),
        )
    elif by_class and lacking and not scored and not choice.all_classes:
        message = "%s also has %s, which the result never has. To leave that out, see --classes."
        log.warning(message, name, _listed(lacking))
    return ClassRule(scored, by_class)


def names_in(side: ByFrame) -> set[str]:
    labelled = (tracks for tracks in side.values() if "label" in tracks)
    return {name for tracks in labelled for name in _classes(tracks)} - {""}


def _numbers_among(names: set[str], side: ByFrame) -> set[str]:
    """A side's class numbers, if the other side has all of them as names, such as `50`."""
    if not any(map(str.isdecimal, names)):
        return set()
    numbers = {kind for tracks in side.values() for kind in _classes(tracks)}
    return numbers if numbers <= names else set()


def _classes(tracks: Tracks) -> list[str]:
    """The class of each row, by name or else by number."""
    return [_normalised(str(kind)) for kind in tracks.columns.get("label", tracks.classes).tolist()]


@lru_cache(maxsize=4096)
def _normalised(name: str) -> str:
    """One spelling for `Traffic_Light` and `traffic light`, and one word for people."""
    name = re.sub(r"[\s_]+|(?<=\w)-", " ", name).strip().casefold()
    return _PERSON if name in _PEOPLE else "" if name == NO_CLASS_NAME else name


def _frames_of_each_class(side: ByFrame) -> defaultdict[str, list[int]]:
    frames = defaultdict(list)
    for index, tracks in side.items():
        for name in {*_classes(tracks)}:
            frames[name].append(index)
    return frames


def _is_among(names: Collection[str], tracks: Tracks) -> list[bool]:
    return [name in names for name in _classes(tracks)]


def _only(names: Collection[str], side: ByFrame) -> ByFrame:
    return {
        index: tracks if all(rows := _is_among(names, tracks)) else tracks[rows]
        for index, tracks in side.items()
    }


def _others_as_distractors(names: Collection[str], true: ByFrame) -> ByFrame:
    """Mark all other classes as distractors, which are neither true nor false positives."""
    return {
        i: tracks.with_columns(classes=np.where(_is_among(names, tracks), PEDESTRIAN, DISTRACTOR))
        for i, tracks in true.items()
    }


def _listed(names: Collection[str]) -> str:
    return abridged(sorted(names), _MOST_NAMED)
