"""A job is one graph, one input and one output folder. `execution.py` runs it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, fields
from pathlib import Path
from secrets import token_hex
from time import time_ns
from typing import Any, Self, TextIO

from ..errors import InputError, collecting, log, suggest
from ..graph import Graph, Link
from ..inputs.entry import check_fps
from ..inputs.feed import Feed, first_port, main_port
from ..inputs.stills import may_take_photos
from ..media.live.stream_in import DEFAULT_RECONNECT_SECONDS, Stream, is_device
from ..media.reading import AS_IT_IS, Reading
from ..media.source import check_frames
from ..messages import Image, Tracks
from ..messages.arrays import Array
from ..messages.jsonl import jsonable
from ..node.base import create
from ..pipeline.loaded import cache_folder
from ..pipeline.options import checking_options
from ..pipeline.result import plan_results
from ..runtime.threads import library_threads, worker_count
from .command import Asked
from .earlier import Earlier
from .execution import Execution, Progress, no_progress
from .folder import require_free, require_idle
from .origin import Origin, graph_contents, hidden_params_of, input_contents, place_of, shown
from .photo_files import PhotoFiles
from .record import RECORD_FILE, RunRecord
from .recorder import Recorder
from .report.page import REPORT_FILE
from .splitting import Split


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

    @classmethod
    @checking_options
    def of(cls, *, cache: bool | str | Path = False, **keywords: Any) -> Self:
        """Make the options from keywords as `Pipeline.run` has them. None stands for a default."""
        reading_names = {entry.name for entry in fields(Reading)}
        known = reading_names | {entry.name for entry in fields(cls)} - {"reading"}
        for name in keywords.keys() - known:
            raise InputError(f"there is no option '{name}'. {suggest(name, known)}")
        keywords["photos"] = keywords.get("photos") or None
        given = {name: value for name, value in keywords.items() if value is not None}
        given["inputs"] = {name: str(path) for name, path in given.get("inputs", {}).items()}
        reading = Reading(**{name: given.pop(name) for name in reading_names & given.keys()})
        return cls(**given, reading=reading, cache=cache_folder(cache))

    def feed(self, graph: Graph, source: str, threads: int = 1) -> Feed:
        """Open the graph's inputs, with `source` as the main one."""
        return Feed(
            graph.inputs,
            source,
            self.inputs,
            frames=self.frames,
            fps=self.fps,
            threads=threads,
            reconnect=self.reconnect,
            reading=self.reading,
            to_edit=may_take_photos(graph, source, is_asked=self.reading.photos),
        )


@dataclass
class Job:
    graph: Graph
    source: str
    folder: Path
    options: Options = field(default_factory=Options)
    in_batch: bool = False
    show: Callable[[Array], None] | None = None
    """A callback for each frame of the overlay."""
    lines: TextIO | None = None
    """A stream for each frame's tracks, as JSON Lines."""
    replaces: Earlier | None = None
    """What `--resume` found in the folder. Any other result there is refused."""
    asked: Asked | None = None
    """How the graph was named, for the commands that explain the run's mistakes."""
    split: Split | None = None
    on_open: Callable[[Feed], None] | None = None
    """A callback for the input, before its first frame."""
    saved: RunRecord | None = field(default=None, init=False)
    """The record that the run left in its folder, also where it ended with an error."""

    def __post_init__(self) -> None:
        self.graph = self.graph.with_replays(self.options.inputs)

    @property
    def inputs(self) -> dict[str, str]:
        """The source of each input port as the user gave it, the main input first."""
        return {first_port(self.graph.inputs).name: self.source, **self.options.inputs}

    def check(self) -> None:
        """Raise now for a mistake in the options, whatever the input is."""
        options = self.options
        check_fps(options.fps)
        check_frames(options.frames)
        worker_count(options.workers)
        main_port(self.graph.inputs, options.inputs)
        plan_results(self.graph, options.taps, options.seed, None)
        self.recorder()
        if self.show and self.backdrop() is None:
            raise InputError("--show needs pictures, and this graph is given none.")
        tracks = self.graph.trace(self.graph.outputs.get("tracks"))
        if self.lines and not (tracks and issubclass(self.graph.port_at(tracks).kind, Tracks)):
            raise InputError("--stdout prints the output `tracks`, and this graph has none.")

    def run(self, progress: Progress = no_progress) -> RunRecord:
        """Run the job. Finished frames are kept however it ends, and `run.json` says how."""
        require_idle(self.folder)
        # Checked before a stream is opened, and again once the input tells which files it gives.
        self.require_free([*self.files(), *self.node_files()])
        warnings: list[str] = []
        opened_at = time_ns()
        with collecting(warnings):
            feed = self.open_feed()
            self._warn_of_lost_extras(feed)
        with closing(feed):
            if self.on_open:
                self.on_open(feed)
            return Execution(self, feed, self.origin(feed, opened_at), warnings).run(progress)

    def _warn_of_lost_extras(self, feed: Feed) -> None:
        if self.graph.edited_input and isinstance(feed.main, Stream) and feed.main.has_sound:
            log.warning(
                "sound is kept only from a file, so the result has none. Save the input first."
            )
        if self.options.keep_metadata and not self.graph.edited_input:
            log.warning("--keep-metadata does nothing, since this graph has no output `video`.")

    def require_free(self, files: list[str]) -> None:
        """Raise if the folder has any of these files, unless it is in the result being replaced."""
        replaced = {*self.replaces.names, RECORD_FILE} if self.replaces else ()
        wanted = (name for name in (RECORD_FILE, *files) if name.rstrip("/") not in replaced)
        require_free(self.folder, wanted)

    def open_feed(self) -> Feed:
        threads = library_threads(worker_count(self.options.workers))
        feed = self.options.feed(self.graph, self.source, threads)
        if feed.live and self.in_batch:
            raise InputError("a live source never ends, so it needs a command of its own.")
        return feed

    def backdrop(self) -> Link | None:
        """Return the input that the overlay is drawn on."""
        ports = self.graph.inputs
        fed = [first_port(ports).name, *self.options.inputs]
        images = (n for n in fed if n in ports and ports[n].kind is Image)
        return next((Link("", name) for name in images), None)

    def recorder(self, feed: Feed | None = None) -> Recorder:
        photos = None
        if feed and feed.main.pictures:
            photos = PhotoFiles(feed.main, keep_metadata=self.options.keep_metadata)
        return Recorder(
            self.graph,
            self.options.taps,
            self.options.formats,
            overlay=self.options.video and self.backdrop() is not None,
            label=self.options.label,
            photos=photos,
        )

    def files(self, feed: Feed | None = None) -> list[str]:
        """List the files written beside `run.json`. Only the feed tells photos from video."""
        return [*self.recorder(feed).files, REPORT_FILE]

    def node_files(self) -> list[str]:
        """List the files that the nodes declare through `written_files`."""
        wanted = [*self.graph.outputs.values(), *map(self.graph.tap, self.options.taps)]
        placed = self.graph.at_work(self.graph.needed(wanted))
        writers: list[Any] = [
            create(node.spec.cls, node.params)
            for node in placed
            if hasattr(node.spec.cls, "written_files")
        ]
        return sorted({name for writer in writers for name in writer.written_files()})

    def settings(self) -> dict[str, Any]:
        """Return the fields of the record that tell this run from another on the same input."""
        options, frames = self.options, self.options.frames
        return {
            "graph": shown(self.graph.resolved()),
            "seed": options.seed,
            "clip": options.clip,
            "reading": {n: v for n, v in jsonable(options.reading).items() if v is not None},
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
                **({"--split": self.split.seconds} if self.split else {}),
            },
        )
