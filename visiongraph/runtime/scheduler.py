"""Decides which step runs when, and where. docs/reference/scheduler.md states what it guarantees.

All bookkeeping happens on the caller's thread, so it needs no lock. That thread also runs the
cheap steps; only heavy calls go to the pool. A frame's number here is its `turn`, which counts
the frames that entered, and differs from its index where frames were skipped or dropped.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from heapq import heappop, heappush
from time import perf_counter
from typing import Any

from ..errors import node_failure
from ..messages.raster import Raster
from ..node.copies import private_copy
from .plan import ENTRY, Step
from .pool import Pool
from .stations import Delivery, FrameState, Layout, Station
from .threads import frames_that_fit
from .waiting import Reader, Ticket, Waiting, as_tickets, must_fetch, redeemed

HEAVY_SECONDS = 250e-6
"""Slower calls go to the pool. Handing a call to a thread and back costs a good part of this."""

Entry = tuple[Any, ...]
"""A frame tag, then a value for each input of the graph."""


class Scheduler:
    def __init__(self, steps: list[Step], workers: int) -> None:
        self._layout = Layout(steps)
        self.stations = self._layout.stations
        self._last = len(steps) - 1
        self._pool = Pool(workers) if workers > 1 else None
        self._frames: dict[int, FrameState] = {}
        self._ready: list[tuple[int, int]] = []
        self._results: list[Any] = []
        self._workers = self._window = workers
        self._most_results: float = math.inf
        self._waiting: dict[tuple[int, int], Waiting] = defaultdict(Waiting)
        self._deferred: dict[int, list[int]] = defaultdict(list)
        """For each step, a heap of the turns whose pictures it may not fetch yet."""
        self._in_pool = 0
        self._held = 0
        self._reading = False
        self._total: int | None = None
        """The number of frames, once the input has ended."""
        self._limit: float = math.inf
        """The turn of the earliest failure. Earlier frames are still finished."""
        self._failure: BaseException | None = None

    def read_again(self, inputs: Mapping[int, Callable[[int], Reader]]) -> None:
        """Say which of the graph's inputs, by position, have pictures that can be read again."""
        self._waiting |= {(ENTRY, 1 + place): Waiting(again) for place, again in inputs.items()}

    def run(self, read: Callable[[], Entry | None], window: int) -> Iterator[Any]:
        """Yield each frame's result, calling `read` for more frames until it gives None.

        At most `window` frames are in flight, besides those that nodes hold back.
        """
        entry, last = self.stations[ENTRY], self.stations[self._last]
        entry.call = read
        self._window = self._most_results = window
        while True:
            self._run_ready()
            if self._results:
                yield self._results.pop(0)
                if self._results or self._ready:
                    continue
            has_room = entry.turn - last.turn < self._window + self._held
            if has_room and not self._reading and self._total is None and self._failure is None:
                self._reading = True
                self._frame(entry.turn)
                heappush(self._ready, (entry.turn, ENTRY))
            elif not self._collect():
                break
        self._raise_failure()

    def push(self, entry: Entry | None) -> list[Any]:
        """Take one frame, or None at the end, and return every result that is ready."""
        turn = self.stations[ENTRY].turn
        self._frame(turn)
        self._complete(turn, ENTRY, entry, 0.0)
        self._run_ready()
        while self._collect():
            self._run_ready()
        self._raise_failure()
        results, self._results = self._results, []
        return results

    def close(self) -> None:
        if self._pool:
            self._pool.close()
        self._frames.clear()
        for waiting in self._waiting.values():
            waiting.close()

    def _frame(self, turn: int) -> FrameState:
        if turn not in self._frames:
            self._frames[turn] = self._layout.new_frame(turn)
        return self._frames[turn]

    def _run_ready(self) -> None:
        ready, stations, frames, pool = self._ready, self.stations, self._frames, self._pool
        while ready and len(self._results) < self._most_results:
            turn, number = heappop(ready)
            if turn >= self._limit:
                continue
            station = stations[number]
            slots = frames[turn].values
            has_tickets = station.takes_tickets and Ticket in map(type, slots[station.slots])
            if has_tickets and turn >= self._horizon(station):
                heappush(self._deferred[number], turn)
                continue
            if station.only_slot is None:
                values = slots[station.slots]
                slots[station.slots] = station.blanks
            else:
                values = [slots[station.only_slot]]
                slots[station.only_slot] = None
            call, cost = station.call, None
            if turn == self._total and station.step.node:
                call, values = station.step.node.flush, []
            elif (pool or has_tickets) and station.step.skips and station.step.skips(values):
                # A skipped frame says nothing about what a real call costs.
                cost = station.cost
            if has_tickets:
                call = partial(redeemed, call, station.holds_back or cost is not None)
            # The pool takes the oldest frame first, which keeps the readers of a picture together.
            is_heavy = station.cost > HEAVY_SECONDS or (has_tickets and must_fetch(values))
            if pool and cost is None and is_heavy:
                self._in_pool += 1
                pool.submit(turn, number, call, values)
                continue
            started = perf_counter()
            try:
                result = call(*values)
            except KeyboardInterrupt:
                raise
            except BaseException as error:
                self._fail(turn, station, error)
            else:
                self._complete(turn, number, result, perf_counter() - started)
                del result
                if cost is not None:
                    station.cost = cost

    def _horizon(self, station: Station) -> float:
        """The first turn whose pictures a step may not fetch, since its result would only pile up.

        A burst of late results would else bring all their pictures back at once.
        """
        if self._failure is not None:
            return math.inf
        before = sum(holder.turn - holder.answered for holder in station.holders_before)
        # A holder's flush counts as a turn of its own.
        flushed = sum(h.turn > (self._total or math.inf) for h in station.holders_before)
        return self.stations[self._last].turn + self._window + self._held - before + flushed

    def _resume(self) -> None:
        for number, turns in self._deferred.items():
            while turns and turns[0] < self._horizon(self.stations[number]):
                heappush(self._ready, (heappop(turns), number))

    def _with_tickets(self, turn: int, number: int, outputs: Any) -> tuple[Any, ...]:
        """Add what the late readers get, which for a picture is a ticket."""
        station, tag, late = self.stations[number], self._frames[turn].tag, []
        for port in reversed(station.late_ports):
            if isinstance(value := outputs[port], Raster):
                unread = max((turn + 1 - h.turn for h in station.prompt_holders), default=0)
                value = self._waiting[number, port].hold(tag, value, self._window, unread)
            late.append(value)
        return *outputs, *late

    def _collect(self) -> bool:
        """Wait for one call in the pool. False if there is none worth waiting for."""
        only_input = self._failure is not None and self._in_pool == self._reading
        if self._pool is None or not self._in_pool or only_input:
            return False
        turn, number, result, error, seconds = self._pool.outcomes.get()
        self._in_pool -= 1
        if number == ENTRY:
            self._reading = False
        if isinstance(error, KeyboardInterrupt):
            raise error
        if error is not None:
            self._fail(turn, self.stations[number], error)
        elif turn < self._limit:
            self._complete(turn, number, result, seconds)
        return True

    def _complete(self, turn: int, number: int, result: Any, seconds: float) -> None:
        station, frame = self.stations[number], self._frames[turn]
        station.seconds += seconds
        known = station.cost < math.inf
        station.cost = 0.75 * station.cost + 0.25 * seconds if known else seconds
        if number == ENTRY:
            self._reading = False
            if result is None:
                self._end_input(turn)
                return
            frame.tag = result[0]
            self._window = frames_that_fit(self._window, self._workers, frame.tag.size)
            # The caller may fill the same list again for the next frame.
            result = tuple(map(private_copy, result))
        station.turn += 1
        if station.ordered and number != ENTRY:
            # The next frame may have had its inputs all along, and waited only for its turn.
            following = self._frames.get(turn + 1)
            if following is not None and not following.waiting[number]:
                heappush(self._ready, (turn + 1, number))
        if station.holds_back:
            self._release(turn, number, result)
        elif number == self._last:
            self._results.append(result[0])
            del self._frames[turn]
            self._resume()
        else:
            if station.late_ports:
                result = self._with_tickets(turn, number, result)
            self._deliver(station.now, turn, frame, result)
            if station.later:
                self._deliver_later(station, turn, result)

    def _deliver(self, delivery: Delivery, turn: int, frame: FrameState, outputs: Any) -> None:
        values, waiting = frame.values, frame.waiting
        for port, slot in delivery.writes:
            values[slot] = outputs[port]
        for number in delivery.wakes:
            waiting[number] -= 1
            if not waiting[number]:
                reader = self.stations[number]
                if reader.turn == turn or not reader.ordered:
                    heappush(self._ready, (turn, number))

    def _deliver_later(self, station: Station, turn: int, outputs: Any) -> None:
        for delay, delivery in station.later.items():
            self._deliver(delivery, turn + delay, self._frame(turn + delay), outputs)

    def _release(self, turn: int, number: int, results: list[Any]) -> None:
        """Deliver the delayed results that a node has yielded, each to the frame that it is for."""
        station = self.stations[number]
        self._held += (turn != self._total) - len(results)
        for outputs in results:
            outputs = self._with_tickets(station.answered, number, as_tickets(outputs))
            self._deliver(station.now, station.answered, self._frames[station.answered], outputs)
            self._deliver_later(station, station.answered, outputs)
            station.answered += 1
        self._resume()
        self._flush_if_due(number)

    def _end_input(self, total: int) -> None:
        self._total = total
        for waiting in self._waiting.values():
            waiting.has_ended = True
        for number, station in enumerate(self.stations):
            if station.holds_back:
                self._flush_if_due(number)

    def _flush_if_due(self, number: int) -> None:
        # The flush is scheduled as the node's call for the frame after the last.
        if self.stations[number].turn == self._total:
            heappush(self._ready, (self._total, number))

    def _fail(self, turn: int, station: Station, error: BaseException) -> None:
        if turn >= self._limit:
            return
        if station.step.node:
            when = (
                "at the end of the input" if turn == self._total else self._frames[turn].tag.index
            )
            unfilled = any(w and turn < w.delay and w.initial is None for w in station.step.wires)
            hint = " (previous() gives None on the first frame)" if unfilled else ""
            error = node_failure(station.step.name, when, error, hint)
        elif isinstance(error, SystemExit) and station is not self.stations[ENTRY]:
            # The runner's steps call a user's code too, such as the `draw` of a message.
            error = node_failure(station.step.name, self._frames[turn].tag.index, error)
        self._limit, self._failure = turn, error
        self._resume()
        if self._pool:
            self._pool.limit = turn

    def _raise_failure(self) -> None:
        if self._failure is not None:
            raise self._failure
