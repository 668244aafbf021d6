"""Finds the truth and the results that belong together, and scores them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError, log
from ..labels import Context
from ..labels.folders import EVERY_FRAME, OTB_FILE, tracks_file, truth_file
from ..labels.yolo import label_files
from ..media.footage import open_footage
from ..media.reading import Reading
from ..media.sequence import read_info
from ..media.source import check_frames
from ..paths import expanded
from ..text import counted
from .classes import ClassChoice, class_rule, names_in
from .measures import measures, sums_of
from .mistakes import switches_in
from .pairing import Paired
from .sides import Labels, Side, read_side

DEFAULT_IOU = 0.5
_NO_CONTEXTS = Context(), Context()
_NO_CHOICE = ClassChoice()


def score(
    truth: Labels,
    result: Labels,
    *,
    iou: float = DEFAULT_IOU,
    frames: slice | None = None,
    all_classes: bool = False,
    classes: Sequence[str | int] | None = None,
    class_agnostic: bool = False,
    footage: str | Path | None = None,
    size: tuple[int, int] | None = None,
    first_frame: int | None = None,
    result_first_frame: int | None = None,
) -> dict[str, Any]:
    """The pooled scores by name, those of each of the "sequences", and a list of the "switches".

    Either side is a file, a folder, a mapping from frame index to `Tracks`, or an iterable of
    `Tracks` or of a run's results. A run is scored on the frames that it processed. `iou` is the
    IoU threshold of a match; HOTA does not use it. `all_classes` scores every row, even if the
    classes look like MOT17's, and `classes` only those. Where both sides name their classes, a box
    only matches one of its own class, unless `class_agnostic` is set. `footage` or `size` tells the
    size of the picture, for files that need it. `first_frame` and `result_first_frame` are the
    numbers that the two files give to the first frame.
    """
    if not 0 < iou <= 1:
        raise InputError(f"iou must be above 0 and at most 1, not {iou}.")
    if all_classes and classes:
        raise InputError("give --classes or --all-classes, and not both.")
    video = open_footage(str(footage)) if footage else None
    contexts = (
        Context(Reading(size, first_frame), video),
        Context(Reading(size, result_first_frame), video, "--result-first-frame"),
    )
    wanted = [classes] if isinstance(classes, str) else classes or ()
    choice = ClassChoice(wanted, all_classes, class_agnostic)
    return scores_of(pair_sequences(truth, result, frames, choice, contexts), iou)


def pair_sequences(
    truth: Labels,
    result: Labels | Side,
    frames: slice | None,
    choice: ClassChoice = _NO_CHOICE,
    contexts: tuple[Context, Context] = _NO_CONTEXTS,
) -> dict[str, Paired]:
    return {
        name: pair_frames(
            true, found, true if isinstance(true, Path) else None, frames, choice, contexts
        )
        for name, (true, found) in _sequences(truth, result).items()
    }


def scores_of(sequences: Mapping[str, Paired], iou: float) -> dict[str, Any]:
    sums = {name: sums_of(paired, iou) for name, paired in sequences.items()}
    each = {name: measures([one]) for name, one in sums.items()}
    switches = [
        {"sequence": name} | switch
        for name, paired in sequences.items()
        for switch in switches_in(paired, iou)
    ]
    return measures(list(sums.values())) | {"sequences": each, "switches": switches}


def _sequences(truth: Labels, result: Labels | Side) -> dict[str, tuple[Labels, Labels | Side]]:
    if not isinstance(truth, str | os.PathLike):
        return {"sequence": (truth, result)}
    path = expanded(truth)
    if not path.is_dir():
        named = (
            path.absolute().parents[1].name if path.absolute().parent.name == "gt" else path.stem
        )
        return {named: (path, result)}
    if labels := truth_file(path):
        return {path.resolve().name: (labels, result)}
    labelled = {f.name: file for f in sorted(path.iterdir()) if (file := truth_file(f))}
    if not labelled and (tracks_file(path) or label_files(path)):
        return {path.resolve().name: (path, result)}
    if not labelled:
        raise InputError(
            f"{path} has no gt/gt.txt or YOLO labels, and no sequence folders that have a "
            f"gt/gt.txt."
        )
    if not isinstance(result, str | os.PathLike) or not Path(result).is_dir():
        raise InputError(f"{path} holds several sequences, so the results must be a folder too.")
    pairs: dict[str, tuple[Labels, Labels | Side]] = {}
    for name, labels in labelled.items():
        if Path(result, name, "tracks.txt").is_file():
            pairs[name] = labels, Path(result, name)
        elif Path(result, f"{name}.txt").is_file():
            pairs[name] = labels, Path(result, f"{name}.txt")
    if not pairs:
        raise InputError(f"{result} has no NAME/tracks.txt or NAME.txt for any sequence in {path}.")
    if missing := [name for name in labelled if name not in pairs]:
        log.warning(
            "these sequences have no result, so they are not scored: %s.", ", ".join(missing)
        )
    return pairs


def pair_frames(
    true: Labels | Side,
    found: Labels | Side,
    truth: Path | None,
    frames: slice | None,
    choice: ClassChoice = _NO_CHOICE,
    contexts: tuple[Context, Context] = _NO_CONTEXTS,
) -> Paired:
    """Pair one sequence's frames. `truth` is the file that the true tracks came from."""
    name = str(truth or "the truth")
    true, found = _both_sides(true, found, contexts)
    last_true, last_found = (max(side.tracks, default=-1) for side in (true, found))
    if truth and truth.name == OTB_FILE and last_found > max(last_true, 0):
        message = (
            "%s has fewer rows than the result has frames. Its first row is taken for frame 1."
        )
        log.warning(message, name)
    check_frames(frames := frames or EVERY_FRAME)
    stated = read_info(truth.absolute().parent.parent).length if truth else None
    sequence = range(max(stated or 0, last_true + 1, last_found + 1))
    wanted, covered = sequence[frames], sequence[found.covered]
    labelled = true.labelled(sequence)

    true_tracks = {i: t for i, t in true.tracks.items() if i in wanted}
    if unseen := sum(bool(len(t)) for i, t in true_tracks.items() if i not in covered):
        message = "the result covers only %s, so the boxes that %s has in %s are not scored."
        log.warning(message, counted(len(covered), "frame"), name, counted(unseen, "other"))
    found_tracks = {i: t for i, t in found.tracks.items() if i in wanted}
    if unlabelled := sum(bool(len(t)) for i, t in found_tracks.items() if i not in labelled):
        message = "%s labels only %s, so the result's boxes in %s are not scored."
        log.warning(message, name, counted(len(labelled), "frame"), counted(unlabelled, "other"))

    paired = class_rule(true.tracks, found.tracks, choice, name).pair_up(
        {i: t for i, t in true_tracks.items() if i in covered},
        {i: t for i, t in found_tracks.items() if i in labelled},
    )
    if not len(paired.true_lengths):
        log.warning("%s has no box that counts, so its scores mean nothing.", name)
    return paired


def _both_sides(
    truth: Labels | Side, result: Labels | Side, contexts: tuple[Context, Context]
) -> tuple[Side, Side]:
    true = read_side(truth, contexts[0])
    # COCO's results have only the numbers of their pictures and classes, which the truth explains.
    context = replace(
        contexts[1],
        image_frames={id: frame for frame, id in true.about.image_ids.items()},
        categories=true.about.names if true.about.image_ids else {},
    )
    return true, read_side(result, context, with_names=bool(names_in(true.tracks)))
