"""Follows each track through the nodes of one frame, and notes what each of them did to it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..graph import Link
from ..messages import Status, Tracks
from ..messages.arrays import Ints
from .stories import Event, TrackStory
from .wiring import Messages

Ids = Callable[[Link, Iterable[int]], Ints]
"""For ids as they are on a link, those of `tracks.txt`. A `delay` of 1 means the frame before."""

_CHANGES = {"tentative": "held back", "confirmed": "showed", "lost": "hid"}


@dataclass
class Life:
    story: TrackStory
    key: int | None
    """The track's id in the tracker, or None for a row that only a refiner has."""
    name: int
    """Its id at the last node that had it."""


def lives_in(messages: Messages, ids: Ids) -> list[Life]:
    wiring, first = messages.wiring, messages.wiring.chain[0]
    earlier = messages.before.get(wiring.start) or Tracks.empty()
    rows = _rows(earlier, replace(wiring.start, delay=1), ids)
    lives = [Life(story, name, name) for name, story in rows]
    present = lives.copy()
    if wiring.reads(first.node, Tracks) and messages.is_cut(first.node):
        for life in present:
            life.story.status = "ended"
            life.story.events.append(Event(first.node, "ended", "the camera cut to another shot"))
        present = []
    for link in wiring.chain:
        present, new = _through(messages, link, present, ids)
        lives, present = lives + new, present + new
    return lives


def _through(
    messages: Messages, link: Link, present: list[Life], ids: Ids
) -> tuple[list[Life], list[Life]]:
    """Note what one node did. Return the tracks that it has passed on, and those it has added."""
    node, in_loop = link.node or link.port, link in messages.wiring.loop
    tracks = messages.now.get(link)
    tracks = Tracks.empty() if tracks is None else tracks
    reasons = tracks.reasons.tracks if messages.ran(link.node) else {}
    # A refiner may rename a track, but its public id stays.
    rows = {name if in_loop else now.id: (name, now) for name, now in _rows(tracks, link, ids)}
    kept = []
    for life in present:
        story, why = life.story, reasons.get(life.name, "")
        if (row := rows.pop(life.name if in_loop else story.id, None)) is None:
            story.status = "ended" if in_loop else "dropped"
            why = why or "another track goes on under its id" * (life.name in tracks.ids)
            story.events.append(Event(node, story.status, why))
            continue
        name, now = row
        if name != life.name:
            story.events.append(Event(node, "joined", "it continues an earlier track"))
        shift = np.abs(np.subtract(now.box, story.box)).max()
        if now.status != story.status:
            story.events.append(Event(node, _verb(story.status, now.status, in_loop=in_loop), why))
        elif why:
            story.events.append(Event(node, "kept hidden" if now.status == "lost" else "kept", why))
        elif not in_loop and shift >= 1:
            story.events.append(Event(node, "moved", f"by {shift:.0f} px"))
        life.name, story.id, story.box, story.status = name, now.id, now.box, now.status
        kept.append(life)
    for name, story in rows.values():
        story.events.append(Event(node, "started" if in_loop else "filled", reasons.get(name, "")))
    return kept, [Life(story, name if in_loop else None, name) for name, story in rows.values()]


def _verb(before: str, after: str, *, in_loop: bool) -> str:
    if after == "confirmed" and before == "tentative":
        return "confirmed"
    return "filled" if after == "confirmed" and not in_loop else _CHANGES[after]


def _rows(tracks: Tracks, link: Link, ids: Ids) -> list[tuple[int, TrackStory]]:
    """Each row's id on the link, and the beginning of its story."""
    if not len(tracks):
        return []
    statuses = (Status(status).name.lower() for status in tracks.status.tolist())
    stories = map(TrackStory, ids(link, tracks.ids).tolist(), statuses, tracks.boxes.tolist())
    return list(zip(tracks.ids.tolist(), stories, strict=True))
