"""Roles: the sets of ports by which one node or graph can take the place of another."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..messages import Detections, Matches, Tracks
from ..node.ports import Port


@dataclass(frozen=True)
class Role:
    """A node has a role if its type is the graph parameter of that name, as in `$tracker`."""

    name: str
    takes: tuple[str, ...]
    may_take: tuple[str, ...]
    """A type that lacks one of these inputs ignores it."""
    gives: type
    """The type of its main output."""
    may_give: tuple[str, ...] = ()
    """A reader of one of these outputs is left unconnected if the type lacks it."""
    hands_on: Mapping[str, str] = field(default_factory=dict)
    """The outputs that stand for one of its inputs if the type lacks them."""

    def fits(self, inputs: Mapping[str, Port], main_output: Port | None) -> bool:
        """Whether a type with these ports can have the role."""
        required = {name for name, port in inputs.items() if not port.optional}
        return (
            main_output is not None
            and issubclass(main_output.kind, self.gives)
            and {*self.takes} <= inputs.keys()
            and required <= {*self.takes, *self.may_take}
        )

    def __str__(self) -> str:
        takes = [*self.takes, *(f"({name})" for name in self.may_take)]
        gives = [self.gives.__name__.lower(), *(f"({n})" for n in (*self.may_give, *self.hands_on))]
        return f"takes {', '.join(takes)}, and gives {', '.join(gives)}"


DETECTOR = Role("detector", ("image",), ("tracks", "mask"), Detections, ("mask", "map"))
TRACKER = Role("tracker", (), ("detections", "image", "mask", "map"), Tracks)
REFINER = Role("refiner", ("tracks",), (), Tracks)
ROLES = {
    role.name: role
    for role in (
        DETECTOR,
        TRACKER,
        REFINER,
        Role("features", ("detections",), ("image",), Detections),
        Role(
            "motion",
            ("tracks",),
            ("detections", "matches", "image", "mask", "map"),
            Tracks,
            hands_on={"predicted": "tracks"},
        ),
        Role(
            "matcher",
            ("tracks", "detections"),
            ("image",),
            Matches,
            ("costs",),
            {"detections": "detections"},
        ),
        Role("manager", ("tracks", "detections", "matches"), ("mask", "costs"), Tracks),
        Role("appearance", ("tracks",), ("detections", "image"), Tracks),
    )
}


def role_of(name: str, written_type: object) -> Role | None:
    """A node that is called `detector` or `tracker` has that role, however its type is written."""
    if isinstance(written_type, str) and written_type.startswith("$") and written_type[1:] in ROLES:
        return ROLES[written_type[1:]]
    return ROLES[name] if name in (DETECTOR.name, TRACKER.name) else None
