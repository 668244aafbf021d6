"""The push form: the caller owns the frame loop."""

from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any, Self

from ..errors import InputError
from ..inputs.entry import Tagger, as_message, check_fps
from ..inputs.feed import first_port, main_port
from ..runtime.execution import executing
from ..runtime.plan import Plan
from ..runtime.scheduler import Entry
from .census import Census
from .no_tracks import warn_if_no_tracks
from .rerun import replacing_own_files
from .result import Result


class Stream:
    """A started graph that takes frames one by one. Use it in a `with` block, or close it."""

    def __init__(self, plan: Plan, census: Census, fps: float, workers: int) -> None:
        check_fps(fps)
        self._ports, self._census = plan.graph.inputs, census
        self._tag = Tagger(self._ports, first_port(self._ports).name, fps)
        self._count = 0
        self._closed = False
        with ExitStack() as running:
            running.enter_context(replacing_own_files(plan))
            self._scheduler = running.enter_context(executing(plan, workers))
            self._running = running.pop_all()

    def push(
        self, value: Any, *, time: float | None = None, inputs: Mapping[str, Any] | None = None
    ) -> list[Result]:
        """Process one frame of the main input; `inputs` has the values for the others.

        Returns the results that are now complete: this frame's, unless a node holds results
        back. `time` is in seconds; without it, frames are spaced by the stream's `fps`.
        """
        if self._closed:
            raise InputError("this stream is closed. Open a new one.")
        others = inputs or {}
        main = main_port(self._ports, others)
        values = {name: as_message(other, self._ports[name]) for name, other in others.items()}
        entry = self._tag(self._count, time, values | {main.name: as_message(value, main)})
        self._count += 1
        return self._advance(entry)

    def close(self) -> list[Result]:
        """End the input. Returns the results that were still held back."""
        if self._closed:
            return []
        results = self._advance(None)
        self._stop(None)
        if self._count:
            warn_if_no_tracks(self._census)
        return results

    def _advance(self, entry: Entry | None) -> list[Result]:
        try:
            return self._scheduler.push(entry)
        except BaseException as error:
            self._stop(error)
            raise

    def _stop(self, error: BaseException | None) -> None:
        self._closed = True
        self._running.__exit__(type(error) if error else None, error, None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is None:
            self.close()
        else:
            self._stop(error)
