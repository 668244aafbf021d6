"""The studio's HTTP routes. Each function is one, and its arguments are the request's JSON."""

from collections.abc import Callable
from typing import Any, Literal

from pydantic import validate_call

from ..errors import InputError
from ..evaluate.mistakes import Mistake
from . import changes, kinds, offers, views
from .completion import completions
from .inherited import with_override
from .kinds import kinds_for, plain_kind
from .rewiring import Rewiring
from .session import Session
from .upgrading import upgraded, with_version

Box = tuple[float, float, float, float]


def routes(session: Session) -> dict[str, Callable[..., Any]]:
    document = session.document

    def view(turn: int, port: str | None = None) -> Any:
        if not (inquiry := session.inquiry):
            return {"pending": True}
        return views.view(inquiry.run, turn, port) | inquiry.boxes(turn)

    def explain(turn: int, tracks: list[int], box: Box | None = None) -> Any:
        if not (inquiry := session.inquiry):
            return {"pending": True}
        try:
            return inquiry.explained(turn, tracks, box)
        except InputError as error:
            return view(turn) | {"explanation": str(error)}

    def mistakes() -> Any:
        return session.inquiry.mistakes() if session.inquiry else {"listed": [], "all": 0}

    def clues(mistake: Mistake) -> Any:
        return session.inquiry.clues(mistake) if session.inquiry else []

    def complete(before: str) -> Any:
        return completions(session.schema(), before, session.graph)

    def types() -> Any:
        return [plain_kind(kind) for kind in kinds_for(session.drawn).values()]

    def replacements(node: str) -> Any:
        fitting = kinds.replacements(session.drawn, node) if session.drawn else []
        return [plain_kind(kind) for kind in fitting]

    def edited(text: str, action: Callable[..., str | None], *arguments: Any) -> Any:
        node = action(rewiring := Rewiring(document, text), *arguments)
        return {"text": rewiring.text, "node": node}

    def set(text: str, keys: list[str], value: str) -> Any:
        return edited(text, Rewiring.set, keys or [""], value)

    def replace(text: str, node: str, type: str) -> Any:
        return edited(text, Rewiring.replace, node, type)

    def add(text: str, type: str, node: str | None = None, input: str = "") -> Any:
        return edited(text, Rewiring.add, type, node, input)

    def remove(text: str, nodes: list[str]) -> Any:
        return edited(text, Rewiring.remove_all, nodes)

    def connect(text: str, node: str, input: str, source: str | None = None) -> Any:
        if source:
            return edited(text, Rewiring.connect, source, node, input)
        return edited(text, Rewiring.disconnect, node, input)

    def fits(
        text: str, source: str | None = None, node: str | None = None, type: str | None = None
    ) -> Any:
        """The wires that could start at a source or end at a node, or the places for a type."""
        graph = document.draft(text)
        return offers.places_for(graph, type) if type else offers.wires_for(graph, source, node)

    def insertions(node: str, input: str) -> Any:
        fitting = offers.insertions(session.drawn, node, input) if session.drawn else []
        return [plain_kind(kind) for kind in fitting]

    def override(text: str, node: str, typed: str) -> Any:
        text = with_override(document, upgraded(document, text), node, typed)
        return {"text": with_version(document, text)}

    def mend(text: str) -> Any:
        return offers.mend_for(document, text)

    def shape(
        text: str,
        kind: Literal["lines", "zones"],
        name: str | None = None,
        points: list[float] | list[list[float]] | None = None,
    ) -> Any:
        text = upgraded(document, text)
        text = changes.change_shape(text, session.build(text), kind, name, points)
        return {"text": with_version(document, text)}

    of_session = session.file, session.save, session.check, session.status
    queries = view, explain, mistakes, clues, complete, types, replacements, insertions, fits
    editing = set, replace, add, remove, connect, override, mend, shape
    return {route.__name__: validate_call(route) for route in (*of_session, *queries, *editing)}
