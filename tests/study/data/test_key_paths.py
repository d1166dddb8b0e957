"""Every error about a study has the file and the key path of its fault. Each key is spoilt in turn."""

import pickle

import pytest
from placed_frames import PLACED_KEYS
from studies import EVERY_KEY, JIB, PRICES, edited, walk, written

import loadpath
from loadpath import BuildError, InputError
from loadpath.study.data import StudyData, study_schema
from loadpath.study.files import build_study, load_study
from loadpath.study.files.parsing import parse_toml

DATA = StudyData.read(parse_toml(EVERY_KEY))
TABLES_OF_NAMES = ("variables", "parameters", "materials", "nodes", "combinations")


VALUES = dict(walk(DATA.as_document()))
LEAVES = {key_path: value for key_path, value in VALUES.items() if not isinstance(value, dict | list)}


@pytest.fixture
def path(tmp_path):
    written(tmp_path, PRICES, "prices.csv")
    return tmp_path / "jib.toml"


def error_with(path, key_path, value):
    """The error in building the design with that value, or None."""
    try:
        study = build_study(DATA.changed(key_path, value), path)
        study.design(study.values())
    except InputError as error:
        return error
    return None


def test_the_study_is_good_and_has_every_key(path):
    assert error_with(path, ("name",), "jib") is None
    schema = study_schema()
    tables = {"top": schema, **schema["definitions"]}
    del tables["FileSection"], tables["SweepSettings"]
    # A study with a frame has no shafts. test_shaft_studies.py has their keys.
    del tables["ShaftTable"], tables["SeatTable"], tables["GearTable"]
    declared = {key for table in tables.values() for key in table["properties"]}
    assert declared - {key_path[-1] for key_path in (*VALUES, *dict(walk(parse_toml(PLACED_KEYS))))} == {
        "assembly",
        "column",  # These two need a file. test_load_histories.py has them.
        "history",
        "minimize",  # It excludes maximize. test_objectives.py has it.
        "shafts",
        "sweep",
    }


def test_a_value_of_the_wrong_type_is_named_in_our_own_words(path):
    for key_path, value in VALUES.items():
        if key_path == ("loads", 0, "name"):  # a label, which may be anything
            continue
        is_choice = key_path[:2] in (("variables", "metal"), ("variables", "spare"))
        may_be_true = isinstance(value, bool) or key_path[0] == "parameters" or is_choice
        error = error_with(path, key_path, [[]] if may_be_true and key_path in LEAVES else True)
        assert error.key_path == key_path, error
        assert not any(word in str(error) for word in ("pydantic", "Input should", "validation", "\0")), error


def test_an_unknown_key_or_name_is_named(path):
    for key_path, value in {(): {}, **VALUES}.items():
        if isinstance(value, dict) and not (len(key_path) == 1 and key_path[0] in TABLES_OF_NAMES):
            error = error_with(path, (*key_path, "nonsense"), {"thickness": 1} if "gussets" in key_path else ["ux"])
            assert error.key_path[: len(key_path) + 1] == (*key_path, "nonsense"), error


@pytest.mark.slow
def test_a_missing_key_is_named(path):
    missing = []
    # The entries of a list are read alike, so each key is left out of only the first that has it.
    first_of_each = {tuple(key for key in key_path if isinstance(key, str)): key_path for key_path in reversed(VALUES)}
    for key_path in first_of_each.values():
        error = error_with(path, key_path, None)
        if error is not None and "is missing" in str(error) and key_path[0] != "variables":
            assert error.key_path == key_path, error
            missing.append(key_path[-1])
    assert {"from", "section", "shape", "wall", "thickness", "size", "mass", "max", "yield"} <= set(missing)


