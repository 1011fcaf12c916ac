"""Serves the live map to this computer alone."""

import json
import secrets
import socket
import threading
import webbrowser
from importlib.resources import files
from typing import Any, Self

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from mincds.errors import InputError, MincdsError
from mincds.live.workspace import Workspace
from mincds.plot.page import page_text

_HOST = "127.0.0.1"
_MOST_BYTES = 100_000  # of an action
_POLL_SECONDS = 1.0
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'; connect-src 'self'; form-action 'none'",
    "Referrer-Policy": "strict-origin",  # A server of tiles must not learn the secret.
    "X-Content-Type-Options": "nosniff",
}


class Server:
    """It takes its port at once, so that one in use is known before the network is read."""

    def __init__(self, port: int) -> None:
        try:
            self._socket = socket.create_server((_HOST, port))
        except OSError as error:
            raise InputError(
                f"cannot listen on port {port}: {error.strerror}; leave out --port for a free one"
            ) from None
        self._host = f"{_HOST}:{self._socket.getsockname()[1]}"
        self._prefix = f"/{secrets.token_hex(16)}/"
        self.address = f"http://{self._host}{self._prefix}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def run(self, workspace: Workspace, tiles: str | None, opens_browser: bool) -> None:
        """Until a signal ends it."""
        app = self._guarded(_Pages(workspace, tiles).app(self._prefix))
        config = uvicorn.Config(
            app, log_level="critical", lifespan="off", ws="none", proxy_headers=False, timeout_graceful_shutdown=2
        )
        workspace.start()
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=(self.address,), daemon=True).start()
        uvicorn.Server(config).run([self._socket])

    def _guarded(self, app: ASGIApp) -> ASGIApp:
        """The secret keeps out other programs. The host and the origin keep out other pages, even if they knew it."""

        async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
            headers = Headers(scope=scope)
            knows_secret = secrets.compare_digest(scope["raw_path"][: len(self._prefix)], self._prefix.encode())
            is_own_origin = headers.getlist("origin") in ([], [f"http://{self._host}"])
            is_own = headers.getlist("host") == [self._host] and is_own_origin
            refusal = PlainTextResponse("Open the address that mincds serve printed.", 403)
            await (app if knows_secret and is_own else refusal)(scope, receive, send)

        return guarded


class _Pages:
    def __init__(self, workspace: Workspace, tiles: str | None) -> None:
        self.workspace = workspace
        self.tiles = tiles

    def app(self, prefix: str) -> Starlette:
        return Starlette(
            routes=[
                Route(prefix, self.page),
                Route(prefix + "state/{after:int}", self.state),
                Route(prefix + "act", self.act, methods=["POST"]),
                Route(prefix + "plan.{extension}", self.download),
            ]
        )

    def page(self, _: Request) -> Response:
        state = self.workspace.state()
        content = {**state.pop("plan"), **self.workspace.setting, "tiles": self.tiles, "live": state}
        controls, script = ((files(__package__) / name).read_text("utf-8") for name in ("controls.html", "live.js"))
        return HTMLResponse(page_text(content, controls, script), headers=_HEADERS)

    def state(self, request: Request) -> Response:
        state = self.workspace.state(request.path_params["after"], _POLL_SECONDS)
        return Response(json.dumps(state), media_type="application/json", headers=_HEADERS)

    async def act(self, request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            body += chunk
            if len(body) > _MOST_BYTES:
                return PlainTextResponse("The action is too large.", 413)
        try:
            action: Any = json.loads(body)
        except (ValueError, RecursionError):
            action = None
        if not isinstance(action, dict):
            return PlainTextResponse("An action is a JSON object.", 400)
        self.workspace.ask(action)
        return Response(status_code=202, headers=_HEADERS)

    def download(self, request: Request) -> Response:
        extension = request.path_params["extension"]
        try:
            data = self.workspace.download(extension, self.tiles)
        except MincdsError as error:
            return PlainTextResponse(str(error), 409, _HEADERS)
        headers = _HEADERS | {"Content-Disposition": f'attachment; filename="plan.{extension}"'}
        return Response(data, media_type="application/octet-stream", headers=headers)
