"""Finds the truth and the results that belong together, and scores them."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from ..errors import InputError, log
from ..io.labels import Context, read_labels
from ..io.labels.rows import About
from ..io.labels.yolo import label_files
from ..io.opening import open_footage
from ..io.reading import Reading
from ..io.sequence import read_info
from ..io.source import check_frames
from ..messages import Tracks
from ..paths import expanded
from ..text import counted
from .classes import chosen_classes, names_in, only
from .measures import measures, sums_of
from .pairing import Paired, has_mot17_classes, pair_up

DEFAULT_IOU = 0.5
_OTB_FILE = "groundtruth_rect.txt"
_UNAIDED = Context(), Context()
Labels = str | Path | Mapping[int, Tracks] | Iterable[Any]


def score(
    truth: Labels,
    result: Labels,
    *,
    iou: float = DEFAULT_IOU,
    frames: slice | None = None,
    all_classes: bool = False,
    classes: Sequence[str | int] | None = None,
    footage: str | Path | None = None,
    size: tuple[int, int] | None = None,
    first_frame: int | None = None,
    result_first_frame: int | None = None,
) -> dict[str, Any]:
    """The pooled scores by name, and under "sequences" those of each sequence.

    Either side is a file, a folder, a mapping from frame index to `Tracks`, or an iterable of
    `Tracks` or of a run's results. `iou` is the least overlap of a match; HOTA does not use it.
    `all_classes` scores every row, even if the classes look like MOT17's, and `classes` only
    those. `footage` or `size` tells the size of the picture, for files that need it. `first_frame`
    and `result_first_frame` are the numbers that the two files give to the first frame.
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
    return scores_of(pair_sequences(truth, result, frames, all_classes, wanted, contexts), iou)


def pair_sequences(
    truth: Labels,
    result: Labels,
    frames: slice | None,
    all_classes: bool = False,
    classes: Sequence[str | int] = (),
    contexts: tuple[Context, Context] = _UNAIDED,
) -> dict[str, Paired]:
    return {
        name: pair_frames(
            *_both_by_frame(true, found, frames, contexts),
            true if isinstance(true, Path) else None,
            frames,
            all_classes,
            classes,
        )
        for name, (true, found) in _sequences(truth, result).items()
    }


def scores_of(sequences: Mapping[str, Paired], iou: float) -> dict[str, Any]:
    sums = {name: sums_of(paired, iou) for name, paired in sequences.items()}
    each = {name: measures([one]) for name, one in sums.items()}
    return measures(list(sums.values())) | {"sequences": each}


def truth_file(folder: Path) -> Path | None:
    """The labels of a sequence folder."""
    names = ("gt/gt.txt", "gt.txt", _OTB_FILE)
    return next((folder / name for name in names if (folder / name).is_file()), None)


def _sequences(truth: Labels, result: Labels) -> dict[str, tuple[Labels, Labels]]:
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
    if not labelled and label_files(path):
        return {path.resolve().name: (path, result)}
    if not labelled:
        raise InputError(
            f"{path} has no gt/gt.txt or YOLO labels, and no sequence folders that have a "
            f"gt/gt.txt."
        )
    if not isinstance(result, str | os.PathLike) or not Path(result).is_dir():
        raise InputError(f"{path} holds several sequences, so the results must be a folder too.")
    pairs: dict[str, tuple[Labels, Labels]] = {}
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
    true: Mapping[int, Tracks],
    found: Mapping[int, Tracks],
    truth: Path | None,
    frames: slice | None,
    all_classes: bool = False,
    classes: Sequence[str | int] = (),
) -> Paired:
    """`truth` is the file that the true tracks came from."""
    name = str(truth or "the truth")
    wanted_classes = {str(own).casefold() for own in classes}
    if not wanted_classes and not all_classes and names_in(true):
        wanted_classes = chosen_classes(true, found, name)
        mot17 = wanted_classes != names_in(true)
    else:
        mot17 = bool(wanted_classes) or (not all_classes and has_mot17_classes(true, name))
    if wanted_classes and mot17:
        true, found = only(wanted_classes, true, found, name)
    if truth and truth.name == _OTB_FILE and max(found, default=0) > max(true, default=0):
        message = (
            "%s has fewer rows than the result has frames. Its first row is taken for frame 1."
        )
        log.warning(message, name)
    if frames is not None:
        stated = read_info(truth.absolute().parent.parent).length if truth else 0
        check_frames(frames)
        wanted = range(max(stated or 0, max([*true, *found], default=-1) + 1))[frames]
        true, found = ({i: t for i, t in side.items() if i in wanted} for side in (true, found))
    paired = pair_up(true, found, mot17)
    if not len(paired.true_lengths):
        log.warning("%s has no box that counts, so its scores mean nothing.", name)
    return paired


def _both_by_frame(
    truth: Labels, result: Labels, frames: slice | None, contexts: tuple[Context, Context]
) -> tuple[Mapping[int, Tracks], Mapping[int, Tracks]]:
    true, about = _by_frame(truth, frames, contexts[0])
    if isinstance(result, str | os.PathLike) and names_in(true):
        # Only a run's CSV has the names of the classes.
        named = expanded(result) / "tracks.csv"
        result = named if named.is_file() else result
    image_frames = {id: frame for frame, id in about.image_ids.items()}
    found, _ = _by_frame(result, frames, replace(contexts[1], image_frames=image_frames))
    if about.labelled is None:
        return true, found
    scored = {index: own for index, own in found.items() if index + 1 in about.labelled}
    if others := sum(bool(len(own)) for index, own in found.items() if index not in scored):
        message = "%s labels only %s, so the result's boxes in %s are not scored."
        log.warning(message, truth, counted(len(about.labelled), "frame"), counted(others, "other"))
    return true, scored


def _by_frame(
    labels: Labels, frames: slice | None, context: Context
) -> tuple[Mapping[int, Tracks], About]:
    if isinstance(labels, str | os.PathLike):
        path = expanded(labels)
        path = path / "tracks.txt" if (path / "tracks.txt").is_file() else path
        _warn_if_partial(path, frames)
        read = read_labels(path, context, as_tracks=True)
        return cast(Mapping[int, Tracks], read.tables), read.about
    if isinstance(labels, Mapping):
        return labels, About()
    items: Iterable[Any] = labels
    by_frame = {}
    for index, item in enumerate(items):
        if isinstance(item, Tracks):
            by_frame[index] = item
        elif hasattr(item, "frame"):
            by_frame[item.frame.index] = item["tracks"]
        else:
            raise InputError(
                f"only Tracks or a run's results can be scored, not {type(item).__name__}."
            )
    return by_frame, About()


def frames_of_run(path: Path) -> slice | None:
    """Those that a run was limited to, if this file is from one. It warns of one cut short."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads(path.with_name("run.json").read_bytes())
        if path.name not in record["files"]:
            return None
        if not record["complete"]:
            log.warning("%s is from a run that did not finish.", path)
        if any(record["frame_range"]):
            return slice(*(int(end) if end else None for end in record["frame_range"]))
    return None


def _warn_if_partial(path: Path, frames: slice | None) -> None:
    if (own := frames_of_run(path)) and frames in (None, slice(None)):
        part = ":".join(str(end or "") for end in (own.start, own.stop, own.step)).removesuffix(":")
        message = (
            "%s covers only some frames, and true boxes in the others count as missed. To score "
            "just those: --frames %s"
        )
        log.warning(message, path, part)
