"""Knows which node is running, so that the nodes that it calls can start and end with it."""

import threading
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from .base import Node


class Caller:
    """One node in one run, or with no node the program around all runs."""

    def __init__(self, node: Node | None, seed: int = 0) -> None:
        self.node, self.seed = node, seed
        self.lock = threading.RLock()
        self.called: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()
        """For each `NodeFunction` that it has called, its own instance of that node."""

    @property
    def folder(self) -> Path | None:
        return self.node._run_folder if self.node else None

    def around(self, work: Callable[..., Any]) -> Callable[..., Any]:
        """Return `work` as a function during which this is the current caller."""
        enter, leave = current_caller.set, current_caller.reset

        def call(*values: Any) -> Any:
            token = enter(self)
            try:
                return work(*values)
            finally:
                leave(token)

        return call

    def lend_run(self, called: Node) -> None:
        """Let a called node warn under this node's name, and know what it knows of the run."""
        if node := self.node:
            called._run_name, called._warnings_given = node._run_name, node._warnings_given
            called._run_is_live = node._run_is_live
            called._run_tracker_columns = node._run_tracker_columns


current_caller = ContextVar("caller", default=Caller(None))  # noqa: B039
