"""Serving the editor on a port of this computer, until it is interrupted."""

from __future__ import annotations

import asyncio
import os
import secrets
import signal
import socket
from collections.abc import Callable
from contextlib import suppress

from aiohttp import web

from loadpath.core.errors import InputError
from loadpath.editor.document import EditedDocument
from loadpath.editor.guards import LOOPBACK
from loadpath.editor.routes import application
from loadpath.editor.session import EditorSession
from loadpath.editor.study_file import study_to_edit


def edit(study: str | os.PathLike[str], port: int, on_ready: Callable[[str, EditedDocument], None]) -> None:
    """Edit a study, which need not exist yet. Port 0 takes any that is free. `on_ready` gets the page's address."""
    document = EditedDocument(*study_to_edit(study))
    if not 0 <= port <= 65535:
        raise InputError(f"the port must be from 1 to 65535, not {port}.")
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"port {port} cannot be used: {reason}. Give another, or leave out --port.") from None
    with listener, suppress(KeyboardInterrupt, asyncio.CancelledError):
        asyncio.run(_serve(document, listener, on_ready))


async def _serve(
    document: EditedDocument, listener: socket.socket, on_ready: Callable[[str, EditedDocument], None]
) -> None:
    token = secrets.token_hex(24)
    port = listener.getsockname()[1]
    session = EditorSession(document)
    watching = asyncio.create_task(session.watch())
    with suppress(NotImplementedError):  # Windows has no such signal
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, watching.cancel)
    # The log of requests would hold the token.
    runner = web.AppRunner(application(session, token, port), access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        on_ready(f"http://{LOOPBACK}:{port}/?token={token}", document)
        await watching
    finally:
        session.channels.close()
        await runner.cleanup()
