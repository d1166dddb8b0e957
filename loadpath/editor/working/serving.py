"""The program of an editor's worker. It answers each line of JSON with lines of progress, and then a reply."""

from __future__ import annotations

import json
import logging
import os
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from loadpath.core.errors import LoadpathError
from loadpath.editor.working import checking, running
from loadpath.editor.working.shown import error_data

TASKS: dict[str, Callable[..., dict[str, Any]]] = {
    "check": checking.checked,
    "optimize": running.optimised,
    "verify": running.verified,
    "export": running.exported,
    "sweep": running.swept,
    "import": running.imported,
}


def serve() -> None:
    # The pipes are taken out of the way of whatever a script or the kernel prints or reads.
    requests = os.dup(0)
    replies = os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    logging.getLogger("loadpath.scripts").disabled = True  # the page says which script it is
    lock = threading.Lock()
    with suppress(BrokenPipeError), open(requests, "rb") as lines, open(replies, "wb") as answers:

        def send(message: dict[str, Any]) -> None:
            line = json.dumps(message, allow_nan=False).encode() + b"\n"
            with lock:
                answers.write(line)
                answers.flush()

        for line in lines:
            arguments = json.loads(line)
            task = arguments.pop("task")
            if task != "check":
                arguments["report"] = lambda **progress: send({"progress": progress})
            try:
                send(TASKS[task](**arguments))
            except LoadpathError as error:
                send({"error": error_data(error)})
            except Exception as error:
                traceback.print_exc()
                crash = f"loadpath crashed: {type(error).__name__}: {error}. This says nothing about the design."
                send({"error": error_data(LoadpathError(crash))})
