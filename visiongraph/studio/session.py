"""One running studio: its file, its clip, and the run of the text in the page."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from ..batch.graph_source import GraphSource
from ..errors import GraphError, InputError, Problem, log
from ..graph import Graph
from ..graph.catalog import is_installed
from ..graph.schema import Schema, graph_schema
from ..graph.setting_keys import setting_keys
from ..labels import read_tracks
from ..labels.folders import truth_file
from ..messages import Tracks
from ..paths import expanded, is_file
from ..runs.job import Options
from ..runtime.threads import worker_count
from .clip import Clip
from .description import described
from .document import Document
from .evaluation import Evaluation
from .explaining import Inquiry
from .kinds import imported_classes
from .memory import Memory
from .rewiring import Rewiring


class Session:
    def __init__(
        self, name: str, source: str, settings: Mapping[str, str], options: Options
    ) -> None:
        self.document, self.source, self._options = Document(name), source, options
        self._workers = worker_count(options.workers)
        self.graph: Graph | None = None
        """The last graph that had no error."""
        self.drawn: Graph | None = None
        """The graph that the page shows, which may have errors."""
        self._mtimes: dict[Path, int | None] = {}
        self.run: Evaluation | None = None
        self.inquiry: Inquiry | None = None
        self._number = 0
        self._thread: threading.Thread | None = None
        self._clip: tuple[list[str], Clip, Memory] | None = None
        self._lock = threading.Lock()
        if settings and self._is_valid(self.document.text):
            GraphSource(name, settings).build()
        self._first = self.document.revision, self._text_with(settings)
        # An error in the graph is fixed in the page, but one in the command is raised at once.
        with suppress(GraphError):
            self._start(self.document.build(self._first[1]))

    def _is_valid(self, text: str) -> bool:
        with suppress(GraphError):
            return bool(self.document.build(text))
        return False

    def _text_with(self, settings: Mapping[str, str]) -> str:
        """Write the `--set` values into the text, which is the studio's only state."""
        document, text = self.document, self.document.text
        for key, typed in settings.items():
            if document.path.parent != Path() and is_file(Path(typed)):
                typed = str(Path(typed).absolute())
            rewiring = Rewiring(document, text)
            rewiring.set(setting_keys(key), typed)
            document.trust(text := rewiring.text)
        return text

    def file(self) -> dict[str, Any]:
        with self._lock:
            document = self.document
            document.reload_if_changed()
            revision, text = self._first
            return {
                "name": document.path.name,
                "isCopy": document.is_copy,
                "revision": document.revision,
                "saved": document.text,
                "text": text if revision == document.revision else document.text,
                "input": self.source,
            }

    def save(self, text: str, revision: int, name: str | None = None) -> dict[str, Any]:
        with self._lock:
            self.document.save(text, revision, name)
        return self.file()

    def build(self, text: str) -> Graph:
        with self._lock:
            return self.document.build(text)

    def check(self, text: str, opened: bool | list[str] = False) -> dict[str, Any]:
        """Check and describe a text. If it has no error, run it in place of the previous graph."""
        with self._lock:
            answer: dict[str, Any] = {"problems": []}
            mtimes, graph = self.document.modification_times(), None
            try:
                self._start(graph := self.document.build(text))
                answer["run"] = self._number
            except InputError as error:
                answer["problems"] = self._problems(error)
            with suppress(InputError):
                drawn = self.drawn = graph or self.document.draft(text)
                self.document.watch(drawn)
                answer |= described(self.document, text, drawn, opened=opened)
                answer["doubts"] = [doubt.message for doubt in drawn.doubts]
            self._mtimes = self.document.modification_times() | mtimes
        return answer

    def status(self) -> dict[str, Any]:
        with self._lock:
            self.document.reload_if_changed()
            status = {"revision": self.document.revision, "run": self._number}
            run, inquiry = self.run, self.inquiry
            mtimes = self.document.modification_times()
            status["isStale"] = any(self._mtimes.get(p, now) != now for p, now in mtimes.items())
        if run is None:
            return status
        return status | {
            "nodes": len(run.graph.nodes),
            "seconds": run.seconds,
            "done": len(run.results),
            "length": run.clip.length,
            "fps": run.clip.fps,
            "isCut": run.clip.is_cut,
            "milliseconds": run.milliseconds,
            "error": run.error,
            "warnings": run.warnings,
            "scores": inquiry and inquiry.scores,
            "isLabelled": bool(self._truth),
        }

    def schema(self) -> Schema:
        classes = imported_classes(self.graph) if self.graph else {}
        return graph_schema(classes) if classes else self._schema

    def close(self) -> None:
        if self.run and self._thread:
            self.run.cancel()
            self._thread.join(5)

    @cached_property
    def _schema(self) -> Schema:
        return graph_schema()

    @cached_property
    def _truth(self) -> dict[int, Tracks]:
        try:
            return read_tracks(labels) if (labels := truth_file(expanded(self.source))) else {}
        except InputError as error:
            log.warning("the labels could not be read, so nothing is scored: %s", error)
            return {}

    def _problems(self, error: InputError) -> list[dict[str, Any]]:
        if not isinstance(error, GraphError):
            return [{"line": 1, "column": 1, "message": str(error)}]
        return [
            {"line": problem.place.line, "column": problem.place.column, "message": problem.message}
            if problem.place.origin == str(self.document.path)
            else {"line": 1, "column": 1, "message": _message_for_other_file(problem)}
            for problem in error.problems
        ]

    def _start(self, graph: Graph) -> None:
        inputs = [f"{name}: {port.declaration}" for name, port in graph.inputs.items()]
        if self._clip is None or self._clip[0] != inputs:
            self._clip = inputs, Clip(graph, self.source, self._options), Memory()
        _, clip, memory = self._clip
        quiet = graph.without_writers()
        if self.run:
            self.run.cancel()
        self.graph = self.drawn = graph
        self._number += 1
        self.run = Evaluation(quiet, clip, memory.of(quiet, self._options.seed), self._options.seed)
        self.inquiry = Inquiry(self.run, self._truth)
        arguments = self.inquiry, self._thread
        self._thread = threading.Thread(target=self._work, args=arguments, daemon=True)
        self._thread.start()

    def _work(self, inquiry: Inquiry, before: threading.Thread | None) -> None:
        if before:
            before.join()
        (run := inquiry.run).run(self._workers)
        if run.results and not (run.cancelled or run.error):
            with suppress(InputError):
                inquiry.score()


def _message_for_other_file(problem: Problem) -> str:
    """Word a problem in another file. A built-in graph cannot be edited, so omit its place."""
    return problem.message if is_installed(problem.place.origin) else str(problem)
