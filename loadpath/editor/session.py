"""One study in the editor: the commands of its pages, and what they are told in return."""

from __future__ import annotations

import asyncio
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from loadpath.core.errors import InputError, LoadpathError
from loadpath.editor.boundary import named_files
from loadpath.editor.channels import Channels
from loadpath.editor.describing import sizes_of, text_data
from loadpath.editor.document import EditedDocument
from loadpath.editor.drawing import applied
from loadpath.editor.live_checks import CheckRequest, LiveChecks
from loadpath.editor.runs import EditorRuns, RunState
from loadpath.study.files.editing import value_at

WATCH_INTERVAL = 0.4  # s, between looks at the files
RUN_OPTIONS = {"optimize": ("trials", "verifies"), "verify": (), "export": (), "sweep": ("vary", "method", "samples")}

FileStamps = dict[Path, tuple[int, int] | None]


class EditorSession:
    """It publishes on the channels "document", "result" and "run"."""

    def __init__(self, document: EditedDocument) -> None:
        self.document = document
        self.channels = Channels()
        self.runs = EditorRuns(document.file, self._publish_run)
        self._path = document.file.path
        self._checks = LiveChecks(str(self._path), lambda result: self.channels.publish("result", result))
        self._described: dict[str, Any] = {}
        self._standing: dict[str, Any] = {}
        self._stamps: FileStamps = {}
        self._upload: Path | None = None
        self.commands: dict[str, Callable[..., dict[str, Any] | None]] = {
            "type": document.type,
            "start": lambda text: document.change(text),
            "undo": document.undo,
            "redo": document.redo,
            "save": self._save,
            "resolve": document.resolve,
            "operate": self._operate,
            "sizes": lambda family: {"sizes": sizes_of(family, document.text, self._path)},
            "check": self._check,
            "stop": self._checks.stop,
            "run": self._run,
            "cancel": self.runs.cancel,
            "preview": self._preview,
            "accept": self._accept,
        }

    def do(self, command: str, arguments: dict[str, Any]) -> dict[str, Any]:
        """The command's reply, with the document as it then is."""
        try:
            reply = self.commands[command](**arguments) or {}
        finally:
            self._refresh()
        return {**reply, "document": self.channels.newest["document"]}

    async def watch(self) -> None:
        """Follow the study's file and the files that it names, until this is cancelled."""
        try:
            self._checks.warm_up()
            self._refresh()
            while True:
                await asyncio.sleep(WATCH_INTERVAL)
                self.document.follow_disk()
                self._refresh()
                if self._file_stamps() != self._stamps:
                    self._check()
        finally:
            self.runs.cancel()
            self._checks.close()
            self._delete_upload()

    def import_step(self, step: Path, up: str | None) -> None:
        """Replace the text with a study of the file. The folder that it lies in is deleted afterwards."""

        def then(state: RunState) -> None:
            self._delete_upload()
            if state["stage"] == "done":
                self.document.change(state.pop("text"))
                self._refresh()

        self.runs.start("import", self.document.text, {"step": str(step), "up": up}, then)
        self._upload = step.parent

    def _delete_upload(self) -> None:
        if self._upload is not None:
            shutil.rmtree(self._upload, ignore_errors=True)
        self._upload = None

    def _save(self) -> None:
        if self.runs.is_running and not self.document.is_saved:
            raise InputError("a run is reading the file. Your changes are kept: save them when it has ended.")
        self.document.save()

    def _operate(self, revision: int, operation: str, arguments: dict[str, Any]) -> dict[str, Any]:
        if revision != self.document.revision:
            raise InputError("the study has just changed, so that was not done. Try it again.")
        outcome = applied(self.document.text, self._path, operation, arguments)
        self.document.change(outcome.text)
        return {"selected": outcome.selected, "note": outcome.note}

    def _check(self, values: dict[str, Any] | None = None, label: str = "") -> None:
        self._stamps = self._file_stamps()
        self._checks.check(CheckRequest(self.document.text, self.document.revision, values, label), self._has_script)

    def _accept(self, values: dict[str, Any]) -> None:
        """Make a run's values the start values. Braces that it proposed become members."""
        text = self.document.text
        if braced := self.runs.state.get("braced_text"):
            if text != self.runs.text:
                raise InputError(
                    "the study has changed, and the search's braces may not fit it. Undo, or search again."
                )
            text = braced
        self.document.change(applied(text, self._path, "accept", {"values": values}).text)

    def _run(self, kind: str, options: dict[str, Any]) -> None:
        """The study is saved first, since a package holds a copy of its file."""
        self.runs.require_idle()
        known = {name: options[name] for name in RUN_OPTIONS[kind] if name in options}
        self.document.save()

        def then(state: RunState) -> None:
            if state is self.runs.state and self.document.text == self.runs.text:
                if "result" in state:
                    self._preview()
                elif self.channels.newest["result"]["label"]:
                    self._check()

        self.runs.start(kind, self.document.text, known, then)

    def _preview(self, values: dict[str, Any] | None = None, label: str = "") -> None:
        """Show the last run's study with other values, or else that run's result."""
        request = CheckRequest(self.runs.text, self.document.revision, values, label)
        if values is not None:
            self._checks.check(request, self._has_script)
        else:
            labels = {"optimize": "the search's result", "verify": "the verification", "export": "the package"}
            self._checks.show(request._replace(label=labels[self.runs.state["kind"]]), self.runs.state["result"])

    @property
    def _has_script(self) -> bool:
        return value_at(self._described.get("data"), ("assembly",)) is not None

    def _refresh(self) -> None:
        """Tell the pages if the document has changed, and have a new text checked."""
        document = self.document
        standing = {
            "revision": document.revision,
            "is_saved": document.is_saved,
            "can_undo": document.can_undo,
            "can_redo": document.can_redo,
            "conflict": None if document.conflict is None else document.conflict._asdict(),
            "trouble": document.trouble,
            "was_recovered": document.was_recovered and not document.is_saved,
        }
        if standing == self._standing:
            return
        is_new_text = standing["revision"] != self._standing.get("revision")
        self._standing = standing
        if is_new_text:
            self._described = {"text": document.text, **text_data(document.text, self._path)}
        names = {"name": self._path.name, "path": str(self._path)}
        self.channels.publish("document", {**names, **standing, **self._described})
        if is_new_text:
            self._check()
            self._publish_run()

    def _publish_run(self) -> None:
        """The result's scene and checks are left out. They go to the pages when it is shown."""
        state = {key: value for key, value in self.runs.state.items() if key != "braced_text"}
        if result := state.pop("result", None):
            state["verdict"] = result["verdict"]
        self.channels.publish("run", {**state, "is_current": self.runs.text == self.document.text})

    def _file_stamps(self) -> FileStamps:
        """Of the files that the study names, and of the modules that its script may import."""
        files: list[Path] = []
        with suppress(LoadpathError, OSError):
            files += named_files(self._described.get("data") or {}, self._path)
            for script in [file for file in files if file.suffix == ".py"]:
                files += script.parent.glob("*.py")
                for package in ("parts", "assemblies"):
                    files += (self.document.file.workspace / package).rglob("*.py")
        return {file: _stamp(file) for file in files}


def _stamp(file: Path) -> tuple[int, int] | None:
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
