"""Puts one frame's explanation together."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..graph import Graph, Link
from ..messages import Detections, Frame
from .association import Association
from .explanation import Explanation
from .lives import Ids, Life, lives_in
from .stories import Event, TrackStory, Unused
from .wiring import Messages, Wiring

Values = Mapping[Link, Any]


class Explainer:
    """Explains a graph's tracks from the values on its `links`. It keeps no state."""

    def __init__(self, graph: Graph) -> None:
        self._wiring = Wiring(graph)
        self.links = self._wiring.links
        self.output = self._wiring.chain[-1]
        self.tracks = list(dict.fromkeys([self._wiring.start, *self._wiring.chain]))
        """The links that the tracks pass, up to the output."""
        self.detections = next(iter(self._wiring.reads(self._wiring.manager, Detections)), None)
        """The link of the detections that the tracker is given."""

    def explain(self, frame: Frame, now: Values, before: Values, ids: Ids) -> Explanation:
        """Explain a frame from its values and those of the frame before, as they are on the wires.

        `ids` is asked about the links in `tracks`.
        """
        messages = Messages(self._wiring, now, before)
        association, lives = Association(messages), lives_in(messages, ids)
        by_key = {life.key: life.story.id for life in lives if life.key is not None}
        stories = [_story(life, association, by_key) for life in lives]
        stories.sort(key=lambda story: (story.id < 0, abs(story.id)))
        is_cut = any(messages.is_cut(link.node) for link in self._wiring.loop)
        notes = ["The camera cut to another shot, so the tracker starts afresh."] * is_cut
        notes += [
            f"{link} is left out: its rows fit none of the tracks and detections around it."
            for link in association.unreadable
        ]
        return Explanation(
            frame=frame.index + 1,
            time=frame.time,
            size=frame.size,
            detector_ran=association.detections is None or association.detections.looked,
            notes=notes,
            tracks=stories,
            unused=list(self._unused(messages, association)),
        )

    def _unused(self, messages: Messages, association: Association) -> Iterator[Unused]:
        manager = self._wiring.manager
        tracks = next(messages.now.get(k) for k in self._wiring.chain if k.node == manager)
        reasons = {} if tracks is None else tracks.reasons.detections
        # A tracker that reads no matches need not tell which detections it took.
        is_known = self._wiring.matches or association.taken
        free = {*range(len(association.detections or ()))} - {*association.taken.values()}
        for number, box in enumerate(association.boxes):
            if node := association.dropped_by.get(number):
                yield Unused(number, box, association.scores[number], Event(node, "dropped"))
            elif is_known and number in free:
                event = Event(manager, "started no track", reasons.get(number, ""))
                yield Unused(number, box, association.scores[number], event)


def _story(life: Life, association: Association, ids: Mapping[int, int]) -> TrackStory:
    story = life.story
    if life.key is None:
        return story
    story.winner = association.taken.get(life.key)
    link, predicted = association.prediction() or (None, None)
    if predicted is not None and life.key in predicted.ids:
        story.prediction = predicted.boxes[predicted.ids == life.key][0].tolist()
        story.predicted_by = str(link)
    if story.prediction or story.winner is not None:
        story.runner_up = association.runner_up(life.key)
        story.candidates = association.candidates(life.key, story.prediction or story.box, ids)
    if story.prediction is None:
        # A new track was compared with nothing.
        story.candidates = story.candidates[:1]
    return story
