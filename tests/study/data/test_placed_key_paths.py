"""As test_key_paths.py, for the keys that place members, axes, supports and loads."""

import pytest
from placed_frames import PLACED_KEYS
from studies import walk

from loadpath import InputError
from loadpath.study.data import StudyData
from loadpath.study.files import build_study
from loadpath.study.files.parsing import parse_toml

DATA = StudyData.read(parse_toml(PLACED_KEYS))
LEAVES = {key_path: value for key_path, value in walk(DATA.as_document()) if not isinstance(value, dict | list)}


def error_with(folder, key_path, value):
    try:
        study = build_study(DATA.changed(key_path, value), folder / "placed.toml")
        study.design(study.values())
    except InputError as error:
        return error
    return None


def test_the_study_is_good(tmp_path):
    assert error_with(tmp_path, ("name",), "placed") is None


@pytest.mark.parametrize("spoilt", [[[]], "non sense", "3 W"])
def test_a_spoilt_value_is_named_by_its_key(tmp_path, spoilt):
    misplaced = {}
    for key_path in LEAVES:
        if key_path[-1] not in ("name", "case") and key_path[0] != "format":
            error = error_with(tmp_path, key_path, spoilt)
            if error is None or error.key_path[: len(key_path)] != key_path:
                misplaced[key_path] = error and (error.key_path, str(error))
    assert not misplaced
