"""The edited text: undo, saving, drafts, and changes on disk."""

import os

import pytest

from loadpath import ExportError, InputError
from loadpath.editor.document import EditedDocument
from loadpath.editor.study_file import StudyFile, study_to_edit

FIRST = "# Säule\nformat = 1\n"
MINE = FIRST + 'name = "mine"\n'
THEIRS = FIRST + 'name = "theirs"\n'


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "post.toml"
    path.write_text(FIRST, encoding="utf-8")
    return path


def opened(path):
    return EditedDocument(StudyFile(path))


@pytest.mark.parametrize(("line_end", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-8-sig")])
def test_saving_keeps_line_ends_and_encoding_and_leaves_nothing_else(path, line_end, encoding):
    path.write_bytes(FIRST.replace("\n", line_end).encode(encoding))
    document = opened(path)
    document.change(MINE)
    document.save()
    assert path.read_bytes() == MINE.replace("\n", line_end).encode(encoding)
    assert os.listdir(path.parent) == ["post.toml"]


def test_typing_is_undone_in_one_step_and_other_changes_one_by_one(path):
    document = opened(path)
    for text in (FIRST + "n", FIRST + "na", MINE):
        document.type(text, document.revision)
    document.change(THEIRS)
    texts = []
    for step in (document.undo, document.undo, document.undo, document.redo, document.redo):
        step()
        texts.append(document.text)
    assert texts == [MINE, FIRST, FIRST, MINE, THEIRS]


def test_unsaved_changes_outlive_the_editor(path):
    opened(path).change(MINE)
    again = opened(path)
    assert (again.text, again.was_recovered, path.read_text(encoding="utf-8")) == (MINE, True, FIRST)
    again.undo()
    assert again.is_saved
    assert os.listdir(path.parent) == ["post.toml"]


def test_a_change_on_disk_is_taken_up_and_can_be_undone(path):
    document = opened(path)
    path.write_text(THEIRS, encoding="utf-8")
    document.follow_disk()
    assert (document.text, document.is_saved, document.conflict) == (THEIRS, True, None)
    document.undo()
    assert document.text == FIRST


@pytest.mark.parametrize("keep_mine", [True, False])
@pytest.mark.parametrize("when", ["open", "closed", "being typed in"])
def test_a_conflict_is_asked_about_and_neither_text_is_lost(path, keep_mine, when):
    document = opened(path)
    if when != "being typed in":
        document.change(MINE)
    path.write_text(THEIRS, encoding="utf-8")
    if when == "closed":
        document = opened(path)
    if when == "being typed in":
        document.follow_disk()
        document.type(MINE, revision=0)
    with pytest.raises(InputError, match="Choose which text to keep"):
        document.save()
    assert path.read_text(encoding="utf-8") == THEIRS
    document.resolve(keep_mine=keep_mine)
    document.save()
    assert path.read_text(encoding="utf-8") == (MINE if keep_mine else THEIRS)
    document.undo()
    assert document.text == (THEIRS if keep_mine else MINE)


def test_a_deleted_file_leaves_the_text_to_be_saved_again(path):
    document = opened(path)
    path.unlink()
    document.follow_disk()
    assert opened(path).text == FIRST
    document.save()
    assert path.read_text(encoding="utf-8") == FIRST


def test_a_full_disk_leaves_the_file_and_is_reported(path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    document = opened(path)
    monkeypatch.setattr(os, "fsync", fail)
    document.change(MINE)
    assert "kept only while the editor runs" in document.trouble
    with pytest.raises(ExportError, match="was not changed: No space"):
        document.save()
    assert path.read_text(encoding="utf-8") == FIRST
    assert os.listdir(path.parent) == ["post.toml"]


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_a_file_that_is_not_in_utf_8_is_never_replaced(path, encoding):
    document = opened(path)
    document.change(MINE)
    path.write_text(THEIRS, encoding=encoding)
    for attempt in (document.save, lambda: opened(path)):
        with pytest.raises(InputError, match="Save the file as UTF-8"):
            attempt()
    assert path.read_text(encoding=encoding) == THEIRS


def test_a_name_gives_a_new_file_or_a_copy_of_a_bundled_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file, start = study_to_edit("workbench")
    assert file.path == tmp_path / "workbench.toml" and "[[members]]" in start
    (tmp_path / "optimize").mkdir()
    file, start = study_to_edit("desk")
    assert (file.path, file.workspace, start) == (tmp_path / "optimize" / "desk.toml", tmp_path, None)
    refusals = {"creper": "loadpath init", "optimize": "is a folder", "a/b.toml": "no folder", "a.step": ".toml file"}
    for name, message in refusals.items():
        with pytest.raises(InputError, match=message):
            study_to_edit(name)
