"""The mistakes that another wiring may mend."""

from dataclasses import dataclass, field

from ..errors import Problem
from ..node.qualities import Needs
from .model import Link


@dataclass(frozen=True, slots=True)
class BadInput(Problem):
    """An input of a node or subgraph does not get what it needs."""

    block: str
    port: str
    near: tuple[Link, ...] = field(default=(), compare=False)
    """The sources that the author may have meant, the likeliest first."""
    column: str = ""
    """The column that the input lacks, if that is the fault."""
    need: Needs | None = field(default=None, compare=False)
    """The need that is not met, if that is the fault."""
    giver: Link | None = None
    """The output from which the wrong quality comes."""

    @property
    def is_strict(self) -> bool:
        return self.need is None or self.need.strict
