"""Runs one graph on one input, into one folder."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from secrets import token_hex
from time import monotonic, time_ns
from typing import Any, TextIO

from ..errors import InputError, collecting, log, shown_address
from ..graph import Graph, Link
from ..inputs.entry import check_fps
from ..inputs.feed import Feed, first_port, main_port
from ..inputs.held_pictures import HeldPictures, Ticket
from ..media.live.stream_in import DEFAULT_RECONNECT_SECONDS, Stream, is_device
from ..media.reading import AS_IT_IS, Reading
from ..media.source import check_frames
from ..media.video_in import VideoFile
from ..messages import Image, Tracks
from ..messages.arrays import Array
from ..messages.jsonl import jsonable
from ..node.base import create
from ..node.findings import Finding
from ..paths import expanded
from ..pipeline import Result, Run
from ..pipeline.no_tracks import explain
from ..pipeline.pull import Watch
from ..pipeline.result import plan_results
from ..runtime.plan import ENTRY, Step, Wire
from ..runtime.threads import frames_in_flight, library_threads, worker_count
from ..storage.cache import Caching, Store
from .earlier import Earlier, move_contents, remove_what_was_made_again
from .folder import NewFiles, locked, require_free, require_idle
from .interrupt import Interrupts
from .origin import Origin, graph_contents, hidden_params_of, input_contents, place_of, shown
from .photo_files import PhotoFiles
from .record import RECORD_FILE, RunRecord, given_in, models_used, plain_finding
from .recorder import Recorder
from .report.findings import in_video_time
from .report.page import REPORT_FILE
from .review import review

_WRITING, _PICTURES_AHEAD = ("take", "output"), 3
_SECONDS_BETWEEN_SAVES = 1.0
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
    replaces: Earlier | None = None
    """What `--resume` found in the folder. Any other result there is refused."""
    saved: RunRecord | None = field(default=None, init=False)
    """The record that the run left in its folder, also where it ended with an error."""

    def __post_init__(self) -> None:
        self.graph = self.graph.with_replays(self.options.inputs)

    @property
    def inputs(self) -> dict[str, str]:
        """As they were given, the main one first."""
        return {first_port(self.graph.inputs).name: self.source, **self.options.inputs}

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
        require_idle(self.folder)
        # Once before a stream is opened, and again when it is known what the input gives.
        self._require_free([*self.files(), *self.node_files()])
        warnings: list[str] = []
        opened_at = time_ns()
        with collecting(warnings):
            feed = self.open_feed()
        with closing(feed):
            return self._run(feed, self.origin(feed, opened_at), warnings, progress)

    def _run(
        self, feed: Feed, origin: Origin, warnings: list[str], progress: Progress
    ) -> RunRecord:
        options, workers = self.options, worker_count(self.options.workers)
        with collecting(warnings):
            if self.graph.edited_input and isinstance(feed.main, Stream) and feed.main.has_sound:
                log.warning(
                    "sound is kept only from a file, so the result has none. Save the input first."
                )
            if options.keep_metadata and not self.graph.edited_input:
                log.warning("--keep-metadata does nothing, since this graph has no output `video`.")
        recorder = self._recorder(feed)
        recorder.check_size(feed, options.reading)
        files, declared = [*recorder.files, REPORT_FILE], self.node_files()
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
        record = RunRecord(
            **self.settings(),
            inputs={name: shown_address(given) for name, given in self.inputs.items()},
            fps=feed.fps,
            workers=workers,
            files=files,
            node_files=declared,
            origin=origin,
            warnings=warnings,
        )

        with interrupts, collecting(warnings), closing(pictures), locked(self.folder):
            self._require_free([*files, *declared])
            with interrupts.held():
                aside = self.replaces.move_aside() if self.replaces else None
            new, save_at = NewFiles(self.folder), 0.0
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
                        if monotonic() > save_at:
                            self._save_progress(record, recorder, new)
                            save_at = monotonic() + _SECONDS_BETWEEN_SAVES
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
                            earlier = self.replaces.names if self.replaces else ()
                            new.remove([RECORD_FILE, *files, *declared, *earlier])
                            if aside:
                                move_contents(aside, self.folder)
                        else:
                            _fill_in(record, run, watch, recorder)
                            running = (step.name for step in plan.steps if step.node)
                            record.models = models_used(plan.graph, running)
                            record.node_files = new.names(besides=[RECORD_FILE, *files])
                            self._finish(record, recorder, plan.findings)
            if aside:
                remove_what_was_made_again(self.folder)
        return record

    def _require_free(self, files: list[str]) -> None:
        replaced = {*self.replaces.names, RECORD_FILE} if self.replaces else ()
        wanted = (name for name in (RECORD_FILE, *files) if name.rstrip("/") not in replaced)
        require_free(self.folder, wanted)

    def _save_progress(self, record: RunRecord, recorder: Recorder, new: NewFiles) -> None:
        """So that the record of a run that is killed says how far it got, and what it wrote."""
        _count(record, recorder)
        appeared = new.names(besides=[RECORD_FILE, *record.files])
        record.node_files = sorted({*record.node_files, *appeared})
        # On Windows, a file cannot be replaced while another program reads it.
        with suppress(PermissionError):
            record.save(self.folder)

    def _finish(self, record: RunRecord, recorder: Recorder, findings: list[Finding]) -> None:
        """The record comes last, since it is what says that the folder is complete."""
        findings = [in_video_time(finding, recorder.digest.start) for finding in findings]
        record.findings = [plain_finding(own, self.folder) for own in findings]
        try:
            review(
                self.folder, self.graph, expanded(self.source), record, recorder.digest, findings
            )
        except OSError as error:
            # The first failure is the one to report.
            if record.error is None:
                record.complete, record.error = False, str(error)
                raise
            log.warning("%s could not be written: %s.", REPORT_FILE, error.strerror)
        finally:
            record.save(self.folder)
            self.saved = record

    def open_feed(self) -> Feed:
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

    def files(self, feed: Feed | None = None) -> list[str]:
        """What the run writes beside its record. The feed tells whether the input is photos."""
        return [*self._recorder(feed).files, REPORT_FILE]

    def node_files(self) -> list[str]:
        """What the nodes say that they write, with `written_files`."""
        wanted = [*self.graph.outputs.values(), *map(self.graph.tap, self.options.taps)]
        placed = (self.graph.nodes[name] for name in self.graph.needed(wanted))
        writers: list[Any] = [
            create(node.spec.cls, node.params)
            for node in placed
            if hasattr(node.spec.cls, "written_files")
        ]
        return sorted({name for writer in writers for name in writer.written_files()})

    def settings(self) -> dict[str, Any]:
        """The fields of the record that make this run differ from another on the same input."""
        options, frames = self.options, self.options.frames
        return {
            "graph": shown(self.graph.resolved()),
            "seed": options.seed,
            "clip": options.clip,
            "reading": given_in(options.reading),
            "frame_range": [frames.start, frames.stop, frames.step],
        }

    def origin(self, feed: Feed, opened_at: int) -> Origin:
        if feed.live or any(map(is_device, self.inputs.values())):
            return Origin(repeatable=False)
        options, salt = self.options, token_hex(8)
        return Origin(
            repeatable=True,
            salt=salt,
            places={name: place_of(given, salt) for name, given in self.inputs.items()},
            hidden_params=hidden_params_of(self.graph, salt),
            contents=input_contents(feed, self.source, opened_at) | graph_contents(self.graph),
            options={
                "--fps": options.fps,
                "--label": options.label,
                "--keep-metadata": options.keep_metadata,
            },
        )


def _count(record: RunRecord, recorder: Recorder) -> None:
    record.frames, record.tracks = recorder.frames, len(recorder.ids)
    record.counts = jsonable(recorder.digest.totals)


def _fill_in(record: RunRecord, run: Run, watch: Watch, recorder: Recorder) -> None:
    _count(record, recorder)
    record.dropped, record.seconds, record.node_seconds = run.dropped, run.seconds, run.node_seconds
    record.cached, record.classes = run.cached, recorder.digest.classes()
    stations = watch.stations
    writing = (s.seconds for s in stations if s.step.name in _WRITING and not s.step.node)
    record.io_seconds = {"read": stations[ENTRY].seconds, "write": sum(writing)}
