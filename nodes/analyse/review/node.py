"""The part of the report by which covered footage is checked."""

from dataclasses import dataclass
from datetime import timedelta

from visiongraph import Detections, Frame, Image, Node, NumberedTracks, Param, Status, geometry
from visiongraph.toolkit import Array

from ...people.kept_faces import Choice, Kept, Place, duplicates_of, keep_param, plainly_seen
from ..pictures.best_pictures import BestPictures
from .kept_faces import KeptFaces
from .moments import Moment, Moments

_FOLDER, _MOST_NAMED = "uncovered-faces", 5


@dataclass(slots=True)
class _Record:
    first: Frame
    last: Frame
    box: Array
    """The box of the most confident detection."""
    score: float | None = None
    """The highest confidence, if a face was ever detected."""
    place: Place | None = None
    """Where the face was first plainly seen."""


class Review(Node):
    """Report the moments at which a redaction most likely missed a face, and list every track.

    It takes the tracks that are covered, and any `faint` detections that were not. It warns of each
    photo in which nothing was found. With the `result` of `image.cover`, it also tells where
    another cover hides a kept face.
    """

    keep: Kept = keep_param()
    show_faces: bool = Param(
        False, doc=f"With true, an uncovered picture of each track goes to {_FOLDER}/."
    )

    def start(self) -> None:
        self._choice, self._moments = Choice(self.keep), Moments()
        self._kept = KeptFaces()
        self._records: dict[int, _Record] = {}
        self._bare_photos: list[str] = []
        self._pictures: BestPictures | None = None

    def process(
        self,
        tracks: NumberedTracks,
        frame: Frame,
        faint: Detections | None = None,
        image: Image | None = None,
        is_cut: bool | None = None,
        result: Image | None = None,
    ) -> None:
        tracks = tracks[tracks.status == Status.CONFIRMED]
        is_kept = self._choice.clear(tracks, frame)
        tracks = tracks.with_columns(ids=tracks.public_ids, kept=is_kept)
        doubles = duplicates_of(
            tracks.boxes[is_kept], tracks.boxes, tracks.confidence * tracks.seen
        )
        tracks = tracks[is_kept | ~doubles]
        self._kept.see(tracks, result.covered if result else None, frame)
        self._moments.see(tracks, faint, frame, is_cut=bool(is_cut))
        is_plain, middles = plainly_seen(tracks), geometry.centres(tracks.boxes).round().tolist()
        for row, id in enumerate(tracks.ids.tolist()):
            box, score = tracks.boxes[row], float(tracks.confidence[row])
            record = self._records.setdefault(id, _Record(frame, frame, box))
            record.last = frame
            if tracks.seen[row] and (record.score is None or score > record.score):
                record.box, record.score = box, score
            if is_plain[row] and not record.place:
                index = None if frame.photo else frame.index
                record.place = Place(tuple(middles[row]), frame=index, photo=frame.photo)
        if frame.photo and not len(tracks):
            self._bare_photos.append(frame.photo)
        if self.show_faces and self.has_folder and image is not None and len(tracks):
            self._pictures = self._pictures or BestPictures(self.folder / _FOLDER)
            self._pictures.offer(tracks, image)

    def finish(self) -> None:
        if bare := self._bare_photos:
            more = f" and {len(bare) - _MOST_NAMED} more" * (len(bare) > _MOST_NAMED)
            names = ", ".join(bare[:_MOST_NAMED]) + more
            self.warn(f"NO FACE WAS FOUND in {names}. Look for faces there before you share it.")
        kept = sorted(id for id, stretches in self._kept.stretches.items() if stretches)
        text = f"Tracks covered: {len(self._records) - len(kept)}."
        if kept:
            faces = "1 face, with the id" if len(kept) == 1 else f"{len(kept)} faces, with the ids"
            text += f" Left clear: {faces} {', '.join(map(str, kept))}."
        text += " A face can be missed, so look at the result before you share it."
        moments = [*self._kept.moments, *self._moments.riskiest()]
        moments.sort(key=lambda moment: -moment.risk)
        text += " Look at these moments, the riskiest first." * bool(moments)
        self.add_to_report("Check before you share", text, rows=map(_row, moments), in_summary=True)
        if self._records:
            self.add_to_report(
                "Every track",
                'To leave faces clear, run it again with --set "keep=[...]", and list in the '
                "brackets what the last column says of each.",
                rows=(self._track_row(id, record) for id, record in sorted(self._records.items())),
            )
        if any(len(self._kept.stretches[id]) > 1 for id in kept):
            self.add_to_report(
                "When the kept faces are clear",
                "In between, a face is out of sight, is not plainly the same, or lies under "
                "another cover.",
                rows=(
                    {"id": id, **_times(stretch.first, stretch.last)}
                    for id in kept
                    for stretch in self._kept.stretches[id]
                ),
            )

    def _track_row(self, id: int, record: _Record) -> dict[str, object]:
        row: dict[str, object] = {"id": id}
        if self._pictures:
            row["picture"] = self._pictures.file(id)
        first, last, state = record.first, record.last, "covered"
        if stretches := self._kept.stretches.get(id):
            first, last = stretches[0].first, stretches[-1].last
            state = "left clear" + f", in {len(stretches)} stretches" * (len(stretches) > 1)
        row |= {"photo": first.photo} if first.photo else _times(first, last)
        found = "a head" if record.score is None else f"a face, score {record.score:.2f}"
        row |= {"box": _corners(record.box), "found as": found, "is": state}
        return row | {"to keep it": record.place and str(record.place)}


def _times(first: Frame, last: Frame) -> dict[str, object]:
    return {"from": timedelta(0, first.time), "to": timedelta(0, last.time)}


def _row(moment: Moment) -> dict[str, object]:
    frame = moment.frame
    when = {"photo": frame.photo} if frame.photo else {"time": timedelta(0, frame.time)}
    box = None if moment.box is None else _corners(moment.box)
    return {**when, "id": moment.id, "box": box, "why": moment.reason}


def _corners(box: Array) -> list[int]:
    """Round a box to the form that the parameter `boxes` of `image.cover` takes."""
    return [round(value) for value in box.tolist()]
