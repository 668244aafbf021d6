"""Runs one graph on one input, into one folder."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TextIO

from ..cache import Caching, Store
from ..errors import InputError, collecting, log, without_passwords
from ..graph import Graph, Link
from ..io.entry import check_fps
from ..io.feed import Feed, first_port, main_port
from ..io.held_pictures import HeldPictures, Ticket
from ..io.jsonl import jsonable
from ..io.reading import AS_IT_IS, Reading
from ..io.source import check_frames
from ..io.stream_in import DEFAULT_RECONNECT_SECONDS, Stream
from ..io.video_in import VideoFile
from ..messages import Image, Tracks
from ..messages.arrays import Array
from ..node.findings import Finding
from ..pages.report import REPORT_FILE
from ..paths import expanded
from ..pipeline import Result, Run
from ..pipeline.no_tracks import explain
from ..pipeline.pull import Watch
from ..pipeline.result import plan_results
from ..runtime.plan import ENTRY, Step, Wire
from ..runtime.threads import frames_in_flight, library_threads, worker_count
from .folder import Claim, require_free
from .interrupt import Interrupts
from .photo_files import PhotoFiles
from .record import RECORD_FILE, RunRecord, given_in, models_used, plain_finding
from .recorder import Recorder
from .review import review

_WRITING, _PICTURES_AHEAD = ("take", "output"), 3
Progress = Callable[[int, int | None], None]
"""Told the number of frames done, and the number expected."""


@dataclass(frozen=True)
class Options:
    inputs: Mapping[str, str] = field(default_factory=dict)
    frames: slice = field(default_factory=lambda: slice(None))
    fps: float | None = None
    seed: int = 0
    workers: int | None = None
    video: bool = True
    taps: Sequence[str] = ()
    formats: Sequence[str] = ()
    cache: Path | None = None
    reconnect: float = DEFAULT_RECONNECT_SECONDS
    clip: bool = False
    label: str | None = None
    keep_metadata: bool = False
    reading: Reading = AS_IT_IS


@dataclass
class Job:
    graph: Graph
    source: str
    folder: Path
    options: Options = field(default_factory=Options)
    in_batch: bool = False
    show: Callable[[Array], None] | None = None
    """Is given each frame of the overlay."""
    lines: TextIO | None = None
    """Is given each frame's tracks, as JSON Lines."""
    saved: RunRecord | None = field(default=None, init=False)
    """The record that the run left in its folder, also where it ended with an error."""

    def __post_init__(self) -> None:
        self.graph = self.graph.with_replays(self.options.inputs)

    def check(self) -> None:
        """Raise now for a mistake in the options, whatever the input is."""
        options = self.options
        check_fps(options.fps)
        check_frames(options.frames)
        worker_count(options.workers)
        main_port(self.graph.inputs, options.inputs)
        plan_results(self.graph, options.taps, options.seed, None)
        self._recorder()
        if self.show and self._backdrop() is None:
            raise InputError("--show needs pictures, and this graph is given none.")
        tracks = self.graph.trace(self.graph.outputs.get("tracks"))
        if self.lines and not (tracks and issubclass(self.graph.port_at(tracks).kind, Tracks)):
            raise InputError("--stdout prints the output `tracks`, and this graph has none.")

    def run(self, progress: Progress = lambda done, total: None) -> RunRecord:
        """However the run ends, its finished frames stay, and `run.json` says how it ended."""
        options, workers = self.options, worker_count(self.options.workers)
        # Once before a stream is opened, and once more when it is known what the input gives.
        require_free(self.folder, [RECORD_FILE, REPORT_FILE, *self._recorder().files])
        warnings: list[str] = []
        with collecting(warnings):
            feed = self._feed()
            if self.graph.edited_input and isinstance(feed.main, Stream) and feed.main.has_sound:
                log.warning(
                    "sound is kept only from a file, so the result has none. Save the input first."
                )
            if options.keep_metadata and not self.graph.edited_input:
                log.warning("--keep-metadata does nothing, since this graph has no output `video`.")
        recorder = self._recorder(feed)
        recorder.check_size(feed, options.reading)
        files = [RECORD_FILE, REPORT_FILE, *recorder.files]
        require_free(self.folder, files)
        interrupts = Interrupts(feed.close if feed.live else None)

        def take(result: Result, held: Image | Ticket | None, _: object) -> tuple[Image | None]:
            return (pictures.take(result.frame, held),)

        def write(result: Result, image: Image | None) -> tuple[Result]:
            with interrupts.held():
                drawn = recorder.write(result, image)
            if self.show and drawn:
                self.show(drawn.pixels)
            if self.lines:
                print(recorder.json_line(result), end="", file=self.lines, flush=True)
            return (result,)

        store = Store(options.cache) if options.cache else None
        caching = Caching(store, self.graph, feed, options.seed) if store else None
        plan, census = plan_results(
            *(self.graph, options.taps, options.seed, self.folder, caching),
            live=feed.live,
            clip=options.clip,
        )
        results = Wire(len(plan.steps) - 1, 0)
        backdrop = self._backdrop() if options.video or self.show else None
        in_flight = frames_in_flight(workers, plan.is_sparse)
        # A graph that writes a video of its own holds on to the pictures anyway.
        least = math.inf if self.graph.edited_input else in_flight
        source = feed.sources[backdrop.port] if backdrop else feed.main
        pictures = HeldPictures(source, feed.wanted, least)
        picture = None
        if backdrop:
            held = plan.append(Step("hold", pictures.hold, (plan.wire(backdrop),)))
            # A step of its own, so that one core can read a picture again while another encodes.
            # It waits for the writing, or a burst of late results would fill the memory.
            written = Wire(len(plan.steps) + 1, 0, delay=_PICTURES_AHEAD)
            picture = plan.append(Step("take", take, (results, held, written)))
        done = plan.append(Step("output", write, (results, picture)))
        plan.append(Step("done", lambda result: (result,), (done,)))
        watch = Watch()
        run = Run(plan, feed, workers, watch, caching)
        record = self._record(feed.fps, workers, [*recorder.files, REPORT_FILE])
        record.warnings = warnings

        with interrupts, collecting(warnings), closing(pictures):
            claim = Claim(self.folder, RECORD_FILE)
            try:
                record.save(self.folder)
                threads = library_threads(workers)
                video = feed.main if isinstance(feed.main, VideoFile) else None
                recorder.open(
                    *(self.folder, feed, threads),
                    sound=video if options.fps is None else None,
                    tags_of=video.path if video and options.keep_metadata else None,
                )
                with run:
                    for count, _ in enumerate(run, 1):
                        progress(count, feed.length)
                if finding := explain(census):
                    record.no_tracks = asdict(finding)
                    warnings.append(str(finding))
                if interrupts.wound_down:
                    raise KeyboardInterrupt
                with interrupts.held():
                    recorder.close()
                    record.complete = True
            except BaseException as error:
                record.error = "interrupted" if isinstance(error, KeyboardInterrupt) else str(error)
                raise
            finally:
                with interrupts.held():
                    try:
                        recorder.close()
                    finally:
                        if not watch.started:
                            claim.give_back(files)
                        else:
                            _fill_in(record, run, watch, recorder)
                            record.models = models_used(plan)
                            record.node_files = claim.new_names(besides=files)
                            self._finish(record, recorder, plan.findings)
        return record

    def _finish(self, record: RunRecord, recorder: Recorder, findings: list[Finding]) -> None:
        """The record comes last, since it is what says that the folder is complete."""
        record.findings = [plain_finding(own, self.folder) for own in findings]
        try:
            review(
                self.folder, self.graph, expanded(self.source), record, recorder.digest, findings
            )
        except OSError as error:
            record.complete, record.error = False, record.error or str(error)
            raise
        finally:
            record.save(self.folder)
            self.saved = record

    def _feed(self) -> Feed:
        options = self.options
        feed = Feed(
            self.graph.inputs,
            self.source,
            options.inputs,
            frames=options.frames,
            fps=options.fps,
            threads=library_threads(worker_count(options.workers)),
            reconnect=options.reconnect,
            reading=options.reading,
            to_edit=bool(self.graph.edited_input),
        )
        if feed.live and self.in_batch:
            raise InputError("a live source never ends, so it needs a command of its own.")
        return feed

    def _backdrop(self) -> Link | None:
        """The input that the overlay is drawn on."""
        ports = self.graph.inputs
        fed = [first_port(ports).name, *self.options.inputs]
        images = (n for n in fed if n in ports and ports[n].kind is Image)
        return next((Link("", name) for name in images), None)

    def _recorder(self, feed: Feed | None = None) -> Recorder:
        photos = None
        if feed and feed.main.pictures:
            photos = PhotoFiles(feed.main, keep_metadata=self.options.keep_metadata)
        return Recorder(
            self.graph,
            self.options.taps,
            self.options.formats,
            overlay=self.options.video and self._backdrop() is not None,
            label=self.options.label,
            photos=photos,
        )

    def _record(self, fps: float, workers: int, files: list[str]) -> RunRecord:
        frames = self.options.frames
        source = without_passwords(self.source)
        return RunRecord(
            inputs={first_port(self.graph.inputs).name: source, **self.options.inputs},
            frame_range=[frames.start, frames.stop, frames.step],
            fps=fps,
            seed=self.options.seed,
            clip=self.options.clip,
            reading=given_in(self.options.reading),
            workers=workers,
            files=files,
            graph=self.graph.resolved(),
        )


def _fill_in(record: RunRecord, run: Run, watch: Watch, recorder: Recorder) -> None:
    record.frames, record.tracks = recorder.frames, len(recorder.ids)
    record.counts = jsonable(recorder.digest.totals)
    record.dropped, record.seconds, record.node_seconds = run.dropped, run.seconds, run.node_seconds
    record.cached, record.classes = run.cached, recorder.digest.classes()
    stations = watch.stations
    writing = (s.seconds for s in stations if s.step.name in _WRITING and not s.step.node)
    record.io_seconds = {"read": stations[ENTRY].seconds, "write": sum(writing)}
