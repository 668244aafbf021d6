"""A run's scores and mistakes on a labelled input, and the explanation of any of its tracks."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

from ..errors import InputError
from ..evaluate.mistakes import Mistake, mistakes_in, worst_first
from ..evaluate.scoring import DEFAULT_IOU, pair_sequences, scores_of
from ..explain import Explanation
from ..media.pictures import fitted
from ..messages import Image, Tracks
from ..pages.html import picture_url
from ..pipeline.witness import Seen, Witness
from ..runs.causes import Causes, Clue
from .evaluation import Evaluation, NotYetError
from .views import SIDE, view

_MOST_LISTED = 1000


class Inquiry:
    """Answers the page's questions about one run."""

    def __init__(self, run: Evaluation, truth: Mapping[int, Tracks]) -> None:
        self.run, self._truth = run, truth
        self.scores: dict[str, float] | None = None
        self._mistakes: list[Mistake] = []
        self._seen: dict[int, Seen] = {}
        self._lock = threading.Lock()

    def score(self) -> None:
        """Score the finished run, if it has labels and tracks."""
        results = self.run.results
        if not (self._truth and isinstance(results[0].get("tracks"), Tracks)):
            return
        indices = [result.frame.index for result in results]
        truth = {index: self._truth[index] for index in indices if index in self._truth}
        sequences = pair_sequences(truth, results, None)
        step = indices[1] - indices[0] if len(indices) > 1 else 1
        self._mistakes = mistakes_in(next(iter(sequences.values())), DEFAULT_IOU, step)
        scores = scores_of(sequences, DEFAULT_IOU)
        self.scores = {name: scores[name] for name in ("HOTA", "MOTA", "IDF1")}

    def mistakes(self) -> dict[str, Any]:
        """List the switches, and then the other mistakes from the longest on."""
        ordered = worst_first(self._mistakes)
        return {"listed": [m.plain() for m in ordered[:_MOST_LISTED]], "all": len(ordered)}

    def clues(self, mistake: Mistake) -> list[dict[str, Any]]:
        if mistake not in self._mistakes:
            raise InputError("the graph has changed, and this mistake is gone.")
        clues = self._causes().clues(mistake)
        return [clue._asdict() | {"turn": self._seen[clue.at].turn} for clue in clues]

    def boxes(self, turn: int) -> dict[str, Any]:
        """Return the ids and boxes of a frame's labels, and of its output's tracks."""
        if not 0 <= turn < len(self.run.results):
            return {}
        result = self.run.results[turn]
        labels = self._truth.get(result.frame.index, Tracks.empty())
        sides = {"labels": labels[labels.confidence != 0], "tracks": result.get("tracks")}
        return {
            name: list(zip(side.ids.tolist(), side.boxes.tolist(), strict=True))
            for name, side in sides.items()
            if isinstance(side, Tracks)
        }

    def explained(
        self, turn: int, tracks: list[int], box: Sequence[float] | None
    ) -> dict[str, Any]:
        """Explain these tracks on a frame, or what is near a box, or else everything."""
        if not 0 <= turn < len(self.run.results):
            return {"pending": True}
        frame, *inputs = self.run.clip.entries[turn]
        causes = self._causes()
        whole = causes.explained(frame.index)
        found = causes.explanation(Clue("", frame.index, tuple(tracks), list(box) if box else None))
        if whole is None or found is None:
            return {"pending": True}
        # With nothing chosen, the whole frame stays, so that a track can be clicked on it.
        shown = view(self.run, turn, None) | self.boxes(turn) if not (tracks or box) else None
        if shown is None:
            image = next((value for value in inputs if isinstance(value, Image)), None)
            picture = picture_url(fitted(Image(found.picture(image)), SIDE).pixels)
            shown = {"index": frame.index, "time": frame.time, "picture": picture, "summary": ""}
        return shown | {
            "explanation": str(found),
            "ids": sorted({story.id for story in whole.tracks}, key=lambda id: (id < 0, abs(id))),
        }

    @cached_property
    def _witness(self) -> Witness:
        return Witness(self.run.graph)

    def _causes(self) -> Causes:
        run = self.run
        with self._lock, suppress(NotYetError):
            for turn in range(len(self._seen), len(run.results)):
                frame = run.results[turn].frame
                values = {link: run.value(link, turn) for link in self._witness.links}
                self._seen[frame.index] = self._witness.see(frame, values)
        return Causes(cache(self._explanation), self._witness.looks, self._truth)

    def _explanation(self, index: int) -> Explanation | None:
        with self._lock:
            if (now := self._seen.get(index)) is None:
                return None
            before = self._seen[self.run.results[now.turn - 1].frame.index] if now.turn else None
            return self._witness.explain(now, before)