@pytest.mark.slow
@pytest.mark.parametrize("text", ["nonsense", "3 W", "1 +"])
def test_an_unknown_name_a_wrong_unit_or_bad_arithmetic_is_named(path, text):
    for key_path in LEAVES:
        # Whether an objective names a check is known only from an analysis.
        is_free_text = key_path[-1] in ("name", "case", "colour", "welding", "maximize")
        # What a variable is may be learnt from any of its values, so another may be the one that does not fit.
        if not is_free_text and key_path[0] not in ("variables", "parameters"):
            error = error_with(path, key_path, text)
            assert error.key_path == key_path, error
        elif key_path[0] == "variables":
            assert error_with(path, key_path, text).key_path[:2] in (key_path[:2], ("members", 0))


def test_arithmetic_that_fails_only_with_the_values_is_named(path):
    failed = set()
    for key_path, value in LEAVES.items():
        if type(value) in (int, float):
            error = error_with(path, key_path, "1 / 0 * 2")
            if isinstance(error, BuildError):
                assert (error.file, error.key_path) == (path, key_path), error
                failed.add(key_path[0])
    assert failed == {"nodes", "members", "plates", "loads", "masses", "combinations", "limits", "bracing"}


@pytest.mark.parametrize(
    ("key_path", "value", "expected"),
    [
        (("members", 1, "up"), [1, 0, 0], None),
        (("members", 2, "name"), " ", None),
        (("members", 2, "name"), "boom", None),
        (("members", 0, "length_factor"), -1, None),
        (("members", 1, "section", "wall"), 40, ("members", 1, "section")),
        (("members", 1, "hinges", "knee", "rz"), -1, ("members", 1, "hinges", "knee")),
        (("members", 3, "face_plates", "shelf", "thickness"), 0, None),
        (("members", 3, "face_plates", "shelf", "margin"), -1, None),
        (("members", 3, "face_plates", "shelf", "on"), "boom", None),
        (("members", 3, "gussets", "from", 0, "size"), -1, None),
        (("nodes", "tip"), [0, 0, "height"], ("members", 1)),
        (("loads", 1, "between"), [100, 5000], None),
        (("masses", 0, "mass"), -1, None),
        (("materials", "duplex", "density"), -1, None),
        (("limits", "safety_factor"), 0.5, None),
        (("limits", "deflection", 0, "max"), -1, None),
        (("limits", "deflection", 0, "along"), [0, 0, 0], None),
        (("limits", "deflection", 0, "cases"), "lift", None),
        (("limits", "deflection", 1, "max"), "L/0", None),
        (("limits", "tipping", "tilt"), 90, None),
        (("limits", "tipping", "friction"), 0, None),
        (("variables", "height", "step"), 500, None),
        (("variables", "height", "start"), 5, None),
        (("variables", "post", "wall"), [5, 2], None),
        (("parameters", "reach"), "2 * 400 mm", None),
        (("assembly",), "jib.py", ("nodes",)),
    ],
)
def test_an_impossible_value_is_named(path, key_path, value, expected):
    error = error_with(path, key_path, value)
    assert error.key_path == (expected or key_path), error


def test_a_member_that_is_joined_to_nothing_is_named(tmp_path):
    path = written(tmp_path, edited(JIB, ("knee = [0,", "knee = [200,")))
    with pytest.raises(BuildError) as raised:
        loadpath.check(path)
    sent_by_a_worker = pickle.loads(pickle.dumps(raised.value))
    assert (sent_by_a_worker.file, sent_by_a_worker.key_path) == (path, ("members", 1))


def test_one_table_in_place_of_a_list_has_no_index(tmp_path):
    with pytest.raises(InputError) as raised:
        load_study(written(tmp_path, edited(JIB, ("[[limits.deflection]]", "[limits.deflection]"), ("2 mm", "2 N"))))
    assert raised.value.key_path == ("limits", "deflection", "max")


def test_invalid_toml_has_its_line(tmp_path):
    path = written(tmp_path, edited(JIB, ("[nodes]", "[nodes")))
    with pytest.raises(InputError) as raised:
        load_study(path)
    assert (raised.value.file, raised.value.line) == (path, 12)
