"""The JSON schema that is generated from the models."""

import json
import re
import tomllib

import jsonschema
import pytest
from paths import ROOT
from studies import EVERY_KEY

from loadpath.study.data import study_schema

SCHEMA = json.loads((ROOT / "optimize" / "study.schema.json").read_text(encoding="utf-8"))
BUNDLED = sorted((ROOT / "optimize").glob("*.toml"))


def test_the_file_is_current():
    assert study_schema() == SCHEMA, "run scripts/study_schema.py"
    jsonschema.Draft7Validator.check_schema(SCHEMA)


def test_every_key_has_a_description():
    for table in (SCHEMA, *SCHEMA["definitions"].values()):
        assert all(key["description"] for key in table["properties"].values())


@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.stem)
def test_the_schema_takes_a_bundled_study(path):
    study = tomllib.loads(path.read_text(encoding="utf-8"))
    jsonschema.Draft7Validator(SCHEMA).validate(study)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.Draft7Validator(SCHEMA).validate({**study, "limits": {"safty_factor": 2}})


def test_the_schema_takes_the_studies_in_the_docs():
    studies = {"every key": EVERY_KEY}
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))):
        blocks = re.findall(r"^```toml file=(\S+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
        for name, text in blocks:
            studies[page, name] = studies.get((page, name), "") + text
    assert len(studies) > 2
    for text in studies.values():
        jsonschema.Draft7Validator(SCHEMA).validate({"format": 1, **tomllib.loads(text)})
