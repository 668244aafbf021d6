"""What a port gives or needs beyond its type, such as boxes of faces or a picture in colour."""

from collections.abc import Mapping
from copy import copy
from typing import Any, Self


class Declaration:
    def __init__(self, words: str, /, **qualities: str) -> None:
        self.words, self.qualities = words, qualities
        self.condition: dict[str, Any] = {}

    def when(self, /, **values: Any) -> Self:
        """Return a copy that applies only while the node's parameters have these values.

        A tuple or range lists several. The name of an input stands for whether it is connected.
        """
        narrowed = copy(self)
        narrowed.condition = self.condition | values
        return narrowed


def holds(declaration: Declaration, values: Mapping[str, Any]) -> bool:
    """Whether a declaration applies to a node with these parameter values."""
    return all(
        name in values and values[name] in (value if isinstance(value, tuple | range) else [value])
        for name, value in declaration.condition.items()
    )


class Gives(Declaration):
    """What an output holds: `Annotated[Detections, Gives("faces", subject="faces")]`.

    The words are for messages, and may be empty. Of two that name one quality, the later counts.
    A quality that an output does not name is taken over from the node's inputs.
    """


class Needs(Declaration):
    """What an input must hold: `Annotated[Image, Needs("colour", picture="colour")]`.

    Without a quality, it says that an optional input must be connected. `strict` means that the
    node cannot work otherwise, and not only that it works badly. `insert` names a node type that
    makes the quality, for `check` to propose.
    """

    def __init__(
        self, words: str, /, *, strict: bool = False, insert: str = "", **qualities: str
    ) -> None:
        super().__init__(words, **qualities)
        self.strict, self.insert = strict, insert
