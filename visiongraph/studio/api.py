"""What the page can ask. Each function is a route, and its arguments are the request's JSON."""

from collections.abc import Callable
from typing import Any, Literal

from pydantic import validate_call

from . import changes, kinds, offers, views
from .completion import completions
from .inherited import with_override
from .kinds import kinds_for, plain_kind
from .rewiring import Rewiring
from .session import Session
from .upgrading import upgraded, with_version


def routes(session: Session) -> dict[str, Callable[..., Any]]:
    document = session.document

    def file() -> Any:
        return session.file()

    def save(text: str, revision: int, name: str | None = None) -> Any:
        return session.save(text, revision, name)

    def check(text: str, opened: bool | list[str] = False) -> Any:
        return session.check(text, opened=opened)

    def status() -> Any:
        return session.status()

    def view(turn: int, port: str | None = None) -> Any:
        return views.view(session.run, turn, port) if session.run else {"pending": True}

    def complete(before: str) -> Any:
        return completions(session.schema(), before, session.graph)

    def types() -> Any:
        return [plain_kind(kind) for kind in kinds_for(session.drawn).values()]

    def replacements(node: str) -> Any:
        fitting = kinds.replacements(session.drawn, node) if session.drawn else []
        return [plain_kind(kind) for kind in fitting]

    def set(text: str, keys: list[str], value: str) -> Any:
        rewiring = Rewiring(document, text)
        rewiring.set(keys or [""], value)
        return {"text": rewiring.text}

    def replace(text: str, node: str, type: str) -> Any:
        rewiring = Rewiring(document, text)
        rewiring.replace(node, type)
        return {"text": rewiring.text}

    def add(text: str, type: str, node: str | None = None, input: str = "") -> Any:
        rewiring = Rewiring(document, text)
        name = rewiring.add(type, node, input)
        return {"text": rewiring.text, "node": name}

    def remove(text: str, nodes: list[str]) -> Any:
        rewiring = Rewiring(document, text)
        rewiring.remove_all(nodes)
        return {"text": rewiring.text}

    def connect(text: str, node: str, input: str, source: str | None = None) -> Any:
        rewiring = Rewiring(document, text)
        if source:
            rewiring.connect(source, node, input)
        else:
            rewiring.disconnect(node, input)
        return {"text": rewiring.text}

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
        return {
            "text": with_version(
                document, with_override(document, upgraded(document, text), node, typed)
            )
        }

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

    offered = (
        file,
        save,
        check,
        status,
        view,
        complete,
        types,
        replacements,
        set,
        replace,
        add,
        remove,
        connect,
        fits,
        insertions,
        override,
        mend,
        shape,
    )
    return {route.__name__: validate_call(route) for route in offered}
