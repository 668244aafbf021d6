"""The scheduler's bookkeeping, laid out so that little is left to do on each call."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from ..messages import Frame
from .plan import ENTRY, FRAME_TAG, Step

_NO_FRAME = Frame(-1, 0.0, 0.0)


@dataclass(slots=True)
class Delivery:
    """Where a step's outputs go in one frame, and which steps were waiting for them."""

    writes: list[tuple[int, int]] = field(default_factory=list)
    """Pairs of output port and argument slot."""
    wakes: list[int] = field(default_factory=list)


@dataclass(slots=True)
class Station:
    """The state of one step during a run."""

    step: Step
    call: Callable[..., Any]
    ordered: bool
    holds_back: bool
    slots: slice
    blanks: tuple[None, ...]
    only_slot: int | None
    """The slot of a step with one argument, which is quicker to take than a slice."""
    now: Delivery = field(default_factory=Delivery)
    later: dict[int, Delivery] = field(default_factory=dict)
    """The deliveries on `previous()` edges, by delay."""
    late_ports: list[int] = field(default_factory=list)
    """The outputs that wait for hindsight. Those readers get a copy from the end of the outputs."""
    prompt_holders: list["Station"] = field(default_factory=list)
    """Its readers that are late only because they hold back themselves."""
    takes_tickets: bool = False
    """Whether a picture may reach it as a ticket."""
    holders_before: list["Station"] = field(default_factory=list)
    """The steps that hold back the frames on their way to this one."""
    turn: int = 0
    """How many frames it has processed, which for an ordered step is the next one's number."""
    answered: int = 0
    """How many frames a step that holds back has given results for."""
    seconds: float = 0.0
    cost: float = math.inf
    """An exponential moving average of seconds per call. Infinite before the first."""


@dataclass(slots=True)
class FrameState:
    """One frame in flight."""

    values: list[Any]
    """The argument slots. Each reader clears its own, so the last reader frees a value."""
    waiting: list[int]
    """For each step, how many deliveries it still waits for."""
    tag: Frame = _NO_FRAME


class Layout:
    """The stations of a plan, and what a fresh frame looks like."""

    def __init__(self, steps: list[Step]) -> None:
        self.stations: list[Station] = []
        self._slot_count = 0
        for step in steps:
            slots = slice(self._slot_count, self._slot_count + len(step.wires))
            holds_back = step.node is not None and step.node.spec.holds_back
            blanks = (None,) * len(step.wires)
            only = slots.start if len(blanks) == 1 else None
            self.stations.append(
                Station(step, step.call, step.ordered, holds_back, slots, blanks, only)
            )
            self._slot_count = slots.stop
        self._waiting = [0] * len(steps)
        self._initial: list[tuple[int, int, Any]] = []
        self._delayed_waits: list[tuple[int, int]] = []
        self._lateness = self._find_holders(steps)
        for number in range(ENTRY + 1, len(steps)):
            self._connect(number)
        # A frame is finished only when every step has had it.
        for station in self.stations[:-1]:
            if not station.now.wakes:
                self._wake(station.now, len(steps) - 1)

    def _find_holders(self, steps: list[Step]) -> list[set[int]]:
        """For each step, the steps that hold back its results, itself included."""
        flow = nx.DiGraph([(w.step, n) for n, step in enumerate(steps) for w in step.wires if w])
        lateness: list[set[int]] = [set() for _ in steps]
        for number, holder in enumerate(self.stations):
            if holder.holds_back:
                flow.add_node(number)
                after = nx.descendants(flow, number)
                for late in (number, *after):
                    lateness[late].add(number)
                for late in after - nx.ancestors(flow, number):
                    self.stations[late].holders_before.append(holder)
        return lateness

    def _connect(self, number: int) -> None:
        station = self.stations[number]
        for slot, wire in enumerate(station.step.wires, station.slots.start):
            if wire is None:
                continue
            source = self.stations[wire.step]
            delivery = source.now
            if wire.delay:
                delivery = source.later.setdefault(wire.delay, Delivery())
                self._initial.append((wire.delay, slot, wire.initial))
                if number not in delivery.wakes:
                    self._delayed_waits.append((wire.delay, number))
            port, is_late = wire.port, self._lateness[number] > self._lateness[wire.step]
            if is_late and wire != FRAME_TAG:
                source.late_ports += [port] * (port not in source.late_ports)
                port = -1 - source.late_ports.index(port)
                if self._lateness[number] - self._lateness[wire.step] == {number}:
                    source.prompt_holders.append(station)
            station.takes_tickets |= port < 0 or source.holds_back
            delivery.writes.append((port, slot))
            self._wake(delivery, number)
        # Even a step that reads nothing of this frame must wait until the frame exists.
        if not any(wire and not wire.delay for wire in station.step.wires):
            self._wake(self.stations[ENTRY].now, number)

    def _wake(self, delivery: Delivery, number: int) -> None:
        if number not in delivery.wakes:
            delivery.wakes.append(number)
            self._waiting[number] += 1

    def new_frame(self, turn: int) -> FrameState:
        state = FrameState([None] * self._slot_count, self._waiting.copy())
        for delay, slot, initial in self._initial:
            if turn < delay:
                state.values[slot] = initial
        for delay, number in self._delayed_waits:
            if turn < delay:
                state.waiting[number] -= 1
        return state
