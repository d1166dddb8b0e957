"""One long run at a time, in a worker of its own, with its progress and a cancel."""

from __future__ import annotations

import asyncio
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from loadpath.core.errors import InputError
from loadpath.editor.boundary import inside
from loadpath.editor.study_file import StudyFile
from loadpath.editor.working import EditorWorker

RunState = dict[str, Any]


class EditorRuns:
    """The run that is going on, or else the last.

    Attributes:
        state: Its `number`, `kind` and `stage`, its progress, and then its worker's reply. The stage is
            "running", "done", "failed" or "cancelled".
        text: The study as it was when that run began.
    """

    def __init__(self, file: StudyFile, on_change: Callable[[], None]) -> None:
        self.state: RunState = {"number": 0}
        self.text = ""
        self._file = file
        self._on_change = on_change
        self._worker = EditorWorker()
        self._task: asyncio.Task[None] | None = None

    @property
    def is_running(self) -> bool:
        return self.state.get("stage") == "running"

    def require_idle(self) -> None:
        if self.is_running:
            raise InputError("another run is going on. Wait for it, or cancel it.")

    def start(self, kind: str, text: str, options: dict[str, Any], then: Callable[[RunState], None]) -> None:
        """`then` gets the state when the run has ended in any way."""
        self.require_idle()
        self.text = text
        self.state = {"number": self.state["number"] + 1, "kind": kind, "stage": "running", "status": "Starting"}
        self._worker = EditorWorker()
        self._worker.start()
        self._task = asyncio.create_task(self._run(self._worker, self.state, options, then))
        self._on_change()

    def cancel(self) -> None:
        """What a search or a sweep has analysed is in its journal, so the same run takes it up again."""
        if self.is_running:
            self.state["stage"] = "cancelled"
            self._worker.kill()
            self._on_change()

    def file(self, name: str) -> Path:
        """One of the files that the last run wrote."""
        if name not in self.state.get("files", ()):
            raise InputError(f"the last run wrote no file {name}.")
        path = inside(self._file.workspace, Path(self.state["folder"], name))
        if not path.is_file():
            raise InputError(f"{path} is no longer there. Run it again.")
        return path

    def write_zip(self, target: IO[bytes]) -> str:
        """All those files, in one folder. Gives its name."""
        if not self.state.get("files"):
            raise InputError("the last run wrote no files.")
        folder = Path(self.state["folder"]).name
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for name in self.state["files"]:
                archive.write(self.file(name), f"{folder}/{name}")
        return folder

    async def _run(
        self, worker: EditorWorker, state: RunState, options: dict[str, Any], then: Callable[[RunState], None]
    ) -> None:
        def on_progress(progress: dict[str, Any]) -> None:
            if state["stage"] == "running":
                state.update(progress)
                self._on_change()

        if state["stage"] == "running":
            reply = await worker.ask(state["kind"], on_progress=on_progress, path=str(self._file.path), **options)
            worker.kill()
            if state["stage"] == "running":
                state.update(reply, stage="failed" if "error" in reply else "done")
        then(state)
        self._on_change()
