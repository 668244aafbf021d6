"""What a run needs of `--split`, whose pools of processes lie on a higher floor."""

from typing import TYPE_CHECKING, Protocol

from ..inputs.feed import Feed
from ..pipeline.census import Census
from .origin import Origin
from .record import RunRecord

if TYPE_CHECKING:
    from .job import Job


class Replay(Protocol):
    """Stands in for the nodes that ran in the pieces, through the methods of the result cache."""

    def add_to_census(self, census: Census) -> None: ...

    def add_to_record(self, record: RunRecord) -> None: ...


class Split(Protocol):
    @property
    def seconds(self) -> float: ...

    def replay(self, job: "Job", feed: Feed, origin: Origin, warnings: list[str]) -> Replay: ...
