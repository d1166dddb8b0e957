"""The text that is being edited: its history, and how it stands to the file."""

from __future__ import annotations

import time
from collections import deque
from typing import Literal, NamedTuple

from loadpath.core.errors import InputError, LoadpathError
from loadpath.core.text import MAX_BYTES
from loadpath.editor.study_file import StudyFile, UnsavedText, with_line_feeds

MAX_UNDO = 500
TYPING_PAUSE = 1.5  # s; typing with shorter pauses is undone in one step


class TextConflict(NamedTuple):
    """Another text that was made from the same start. `source` is the file on "disk", or another "page"."""

    source: Literal["disk", "page"]
    text: str


class EditedDocument:
    """Every change is at once in a draft on disk, from which the next editor of the study starts.

    Attributes:
        text: Empty for a new study that has not been started.
        saved: What the file held when it was last read or written, or None if there is no file.
        revision: Counts the changes of the text.
        conflict: What the user must decide about, before the text can be saved.
        trouble: Why the file cannot be read or the draft written, if so.
    """

    def __init__(self, file: StudyFile, start: str | None = None) -> None:
        self.file = file
        on_disk = file.read()
        draft = file.read_draft()
        self.text, self.saved = draft or (on_disk or start or "", on_disk)
        self.was_recovered = draft is not None and draft.text != on_disk
        self.revision = 0
        self.conflict: TextConflict | None = None
        self.trouble = ""
        self._undo: deque[str] = deque(maxlen=MAX_UNDO)
        self._redo: list[str] = []
        self._typed_at: float | None = None
        self._is_unreadable = False
        if self.was_recovered and self.saved is not None:
            self._undo.append(self.saved)
        self.follow_disk()

    @property
    def is_saved(self) -> bool:
        return self.text == self.saved

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def change(self, text: str, *, is_typed: bool = False) -> None:
        text = with_line_feeds(text).encode(errors="replace").decode()
        if len(text.encode()) > MAX_BYTES or "\0" in text:
            raise InputError(f"a study is plain text of at most {MAX_BYTES // 10**6} MB.")
        if text == self.text:
            return
        now = time.monotonic()
        goes_on = is_typed and self._typed_at is not None and now - self._typed_at < TYPING_PAUSE
        if not goes_on:
            self._undo.append(self.text)
        self._redo.clear()
        self._become(text)
        self._typed_at = now if is_typed else None

    def type(self, text: str, revision: int) -> None:
        """Take what was typed over the text of that revision. If the text has changed since, that is a conflict."""
        is_stale = revision != self.revision and text != self.text
        if is_stale and self.conflict is None:
            self.conflict = TextConflict("disk" if self.is_saved else "page", self.text)
        self.change(text, is_typed=not is_stale)

    def undo(self) -> None:
        if self._undo:
            self._redo.append(self.text)
            self._become(self._undo.pop())

    def redo(self) -> None:
        if self._redo:
            self._undo.append(self.text)
            self._become(self._redo.pop())

    def save(self) -> None:
        self.follow_disk()
        if self._is_unreadable:
            raise InputError(f"{self.trouble} It was not replaced.")
        if self.conflict is not None:
            raise InputError("the study has been changed elsewhere too. Choose which text to keep.")
        if not self.is_saved:
            self.file.write(self.text)
            self.saved = self.text
            self._keep_draft()

    def resolve(self, *, keep_mine: bool) -> None:
        """End the conflict. Undo brings back the text that was not chosen."""
        conflict = self.conflict
        if conflict is None:
            return
        self.conflict = None
        if conflict.source == "disk":
            self.saved = conflict.text
        if keep_mine:
            self._undo.append(conflict.text)
        else:
            self.change(conflict.text)
        self._keep_draft()

    def follow_disk(self) -> None:
        """Take up a change of the file. With unsaved changes here, it is a conflict."""
        try:
            on_disk = self.file.read()
        except LoadpathError as error:
            self.trouble = str(error)
            self._is_unreadable = True
            return
        if self._is_unreadable:
            self.trouble = ""
            self._is_unreadable = False
        if on_disk == self.saved:
            if self.conflict is not None and self.conflict.source == "disk" and self.conflict.text != on_disk:
                self.conflict = None
        elif on_disk is None or on_disk == self.text:
            self.saved = on_disk
            self.conflict = None
            self._keep_draft()
        elif self.is_saved or not self.text:
            self.saved = on_disk
            self.change(on_disk)
        else:
            self.conflict = TextConflict("disk", on_disk)

    def _become(self, text: str) -> None:
        self.text = text
        self.revision += 1
        self._typed_at = None
        self._keep_draft()

    def _keep_draft(self) -> None:
        has_changes = self.text != (self.saved or "")
        try:
            self.file.write_draft(UnsavedText(self.text, self.saved) if has_changes else None)
            self.trouble = ""
        except LoadpathError as error:
            self.trouble = f"Your changes are kept only while the editor runs. {error}"
