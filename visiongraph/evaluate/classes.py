"""Which rows count, where the truth names its classes."""

from collections.abc import Collection, Mapping

import numpy as np

from ..errors import InputError, log, suggest
from ..messages import Tracks
from .pairing import DISTRACTOR, PEDESTRIAN

ByFrame = Mapping[int, Tracks]
_PEOPLE = {"person", "persons", "people", "pedestrian", "pedestrians", "human"}
_MOST_NAMED = 6


def names_in(side: ByFrame) -> set[str]:
    labelled = (own["label"] for own in side.values() if "label" in own)
    return {str(name).casefold() for names in labelled for name in names.tolist()} - {""}


def chosen_classes(true: ByFrame, found: ByFrame, name: str) -> set[str]:
    """The truth's people, if it has any and the result names nothing else. Otherwise all."""
    theirs, ours = names_in(true), names_in(found)
    if ours <= _PEOPLE and (people := theirs & _PEOPLE) and people != theirs:
        log.warning(
            "%s has several classes and the result does not, so only %s is scored, and not %s. "
            "See --classes and --all-classes.",
            *(name, _listed(people), _listed(theirs - people)),
        )
        return people
    if ours and (lacking := theirs - ours) and theirs & ours:
        message = "%s also has %s, which the result never has. To leave that out, see --classes."
        log.warning(message, name, _listed(lacking))
    return theirs


def only(
    wanted: Collection[str], true: ByFrame, found: ByFrame, name: str
) -> tuple[ByFrame, ByFrame]:
    """The truth's other classes become distractors, so to find one is neither right nor wrong."""
    known = {own for tracks in true.values() for own in _classes(tracks)}
    for own in {*wanted} - known:
        raise InputError(f"{name} has no class '{own}'. {suggest(own, known)}")

    def is_wanted(tracks: Tracks) -> list[bool]:
        return [own in wanted for own in _classes(tracks)]

    marked = {
        index: own.with_columns(classes=np.where(is_wanted(own), PEDESTRIAN, DISTRACTOR))
        for index, own in true.items()
    }
    # A result may call the same things by other names.
    if names_in(found) & {*wanted}:
        found = {index: own[np.array(is_wanted(own), bool)] for index, own in found.items()}
    return marked, found


def _classes(tracks: Tracks) -> list[str]:
    """By name, or else by number."""
    column = tracks.columns.get("label", tracks.classes)
    return [str(own).casefold() for own in column.tolist()]


def _listed(names: Collection[str]) -> str:
    return ", ".join(sorted(names)[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
