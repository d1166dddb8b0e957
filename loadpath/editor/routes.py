"""The editor's addresses: its page and files, a stream of events, the commands, and uploads and downloads."""

from __future__ import annotations

import asyncio
import io
import json
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from aiohttp import web
from aiohttp.typedefs import Handler

from loadpath.core.errors import ExportError, InputError, LoadpathError
from loadpath.core.text import MAX_BYTES
from loadpath.editor.describing import choices_data
from loadpath.editor.guards import REPORT_POLICY, add_safety_headers, guard
from loadpath.editor.session import EditorSession
from loadpath.editor.working.shown import error_data
from loadpath.output.report.viewer import viewer_script, viewer_style
from loadpath.output.shop.folder import file_stem

STATIC = Path(__file__).with_name("static")
MAX_STEP_BYTES = 500_000_000
_CONTENT_TYPES = {".js": "text/javascript", ".css": "text/css"}  # Windows may have others in its registry


def application(session: EditorSession, token: str, port: int) -> web.Application:
    routes = _Routes(session, token)
    app = web.Application(middlewares=[guard(token, port), _errors_as_json], client_max_size=4 * MAX_BYTES)
    app.on_response_prepare.append(add_safety_headers)
    app.router.add_get("/", routes.page)
    app.router.add_get(f"/{token}/static/{{name:.+}}", routes.static)
    app.router.add_get(f"/{token}/choices", routes.choices)
    app.router.add_get(f"/{token}/events", routes.events)
    app.router.add_post(f"/{token}/do/{{command}}", routes.command)
    app.router.add_post(f"/{token}/import", routes.upload)
    app.router.add_get(f"/{token}/files/{{name:.+}}", routes.file)
    app.router.add_get(f"/{token}/package.zip", routes.package)
    return app


@web.middleware
async def _errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except LoadpathError as error:
        return web.json_response({"error": error_data(error)}, status=400)


class _Routes:
    def __init__(self, session: EditorSession, token: str) -> None:
        self._session = session
        self._token = token
        self._static = {
            path.relative_to(STATIC).as_posix(): path for path in STATIC.rglob("*") if path.suffix in _CONTENT_TYPES
        }

    async def page(self, _: web.Request) -> web.Response:
        page = (STATIC / "index.html").read_text(encoding="utf-8")
        return web.Response(text=page.replace("TOKEN", self._token), content_type="text/html")

    async def static(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        shared: dict[str, Callable[[], str]] = {"viewer.js": viewer_script, "viewer.css": viewer_style}
        if name not in shared and name not in self._static:
            raise web.HTTPNotFound
        text = shared[name]() if name in shared else self._static[name].read_text(encoding="utf-8")
        return web.Response(text=text, content_type=_CONTENT_TYPES[Path(name).suffix])

    async def choices(self, _: web.Request) -> web.Response:
        return web.json_response(choices_data())

    async def events(self, request: web.Request) -> web.StreamResponse:
        response = web.StreamResponse(headers={"Content-Type": "text/event-stream"})
        await response.prepare(request)
        with suppress(ConnectionError):
            async for channel, message in self._session.channels.follow():
                await response.write(f"event: {channel}\ndata: {json.dumps(message)}\n\n".encode())
        return response

    async def command(self, request: web.Request) -> web.Response:
        command = request.match_info["command"]
        if command not in self._session.commands:
            raise web.HTTPNotFound
        try:
            return web.json_response(self._session.do(command, await request.json()))
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            raise InputError(f"the editor cannot do that ({type(error).__name__}: {error}).") from None

    async def upload(self, request: web.Request) -> web.Response:
        """A STEP file, which is kept in a hidden folder beside the study while it is read."""
        self._session.runs.require_idle()
        name = Path(request.query.get("name", "").replace("\\", "/"))
        if name.suffix.lower() not in (".step", ".stp"):
            raise InputError(f"{name.name} is not a STEP file. Drop one whose name ends in .step or .stp.")
        folder = None
        try:
            folder = Path(tempfile.mkdtemp(prefix=".import-", dir=self._session.document.file.path.parent))
            step = folder / f"{file_stem(name.stem)}.step"
            with step.open("wb") as file:
                async for chunk in request.content.iter_any():
                    file.write(chunk)
                    if file.tell() > MAX_STEP_BYTES:
                        raise InputError(f"{name.name} is over the limit of {MAX_STEP_BYTES // 10**6} MB.")
            self._session.import_step(step, request.query.get("up"))
            folder = None
        except OSError as error:
            raise ExportError(f"{name.name} cannot be kept beside the study: {error.strerror}.") from None
        finally:
            if folder is not None:
                shutil.rmtree(folder, ignore_errors=True)
        return web.json_response({})

    async def file(self, request: web.Request) -> web.StreamResponse:
        path = self._session.runs.file(request.match_info["name"])
        if path.suffix == ".html":
            return web.FileResponse(path, headers={"Content-Security-Policy": REPORT_POLICY})
        return web.FileResponse(path, headers=_as_download(path.name))

    async def package(self, _: web.Request) -> web.Response:
        content = io.BytesIO()
        name = await asyncio.to_thread(self._session.runs.write_zip, content)
        return web.Response(body=content.getvalue(), headers=_as_download(f"{name}.zip"))


def _as_download(name: str) -> dict[str, str]:
    return {
        "Content-Type": "application/octet-stream",
        "Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}",
    }
