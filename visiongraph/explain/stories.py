"""The parts of an explanation, as plain data. Boxes are x1, y1, x2, y2 in the input's pixels."""

from dataclasses import dataclass, field

Box = list[float]


@dataclass
class Event:
    """What one node did to a track or a detection."""

    node: str
    what: str
    """A verb, such as started, confirmed, hid, ended, joined, filled or dropped."""
    why: str = ""


@dataclass
class Rival:
    """Another track for which a detection was cheaper than what it got, if it got any."""

    track: int
    cost: float
    matcher: str


@dataclass
class Candidate:
    """A detection that a track might have taken."""

    detection: int
    """Its row in the detections that the manager read. Those that never got there come after."""
    box: Box
    score: float
    costs: dict[str, float | None] = field(default_factory=dict)
    """The pair's cost at each node that priced it, round by round. None forbids the pair."""
    cost: float | None = None
    """The cost at which a matcher was offered the pair, or None if none was allowed to take it."""
    forbidden_by: list[str] = field(default_factory=list)
    """The nodes that forbade the pair, without those that only passed that on."""
    other_rounds: list[str] = field(default_factory=list)
    """Those of them that only pick whole detections, if another node has judged this very pair."""
    dropped_by: str | None = None
    """The node that filtered the detection out before the manager."""
    matched_by: str | None = None
    """The node that gave the detection to this track."""
    wanted_by: list[Rival] = field(default_factory=list)
    """For the winner, the tracks that lost it to this one."""
    preempted_by: str | None = None
    """The matcher that had matched the track before the round in which this pair was allowed."""
    taken_by: list[int] = field(default_factory=list)
    """The other tracks that took it."""
    rival_cost: float | None = None
    """What the first of those paid, at the costs that it was matched on."""
    started: int | None = None
    """The other track that it started, since no track took it."""
    passed_over_by: list[str] = field(default_factory=list)
    """For an unmatched track and a free detection, the matchers that were allowed to pair them."""


@dataclass
class TrackStory:
    """What happened to one track on one frame."""

    id: int
    """The id in `tracks.txt`. A track that is not in that file has a negative one."""
    status: str
    """At the graph's output: confirmed, tentative, lost, ended or dropped."""
    box: Box
    prediction: Box | None = None
    """The box that the detections were compared with."""
    predicted_by: str | None = None
    candidates: list[Candidate] = field(default_factory=list)
    winner: int | None = None
    runner_up: int | None = None
    """The detection that is cheapest, after the winner, among those that a matcher was allowed."""
    events: list[Event] = field(default_factory=list)
    label: int | None = None
    """The labelled object that overlaps the box most, with an IoU of at least 0.5."""


@dataclass
class Unused:
    """A detection that no track took, and that started none."""

    detection: int
    box: Box
    score: float
    event: Event


@dataclass
class Label:
    id: int
    box: Box
