"""Runs a graph just far enough to explain some of its frames, and writes nothing."""

from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..explain import Explainer, Explanation
from ..graph import Graph, Link
from ..inputs.entry import as_message
from ..inputs.feed import Feed
from ..inputs.opening import open_source
from ..labels import Context, read_tracks
from ..labels.folders import truth_file
from ..media.reading import Reading
from ..messages import Frame, Image, Tracks
from ..messages.arrays import Ints
from ..node.ports import Port
from ..paths import expanded
from ..runtime.plan import FRAME_TAG, Step, plan_for
from ..runtime.threads import library_threads, worker_count
from ..runtime.views import bare
from .pull import Run, Watch
from .result import Result
from .track_ids import FrameIds, TrackIds

# How long the run goes on for a new track to get its id, as for the files of taps.
_HINDSIGHT_FRAMES = 60


class _Seen(NamedTuple):
    frame: Frame
    values: tuple[Any, ...]
    """The value on each link's wire, and then that on its edge."""
    ids: FrameIds
    detector_ran: bool


@dataclass
class _Held:
    """A frame that is to be explained, while the run finds out what came of it."""

    now: _Seen
    before: _Seen | None
    detector_frames: list[int]
    """If the detector skipped it, the nearest frames on which it ran."""
    awaits_detector: bool
    ahead: int = 0
    """How many of the later frames have been seen."""

    def ids(self, link: Link, inner: Iterable[int]) -> Ints:
        seen = self.before if link.delay and self.before else self.now
        return seen.ids.of(replace(link, delay=0), inner, self.ahead + link.delay)


def explain_frame(
    graph: Graph,
    source: Any,
    frame: int,
    labels: str | Path | None,
    inputs: Mapping[str, Any],
    frames: slice | None,
    fps: float | None,
    reading: Reading,
    seed: int,
    workers: int | None,
) -> Explanation:
    """Explain one frame, with its picture and labels. The options are those of `Pipeline.run`."""
    graph = graph.with_replays(inputs)
    folder = expanded(source) if isinstance(source, str | PathLike) else None
    labels = labels or (folder and truth_file(folder))
    truth = read_tracks(expanded(labels), Context(Reading(size=reading.size))) if labels else {}
    threads = library_threads(worker_count(workers))
    feed = Feed(
        graph.inputs, source, inputs, frames=frames, fps=fps, threads=threads, reading=reading
    )
    found = explain_frames(graph, feed, [frame], seed, workers, with_pictures=True)[frame]
    if found.image is None and folder and folder.is_dir():
        # A sequence's folder may have pictures, although the graph reads only its detections.
        port = Port("image", Image)
        with suppress(InputError), closing(open_source(source, port, 1, Context())) as pictures:
            for sample in pictures.samples(range(frame - 1, frame)):
                found.image = as_message(sample.value, port)
    return found.with_labels(truth.get(frame - 1))


def explain_frames(
    graph: Graph,
    feed: Feed,
    frames: Iterable[int],
    seed: int = 0,
    workers: int | None = None,
    *,
    with_pictures: bool = False,
) -> dict[int, Explanation]:
    """Explain these frames, which count from 1, in one run that stops soon after the last."""
    wanted, pictures = set(frames), dict[int, Image]()
    with closing(feed):
        explainer = Explainer(graph)
        _check(feed, wanted, seed)
        backdrop = _backdrop(graph, feed) if with_pictures else None
        ids = TrackIds(graph, explainer.tracks)
        links = list(dict.fromkeys([*explainer.links, *ids.links]))
        plan = plan_for(
            graph.without_writers(), [*links, *filter(None, [backdrop])], seed, None, {}
        )

        def keep_picture(frame: Frame, image: Image | None) -> tuple[None]:
            if frame.index + 1 in wanted and image is not None:
                pictures[frame.index + 1] = image
            return (None,)

        def gather(frame: Frame, *values: Any) -> tuple[Result]:
            by_link = dict(zip(links, values, strict=False))
            found = by_link.get(explainer.detections) if explainer.detections else None
            seen = _Seen(frame, values, ids.see(by_link), found is None or found.looked)
            return (Result(frame, {"seen": seen}, {}),)

        if backdrop:
            plan.append(Step("picture", keep_picture, (FRAME_TAG, plan.wire(backdrop))))
        # Behind a crop, the wire has the boxes in the input's pixels, and the edge the reasons.
        wires = FRAME_TAG, *map(plan.wire, links), *map(plan.edge, links)
        plan.append(Step("results", gather, wires))
        with Run(plan, feed, worker_count(workers), Watch()) as run:
            held = _watch((result["seen"] for result in run), wanted)
    return {
        number: replace(
            explainer.explain(
                kept.now.frame, _by_link(links, kept.now), _by_link(links, kept.before), kept.ids
            ),
            detector_frames=kept.detector_frames,
            image=pictures.get(number),
        )
        for number, kept in held.items()
    }


def _check(feed: Feed, wanted: set[int], seed: int) -> None:
    if feed.live:
        raise InputError("a live source cannot be explained. Record it first, and give the file.")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}.")
    for number in wanted:
        if not isinstance(number, Integral):
            raise InputError(f"the frame must be a whole number, not {number!r}.")
        if number < 1:
            raise InputError(f"there is no frame {number}: they count from 1, as in tracks.txt.")
        if int(number) - 1 not in feed.wanted:
            raise InputError(
                f"frame {number} is not among the frames that are run. It counts from 1, as in "
                f"tracks.txt, so it is {number - 1} in a range of frames."
            )


def _backdrop(graph: Graph, feed: Feed) -> Link | None:
    """The picture to draw on. An edited one comes first, so that redactions stay hidden."""
    fed = (n for n in feed.sources if n in graph.inputs and graph.inputs[n].kind is Image)
    return graph.edited_input or next((Link("", name) for name in fed), None)


def _watch(run: Iterable[_Seen], wanted: set[int]) -> dict[int, _Held]:
    """Collect the wanted frames, and go on until it is known what came of them."""
    held: dict[int, _Held] = {}
    waiting: list[_Held] = []
    before, ran, number = None, list[int](), 0
    for now in run:
        number = now.frame.index + 1
        for kept in waiting:
            kept.ahead += 1
            if now.detector_ran and kept.awaits_detector:
                kept.detector_frames.append(number)
                kept.awaits_detector = False
        if number in wanted:
            is_skipped = not now.detector_ran
            held[number] = _Held(now, before, ran * is_skipped, is_skipped)
            waiting.append(held[number])
        waiting = [kept for kept in waiting if kept.ahead < _HINDSIGHT_FRAMES]
        if len(held) == len(wanted) and not waiting:
            break
        before, ran = now, [number] if now.detector_ran else ran
    for missing in sorted(wanted - held.keys()):
        raise InputError(f"there is no frame {missing}: the run ends with frame {number}.")
    return held


def _by_link(links: list[Link], seen: _Seen | None) -> dict[Link, Any]:
    by_link, values = {}, seen.values if seen else ()
    for link, value, sent in zip(links, values, map(bare, values[len(links) :]), strict=False):
        is_converted = isinstance(value, Tracks) and value is not sent
        by_link[link] = value.with_reasons(sent.reasons) if is_converted else value
    return by_link
