"""Runs one graph on one input, into one folder."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..cache import Caching, Store
from ..errors import InputError, log
from ..evaluate.scoring import score, truth_file
from ..graph import Graph, Link
from ..io.entry import check_fps
from ..io.feed import Feed, first_port, main_port
from ..io.recording import recording_at
from ..io.source import check_frames
from ..messages import Image
from ..pipeline import Result, Run
from ..pipeline.pull import Watch
from ..pipeline.result import plan_results
from ..runtime.plan import ENTRY, Step, Wire
from ..runtime.threads import library_threads, worker_count
from .folder import Claim, require_free
from .interrupt import Interrupts
from .record import RECORD_FILE, RunRecord
from .recorder import Recorder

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


@dataclass
class Job:
    graph: Graph
    source: str
    folder: Path
    options: Options = field(default_factory=Options)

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

    def run(self, progress: Progress = lambda done, total: None) -> RunRecord:
        """However the run ends, its finished frames stay, and `run.json` says how it ended."""
        options, workers = self.options, worker_count(self.options.workers)
        feed, recorder, interrupts = self._feed(), self._recorder(), Interrupts()
        files = [RECORD_FILE, *recorder.files]
        require_free(self.folder, files)

        def write(result: Result, image: Image | None) -> tuple[Result]:
            with interrupts.held():
                recorder.write(result, image)
            return (result,)

        store = Store(options.cache) if options.cache else None
        caching = Caching(store, self.graph, feed, options.seed) if store else None
        plan = plan_results(self.graph, options.taps, options.seed, self.folder, caching)
        results = Wire(len(plan.steps) - 1, 0)
        plan.append(Step("output", write, (results, plan.wire(self._backdrop()))))
        watch = Watch()
        run = Run(plan, feed, workers, watch, caching)
        record = self._record(feed.fps, workers, recorder.files)

        with interrupts, _collecting(record.warnings):
            claim = Claim(self.folder, RECORD_FILE)
            try:
                record.save(self.folder)
                recorder.open(self.folder, feed.fps, library_threads(workers), self._with_sound())
                with run:
                    for done, _ in enumerate(run, 1):
                        progress(done, feed.length)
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
                            record.save(self.folder)
            record.scores = self._scores(record)
            record.save(self.folder)
        return record

    def _scores(self, record: RunRecord) -> dict[str, Any] | None:
        """The run's scores, if its input is a labelled sequence folder."""
        sequence = Path(self.source).expanduser()
        if "tracks.txt" not in record.files or not truth_file(sequence):
            return None
        try:
            return score(sequence, self.folder, frames=self.options.frames)
        except InputError as error:
            log.warning("the run is complete, but could not be scored: %s", error)
            return None

    def _with_sound(self) -> Path | None:
        """The input, if it is a video file that is run at its own pace."""
        path = Path(self.source).expanduser()
        is_video = (
            path.is_file()
            and not recording_at(path)
            and first_port(self.graph.inputs).kind is Image
        )
        return path if is_video and self.options.fps is None else None

    def _feed(self) -> Feed:
        options = self.options
        return Feed(
            self.graph.inputs,
            self.source,
            options.inputs,
            frames=options.frames,
            fps=options.fps,
            live=False,
            threads=library_threads(worker_count(options.workers)),
        )

    def _backdrop(self) -> Link | None:
        """The input that the overlay is drawn on."""
        ports = self.graph.inputs
        fed = [first_port(ports).name, *self.options.inputs] if self.options.video else []
        images = (n for n in fed if n in ports and ports[n].kind is Image)
        return next((Link("", name) for name in images), None)

    def _recorder(self) -> Recorder:
        return Recorder(
            self.graph,
            self.options.taps,
            self.options.formats,
            overlay=self._backdrop() is not None,
        )

    def _record(self, fps: float, workers: int, files: list[str]) -> RunRecord:
        frames = self.options.frames
        return RunRecord(
            inputs={first_port(self.graph.inputs).name: self.source, **self.options.inputs},
            frame_range=[frames.start, frames.stop, frames.step],
            fps=fps,
            seed=self.options.seed,
            workers=workers,
            files=files,
            graph=self.graph.resolved(),
        )


def _fill_in(record: RunRecord, run: Run, watch: Watch, recorder: Recorder) -> None:
    record.frames, record.tracks = recorder.frames, recorder.tracks
    record.dropped, record.seconds, record.node_seconds = run.dropped, run.seconds, run.node_seconds
    record.cached = run.cached
    stations = watch.stations
    record.io_seconds = {"read": stations[ENTRY].seconds, "write": stations[-1].seconds}


@contextmanager
def _collecting(warnings: list[str]) -> Iterator[None]:
    def keep(entry: logging.LogRecord) -> bool:
        warnings.append(entry.getMessage())
        return True

    log.addFilter(keep)
    try:
        yield
    finally:
        log.removeFilter(keep)
