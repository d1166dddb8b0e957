"""A study as plain data: it can be compared, copied with a change, and built again."""

import copy
import pickle

import pytest
from pydantic import ValidationError
from studies import EVERY_KEY, JIB, edited, written

from loadpath import Design, InputError
from loadpath.study.data import StudyData
from loadpath.study.data.study_tables import LimitsTable
from loadpath.study.data.sweep_tables import SWEEP_METHODS
from loadpath.study.files import build_study, load_study
from loadpath.study.files.parsing import parse_toml
from loadpath.study.sweeps.methods import METHODS


def data_of(text):
    return StudyData.read(parse_toml(text))


def test_the_data_is_the_document():
    data = data_of(EVERY_KEY)
    assert data.as_document() == parse_toml(EVERY_KEY)
    assert data == StudyData.read(data.as_document()) == pickle.loads(pickle.dumps(data)) == copy.deepcopy(data)
    with pytest.raises(ValidationError, match="frozen"):
        data.members[0].material = "S355"


def test_letter_case_in_keys_and_keywords_makes_no_difference():
    assert data_of(edited(JIB, ("from =", "FROM ="), ('"fixed"', '" Fixed"'), ('"z"', '"Z"'))) == data_of(JIB)


def test_a_changed_copy_is_built_without_the_file(tmp_path):
    study = load_study(written(tmp_path))
    study.path.unlink()
    longer = build_study(study.data.changed(("nodes", "tip", 0), "1 m"), study.path)
    assert longer.design(longer.values()).parts["boom"].length == 1000
    assert study.data == data_of(JIB) != longer.data


def test_a_warning_of_how_a_number_was_typed_survives_a_change(tmp_path):
    data = data_of(edited(JIB, ('"-40 kgf"', "-2.000"))).changed(("name",), "other")
    study = build_study(data, tmp_path / "jib.toml")
    assert "Write 2000 if" in study.design(study.values()).notes[-1]


@pytest.mark.parametrize(
    ("key_path", "value"),
    [(("search", "seed"), True), (("search", "seed"), "3"), (("search", "seed"), 3.0), (("mitre",), 1), (("name",), 3)],
)
def test_nothing_is_converted(key_path, value):
    with pytest.raises(InputError, match="is wanted, not"):
        data_of(JIB).changed(key_path, value)


@pytest.mark.parametrize("key_path", [(), ("members", 3, "name"), ("members", "boom"), ("name", 0), ("masses", 1)])
def test_a_change_at_no_place_is_refused(key_path):
    with pytest.raises(InputError):
        data_of(JIB).changed(key_path, "x")


def test_the_tables_agree_with_what_uses_them():
    assert set(LimitsTable.known_keys()) == {*vars(Design("").limits), *LimitsTable.frame_keys, "fatigue", "require"}
    assert set(SWEEP_METHODS) == {*METHODS, "rows", "tolerance"}


@pytest.mark.parametrize(
    ("key_path", "advice"),
    [
        (("limits", "robust"), "at the top of the file"),
        (("max_mass",), r"under \[limits\]"),
        (("search", "max_sizes"), r"under \[limits\]"),
        (("objective",), r"under \[search\]"),
        (("keep_clear",), r"under \[bracing\]"),
        (("members", 0, "optional"), "for a variable that is a section"),
    ],
)
def test_a_key_in_the_wrong_table_is_shown_its_own(key_path, advice):
    with pytest.raises(InputError, match=advice) as raised:
        data_of(JIB).changed(key_path, 1)
    assert raised.value.key_path == key_path
