"""What the page can ask. Each function is a route, and its arguments are the request's JSON."""

from collections.abc import Callable
from typing import Any, Literal

from pydantic import validate_call

from . import changes, views
from .completion import completions
from .kinds import kinds_for, plain_kind
from .session import Session


def routes(session: Session) -> dict[str, Callable[..., Any]]:
    def file() -> Any:
        return session.file()

    def save(text: str, revision: int, name: str | None = None) -> Any:
        return session.save(text, revision, name)

    def check(text: str) -> Any:
        return session.check(text)

    def status() -> Any:
        return session.status()

    def view(turn: int, port: str | None = None) -> Any:
        return views.view(session.run, turn, port) if session.run else {"pending": True}

    def complete(before: str) -> Any:
        return completions(session.schema(), before, session.graph)

    def types() -> Any:
        return [plain_kind(kind) for kind in kinds_for(session.graph).values()]

    def replacements(node: str) -> Any:
        fitting = changes.replacements(session.graph, node) if session.graph else []
        return [plain_kind(kind) for kind in fitting]

    def set(text: str, keys: list[str], value: str) -> Any:
        return {"text": changes.set_parameter(text, keys or [""], value)}

    def replace(text: str, node: str, type: str) -> Any:
        return {"text": changes.replace_node(text, session.build(text), node, type)}

    def add(text: str, type: str) -> Any:
        changed, node = changes.add_node(text, session.build(text), type)
        return {"text": changed, "node": node}

    def shape(
        text: str,
        kind: Literal["lines", "zones"],
        name: str | None = None,
        points: list[float] | list[list[float]] | None = None,
    ) -> Any:
        graph, path = session.build(text), session.document.path
        return {"text": changes.change_shape(text, graph, path, kind, name, points)}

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
        shape,
    )
    return {route.__name__: validate_call(route) for route in offered}
