"""Feeds the final pass: the pieces' values stand in for the nodes that made them."""

import logging
import math
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from secrets import token_hex
from threading import Event, Lock
from time import perf_counter
from typing import Any

from ...errors import InputError, log, shown_address
from ...graph import Graph, Link
from ...inputs.feed import Feed
from ...media.live.stream_in import is_address
from ...messages import Frame
from ...pipeline.census import Census, Count
from ...runs.folder import PIECES_FOLDER
from ...runs.job import Job, Options
from ...runs.origin import Origin, absolute
from ...runs.record import RunRecord
from ...runtime.plan import ENTRY, Plan, StandIn
from ...runtime.stations import Station
from ...storage.cache.digests import digest, environment_digest
from ..graph_source import GraphSource
from ..pools import open_pool, share_cores
from .cut import crossing_ports, refusal
from .joining import Joiner
from .piece import Piece, Row, read_end, read_rows
from .stretches import WARM_UP_SECONDS, require_splittable, stretches_of
from .supply import Supply


@dataclass(frozen=True)
class Split:
    """How a job is split, and where its pieces run."""

    graph: GraphSource
    seconds: float
    processes: int | None
    cluster: str | None

    def check(self, graph: Graph, inputs: Iterable[str], options: Options) -> None:
        """Raise for what cannot be split, before a camera or pipe is opened."""
        if not 0 < self.seconds < math.inf:
            raise InputError(f"--split must be a positive number of seconds, not {self.seconds:g}.")
        if options.cache:
            raise InputError("--split and --cache cannot be used together. Leave one out.")
        for address in filter(is_address, [*inputs, *options.inputs.values()]):
            raise refusal(f"{shown_address(address)} is a camera, stream or pipe, and not a file")
        graph = graph.with_replays(options.inputs)
        crossing_ports(graph, [*graph.outputs.values(), *map(graph.tap, options.taps)])

    def replay(self, job: Job, feed: Feed, origin: Origin, warnings: list[str]) -> "Replay":
        return Replay(self, job, feed, origin, warnings)


