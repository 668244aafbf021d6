"""The mistakes that a report lists, each with its explanation or the commands that give it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ...errors import InputError, muted
from ...evaluate.mistakes import Mistake, worst_first
from ...inputs.entry import as_message
from ...media.pictures import fitted
from ...media.source import Source
from ...messages import Image
from ...node.ports import Port
from ...pages.html import picture_url
from ..causes import Causes, Clue
from ..command import explain_command
from ..evidence import Evidence

_MOST_LISTED, _SIDE = 5000, 800


def listed_mistakes(
    mistakes: Sequence[Mistake],
    record: Mapping[str, Any],
    evidence: Evidence | None,
    footage: Source | None,
) -> dict[str, Any]:
    """Return the data for the page's script. Without `footage`, the boxes are drawn on grey."""
    cases = evidence.cases(mistakes) if evidence and mistakes else []
    shown: dict[int, list[tuple[Any, dict[str, Any]]]] = {}
    explained = {}
    for mistake, clues, explanations in cases:
        rows = explained[id(mistake)] = [_plain(mistake, clue, record) for clue in clues]
        for clue, row in zip(clues, rows, strict=True):
            if clue.at in explanations:
                shown.setdefault(clue.at, []).append((explanations[clue.at], row))
    for index, image in _pictures(footage, sorted(shown)):
        for explanation, row in shown[index]:
            drawn = fitted(Image(explanation.picture(image)), _SIDE)
            row |= {"text": str(explanation), "picture": picture_url(drawn.pixels)}

    unseen = Causes(lambda index: None, evidence.looks if evidence else [], {})
    longest = worst_first(mistakes)[:_MOST_LISTED]
    listed = [
        m.plain()
        | {"clues": explained.get(id(m)) or [_plain(m, c, record) for c in unseen.clues(m)]}
        for m in sorted(longest, key=lambda m: m.first)
    ]
    return {"mistakes": listed, "allMistakes": len(mistakes)}


def _plain(mistake: Mistake, clue: Clue, record: Mapping[str, Any]) -> dict[str, Any]:
    # `--track` refuses a track that is not there, and of a switch's two only the new one surely is.
    is_sure = len(clue.tracks) == 1 or clue.at == mistake.first
    track = clue.tracks[-1] if clue.tracks and is_sure else None
    command = explain_command(record, clue.at + 1, track)
    return {"title": clue.title, "frame": clue.at + 1, "command": command}


def _pictures(footage: Source | None, indices: list[int]) -> Iterator[tuple[int, Image | None]]:
    """Read these frames again. One that cannot be read comes without a picture."""
    left = set(indices)
    if footage and indices:
        # A video is decoded from its start for every range.
        ends = [(i, i) for i in indices] if footage.is_pictures else [(indices[0], indices[-1])]
        with muted(), suppress(InputError):
            for first, last in ends:
                for sample in footage.samples(range(first, last + 1)):
                    if sample.index in left:
                        yield sample.index, as_message(sample.value, Port("image", Image))
                        left.remove(sample.index)
    yield from ((index, None) for index in sorted(left))
