"""The pull form: the run reads its own input."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field
from time import perf_counter
from typing import Self

from ..io.feed import Feed
from ..runtime.execution import executing
from ..runtime.plan import Plan
from ..runtime.stations import Station
from .result import Result


@dataclass
class Watch:
    """The times of a run, kept apart from it so that a dropped run is collected at once."""

    started: bool = False
    seconds: float = 0.0
    stations: list[Station] = field(default_factory=list)


class Run:
    """An iterator over the results, in frame order. Dropping or closing it stops the run."""

    def __init__(self, plan: Plan, feed: Feed, workers: int, watch: Watch) -> None:
        self._feed, self._watch = feed, watch
        self._results = _results(plan, feed, workers, self._watch)

    @property
    def dropped(self) -> int:
        """How many frames a live input has dropped."""
        return self._feed.dropped

    @property
    def seconds(self) -> float:
        """From the first frame in to the latest result out. Starting the nodes comes before."""
        return self._watch.seconds

    @property
    def node_seconds(self) -> dict[str, float]:
        """The time spent in each node that runs."""
        return {s.step.name: s.seconds for s in self._watch.stations if s.step.node}

    def close(self) -> None:
        """Stop now, and let the nodes finish."""
        self._results.close()
        self._feed.close()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Result:
        return next(self._results)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _results(plan: Plan, feed: Feed, workers: int, watch: Watch) -> Generator[Result, None, None]:
    # A live frame that is taken early goes stale while it waits.
    window = 1 if workers == 1 or feed.live else 2 * workers
    with closing(feed), executing(plan, workers) as scheduler:
        watch.stations = scheduler.stations
        watch.started, began = True, perf_counter()
        for result in scheduler.run(feed.read, window):
            watch.seconds = perf_counter() - began
            yield result