class Replay:
    """Takes the place of the result cache in one run, and so has the methods of `Caching`."""

    replaced = ()

    def __init__(
        self, split: Split, job: Job, feed: Feed, origin: Origin, warnings: list[str]
    ) -> None:
        require_splittable(feed)
        self._split, self._job, self._feed = split, job, feed
        self._origin, self._warnings = origin, warnings
        self._stretches = stretches_of(feed, split.seconds)
        self._given_up, self._reading = Event(), Lock()
        self._node_seconds, self._waited = Counter[str](), 0.0
        self._counts: dict[Link, Count] = {}

    def stand_ins(self, wanted: Iterable[Link]) -> dict[str, StandIn]:
        graph = self._job.graph
        self._ports = crossing_ports(graph, wanted)
        self._queues = {port: deque[Any]() for port in self._ports}
        outputs = {
            port.node: [self._queues.get(Link(port.node, n)) for n in graph.output_names(port.node)]
            for port in self._ports
        }
        return {name: partial(_next_of, queues) for name, queues in outputs.items()}

    def record(self, plan: Plan) -> None:
        pass

    def watch(self, stations: list[Station]) -> None:
        pass

    def close(self) -> None:
        pass

    @contextmanager
    def running(self, plan: Plan) -> Iterator[Callable[[], Row | None]]:
        """Start the pieces, and give the function that reads a frame for the final pass."""
        job, split = self._job, self._split
        pieces = self._pieces()
        missing = self._clear_folder(pieces)
        processes, workers = share_cores(len(missing) or 1, split.processes, job.options.workers)
        workers = (job.options.workers or 1) if split.cluster else workers
        missing = [replace(p, options=replace(p.options, workers=workers)) for p in missing]
        if len(pieces) > 1 and split.seconds < WARM_UP_SECONDS:
            message = "pieces of %g s are shorter than their overlap. Longer ones are faster."
            log.warning(message, split.seconds)
        with ExitStack() as stack:
            stack.callback(_remove_if_empty, pieces[0].file.parent)
            log.filters.insert(0, self._is_news)
            stack.callback(log.removeFilter, self._is_news)
            pool = stack.enter_context(open_pool(processes, split.cluster if missing else None))
            pool.provide(job.graph.named_models(job.options.taps) if missing else ())
            supply = Supply(pool, missing, self._given_up)
            supply.keep_busy()
            rows = stack.enter_context(closing(self._rows(pieces, supply)))
            stack.callback(self._stop_reading)
            wires = (wire for step in plan.steps for wire in step.wires if wire)
            yield partial(self._read, rows, any(w.step == ENTRY and w.port for w in wires))

    def add_to_census(self, census: Census) -> None:
        census.counts = self._counts | census.counts

    def add_to_record(self, record: RunRecord) -> None:
        record.node_seconds = {**self._node_seconds, **record.node_seconds}
        record.io_seconds["read"] = max(record.io_seconds["read"] - self._waited, 0)

    def _pieces(self) -> list[Piece]:
        """A piece's file is named after all that it depends on, so a stale one is never found."""
        job, wanted, contents = self._job, self._feed.wanted, self._origin.contents
        inputs = {name: absolute(path) for name, path in job.options.inputs.items()}
        options = replace(job.options, inputs=inputs, frames=slice(None, wanted.stop, wanted.step))
        key = digest(
            *(job.graph.resolved(), job.settings(), options.fps, list(map(str, self._ports))),
            *(token_hex() if None in contents.values() else contents, environment_digest()),
        )
        folder = job.folder.absolute() / PIECES_FOLDER
        make = partial(Piece, self._split.graph, absolute(job.source), options, self._ports)
        return [
            make(stretch, folder / f"{stretch.first:09}-{digest(key, stretch)}.piece")
            for stretch in self._stretches
        ]

    def _clear_folder(self, pieces: list[Piece]) -> list[Piece]:
        """Remove all but the finished pieces of this very run, and return those left to make."""
        folder = pieces[0].file.parent
        folder.mkdir(exist_ok=True)
        kept = {piece.file for piece in pieces if read_end(piece.file)}
        for file in {*folder.glob("*.piece"), *folder.glob("*.part")} - kept:
            file.unlink(missing_ok=True)
        return [piece for piece in pieces if piece.file not in kept]

    def _rows(self, pieces: list[Piece], supply: Supply) -> Generator[Row, None, None]:
        kinds = [self._job.graph.port_at(port).kind for port in self._ports]
        joiner, first, seam_time = Joiner(len(kinds)), 0, None
        for piece, following in zip(pieces, [*pieces[1:], None], strict=True):
            began = perf_counter()
            self._take_note(end := supply.finished(piece))
            self._waited += perf_counter() - began
            if seam_time is not None:
                joiner.cross_seam(read_rows(piece.file, kinds), seam_time)
            due, seam_time = seam_time, None
            for row in read_rows(piece.file, kinds):
                supply.keep_busy()
                frame: Frame = row[0]
                if following and frame.index >= following.stretch.start:
                    joiner.remember(row)
                if first <= frame.index < end["seam"]:
                    self._require_in_step(due is None or _is_same_time(due, frame.time))
                    due = None
                    yield joiner.renamed(row)
                elif frame.index >= end["seam"] and seam_time is None:
                    seam_time = frame.time
            first = end["seam"]
            # An input may be shorter than it claims.
            if seam_time is None:
                return

    def _take_note(self, end: dict[str, Any]) -> None:
        for warning in end["warnings"]:
            log.warning("%s", warning)
        self._node_seconds.update(end["node_seconds"])
        for node, port, rows, confirmed, best_score in end["census"]:
            count = self._counts.setdefault(Link(node, port), Count())
            count.rows, count.confirmed = count.rows + rows, count.confirmed + confirmed
            count.best_score = max(count.best_score, best_score)

    def _read(self, rows: Iterator[Row], needs_input: bool) -> Row | None:
        with self._reading:
            row = None if self._given_up.is_set() else next(rows, None)
        if row is None:
            return None
        for queue, value in zip(self._queues.values(), row[1:], strict=True):
            queue.append(value)
        if not needs_input:
            return row[0], *[None] * len(self._job.graph.inputs)
        entry = self._feed.read()
        is_there = entry is not None and entry[0].index == row[0].index
        self._require_in_step(
            bool(entry and is_there and _is_same_time(entry[0].time, row[0].time))
        )
        return entry

    def _require_in_step(self, is_in_step: bool) -> None:
        """A piece that seeks past a destroyed frame counts it, and one that decodes does not."""
        if not is_in_step:
            name = self._feed.main.name
            raise refusal(f"{name} has lost frames to damage, or has changed during the run")

    def _stop_reading(self) -> None:
        """End a read that waits for a piece on another thread, before the pool closes."""
        self._given_up.set()
        with self._reading:
            pass

    def _is_news(self, entry: logging.LogRecord) -> bool:
        """Every piece would give the same warnings again."""
        return entry.getMessage() not in self._warnings


def _is_same_time(one: float, other: float) -> bool:
    return math.isclose(one, other, abs_tol=1e-3)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _next_of(queues: list[deque[Any] | None], frame: Frame) -> tuple[Any, ...]:
    return tuple(None if queue is None else queue.popleft() for queue in queues)
