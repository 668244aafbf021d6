"""The pull form: the run reads its own input."""

from collections.abc import Generator
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from time import perf_counter
from typing import Self

from ..inputs.detections_in import DetectionsFile
from ..inputs.feed import Feed
from ..inputs.second_reading import second_readers
from ..runtime.execution import executing
from ..runtime.plan import Plan
from ..runtime.stations import Station
from ..runtime.threads import frames_in_flight
from ..storage.cache import Caching
from .census import Census
from .no_tracks import warn_if_no_tracks
from .rerun import replacing_own_files
from .result import Result, with_hindsight


@dataclass
class Watch:
    """The times of a run, kept apart from it so that a dropped run is collected at once."""

    census: Census | None = None
    """If this is given, a run that ends without tracks logs a warning."""
    started: bool = False
    seconds: float = 0.0
    stations: list[Station] = field(default_factory=list)


class Run:
    """An iterator over the results, in frame order. Dropping or closing it stops the run."""

    def __init__(
        self,
        plan: Plan,
        feed: Feed,
        workers: int,
        watch: Watch,
        caching: Caching | None = None,
        *,
        hindsight: bool = False,
    ) -> None:
        self._feed, self._watch, self._caching = feed, watch, caching
        self._results = _results(plan, feed, workers, watch, caching, hindsight=hindsight)

    @property
    def dropped(self) -> int:
        """How many frames a live input has dropped."""
        return self._feed.dropped

    @property
    def seconds(self) -> float:
        """The time from the first frame in to the latest result out, without the start-up."""
        return self._watch.seconds

    @property
    def node_seconds(self) -> dict[str, float]:
        """The time spent in each node that runs."""
        return {s.step.name: s.seconds for s in self._watch.stations if s.step.node}

    @property
    def cached(self) -> list[str]:
        """The nodes whose outputs come from the cache."""
        return sorted(self._caching.replaced) if self._caching else []

    def close(self) -> None:
        """Stop now, and let the nodes finish."""
        self._results.close()
        self._feed.close()
        if self._caching:
            self._caching.close()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Result:
        return next(self._results)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _results(
    plan: Plan, feed: Feed, workers: int, watch: Watch, caching: Caching | None, *, hindsight: bool
) -> Generator[Result, None, None]:
    # A live frame that is taken early goes stale while it waits.
    window = 1 if feed.live else frames_in_flight(workers, plan.is_sparse)
    reading = caching.running(plan) if caching else nullcontext(feed.read)
    with (
        closing(feed),
        reading as read,
        replacing_own_files(plan),
        executing(plan, workers) as scheduler,
    ):
        if caching:
            caching.watch(scheduler.stations)
        scheduler.read_again(second_readers(feed, plan.graph.inputs))
        watch.stations = scheduler.stations
        watch.started, began = True, perf_counter()
        results = scheduler.run(read, window)
        for result in with_hindsight(results) if hindsight else results:
            watch.seconds = perf_counter() - began
            if isinstance(feed.main, DetectionsFile):
                result._empty_after = feed.main.empty_after(result.frame.index, feed.wanted)
            yield result
        feed.raise_failure()
    if watch.census:
        warn_if_no_tracks(watch.census)
