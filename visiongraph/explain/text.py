"""An explanation as a few lines and a short table for each track."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from .stories import Box, Candidate, Event, TrackStory

if TYPE_CHECKING:
    from .explanation import Explanation

_STATUSES = {
    "confirmed": "is shown",
    "tentative": "is tentative, and not shown",
    "lost": "is lost, and not shown",
    "ended": "has ended",
    "dropped": "is dropped",
}
_DEEDS = {
    "started no track": "started no track",
    "held back": "held it back",
    "kept hidden": "kept it hidden",
    "filled": "filled it in",
}


def text_of(explanation: "Explanation") -> str:
    head = [f"Frame {explanation.frame}, at {explanation.time:.2f} s", *explanation.notes]
    if not explanation.detector_ran:
        frames = " and ".join(map(str, explanation.detector_frames))
        nearest = f" The nearest on which it ran: {frames}." if frames else ""
        head.append(f"The detector did not run on this frame.{nearest}")
    if not explanation.tracks:
        head.append("There are no tracks.")
    stories = ([*_story(s, detector_ran=explanation.detector_ran)] for s in explanation.tracks)
    unused = [
        f"Detection {found.detection} at {_box(found.box)}, score {found.score:.3g}: "
        + _event(found.event)
        for found in explanation.unused
    ]
    return "\n\n".join("\n".join(lines) for lines in (head, *stories, unused) if lines)


def _story(story: TrackStory, *, detector_ran: bool) -> Iterator[str]:
    name = f"Track {story.id}" + " (not in tracks.txt)" * (story.id < 0)
    label = "" if story.label is None else f", on label {story.label}"
    yield f"{name} {_STATUSES[story.status]}: {_box(story.box)}{label}"
    if story.prediction:
        yield f"  Predicted at {_box(story.prediction)} by {story.predicted_by}"
        if story.candidates:
            yield from _table(story.candidates)
        elif detector_ran:
            yield "  No detection is near."
    for found in story.candidates:
        yield f"  Detection {found.detection}: {'; '.join(_outcome(story, found))}"
    yield from (f"  {_event(event)}" for event in story.events)


def _table(candidates: list[Candidate]) -> Iterator[str]:
    rows = [
        ["", *(f"detection {found.detection}" for found in candidates)],
        ["box", *(_box(found.box) for found in candidates)],
        ["score", *(f"{found.score:.3g}" for found in candidates)],
    ]
    nodes = dict.fromkeys(node for found in candidates for node in found.costs)
    repeats: dict[str, list[str]] = {}
    for node in nodes:
        cells, (above, *theirs) = [_cost(found, node) for found in candidates], rows[-1]
        if above in repeats and cells == [cell.replace("forbids", "-") for cell in theirs]:
            repeats[above].append(node)
        else:
            rows.append([node, *cells])
            repeats[node] = []
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for name, *cells in rows:
        yield "  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        if repeats.get(name):
            yield f"    the same at {', '.join(repeats[name])}"


def _cost(found: Candidate, node: str) -> str:
    if node not in found.costs:
        return ""
    cost = found.costs[node]
    return f"{cost:.3f}" if cost is not None else "forbids" if node in found.forbidden_by else "-"


def _outcome(story: TrackStory, found: Candidate) -> list[str]:
    if found.detection == story.winner:
        won = f"the winner, matched by {found.matched_by}" if story.prediction else "its first"
        rivals = ", ".join(
            f"track {rival.track} at a cost of {rival.cost:.3f}"
            + f" in {rival.matcher}" * (rival.matcher != found.matched_by)
            for rival in found.wanted_by
        )
        shared = (f"shared with track {id}" for id in found.taken_by)
        return [won, *shared, *[f"also wanted by {rivals}"] * bool(rivals)]
    parts = []
    if found.detection == story.runner_up:
        parts.append("the cheapest" if story.winner is None else "the runner-up")
    if found.dropped_by:
        parts.append(f"dropped by {found.dropped_by}")
    if found.forbidden_by and found.cost is None:
        gates = (node for node in found.forbidden_by if node not in found.other_rounds)
        parts.append(f"forbidden by {', '.join(gates)}")
    if found.preempted_by and not found.taken_by:
        parts.append(f"an earlier round ({found.preempted_by}) had matched the track already")
    cost = "" if found.rival_cost is None else f" at a cost of {found.rival_cost:.3f}"
    parts += [f"taken by track {id}{cost}" for id in found.taken_by]
    if found.passed_over_by:
        parts.append(f"left unmatched by {' and '.join(found.passed_over_by)}")
    if found.started is not None:
        parts.append(f"it started track {found.started}")
    return parts or ["not chosen"]


def _event(event: Event) -> str:
    done = _DEEDS.get(event.what, f"{event.what} it")
    return f"{event.node} {done}" + (f": {event.why}" if event.why else "")


def _box(box: Box) -> str:
    return f"[{' '.join(str(round(side)) for side in box)}]"
