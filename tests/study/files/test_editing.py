"""Changing one value in a study file."""

import os

import pytest
from studies import EVERY_KEY, edited

from loadpath import ExportError, InputError
from loadpath.study.files import read_data
from loadpath.study.files.editing import write_value

# The members lie apart, and two of their lines are the same.
STUDY = """# Säule
format = 1

[nodes]
foot = [0,   0, 0]   # on the floor
top = [
  0, 0,
  "1 m",  # high enough
]

[[members]]
From = "foot"
to = "top"
section = { shape = "round_bar", diameter = 1.200 }
material = "S235"

[[loads]]  # the hoist
at = "top"
force = [0, 0, -100]

[[members]]
from = "top"
to = "foot"
material = "S235"
section = "SHS 40x40x2"  # in stock

[limits]
safety_factor = 2
"""


@pytest.mark.parametrize(("line_end", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-8-sig")])
@pytest.mark.parametrize(
    ("key_path", "value", "old", "new"),
    [
        (("nodes", "foot", 1), 5, "[0,   0, 0]", "[0,   5, 0]"),
        (("nodes", "top", 2), "2 m", '"1 m"', '"2 m"'),
        (("members", 0, "from"), "knee", 'From = "foot"', 'From = "knee"'),
        (("members", 0, "section", "diameter"), 12.5, "1.200", "12.5"),
        (("members", 1, "material"), "S355", '"S235"\nsection', '"S355"\nsection'),
        (("members", 1, "section"), "post", '"SHS 40x40x2"', '"post"'),
        (("loads", 0, "case"), "lift", "-100]\n", '-100]\ncase = "lift"\n'),
        (("limits", "safety_factor"), None, "safety_factor = 2\n", ""),
        (("limits", "safety_factor"), 2, "", ""),
        (("search", "seed"), 3, "factor = 2\n", "factor = 2\n\n[search]\nseed = 3\n"),
    ],
)
def test_nothing_else_changes(tmp_path, key_path, value, old, new, line_end, encoding):
    path = tmp_path / "post.toml"
    path.write_bytes(STUDY.replace("\n", line_end).encode(encoding))
    data = write_value(path, key_path, value)
    assert path.read_bytes() == edited(STUDY, (old, new)).replace("\n", line_end).encode(encoding)
    assert data == read_data(path)
    assert os.listdir(tmp_path) == ["post.toml"]


@pytest.mark.parametrize(
    ("key_path", "value"),
    [
        (("members", 0, "section"), {"shape": "round_bar", "diameter": 30}),
        (("members", 1, "hinges"), None),
        (("members", 2), None),
        (("masses", 2), {"at": "tip", "mass": 1}),
        (("variables", "wall"), {"min": 1, "max": 2}),
        (("limits", "tipping", "feet", 3), "top"),
        (("nodes", "стрела 2"), [1, 2, "3 in"]),
    ],
)
def test_tables_and_entries_can_be_added_and_removed(tmp_path, key_path, value):
    path = tmp_path / "jib.toml"
    path.write_text(EVERY_KEY, encoding="utf-8")
    expected = read_data(path).changed(key_path, value)
    write_value(path, key_path, value)
    assert read_data(path) == expected


def test_a_change_that_is_refused_leaves_the_file(tmp_path):
    path = tmp_path / "post.toml"
    path.write_text(STUDY, encoding="utf-8")
    with pytest.raises(InputError, match=r'post\.toml: limits: unknown key "safty_factor"'):
        write_value(path, ("limits", "safty_factor"), 3)
    assert path.read_text(encoding="utf-8") == STUDY
    path.write_text(STUDY, encoding="utf-16")
    with pytest.raises(InputError, match="Save the file as UTF-8"):
        write_value(path, ("name",), "post")


def test_a_full_disk_leaves_the_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "post.toml"
    path.write_text(STUDY, encoding="utf-8")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(ExportError, match="was not changed: No space"):
        write_value(path, ("name",), "post")
    assert path.read_text(encoding="utf-8") == STUDY
    assert os.listdir(tmp_path) == ["post.toml"]
