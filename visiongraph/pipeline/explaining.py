"""Runs a graph just far enough to explain some of its frames, and writes nothing."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..explain import Explanation
from ..graph import Graph, Link
from ..inputs.entry import as_message
from ..inputs.feed import Feed
from ..inputs.opening import open_source
from ..labels import Context, read_tracks
from ..labels.folders import truth_file
from ..media.reading import Reading
from ..media.source import Source
from ..messages import Frame, Image, TrackNumbering, Tracks
from ..node.ports import Port
from ..paths import expanded
from ..runtime.plan import FRAME_TAG, Step, plan_for
from ..runtime.threads import library_threads, worker_count
from .pull import Run, Watch
from .result import Result
from .track_ids import HINDSIGHT_FRAMES
from .witness import Seen, Witness

_IMAGE = Port("image", Image)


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
    if found.image is None and folder and (pictures := footage_in(folder)):
        with suppress(InputError), closing(pictures):
            for sample in pictures.samples(range(frame - 1, frame)):
                found.image = as_message(sample.value, _IMAGE)
    return found.with_labels(truth.get(frame - 1))


def footage_in(folder: Path) -> Source | None:
    """A sequence's folder may have pictures, although the graph reads only its detections."""
    with suppress(InputError):
        return open_source(folder, _IMAGE, 1, Context()) if folder.is_dir() else None
    return None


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
    shown_on: dict[int, list[int]] = {}
    with closing(feed):
        witness = Witness(graph)
        _check(feed, wanted, seed)
        backdrop = _backdrop(graph, feed) if with_pictures else None
        links = witness.links
        plan = plan_for(
            graph.without_writers(), [*links, *filter(None, [backdrop])], seed, None, {}
        )

        def keep_picture(frame: Frame, image: Image | None) -> tuple[None]:
            if frame.index + 1 in wanted and image is not None:
                pictures[frame.index + 1] = image
            return (None,)

        def gather(frame: Frame, *values: Any) -> tuple[Result]:
            seen = witness.see(frame, dict(zip(links, values, strict=True)))
            return (Result(frame, {"seen": seen}, {}),)

        if backdrop:
            plan.append(Step("picture", keep_picture, (FRAME_TAG, plan.wire(backdrop))))
        plan.append(Step("results", gather, (FRAME_TAG, *map(plan.wire, links))))
        with Run(plan, feed, worker_count(workers), Watch()) as run:
            held = _watch(_noting(run, witness.output, shown_on), wanted)
    return {
        number: replace(witness.explain(*pair), image=pictures.get(number), shown_on=shown_on)
        for number, pair in held.items()
    }


def _noting(run: Run, output: Link, shown_on: dict[int, list[int]]) -> Iterator[Seen]:
    """Hand on what was seen, and note the frames on which the output shows each id."""
    numbering = TrackNumbering()
    for seen in (result["seen"] for result in run):
        for id in numbering(seen.values[output] or Tracks.empty()).ids.tolist():
            shown_on.setdefault(id, []).append(seen.frame.index + 1)
        yield seen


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


def _watch(run: Iterable[Seen], wanted: set[int]) -> dict[int, tuple[Seen, Seen | None]]:
    """Collect each wanted frame and the one before, and go on until their ids are known."""
    held: dict[int, tuple[Seen, Seen | None]] = {}
    before, number = None, 0
    for now in run:
        if (number := now.frame.index + 1) in wanted:
            held[number] = now, before
        if len(held) == len(wanted) and now.turn >= held[max(held)][0].turn + HINDSIGHT_FRAMES:
            break
        before = now
    for missing in sorted(wanted - held.keys()):
        raise InputError(f"there is no frame {missing}: the run ends with frame {number}.")
    return held
