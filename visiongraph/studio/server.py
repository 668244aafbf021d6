"""Serves the page's own files and its routes, to whoever has the token."""

import json
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import uvicorn
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from ..errors import InputError, NodeError
from ..pages.html import ASSETS as SHARED_ASSETS
from ..pages.local import HEADERS, REFUSAL, Gate
from .api import routes
from .document import ChangedOutsideError
from .session import Session

_MOST_BYTES = 2_000_000
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".txt": "text/plain"}


def application(session: Session, gate: Gate) -> Starlette:
    assets = Path(__file__).with_name("assets")
    files = {path.name: path for path in (*assets.iterdir(), SHARED_ASSETS / "theme.css")}
    api = {f"api/{name}": route for name, route in routes(session).items()}

    async def answer(request: Request) -> Response:
        path, headers = request.scope["path"], request.headers
        if not gate.admits(path, headers.get("host"), headers.get("origin")):
            return PlainTextResponse(REFUSAL, 403, HEADERS)
        name = path[len(gate.prefix) + 1 :] or "index.html"
        if request.method == "POST" and name in api:
            body = b""
            async for chunk in request.stream():
                if len(body := body + chunk) > _MOST_BYTES:
                    return JSONResponse({"error": "the text is too long."}, 413, HEADERS)
            status, plain = await run_in_threadpool(_called, api[name], body)
            return Response(json.dumps(plain), status, HEADERS, "application/json")
        if request.method == "GET" and name in files:
            return Response(files[name].read_bytes(), 200, HEADERS, _TYPES.get(files[name].suffix))
        return PlainTextResponse("There is no such page.", 404, HEADERS)

    return Starlette(routes=[Route("/{path:path}", answer, methods=["GET", "POST"])])


def _called(route: Callable[..., Any], body: bytes) -> tuple[int, Any]:
    try:
        arguments = dict(json.loads(body or "{}"))
    except (ValueError, TypeError, RecursionError):
        return 400, {"error": "the request is not a JSON object."}
    try:
        return 200, route(**arguments)
    except ChangedOutsideError as error:
        return 409, {"error": str(error)}
    except (InputError, NodeError, ValidationError) as error:
        return 400, {"error": str(error)}
    except Exception as error:
        # A user's own `draw` or `picture` may fail. The page must go on.
        traceback.print_exc()
        return 500, {"error": f"{type(error).__name__}: {error}"}


def server(session: Session, gate: Gate) -> uvicorn.Server:
    """Make the server, which the caller runs on `gate.socket`."""
    # An access log would hold the token.
    options: dict[str, Any] = {"log_config": None, "access_log": False, "proxy_headers": False}
    app = application(session, gate)
    return uvicorn.Server(
        uvicorn.Config(app, lifespan="off", ws="none", timeout_graceful_shutdown=2, **options)
    )
