"""Runs a job on its opened input, and leaves its folder in order however the run ends."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

from ..errors import collecting, log, shown_address
from ..graph.model import VIDEO_OUTPUT
from ..inputs.feed import Feed
from ..media.source import Source
from ..media.video_in import VideoFile
from ..messages import Image
from ..messages.jsonl import jsonable
from ..paths import expanded
from ..pipeline import Result, Run
from ..pipeline.explaining import footage_in
from ..pipeline.no_tracks import explain
from ..pipeline.pull import Watch
from ..pipeline.result import plan_results
from ..runtime.plan import ENTRY, Step, Wire
from ..runtime.threads import library_threads, worker_count
from ..storage.cache import Caching, Store
from ..text import write_text
from .earlier import move_contents, remove_what_was_made_again
from .evidence import Evidence
from .folder import PIECES_FOLDER, NewFiles, locked
from .interrupt import Interrupts
from .origin import Origin
from .record import RECORD_FILE, RunRecord, models_used, plain_finding
from .report.findings import in_video_time
from .report.mistakes import listed_mistakes
from .report.page import REPORT_FILE, report_page
from .scoring import score_run

if TYPE_CHECKING:
    from .job import Job

_SECONDS_BETWEEN_SAVES = 1.0
Progress = Callable[[int, int | None], None]
"""A callback that takes how many items are done, and how many are expected."""


def no_progress(done: int, total: int | None) -> None:
    pass


class Execution:
    def __init__(self, job: "Job", feed: Feed, origin: Origin, warnings: list[str]) -> None:
        self._job, self._feed, self._folder = job, feed, job.folder
        options, workers = job.options, worker_count(job.options.workers)
        self._recorder = job.recorder(feed)
        self._recorder.check_size(feed, options.reading)
        self._interrupts = Interrupts(feed.close if feed.live else None)
        self._replay = job.split and job.split.replay(job, feed, origin, warnings)
        caching: Any = self._replay
        if options.cache:
            caching = Caching(Store(options.cache), job.graph, feed, options.seed)
        self._plan, self._census = plan_results(
            *(job.graph, self._recorder.taps, options.seed, job.folder, caching),
            live=feed.live,
            clip=options.clip,
        )
        self._add_writing_steps()
        self._watch = Watch()
        self._run = Run(self._plan, feed, workers, self._watch, caching)
        self._record = RunRecord(
            **job.settings(),
            inputs={name: shown_address(given) for name, given in job.inputs.items()},
            fps=feed.fps,
            workers=workers,
            files=[*self._recorder.files, REPORT_FILE],
            node_files=job.node_files(),
            origin=origin,
            asked=job.asked,
            warnings=warnings,
        )

    def _add_writing_steps(self) -> None:
        job, plan = self._job, self._plan
        results = Wire(len(plan.steps) - 1, 0)
        self._evidence = Evidence.joining(plan, expanded(job.source), job.options.frames.step or 1)
        backdrop = job.backdrop() if job.options.video or job.show else None
        picture = plan.wire(backdrop)
        done = plan.append(Step("output", self._write, (results, picture)))
        plan.append(Step("done", lambda result: (result,), (done,)))

    def _write(self, result: Result, image: Image | None) -> tuple[Result]:
        with self._interrupts.held():
            drawn = self._recorder.write(result, image)
        if self._job.show and drawn:
            self._job.show(drawn.pixels)
        if self._job.lines:
            print(self._recorder.json_line(result), end="", file=self._job.lines, flush=True)
        return (result,)

    def run(self, progress: Progress) -> RunRecord:
        job, record, interrupts = self._job, self._record, self._interrupts
        with interrupts, collecting(record.warnings), locked(job.folder):
            job.require_free([*record.files, *record.node_files])
            with interrupts.held():
                aside = job.replaces.move_aside() if job.replaces else None
            self._new = NewFiles(job.folder)
            try:
                self._write_frames(progress)
            except BaseException as error:
                record.error = "interrupted" if isinstance(error, KeyboardInterrupt) else str(error)
                raise
            finally:
                with interrupts.held():
                    try:
                        self._recorder.close()
                    finally:
                        if self._watch.started:
                            self._finish()
                        else:
                            self._roll_back(aside)
            shutil.rmtree(job.folder / PIECES_FOLDER, ignore_errors=True)
            if aside:
                remove_what_was_made_again(job.folder)
        return record

    def _write_frames(self, progress: Progress) -> None:
        options, feed, record = self._job.options, self._feed, self._record
        record.save(self._folder)
        video = feed.main if isinstance(feed.main, VideoFile) else None
        self._recorder.open(
            *(self._folder, feed, library_threads(record.workers)),
            sound=video if options.fps is None else None,
            tags_of=video.path if video and options.keep_metadata else None,
        )
        save_at = 0.0
        with self._run:
            for count, _ in enumerate(self._run, 1):
                progress(count, feed.length)
                if monotonic() > save_at:
                    self._checkpoint()
                    save_at = monotonic() + _SECONDS_BETWEEN_SAVES
        if self._replay:
            self._replay.add_to_census(self._census)
        if finding := explain(self._census):
            record.no_tracks = asdict(finding)
            record.warnings.append(str(finding))
        if self._interrupts.wound_down:
            raise KeyboardInterrupt
        with self._interrupts.held():
            self._recorder.close()
            record.complete = True

    def _update_record(self, known_node_files: list[str]) -> None:
        record, recorder = self._record, self._recorder
        record.frames, record.tracks = recorder.frames, len(recorder.ids)
        record.counts = jsonable(recorder.digest.totals)
        appeared = self._new.names(besides=[RECORD_FILE, *record.files])
        record.node_files = sorted({*known_node_files, *appeared})

    def _checkpoint(self) -> None:
        """Save the record, so that a run that is killed says how far it got and what it wrote."""
        self._update_record(self._record.node_files)
        # On Windows, a file cannot be replaced while another program reads it.
        with suppress(PermissionError):
            self._record.save(self._folder)

    def _roll_back(self, aside: Path | None) -> None:
        """Restore the folder after a run that failed before its first frame."""
        earlier = self._job.replaces.names if self._job.replaces else ()
        self._new.remove([RECORD_FILE, *self._record.files, *self._record.node_files, *earlier])
        if aside:
            move_contents(aside, self._folder)

    def _footage_to_show(self) -> Source | None:
        """Return the input's pictures, unless none are wanted or the graph edits them."""
        job = self._job
        if not job.options.video or VIDEO_OUTPUT in job.graph.outputs:
            return None
        if not (backdrop := job.backdrop()):
            return footage_in(expanded(job.source)) if self._evidence else None
        return source if (source := self._feed.sources[backdrop.port]).repeatable else None

    def _finish(self) -> None:
        """Write the report and then the record, which is what marks the folder as complete."""
        job, record, run, digest = self._job, self._record, self._run, self._recorder.digest
        self._update_record([])
        record.dropped, record.cached, record.classes = run.dropped, run.cached, digest.classes()
        record.seconds, record.node_seconds = run.seconds, run.node_seconds
        stations = self._watch.stations
        writing = (s.seconds for s in stations if s.step.name == "output" and not s.step.node)
        record.io_seconds = {"read": stations[ENTRY].seconds, "write": sum(writing)}
        if self._replay:
            self._replay.add_to_record(record)
        record.models = models_used(self._plan.graph, record.node_seconds)
        findings = [in_video_time(finding, digest.start) for finding in self._plan.findings]
        record.findings = [plain_finding(finding, job.folder) for finding in findings]
        try:
            mistakes = score_run(job.folder, expanded(job.source), record)
            plain = asdict(record)
            listed = listed_mistakes(mistakes, plain, self._evidence, self._footage_to_show())
            page = report_page(job.folder, job.graph, plain, digest, listed, findings)
            write_text(job.folder / REPORT_FILE, page)
        except OSError as error:
            # The first failure is the one to report.
            if record.error is None:
                record.complete, record.error = False, str(error)
                raise
            log.warning("%s could not be written: %s.", REPORT_FILE, error.strerror)
        finally:
            record.save(job.folder)
            job.saved = record
