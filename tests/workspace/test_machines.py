"""What holds for every bundled study."""

import json
import re
import tomllib

import jsonschema
import pytest
from drawings import clashes, drawings_of, figures_on
from paths import ROOT

import loadpath
from loadpath.output.report.substitution import definitions, substituted
from loadpath.output.shop.interference import interference_of

FOLDER = ROOT / "optimize"
STUDIES = sorted(path.stem for path in FOLDER.glob("*.toml"))
# Sizes from the machines' scripts and studies, that their drawings must show.
DRAWN = {
    "hydraulic-cylinder": {
        "ram rod": ["Ø28 f7"],
        "ram barrel": ["Ø40 H8", "Ø6 through one wall"],
        "ram piston": ["Tap M28x1.5"],
    },
    "creper": {"lower drive neck": ["Ø300 s6", "Ø55 k6"], "lower gear": ["125 teeth all round, root Ø367.5"]},
    "xray-stand": {"pivot": ["Ø60 f7"]},
}
# These state an eigenproblem or a movement of the solved frame, which no hand calculation repeats.
FROM_THE_FRAME = ("frequency", "buckling", "local_buckling", "deflection")
WORDS = re.compile(r"(?:(?:a|[a-z'-]{2,})(?: |$))+")


def not_worked_through(check):
    """The parts of its formula that are not arithmetic that gives their figure, nor an input, nor plain words."""
    left, right = check.formula.split(";")[0].split("<=")
    defined = [(text, check.inputs[name]) for name, text in definitions(check.formula, check.inputs)]
    for text, value in [(left, check.demand), (right, check.capacity), *defined]:
        bare = re.split(r",| of a ", text)[0].strip()
        is_input = bare in check.inputs and check.inputs[bare] == pytest.approx(value)
        if not (
            substituted(text, check.inputs, value)
            or is_input
            or (WORDS.fullmatch(bare) and " - " not in bare and check.inputs)
        ):
            yield f"{check.name}: {text}"


@pytest.mark.parametrize("name", STUDIES)
def test_the_baseline_can_be_checked_by_hand_goes_together_all_along_its_travel_and_can_be_drawn(name):
    result = loadpath.check(name)
    limits = [*result.checks, *result.not_applicable]
    assert len({limit.identity for limit in limits}) == len({limit.name for limit in limits}) == len(limits)
    by_hand = [check for check in result.checks if check.kind not in FROM_THE_FRAME]
    assert [text for check in by_hand for text in not_worked_through(check)] == []
    fit = interference_of(result)
    assert fit.overlaps == () and fit.floating == ()
    assert [omission.text for omission in result.not_checked if omission.blocks] == []
    assert result.mass_kg == pytest.approx(sum(result.part_masses.values()))
    if name in DRAWN:
        sheets = drawings_of(result)
        assert [clash for pages in sheets.values() for page in pages for clash in clashes(page)] == []
        for part, texts in DRAWN[name].items():
            assert set(texts) <= figures_on(sheets[part])


@pytest.mark.parametrize("name", STUDIES)
def test_the_schema_takes_the_study(name):
    schema = json.loads((FOLDER / "study.schema.json").read_text())
    study = tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
    jsonschema.validate(study, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({**study, "limits": {"safty_factor": 2}}, schema)


def test_the_schema_has_the_keys_that_the_reader_has():
    from loadpath.study.files import reading
    from loadpath.study.frames import actions as frame_actions
    from loadpath.study.frames import builder as frame_study
    from loadpath.study.frames import entries as frame_file

    schema = json.loads((FOLDER / "study.schema.json").read_text())
    top = schema["properties"]
    assert set(top) == {*reading.KEYS, *frame_study.FRAME_KEYS}
    assert set(top["search"]["properties"]) == set(reading.SEARCH_KEYS)
    assert set(top["limits"]["properties"]) == {*vars(loadpath.Design("").limits), *frame_study.FRAME_LIMITS}
    assert set(top["members"]["items"]["properties"]) == {*frame_file.MEMBER_KEYS, *frame_file.PLATE_KEYS}
    assert set(top["loads"]["items"]["properties"]) == set(frame_actions.LOAD_KEYS)
    assert set(top["masses"]["items"]["properties"]) == set(frame_actions.MASS_KEYS)
    assert set(schema["definitions"]["deflection"]["properties"]) == set(frame_actions.DEFLECTION_KEYS)
